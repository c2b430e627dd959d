// The values of named fields in results: a record's keys first, then attributes and labels, then the event's own.
import { toValidJson } from '../../query/json-text';
import { labelAt, type Path } from '../../query/path';
import type { LogEvent } from './event';
import type { Hits } from './hits';

type Own = Pick<LogEvent, 'timestamp' | 'level' | 'source' | 'line' | 'message'>;

const OF_ANY_EVENT = new Map<string, keyof Own>([
  ['timestamp', 'timestamp'],
  ['level', 'level'],
  ['source', 'source'],
  ['$_filename', 'source'],
  ['line', 'line'],
  ['ts', 'timestamp'],
  ['time', 'timestamp'],
]);
/** So that one format suits the text lines among records too. */
const OF_TEXT = new Map<string, keyof Own>([
  ...OF_ANY_EVENT,
  ['msg', 'message'],
  ['message', 'message'],
]);

/** The JSON text of each path's value, or undefined. `event` is called only if it is needed. */
export function fieldsOf(
  hits: Hits,
  unit: number,
  paths: readonly Path[],
  event: () => Own,
): (string | undefined)[] {
  return paths.map((path, i) => {
    const stored = hits.field(unit, i, paths.length);
    if (stored !== '') return toValidJson(stored);
    const own = (hits.isRecord(unit) ? OF_ANY_EVENT : OF_TEXT).get(path.join('.'));
    const value = labelAt(hits.part(unit).labels, path) ?? (own && event()[own]);
    return value === undefined ? undefined : JSON.stringify(value);
  });
}
