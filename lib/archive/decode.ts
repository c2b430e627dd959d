// Decodes whole blocks, for `decompress` and `verify`.
import { BLOCK_BYTES } from '../input/batcher';
import { native, type Workers } from '../native';
import { checkThreads, type TolerantOptions } from '../options';
import { BufferPool } from '../pipeline';
import { type SourcePart, sumOf } from './catalog';
import type { Collection } from './collection';
import type { BlockContent, StoredBlock } from './reader';

export interface DecodedBlock {
  block: StoredBlock;
  /** The sources' text, in stored order. They are valid until the next block is asked for. */
  runs: { part: SourcePart; bytes: Buffer }[];
  /** As they are stored. */
  originals: Buffer;
}

function cutIntoRuns(block: StoredBlock, text: Buffer, pairs: Uint32Array): DecodedBlock['runs'] {
  const runs = [];
  const sizes = new Map<SourcePart, number>();
  for (let i = 0, at = 0; i < pairs.length; i += 2) {
    const part = block.part(pairs[i]);
    const bytes = text.subarray(at, (at += pairs[i + 1]));
    sizes.set(part, (sizes.get(part) ?? 0) + bytes.length);
    runs.push({ part, bytes });
  }
  if (block.parts.some((part) => sizes.get(part) !== part.bytes)) {
    throw block.damaged('a source is not the size that the catalog gives');
  }
  return runs;
}

/** The usual size of the buffers that `decodeBlock` takes. */
export const DECODED_BYTES = BLOCK_BYTES + native.decodeSlack;

/** The caller gives `buffer` back to the pool. */
export async function decodeBlock(
  block: StoredBlock,
  { head, body, originals: stored }: BlockContent,
  workers: Workers,
  pool: BufferPool,
): Promise<DecodedBlock & { buffer?: Buffer }> {
  const originals = Buffer.from(stored);
  if (block.parts.length === 0) return { block, runs: [], originals };
  const buffer = await pool.take(sumOf(block.parts, 'bytes') + native.decodeSlack);
  const pairs = await block.run(native.decode(workers, head, body, buffer));
  return { block, buffer, runs: cutIntoRuns(block, buffer, pairs), originals };
}

/** Yields the wanted blocks, each checked against all its checksums. */
export async function* decodeBlocks(
  collection: Collection,
  wanted: (block: StoredBlock) => boolean,
  options: TolerantOptions,
): AsyncGenerator<DecodedBlock> {
  const threads = checkThreads(options);
  const pool = new BufferPool(Infinity, DECODED_BYTES);
  const workers = native.openWorkers(threads);
  const decode = async (block: StoredBlock) => {
    const { bytes, ...content } = await block.readWhole();
    const decoded = await decodeBlock(block, content, workers, pool);
    native.free(bytes);
    return decoded;
  };
  try {
    yield* collection.mapBlocks(options, threads + 1, decode, {
      wanted,
      dispose: ({ buffer }) => {
        if (buffer) pool.give(buffer);
      },
    });
  } finally {
    native.closeWorkers(workers);
  }
}
