// Writes the blocks of archives into a draft that is to take the place of the first.
import { dirname } from 'node:path';
import { sumOf } from '../archive/catalog';
import { mergeBlocks } from '../archive/merger';
import { ArchiveReader, type StoredBlock } from '../archive/reader';
import { Seen } from '../archive/seen';
import { ArchiveWriter } from '../archive/writer';
import { damaged } from '../errors';
import type { EncodeOptions } from '../native';
import { openFile } from '../storage/byte-source';
import { syncDirectory } from '../storage/directory';
import { LockedFile } from '../storage/locked-file';

export interface RewriteOptions {
  encoder: EncodeOptions;
  signal?: AbortSignal;
  /** Takes only the blocks before this offset, and leaves the draft live. */
  liveUpTo?: number;
}

export interface Rewritten {
  /** The caller closes it. */
  draft: LockedFile;
  size: number;
  events: number;
  inputBytes: number;
  /** When the newest event arrived, if all came from writers. */
  arrival: number | undefined;
}

/** The draft gets the owner of the first file, and the permissions that all share. */
export async function rewrite(
  files: readonly LockedFile[],
  { encoder, signal, liveUpTo }: RewriteOptions,
): Promise<Rewritten> {
  const readers: ArchiveReader[] = [];
  let draft: LockedFile | undefined;
  try {
    const seen = new Seen();
    let blocks: StoredBlock[] = [];
    for (const { path } of files) {
      const source = await openFile(path);
      const reader = await ArchiveReader.open({ ...source, size: liveUpTo ?? source.size });
      readers.push(reader);
      if (reader.live?.damage ?? reader.live?.doubtful)
        throw damaged(path, 'a block is unreadable');
      blocks = blocks.concat(await seen.filter(reader.blocks, ''));
    }
    const [{ path, stats }] = files;
    const mode = files.reduce((shared, file) => shared & file.stats.mode, 0o777) | 0o400;
    const file = (draft = LockedFile.draft(path, { mode, uid: stats.uid, gid: stats.gid }));
    let size = 0;
    const write = async (bytes: Buffer): Promise<void> => {
      await file.write(bytes, size);
      size += bytes.length;
    };
    const writer = await ArchiveWriter.start({ write }, { live: liveUpTo !== undefined });
    await mergeBlocks(blocks, writer, encoder, signal);
    if (liveUpTo === undefined) await writer.finish();
    const parts = blocks.flatMap(({ entry }) => entry.sources);
    const arrival = parts.every(({ appended }) => appended)
      ? parts.reduce((last, { mtime }) => Math.max(last, mtime), 0)
      : 0;
    return {
      draft,
      size,
      events: sumOf(parts, 'events'),
      inputBytes: sumOf(parts, 'bytes'),
      arrival: arrival || undefined,
    };
  } catch (error) {
    draft?.close();
    throw error;
  } finally {
    for (const reader of readers) await reader.release();
  }
}

/** Puts a finished draft in place, durably. Retention reads its age from `modified`. */
export async function commit(draft: LockedFile, modified: number | undefined): Promise<void> {
  if (modified !== undefined) draft.setModified(modified);
  await draft.sync();
  draft.publish();
  await syncDirectory(dirname(draft.path));
}
