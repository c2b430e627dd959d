import type { Peekable } from '../peekable';
import type { SourceReader } from '../source';
import { type Codec, lineEnd } from './codec';
import { type Original, sliceOriginals } from './originals';

const CHUNK_BYTES = 64 << 10;
/** Lines that do not encode back are kept in groups of at least this size, to bound their number. */
const GROUP_BYTES = 256;

/** Reads a source in another encoding as UTF-8. */
export class Decoder implements SourceReader {
  /** Some bytes were not valid in the encoding. */
  faulty = false;
  #originals: Original[] = [];
  #text = Buffer.alloc(0);
  /** The bytes of text that have been made, and those whose originals have been taken. */
  #made = 0;
  #taken = 0;

  constructor(
    private readonly input: Peekable,
    readonly codec: Codec,
  ) {}

  async read(into: Buffer): Promise<number> {
    if (this.#text.length === 0) this.#text = this.#decode(await this.#nextLines());
    const size = this.#text.copy(into);
    this.#text = this.#text.subarray(size);
    return size;
  }

  /** Removes the originals of the next `size` bytes of text, which must have been read. */
  takeOriginals(size: number): Original[] {
    const end = this.#taken + size;
    const taken = sliceOriginals(this.#originals, this.#taken, end, this.codec);
    this.#originals = this.#originals.filter(({ offset, text }) => offset + text.length > end);
    this.#taken = end;
    return taken;
  }

  async #nextLines(): Promise<Buffer> {
    const { input, codec } = this;
    const bytes = await input.peek(CHUNK_BYTES, 4 * CHUNK_BYTES);
    if (bytes.length < CHUNK_BYTES) return input.take(Math.max(bytes.length, 1));
    let last = bytes.lastIndexOf(codec.newline);
    while (last > 0 && last % codec.newline.length !== 0)
      last = bytes.lastIndexOf(codec.newline, last - 1);
    return input.take(last < 0 ? codec.wholeCharacters(bytes) : last + codec.newline.length);
  }

  #decode(bytes: Buffer): Buffer<ArrayBuffer> {
    const whole = this.#exactly(bytes);
    if (whole) return whole;
    const { newline } = this.codec;
    const texts = [];
    for (let at = 0; at < bytes.length;) {
      const group = bytes.subarray(at, (at = lineEnd(bytes, at + GROUP_BYTES, newline)));
      texts.push(this.#exactly(group) ?? this.#keep(group));
    }
    return Buffer.concat(texts);
  }

  #exactly(bytes: Buffer): Buffer<ArrayBuffer> | undefined {
    const decoded = this.codec.decode(bytes);
    const back = this.codec.encode(decoded);
    if (!back || !bytes.equals(back)) return undefined;
    // No character has this number. It is a line end of plain text that was added to UTF-16.
    this.faulty ||= decoded.includes('\u0a0d');
    const text = Buffer.from(decoded);
    this.#made += text.length;
    return text;
  }

  /** Decodes line by line, so that no fault can swallow a newline. */
  #keep(bytes: Buffer): Buffer {
    const { newline } = this.codec;
    let decoded = '';
    for (let at = 0; at < bytes.length;) {
      const line = bytes.subarray(at, (at = lineEnd(bytes, at, newline)));
      const ended =
        line.length % newline.length === 0 && line.subarray(-newline.length).equals(newline);
      decoded += ended
        ? `${this.codec.decode(line.subarray(0, -newline.length))}\n`
        : this.codec.decode(line) || '\ufffd';
    }
    this.faulty ||= decoded.includes('\ufffd');
    const text = Buffer.from(decoded);
    this.#originals.push({ offset: this.#made, text, bytes: Buffer.from(bytes) });
    this.#made += text.length;
    return text;
  }
}
