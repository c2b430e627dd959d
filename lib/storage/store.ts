// A store is a directory of archives, with its subdirectories.
import { attempt } from '../errors';
import { listDirectory } from './directory';

export const ARCHIVE_SUFFIX = '.clp';

/** The paths of a store's archives, in the order of their names. Hidden names are passed over. */
export async function listStore(directory: string): Promise<string[]> {
  const paths: string[] = [];
  for (const { name, path, type } of await attempt(`list ${directory}`, listDirectory(directory))) {
    if (type.isDirectory()) {
      if (!name.startsWith('.')) for (const inner of await listStore(path)) paths.push(inner);
    } else if (name.endsWith(ARCHIVE_SUFFIX) && !name.startsWith('.')) {
      paths.push(path);
    }
  }
  return paths;
}

let lastNamed = 0;

/** A name that sorts by time, and that no other process will choose. */
export function newArchiveName(): string {
  lastNamed = Math.max(Date.now(), lastNamed + 1);
  const time = new Date(lastNamed).toISOString().replace(/[-:.]/g, '');
  const random = Buffer.from(crypto.getRandomValues(new Uint8Array(4))).toString('hex');
  return `${time}-${random}${ARCHIVE_SUFFIX}`;
}
