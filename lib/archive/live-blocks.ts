// Finds the blocks of a live file, which has no index, and may end in a torn block.
import { type ClpError, damaged } from '../errors';
import { native } from '../native';
import type { ByteSource } from '../storage/byte-source';
import { findBlocks } from './block-finder';
import {
  BLOCK_HEADER_BYTES,
  type BlockEntry,
  blockEnd,
  decodeBlockHeader,
  decodeCatalog,
  headOffset,
} from './layout';

async function isWhole(source: ByteSource, entry: BlockEntry): Promise<boolean> {
  const content = await source.read(headOffset(entry), entry.headBytes + entry.bodyBytes);
  return (
    native.checksum(content.subarray(0, entry.headBytes)) === entry.headChecksum &&
    native.checksum(content.subarray(entry.headBytes)) === entry.bodyChecksum
  );
}

export interface LiveBlocks {
  entries: BlockEntry[];
  /** Blocks are missing before the last. */
  damage?: ClpError;
  /** The last block fails a checksum. A power cut does that, and so does damage. */
  doubtful?: true;
}

/** The blocks from the one at `from` on. */
export async function walkLive(source: ByteSource, from: number): Promise<LiveBlocks> {
  const found: LiveBlocks = { entries: [] };
  for (let at = from; at + BLOCK_HEADER_BYTES <= source.size;) {
    const header = decodeBlockHeader(await source.read(at, BLOCK_HEADER_BYTES), at);
    if (header && blockEnd(header) > source.size) break;
    let entry =
      header &&
      decodeCatalog(header, await source.read(at + BLOCK_HEADER_BYTES, header.catalogBytes));
    if (!entry) {
      const later = await findBlocks(source, (next) => Promise.resolve(next), at + 1).next();
      if (later.done) {
        found.doubtful = true;
        break;
      }
      found.damage ??= damaged(source.name, `the block at byte ${at} is unreadable`);
      entry = later.value;
    }
    at = blockEnd(entry);
    found.entries.push(entry);
  }
  const last = found.entries.at(-1);
  if (!last || (await isWhole(source, last))) return found;
  return { ...found, entries: found.entries.slice(0, -1), doubtful: true };
}
