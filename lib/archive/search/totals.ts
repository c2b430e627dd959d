// Adds up what the blocks' tallies say: counts by a field, by time, and by path.
import { checkWholeEvents, LEVELS } from '../../query/query';
import { labelAt, parsePath, toNativePath } from '../../query/path';
import { type Duration, toDate, toInterval } from '../../query/time';
import type { Search } from './search';

export interface HistogramBucket {
  start: Date;
  count: number;
}

export interface FieldInfo {
  /** As KQL and `fields` take it. In KQL, one with spaces needs quotes. */
  path: string;
  /** For each type, how many records have such a value there. The elements of an array count too. */
  types: Partial<Record<'string' | 'number' | 'boolean' | 'null' | 'object' | 'array', number>>;
}

/** The letters of `tallyPaths` in native/query/tally.h. */
const TYPES = {
  s: 'string',
  n: 'number',
  b: 'boolean',
  z: 'null',
  o: 'object',
  a: 'array',
} as const;
/** Keys that are ids have no end. Past twice this many paths, only the commonest are kept. */
const MAX_PATHS = 10_000;

function add<Key>(counts: Map<Key, number>, key: Key, count: number): void {
  if (count > 0) counts.set(key, (counts.get(key) ?? 0) + count);
}

export async function countBy(
  search: Search,
  field: string,
): Promise<Map<string | undefined, number>> {
  const totals = new Map<string | undefined, number>();
  if (field === 'source' || field === '$_filename') {
    for await (const [{ name }, count] of search.counts()) add(totals, name, count);
    return totals;
  }
  const path = field === 'level' ? undefined : parsePath('field', field);
  if (path) checkWholeEvents(search.query.lines);
  const spec = path
    ? ({ by: 'field', path: toNativePath(path) } as const)
    : ({ by: 'level' } as const);
  for await (const [block, { keys, counts, missing }] of search.tallies(spec)) {
    for (const [i, key] of keys.entries())
      add(totals, path ? key : LEVELS[Number(key) - 1], counts[i]);
    for (const [source, count] of missing.entries())
      add(totals, path && labelAt(block.part(source).labels, path), count);
  }
  return totals;
}

export async function histogram(search: Search, width: Duration): Promise<HistogramBucket[]> {
  const interval = toInterval('interval', width);
  const totals = new Map<string, number>();
  for await (const [, { keys, counts }] of search.tallies({ by: 'time', interval })) {
    for (const [i, key] of keys.entries()) add(totals, key, counts[i]);
  }
  return [...totals]
    .map(([key, count]) => ({ start: toDate(BigInt(key) * interval), count }))
    .sort((a, b) => a.start.getTime() - b.start.getTime());
}

export async function listFields(search: Search): Promise<FieldInfo[]> {
  let totals = new Map<string, number>();
  const commonest = (): typeof totals =>
    new Map([...totals].sort((a, b) => b[1] - a[1]).slice(0, MAX_PATHS));
  for await (const [, { keys, counts }] of search.tallies({ by: 'path' })) {
    for (const [i, key] of keys.entries()) add(totals, key, counts[i]);
    if (totals.size > 2 * MAX_PATHS) totals = commonest();
  }
  const fields = new Map<string, FieldInfo['types']>();
  for (const [key, count] of commonest()) {
    const path = key.slice(1);
    fields.set(path, { ...fields.get(path), [TYPES[key[0] as keyof typeof TYPES]]: count });
  }
  return [...fields].sort(([a], [b]) => (a < b ? -1 : 1)).map(([path, types]) => ({ path, types }));
}
