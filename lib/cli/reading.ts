import type { Archive } from '../index';
import { fail } from './output';

/** Opens archives for a command. One that is unreadable is reported, and the rest are still read. */
export async function withArchive(
  paths: string[],
  { threads, allowIncomplete }: { threads?: number; allowIncomplete?: boolean },
  use: (archive: Archive) => Promise<void>,
): Promise<void> {
  const { openArchive } = await import('../archive/archive');
  const archive = await openArchive(paths, { threads, allowIncomplete, onError: fail });
  try {
    await use(archive);
  } finally {
    await archive.close();
  }
}
