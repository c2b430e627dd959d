// RFC 1952: any number of members, each a header, a DEFLATE stream, a checksum and a size.
import { crc32 } from 'node:zlib';
import type { Peekable } from '../peekable';
import type { ClosableReader } from '../source';
import { cutShort, damagedPacking, packingFault } from './faults';
import { passZeros, takeWhole } from './framing';
import { Inflater } from './inflate';

const [HEADER_CRC, EXTRA, NAME, COMMENT] = [2, 4, 8, 16];
const MAGIC = Buffer.of(0x1f, 0x8b, 8);

export class GzipReader implements ClosableReader {
  #member: Inflater | undefined;
  #crc = 0;

  constructor(
    private readonly input: Peekable,
    private readonly name: string,
  ) {}

  async read(into: Buffer): Promise<number> {
    while (this.#member ?? (await this.#findMember())) {
      this.#member ??= new Inflater(this.input, this.name);
      const size = await this.#member.read(into);
      this.#crc = crc32(into.subarray(0, size), this.#crc);
      if (size > 0) return size;
      if ((await this.#take(8)).readUInt32LE() !== this.#crc) {
        throw damagedPacking(this.name, 'its checksum is wrong');
      }
      this.#crc = 0;
      await this.close();
    }
    return 0;
  }

  close(): Promise<void> {
    this.#member?.close();
    this.#member = undefined;
    return Promise.resolve();
  }

  /** Passes a member's header. Returns false at the end. */
  async #findMember(): Promise<boolean> {
    if (!(await this.input.peek(MAGIC.length)).equals(MAGIC)) {
      if (!(await passZeros(this.input))) return false;
      throw packingFault(this.name, 'has something else after its gzip data');
    }
    const flags = (await this.#take(10))[3];
    if (flags & EXTRA) await this.#take((await this.#take(2)).readUInt16LE());
    if (flags & NAME) await this.#passString();
    if (flags & COMMENT) await this.#passString();
    if (flags & HEADER_CRC) await this.#take(2);
    return true;
  }

  async #passString(): Promise<void> {
    for (;;) {
      const bytes = await this.input.chunk();
      if (bytes.length === 0) throw cutShort(this.name);
      if (!bytes.includes(0)) continue;
      this.input.unread(bytes.subarray(bytes.indexOf(0) + 1));
      return;
    }
  }

  #take(size: number): Promise<Buffer> {
    return takeWhole(this.input, size, this.name);
  }
}
