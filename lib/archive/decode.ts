// Decodes whole blocks, for `decompress` and `verify`.
import { BLOCK_BYTES } from '../input/batcher';
import { native } from '../native';
import { checkThreads, type TolerantOptions } from '../options';
import { BufferPool } from '../pipeline';
import { type SourcePart, sumOf } from './catalog';
import type { Collection } from './collection';
import type { StoredBlock } from './reader';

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

/** Yields the wanted blocks, each checked against all its checksums. */
export async function* decodeBlocks(
  collection: Collection,
  wanted: (block: StoredBlock) => boolean,
  options: TolerantOptions,
): AsyncGenerator<DecodedBlock> {
  const threads = checkThreads(options);
  const pool = new BufferPool(Infinity, BLOCK_BYTES + native.decodeSlack);
  const workers = native.openWorkers(threads);
  const decode = async (block: StoredBlock): Promise<DecodedBlock & { buffer?: Buffer }> => {
    const { bytes, head, body, ...rest } = await block.readWhole();
    const originals = Buffer.from(rest.originals);
    if (block.parts.length === 0) return { block, runs: [], originals };
    const buffer = await pool.take(sumOf(block.parts, 'bytes') + native.decodeSlack);
    const pairs = await block.run(native.decode(workers, head, body, buffer));
    native.free(bytes);
    return {
      block,
      buffer,
      runs: cutIntoRuns(block, buffer, pairs),
      originals,
    };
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
