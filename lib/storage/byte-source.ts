import { open } from 'node:fs/promises';
import { attempt, ClpError, ioError } from '../errors';
import { encodeName } from '../names';
import { isUrl } from './url';

/** Stored bytes that can be read by range. */
export interface ByteSource {
  /** What messages call it. */
  readonly name: string;
  readonly size: number;
  /** Tells it from any other that has had its name. */
  readonly identity?: string;
  /** Milliseconds since 1970. */
  readonly modified?: number;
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
      identity: `${stats.ino} ${stats.birthtimeMs}`,
      modified: Math.floor(stats.mtimeMs),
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

/** A file, or the object at a URL. */
export async function openSource(
  path: string,
  signal: AbortSignal | undefined,
): Promise<ByteSource> {
  if (!isUrl(path)) return openFile(path);
  return new (await import('./remote/session')).RemoteSession().open(path, undefined, signal);
}

const WINDOW_BYTES = 64 << 10;

/** For many small reads that mostly go forwards. Their results share memory. */
export function withReadAhead(source: ByteSource): ByteSource {
  let windows: { start: number; bytes: Promise<Buffer> }[] = [];
  return {
    ...source,
    async read(offset, length) {
      if (length > WINDOW_BYTES / 4) return source.read(offset, length);
      let window = windows.find(
        ({ start }) => start <= offset && offset + length <= start + WINDOW_BYTES,
      );
      if (!window) {
        window = {
          start: offset,
          bytes: source.read(offset, Math.max(Math.min(WINDOW_BYTES, source.size - offset), 0)),
        };
        windows = [window, ...windows.slice(0, 1)];
      }
      return (await window.bytes).subarray(offset - window.start, offset - window.start + length);
    },
  };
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
