import { createInflateRaw } from 'node:zlib';
import type { Peekable } from '../peekable';
import type { SourceReader } from '../source';
import { cutShort, damagedPacking } from './faults';

/**
 * Reads one DEFLATE stream, and leaves `input` just after it. Node's own gunzip would drop, without
 * a word, whatever follows a gzip member and is not another.
 */
export class Inflater implements SourceReader {
  readonly #stream = createInflateRaw({ chunkSize: 128 << 10 });
  readonly #output: Buffer[] = [];
  #ended = false;
  #failure: Error | undefined;
  #wake = (): void => undefined;

  constructor(
    private readonly input: Peekable,
    private readonly name: string,
  ) {
    this.#stream.on('data', (bytes: Buffer) => this.#output.push(bytes));
    this.#stream.on('error', ({ message }) => {
      this.#failure = damagedPacking(name, message);
      this.#wake();
    });
  }

  async read(into: Buffer): Promise<number> {
    while (this.#output.length === 0) {
      if (this.#failure) throw this.#failure;
      if (this.#ended) return 0;
      await this.#feed();
    }
    const [bytes] = this.#output;
    const size = bytes.copy(into);
    if (size < bytes.length) this.#output[0] = bytes.subarray(size);
    else this.#output.shift();
    return size;
  }

  close(): void {
    this.#stream.destroy();
  }

  async #feed(): Promise<void> {
    const before = this.#stream.bytesWritten;
    // zlib does not hand over what it made of a piece with a fault, so the first pieces are small.
    const piece = await this.input.chunk(Math.min(64 + Math.floor(before / 4), 32 << 10));
    if (piece.length === 0) throw cutShort(this.name);
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      this.#stream.write(piece, () => {
        resolve();
      });
    });
    while (this.#stream.read() !== null);
    const used = this.#stream.bytesWritten - before;
    this.#ended = used < piece.length;
    if (this.#ended) this.input.unread(piece.subarray(used));
  }
}
