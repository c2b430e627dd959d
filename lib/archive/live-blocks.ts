// Finds the blocks of a live file, which has no index, and may end in a torn block.
import { damaged } from '../errors';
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

/** The blocks from the one at `from` on. */
export async function walkLive(source: ByteSource, from: number): Promise<BlockEntry[]> {
  const entries: BlockEntry[] = [];
  for (let at = from; at < source.size;) {
    const header = decodeBlockHeader(await source.read(at, BLOCK_HEADER_BYTES), at);
    if (header && blockEnd(header) > source.size) break;
    const entry =
      header &&
      decodeCatalog(header, await source.read(at + BLOCK_HEADER_BYTES, header.catalogBytes));
    if (!entry) {
      const later = await findBlocks(source, (found) => Promise.resolve(found), at + 1).next();
      if (later.done) break;
      throw damaged(source.name, `the block at byte ${at} is unreadable`);
    }
    entries.push(entry);
    at = blockEnd(entry);
  }
  // After a power cut, a file may have its full size without its last bytes.
  const last = entries.at(-1);
  if (last && !(await isWhole(source, last))) entries.pop();
  return entries;
}
