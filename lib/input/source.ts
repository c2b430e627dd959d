/** A path to a file or a directory, or the bytes of one log, whole or as a stream. */
export type Input = string | Uint8Array | AsyncIterable<Uint8Array | string>;

export interface SourceReader {
  /** Reads into the start of `into`, and returns how many bytes. 0 is the end. */
  read(into: Buffer): Promise<number>;
  close(): Promise<void>;
}

/** A file, directory or stream that is about to be stored. */
export interface InputSource {
  name: string;
  /** Milliseconds since 1970. */
  mtime: number;
  /** Permission bits. A stream has none. */
  mode: number | undefined;
  /** A directory has none. */
  reader: SourceReader | undefined;
}

/** Reads chunks of any size into the buffers that it is given. */
export function readChunks(input: Exclude<Input, string>): SourceReader {
  const chunks = input instanceof Uint8Array ? undefined : input[Symbol.asyncIterator]();
  let rest = input instanceof Uint8Array ? input : new Uint8Array();
  return {
    async read(into) {
      while (rest.length === 0) {
        const next = await chunks?.next();
        if (!next || next.done) return 0;
        const chunk: unknown = next.value;
        if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array)) {
          throw new Error('the stream gave something other than bytes or a string');
        }
        rest = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
      }
      const size = Math.min(rest.length, into.length);
      into.set(rest.subarray(0, size));
      rest = rest.subarray(size);
      return size;
    },
    async close() {
      await chunks?.return?.();
    },
  };
}
