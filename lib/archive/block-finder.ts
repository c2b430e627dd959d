// Finds the blocks of an archive by their own headers, with no help from its index.
import type { ByteSource } from '../storage/byte-source';
import {
  BLOCK_HEADER_BYTES,
  BLOCK_MAGIC,
  type BlockEntry,
  blockEnd,
  decodeBlockHeader,
  decodeCatalog,
} from './layout';

const WINDOW_BYTES = 1 << 20;

async function findSyncMark(source: ByteSource, from: number): Promise<number> {
  for (let at = from; at < source.size; at += WINDOW_BYTES) {
    const found = (await source.read(at, WINDOW_BYTES + BLOCK_MAGIC.length - 1)).indexOf(
      BLOCK_MAGIC,
    );
    if (found >= 0) return at + found;
  }
  return source.size;
}

/**
 * Yields what `keep` makes of each block whose header and catalog are intact, in order. If it gives
 * undefined, the block is damaged, and may have lost or gained bytes.
 */
export async function* findBlocks<Kept>(
  source: ByteSource,
  keep: (entry: BlockEntry) => Promise<Kept | undefined>,
  from = 0,
): AsyncGenerator<Kept> {
  const headerAt = async (offset: number) =>
    decodeBlockHeader(await source.read(offset, BLOCK_HEADER_BYTES), offset);
  for (let at = await findSyncMark(source, from); at < source.size;) {
    const header = await headerAt(at);
    const end = header ? blockEnd(header) : Infinity;
    const entry =
      header && end <= source.size
        ? decodeCatalog(header, await source.read(at + BLOCK_HEADER_BYTES, header.catalogBytes))
        : undefined;
    const kept = entry && (await keep(entry));
    if (kept !== undefined) yield kept;
    // The next block is best found by this one's size, since stored data may hold a sync mark too.
    if (end <= source.size && (await headerAt(end))) at = end;
    else at = await findSyncMark(source, kept === undefined ? at + 1 : end);
  }
}
