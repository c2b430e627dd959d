// node-tar decodes the headers. Its own stream is not used, because that drops the end of what it
// has read of a cut member, and the bytes of a name that is not UTF-8.
import { Header } from 'tar';
import { decodeName } from '../../names';
import type { Peekable } from '../peekable';
import { cutShort, damagedPacking } from './faults';
import { type Member, type MemberNotes, passZeros, readPart, skipTo, takeWhole } from './framing';

const BLOCK = 512;
const MAX_EXTENDED_BYTES = 1 << 20;

function stringAt(bytes: Buffer, start: number, end = bytes.length): string {
  const field = bytes.subarray(start, end);
  return decodeName(field.subarray(0, field.includes(0) ? field.indexOf(0) : field.length));
}

function nameIn(block: Buffer): string {
  const prefix = block.toString('latin1', 257, 263) === 'ustar\0' ? stringAt(block, 345, 500) : '';
  return `${prefix}/${stringAt(block, 0, 100)}`;
}

/** Each record of a pax header is "LENGTH KEY=VALUE\n". */
function readPax(bytes: Buffer, into: Map<string, string>): void {
  for (let rest = bytes; ;) {
    const [lead, length, key] = /^(\d+) ([^=]+)=/.exec(rest.toString('latin1', 0, 256)) ?? [];
    if (!lead || !key || Number(length) <= lead.length) return;
    into.set(key, decodeName(rest.subarray(lead.length, Number(length) - 1)));
    rest = rest.subarray(Number(length));
  }
}

function decodeHeader(block: Buffer, name: string): Header {
  try {
    const header = new Header(block);
    if (header.cksumValid) return header;
  } catch {
    // It has a number that is none.
  }
  throw damagedPacking(name, "a header's checksum is wrong");
}

export async function* readTar(
  input: Peekable,
  name: string,
  notes: MemberNotes,
): AsyncGenerator<Member> {
  const extended = new Map<string, string>();
  for (;;) {
    // Zeros end a tar, but another may have been added to it.
    const [first] = await input.peek(1);
    const start = input.position;
    if (!(await passZeros(input))) {
      if (first === 0) return;
      throw cutShort(name);
    }
    input.unread(Buffer.alloc((input.position - start) % BLOCK));
    const block = await takeWhole(input, BLOCK, name);
    const header = decodeHeader(block, name);
    const type = String.fromCharCode(block[156]);
    const describesNext = 'xXLKg'.includes(type);
    const size = (describesNext ? undefined : extended.get('size')) ?? header.size ?? 0;
    if (!/^\d{1,15}$/.test(String(size)) || (describesNext && Number(size) > MAX_EXTENDED_BYTES)) {
      throw damagedPacking(name, 'a size is wrong');
    }
    // The map of an old sparse file may go on in further blocks.
    for (let more = type === 'S' && block[482]; more;)
      more = (await takeWhole(input, BLOCK, name))[504];
    const end = input.position + Math.ceil(Number(size) / BLOCK) * BLOCK;
    if (describesNext) {
      const bytes = await takeWhole(input, Number(size), name);
      if (type === 'L') extended.set('path', stringAt(bytes, 0));
      if (type === 'x' || type === 'X') readPax(bytes, extended);
    } else {
      const mtime = new Date(
        extended.has('mtime') ? Number(extended.get('mtime')) * 1000 : (header.mtime ?? NaN),
      ).getTime();
      const facts = {
        name: extended.get('GNU.sparse.name') ?? extended.get('path') ?? nameIn(block),
        mtime: Number.isNaN(mtime) ? undefined : mtime,
        mode: header.mode === undefined ? undefined : header.mode & 0o777,
      };
      if (type === 'S' || [...extended.keys()].some((key) => key.startsWith('GNU.sparse.')))
        notes.refused(facts.name, 'a sparse file');
      else if (header.type === 'Directory' || type === 'D') yield { ...facts, reader: undefined };
      else if ('12346V'.includes(type)) notes.skipped(facts.name, 'a link, a pipe or a device');
      else yield { ...facts, reader: readPart(input, Number(size), name) };
      extended.clear();
    }
    await skipTo(input, end, name);
  }
}
