import { open } from 'node:fs/promises';
import { encodeName } from '../names';
import { abortable } from '../pipeline';
import { type FileFacts, type Input, readChunks, type SourceReader } from './source';
import { type Found, unreadable } from './walk';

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

export async function openFound(found: Found, signal: AbortSignal | undefined): Promise<OpenInput> {
  const file = await open(encodeName(found.path)).catch((error: unknown) => {
    throw unreadable(found.path, error);
  });
  const reader = (): SourceReader => {
    let position = 0;
    return {
      async read(into) {
        const { bytesRead } = await file.read(
          into,
          0,
          into.length,
          found.stats.isFile() ? position : null,
        );
        position += bytesRead;
        return bytesRead;
      },
    };
  };
  return guard({ ...factsOf(found), reader, close: () => file.close() }, signal);
}
