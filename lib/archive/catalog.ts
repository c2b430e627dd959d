// A block's catalog lists its sources and its keys. It is stored as JSON, in which the sources have
// one array for each field.
import { isLabels, type Labels } from '../options';

/** What a block holds of one source. */
export interface SourcePart {
  /** The same in each block that has a part of the source, and unique within the archive. */
  id: number;
  name: string;
  kind: 'file' | 'directory';
  labels: Labels;
  /** Milliseconds since 1970. */
  mtime: number;
  /** Permission bits. A stream has none. */
  mode: number | null;
  /** Where the part begins in its source: after so many bytes and events, and in this line. */
  offset: number;
  event: number;
  line: number;
  bytes: number;
  lines: number;
  events: number;
  timedEvents: number;
}

export interface Catalog {
  sources: SourcePart[];
  /** Every top-level key of the block's JSON records starts with one of these. */
  keyPrefixes: string[];
}

export const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;

const CHECKS: Record<keyof SourcePart, (value: unknown) => boolean> = {
  id: isCount,
  name: (value) => typeof value === 'string',
  kind: (value) => value === 'file' || value === 'directory',
  labels: isLabels,
  mtime: (value) => typeof value === 'number' && !Number.isNaN(new Date(value).getTime()),
  mode: (value) => value === null || isCount(value),
  offset: isCount,
  event: isCount,
  line: isCount,
  bytes: isCount,
  lines: isCount,
  events: isCount,
  timedEvents: isCount,
};
const FIELDS = Object.keys(CHECKS) as (keyof SourcePart)[];

export function storeCatalog({ sources, keyPrefixes }: Catalog): Record<keyof Catalog, unknown> {
  const columns = FIELDS.map((field) => [field, sources.map((part) => part[field])] as const);
  return { sources: Object.fromEntries(columns), keyPrefixes };
}

/** Gives undefined if it is malformed. Fields that this release does not know are ignored. */
export function loadCatalog(stored: Record<string, unknown>): Catalog | undefined {
  const [sources, keyPrefixes] = [loadSources(stored.sources), stored.keyPrefixes];
  const listed = Array.isArray(keyPrefixes) && keyPrefixes.every((one) => typeof one === 'string');
  return sources && listed ? { sources, keyPrefixes } : undefined;
}

function loadSources(stored: unknown): SourcePart[] | undefined {
  const columns = (stored ?? {}) as Record<string, unknown>;
  if (!Array.isArray(columns.id)) return undefined;
  const parts = columns.id.map((): Record<string, unknown> => ({}));
  for (const field of FIELDS) {
    const values: unknown = columns[field];
    if (!Array.isArray(values) || values.length !== parts.length) return undefined;
    if (!values.every(CHECKS[field])) return undefined;
    for (const [i, part] of parts.entries()) part[field] = values[i];
  }
  return parts as unknown as SourcePart[];
}

export function sumOf(
  parts: readonly SourcePart[],
  field: 'bytes' | 'events' | 'timedEvents',
): number {
  return parts.reduce((sum, part) => sum + part[field], 0);
}
