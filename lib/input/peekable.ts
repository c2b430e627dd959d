import type { SourceReader } from './source';

const CHUNK_BYTES = 256 << 10;
const NOTHING = Buffer.alloc(0);

/** A reader that can look ahead and take back. A failure comes after all the bytes before it. */
export class Peekable implements SourceReader {
  /** How many bytes have been handed out. */
  position = 0;
  #held: Buffer = NOTHING;
  #ended = false;
  #failure: { error: unknown } | undefined;

  constructor(private readonly reader: SourceReader) {}

  /** The next `size` bytes, or all that are left. It never throws. */
  async peek(size: number, readAhead = size): Promise<Buffer> {
    if (this.#held.length < size && !this.#ended) {
      const buffer = Buffer.allocUnsafe(Math.max(size, readAhead));
      let used = this.#held.copy(buffer);
      for (let more = 1; used < size && more > 0; used += more)
        more = await this.#readNew(buffer.subarray(used));
      this.#held = buffer.subarray(0, used);
    }
    return this.#held.subarray(0, size);
  }

  /** The next `size` bytes, or all that are left if the end is a clean one. */
  async take(size: number): Promise<Buffer> {
    const bytes = await this.peek(size, CHUNK_BYTES);
    if (bytes.length < size) this.#throwFailure();
    return this.#pass(bytes.length);
  }

  /** At least one byte and at most `most`, or none at the end. */
  async chunk(most = CHUNK_BYTES): Promise<Buffer> {
    if ((await this.peek(1, CHUNK_BYTES)).length === 0) this.#throwFailure();
    return this.#pass(Math.min(most, this.#held.length));
  }

  /** Returns whether there were that many. */
  async skip(size: number): Promise<boolean> {
    for (let left = size; left > 0;) {
      const { length } = await this.chunk(left);
      if (length === 0) return false;
      left -= length;
    }
    return true;
  }

  /** Takes back the end of what was handed out. */
  unread(bytes: Buffer): void {
    const held = this.#held;
    const adjoins =
      bytes.buffer === held.buffer && bytes.byteOffset + bytes.length === held.byteOffset;
    this.#held = adjoins
      ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length + held.length)
      : Buffer.concat([bytes, held]);
    this.position -= bytes.length;
  }

  async read(into: Buffer): Promise<number> {
    if (this.#held.length > 0) return this.#pass(this.#held.copy(into)).length;
    const size = this.#ended ? 0 : await this.#readNew(into);
    if (size === 0) this.#throwFailure();
    this.position += size;
    return size;
  }

  #pass(size: number): Buffer {
    const bytes = this.#held.subarray(0, size);
    this.#held = size < this.#held.length ? this.#held.subarray(size) : NOTHING;
    this.position += size;
    return bytes;
  }

  async #readNew(into: Buffer): Promise<number> {
    let size = 0;
    try {
      size = await this.reader.read(into);
    } catch (error) {
      this.#failure = { error };
    }
    this.#ended = size === 0;
    return size;
  }

  #throwFailure(): void {
    if (this.#failure) throw this.#failure.error;
  }
}
