// A regular file is opened, and its start is read, on this thread. For small files that is ten times
// as fast as a round trip through Node's threads for each call.
import { closeSync, createReadStream, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { encodeName } from '../names';
import { abortable } from '../pipeline';
import {
  type ClosableReader,
  type FileFacts,
  type Input,
  readChunks,
  type SourceReader,
} from './source';
import { type Found, unreadable } from './walk';

const MAX_SYNC_BYTES = 256 << 10;
const readAsync = promisify(read);

/** A file or a stream, before it is unpacked. */
export interface OpenInput extends FileFacts {
  /** A regular file is read from its start by each reader that is asked for. */
  reader(): SourceReader;
  close(): Promise<void>;
}

function guard(input: OpenInput, signal: AbortSignal | undefined): OpenInput {
  return {
    ...input,
    reader() {
      const reader = input.reader();
      return {
        read: (into) =>
          abortable(reader.read(into), signal).catch((error: unknown) => {
            signal?.throwIfAborted();
            throw unreadable(input.name, error);
          }),
      };
    },
    async close() {
      // After an abort, a read may still hang, and closing would wait for it.
      const closing = input.close().catch(() => undefined);
      if (!signal?.aborted) await closing;
    },
  };
}

export const factsOf = ({ path, stats }: Found): FileFacts => ({
  name: path,
  mtime: Math.floor(stats.mtimeMs),
  mode: stats.mode & 0o777,
});

export function openStream(
  input: Exclude<Input, string>,
  name: string,
  signal: AbortSignal | undefined,
): OpenInput {
  const reader = readChunks(input);
  return guard(
    { name, mtime: Date.now(), mode: undefined, reader: () => reader, close: () => reader.close() },
    signal,
  );
}

/** It is opened at the first read. */
async function* readPipe(path: string): AsyncGenerator<Buffer> {
  yield* createReadStream(encodeName(path));
}

function openObject(found: Found, download: () => ClosableReader): OpenInput {
  const readers: ClosableReader[] = [];
  return {
    ...factsOf(found),
    mode: undefined,
    reader: () => readers[readers.push(download()) - 1],
    async close() {
      for (const reader of readers) await reader.close();
    },
  };
}

export function openFound(found: Found, signal: AbortSignal | undefined): OpenInput {
  const { path, stats, download } = found;
  if (download) return guard(openObject(found, download), signal);
  if (!stats.isFile()) return { ...openStream(readPipe(path), path, signal), ...factsOf(found) };
  let file: number;
  try {
    file = openSync(encodeName(path), 'r');
  } catch (error) {
    throw unreadable(path, error);
  }
  let pending: Promise<unknown> | undefined;
  const reader = (): SourceReader => {
    let position = 0;
    return {
      async read(into) {
        const small =
          position < MAX_SYNC_BYTES && Math.min(stats.size, into.length) <= MAX_SYNC_BYTES;
        const size = small
          ? readSync(file, into, 0, Math.min(into.length, MAX_SYNC_BYTES), position)
          : (await (pending = readAsync(file, into, 0, into.length, position))).bytesRead;
        position += size;
        return size;
      },
    };
  };
  const close = async (): Promise<void> => {
    await pending?.catch(() => undefined);
    closeSync(file);
  };
  return guard({ ...factsOf(found), reader, close }, signal);
}
