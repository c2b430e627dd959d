import { compileGlobs, matchesAlong } from '../glob';
import { checkLabels, type Labels } from '../options';

export interface SourceFilter {
  /**
   * Only sources whose name matches one of these globs. A glob may match the end of a path, as
   * `*.log` or `api/*.log` do, or a directory on it.
   */
  source?: string | readonly string[];
  /** Only sources that have all of these labels. */
  labels?: Labels;
}

export type SourceTest = (source: { name: string; labels: Labels }) => boolean;

/** Gives undefined if every source passes. */
export async function compileSourceFilter(filter: SourceFilter): Promise<SourceTest | undefined> {
  const labels = Object.entries(checkLabels(filter.labels));
  const globs = await compileGlobs('source', filter.source);
  if (labels.length === 0 && !globs) return undefined;
  return (source) =>
    labels.every(([key, value]) => source.labels[key] === value) &&
    (!globs || matchesAlong(globs, source.name));
}
