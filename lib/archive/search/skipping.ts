// Passes over the first matches of a search, by the index where that tells how many a block has.
import type { TaskOptions } from '../../options';
import { sumOf } from '../catalog';
import type { Collection } from '../collection';
import type { StoredBlock } from '../reader';
import { BlockScan, passesIndex, type ScanContext } from './block-scan';
import { emptyStats } from './stats';

/** The query may choose only by time and by source. */
async function countEvents(block: StoredBlock, context: ScanContext): Promise<number> {
  const { times, source } = context.query;
  const { minTime, maxTime } = block.entry;
  const inTime = !times || (minTime >= times.earliest && maxTime <= times.latest);
  if (inTime && !(await context.replaced.linesLeftIn(block))) {
    return sumOf(
      source ? block.parts.filter(source) : block.parts,
      times ? 'timedEvents' : 'events',
    );
  }
  const scan = new BlockScan(block, context);
  try {
    return (await scan.prepare('count')).counts().reduce((a, b) => a + b, 0);
  } finally {
    scan.close();
  }
}

/** How many blocks lie wholly within the first `skip` events, and how many of those events are left. */
export async function findStart(
  collection: Collection,
  skip: number,
  { ...context }: ScanContext,
  options: TaskOptions,
): Promise<{ blocks: number; events: number }> {
  context.stats = emptyStats();
  const start = { blocks: 0, events: skip };
  // Damage before the start is an error whatever `onError`, since every later place would be wrong.
  for await (const blocks of collection.archives({ signal: options.signal, streams: 'survey' })) {
    for (const block of blocks) {
      const count = passesIndex(block, context) ? await countEvents(block, context) : 0;
      if (count > start.events) return start;
      start.events -= count;
      start.blocks++;
    }
  }
  return start;
}
