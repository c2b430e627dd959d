import { WriteStream } from 'node:fs';
import { ioError } from '../errors';
import { abortable } from '../pipeline';

export const isWritable = (value: unknown): value is NodeJS.WritableStream =>
  typeof (value as Partial<NodeJS.WritableStream> | undefined)?.write === 'function';

/** Each piece is done with before the next is asked for. The stream is left open. */
export async function writeAll(
  pieces: Iterable<{ bytes: Uint8Array }> | AsyncIterable<{ bytes: Uint8Array }>,
  stream: NodeJS.WritableStream,
  signal?: AbortSignal,
): Promise<void> {
  // Other streams may keep a chunk after its callback, when its buffer holds the next block.
  const letsGo = stream instanceof WriteStream || stream === process.stdout;
  const ignore = (): void => undefined; // the callback gets the error too
  stream.on('error', ignore);
  for await (const { bytes } of pieces) {
    if (bytes.length === 0) continue;
    const written = new Promise<void>((resolve, reject) => {
      stream.write(letsGo ? bytes : Buffer.from(bytes), (error) => {
        if (error) reject(ioError('write the output', error));
        else resolve();
      });
    });
    await abortable(written, signal);
  }
  stream.off('error', ignore);
}
