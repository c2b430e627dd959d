import { relativeParts } from '../names';
import { checkLabels, checkStrings, invalid, type Labels } from '../options';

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

async function compileGlob(glob: string): Promise<(name: string) => boolean> {
  if (glob === '') throw invalid('source', 'a name or a glob', glob);
  const { default: picomatch } = await import('picomatch');
  const relative = relativeParts(glob).join('/') || '**';
  const matches = picomatch(relative, { dot: true, nonegate: true, flags: 's' });
  return (name) => {
    const parts = relativeParts(name);
    const starts = glob.startsWith('/') ? [0] : [...parts.keys()];
    return starts.some((start) =>
      parts.slice(start).some((_, i) => matches(parts.slice(start, start + i + 1).join('/'))),
    );
  };
}

/** Gives undefined if every source passes. */
export async function compileSourceFilter(filter: SourceFilter): Promise<SourceTest | undefined> {
  const labels = Object.entries(checkLabels(filter.labels));
  const globs = await Promise.all(checkStrings('source', filter.source ?? []).map(compileGlob));
  if (labels.length + globs.length === 0) return undefined;
  return (source) =>
    labels.every(([key, value]) => source.labels[key] === value) &&
    (globs.length === 0 || globs.some((matches) => matches(source.name)));
}
