import { open } from 'node:fs/promises';
import { attempt, ClpError, ioError } from '../errors';
import { encodeName } from '../names';

/** Stored bytes that can be read by range. */
export interface ByteSource {
  /** What messages call it. */
  readonly name: string;
  readonly size: number;
  /** Gives fewer bytes only if the source has shrunk. */
  read(offset: number, length: number): Promise<Buffer>;
  close(): Promise<void>;
}

export async function openFile(path: string): Promise<ByteSource> {
  const action = `read ${path}`;
  const file = await attempt(action, open(encodeName(path)));
  try {
    const stats = await file.stat();
    if (!stats.isFile()) {
      throw new ClpError('CLP_NOT_ARCHIVE', `${path} is not a regular file; save it to one first`);
    }
    return {
      name: path,
      size: stats.size,
      async read(offset, length) {
        const bytes = Buffer.allocUnsafe(length);
        let done = 0;
        while (done < length) {
          const reading = file.read(bytes, done, length - done, offset + done);
          const { bytesRead } = await attempt(action, reading);
          if (bytesRead === 0) break;
          done += bytesRead;
        }
        return bytes.subarray(0, done);
      },
      close: () => file.close(),
    };
  } catch (error) {
    await file.close();
    throw ioError(action, error);
  }
}

export function fromBytes(bytes: Uint8Array): ByteSource {
  return {
    name: 'the archive',
    size: bytes.length,
    // A copy, since the caller may change the bytes while a thread reads them.
    read: (offset, length) => Promise.resolve(Buffer.from(bytes.subarray(offset, offset + length))),
    close: () => Promise.resolve(),
  };
}
