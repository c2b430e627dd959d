// The text of a log file, by position, even if the file is packed.
import { constants, type Stats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { ClpError, ifPresent } from '../../errors';
import { packingOf, type Unpacked, Unpacker } from '../../input/packing/unpack';
import { Peekable } from '../../input/peekable';
import { START_BYTES } from '../../input/source';
import { encodeName } from '../../names';

export class Content {
  /** For a packed file: its text so far. */
  #unpacked: { files: AsyncGenerator<Unpacked>; text: Peekable | undefined } | undefined;
  packed = false;

  private constructor(
    readonly path: string,
    private readonly handle: FileHandle,
    readonly stats: Stats,
  ) {}

  /** Gives undefined if there is no such file. */
  static async open(path: string): Promise<Content | undefined> {
    // Without O_NONBLOCK, opening a pipe would wait for its writer.
    const handle = await ifPresent(
      open(encodeName(path), constants.O_RDONLY | constants.O_NONBLOCK),
    );
    if (!handle) return undefined;
    try {
      const content = new Content(path, handle, await handle.stat());
      if (!content.stats.isFile()) {
        throw new ClpError(
          'CLP_INPUT',
          `${path} is no regular file, so it cannot be followed; name the log files, or pipe the log in`,
        );
      }
      content.packed = packingOf(await content.read(0, START_BYTES)) !== undefined;
      return content;
    } catch (error) {
      await handle.close();
      throw error;
    }
  }

  stat(): Promise<Stats> {
    return this.handle.stat();
  }

  /** Gives fewer bytes only at the end. */
  async read(position: number, size: number): Promise<Buffer> {
    if (!this.packed) {
      const { buffer, bytesRead } = await this.handle.read(
        Buffer.allocUnsafe(size),
        0,
        size,
        position,
      );
      return buffer.subarray(0, bytesRead);
    }
    if (!this.#unpacked || position < (this.#unpacked.text?.position ?? 0))
      await this.#unpackAgain();
    const text = this.#unpacked?.text;
    return text && (await text.skip(position - text.position))
      ? Buffer.from(await text.peek(size))
      : Buffer.alloc(0);
  }

  async close(): Promise<void> {
    await this.#unpacked?.files.return(undefined);
    await this.handle.close();
  }

  async #unpackAgain(): Promise<void> {
    await this.#unpacked?.files.return(undefined);
    let position = 0;
    const bytes = new Peekable({
      read: async (into) => {
        const { bytesRead } = await this.handle.read(into, 0, into.length, position);
        position += bytesRead;
        return bytesRead;
      },
    });
    const onError = (error: ClpError): never => {
      throw error;
    };
    const outer = { name: this.path, mtime: 0, mode: undefined, permissions: 0, bytes };
    const files = new Unpacker(outer, { onError, onWarning: () => undefined }).files();
    const first = await files.next();
    this.#unpacked = { files, text: first.done ? undefined : first.value.bytes };
  }
}
