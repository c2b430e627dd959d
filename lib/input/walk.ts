// Turns inputs into sources: directories are walked in the order of their names, and links followed.
import type { Stats } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { ClpError, type ErrorHandler, reasonOf } from '../errors';
import { encodeName } from '../names';
import { listDirectory } from '../storage/directory';
import { type Input, type InputSource, readChunks } from './source';

export interface WalkOptions {
  /** The name of a source that is not a file. */
  streamName: string;
  /** Whether this is the run's own output. `parents` are the directories that the walk is in. */
  skips(path: string, stats: Stats, parents: readonly Stats[]): boolean;
  onError: ErrorHandler;
  onWarning(message: string): void;
}

export function isSameFile(a: Stats, b: Stats): boolean {
  return a.ino === b.ino && a.dev === b.dev;
}

export function unreadable(name: string, cause: unknown): ClpError {
  return new ClpError('CLP_INPUT', `cannot read ${name}: ${reasonOf(cause)}`, { cause });
}

interface Found {
  path: string;
  stats: Stats;
}

async function* find(path: string, parents: Stats[], options: WalkOptions): AsyncGenerator<Found> {
  let stats: Stats;
  let children: { path: string }[] = [];
  try {
    stats = await stat(encodeName(path));
    if (options.skips(path, stats, parents)) return;
    if (stats.isDirectory()) children = await listDirectory(path);
  } catch (error) {
    options.onError(unreadable(path, error));
    return;
  }
  if (parents.some((parent) => isSameFile(parent, stats))) {
    options.onWarning(`skipped ${path}: it links back to a directory that holds it`);
  } else if (stats.isFile() || stats.isDirectory() || parents.length === 0) {
    // A pipe is read only where it is named, as by the shell's <(command).
    yield { path, stats };
    for (const child of children) yield* find(child.path, [...parents, stats], options);
  } else {
    options.onWarning(`skipped ${path}: it is a socket, a pipe or a device`);
  }
}

async function openSource({ path, stats }: Found): Promise<InputSource> {
  const source = { name: path, mtime: Math.floor(stats.mtimeMs), mode: stats.mode & 0o777 };
  if (stats.isDirectory()) return { ...source, reader: undefined };
  const file = await open(encodeName(path));
  return {
    ...source,
    reader: {
      read: async (into) => (await file.read(into, 0, into.length, null)).bytesRead,
      close: () => file.close(),
    },
  };
}

/** The caller closes each source's reader. */
export async function* walk(
  inputs: readonly Input[],
  options: WalkOptions,
): AsyncGenerator<InputSource> {
  for (const input of inputs) {
    if (typeof input !== 'string') {
      yield {
        name: options.streamName,
        mtime: Date.now(),
        mode: undefined,
        reader: readChunks(input),
      };
      continue;
    }
    for await (const found of find(input, [], options)) {
      const source = await openSource(found).catch((error: unknown) => {
        options.onError(unreadable(found.path, error));
      });
      if (source) yield source;
    }
  }
}

/** The bytes that the inputs hold now, or undefined if one of them is a stream. */
export async function measure(
  inputs: readonly Input[],
  options: WalkOptions,
): Promise<number | undefined> {
  const silent = { ...options, onError: () => undefined, onWarning: () => undefined };
  let total = 0;
  for (const input of inputs) {
    if (input instanceof Uint8Array) {
      total += input.length;
      continue;
    }
    if (typeof input !== 'string') return undefined;
    for await (const { stats } of find(input, [], silent)) {
      if (stats.isFile()) total += stats.size;
      else if (!stats.isDirectory()) return undefined;
    }
  }
  return total;
}
