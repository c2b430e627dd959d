import { encodeName } from '../names';
import type { NativePath } from '../native';
import { invalid } from '../options';

/** The keys from a record down to a value. Null is `*`: any number of levels. */
export type Path = (string | null)[];

export const MAX_PATH_PARTS = 63;

/**
 * Reads a field's name, as in `req.headers.host`. A backslash makes the next character literal, and
 * quotes around the whole are dropped. `what` is what an error calls it.
 */
export function parsePath(what: string, name: unknown): Path {
  const text = typeof name === 'string' ? name.replace(/^"(.*)"$/s, '$1') : '';
  const parts = text.match(/(?:\\.|[^.\\])+/gs) ?? [];
  if (name === '""') return [''];
  if (parts.length === 0 || parts.length > MAX_PATH_PARTS || parts.join('.') !== text) {
    throw invalid(what, 'a key, or keys with dots between them', name);
  }
  return parts.map((part) => (part === '*' ? null : part.replace(/\\(.)/gs, '$1')));
}

export function toNativePath(path: Path): NativePath {
  return path.map((part) => (part === null ? null : encodeName(part)));
}

/** The value of the label that a path names, if a source has it. */
export function labelAt(labels: Readonly<Record<string, string>>, path: Path): string | undefined {
  const name = path.join('.');
  return !path.includes(null) && Object.hasOwn(labels, name) ? labels[name] : undefined;
}
