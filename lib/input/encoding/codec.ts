// Converts between an encoding and UTF-8. Node's own TextDecoder gets windows-1252 wrong.
import { pathToFileURL } from 'node:url';
import { invalid } from '../../options';

export interface Codec {
  /** A newline, as it is written. It begins at a multiple of its size. */
  newline: Buffer;
  /** What is not valid becomes U+FFFD. */
  decode(bytes: Buffer): string;
  /** Gives undefined if the encoding cannot write all of it. No state passes from call to call. */
  encode(text: string): Uint8Array | undefined;
  /** The size of the longest start of `bytes` that is sure to end with a character, or all of it. */
  wholeCharacters(bytes: Buffer): number;
}

const MULTI_BYTE = ['big5', 'euc-jp', 'euc-kr', 'gb18030', 'gbk', 'iso-2022-jp', 'shift_jis'];
const NEWLINE = Buffer.of(10);

/** The library is an ES module, which Node 21 and early Node 22 cannot `require`. */
async function load<Library>(file: string): Promise<Library> {
  const path = require.resolve(`@exodus/bytes/${file}`);
  if (process.features.require_module) return (await import(path)) as Library;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the build turns `import` into `require`
  const realImport = new Function('url', 'return import(url)') as (url: string) => Promise<Library>;
  return realImport(pathToFileURL(path).href);
}

/** Returns the encoding's own name. */
export async function checkEncoding(label: unknown): Promise<string | undefined> {
  if (label === undefined) return undefined;
  const { normalizeEncoding } =
    await load<typeof import('@exodus/bytes/encoding-lite.js')>('encoding-lite.js');
  const name = typeof label === 'string' ? normalizeEncoding(label) : null;
  if (name === null || name === 'replacement') {
    throw invalid(
      'encoding',
      'a name from the WHATWG Encoding Standard, such as windows-1252, shift_jis or gbk',
      label,
    );
  }
  return name;
}

function utf16(bigEndian: boolean): Codec {
  const ordered = (bytes: Buffer): Buffer => (bigEndian ? bytes.swap16() : bytes);
  return {
    newline: ordered(Buffer.of(10, 0)),
    decode(bytes) {
      const text = ordered(Buffer.from(bytes.subarray(0, bytes.length & ~1))).toString('utf16le');
      return text.toWellFormed() + (bytes.length % 2 ? '\ufffd' : '');
    },
    encode: (text) => ordered(Buffer.from(text, 'utf16le')),
    wholeCharacters(bytes) {
      const size = bytes.length & ~1;
      return (bytes[size - (bigEndian ? 2 : 1)] & 0xfc) === 0xd8 ? size - 2 : size;
    },
  };
}

async function legacy(name: string): Promise<Codec> {
  let decode: (bytes: Uint8Array) => string;
  let encode: (text: string) => Uint8Array | undefined;
  const multiByte = MULTI_BYTE.includes(name);
  if (multiByte) {
    const library = await load<typeof import('@exodus/bytes/multi-byte.js')>('multi-byte.js');
    [decode, encode] = [
      library.createMultibyteDecoder(name, true),
      library.createMultibyteEncoder(name),
    ];
  } else {
    const library = await load<typeof import('@exodus/bytes/single-byte.js')>('single-byte.js');
    [decode, encode] = [
      library.createSinglebyteDecoder(name, true),
      library.createSinglebyteEncoder(name),
    ];
  }
  // Its encoder has a state, so all but its ASCII is kept as original bytes.
  if (name === 'iso-2022-jp')
    encode = (text) => (Buffer.byteLength(text) === text.length ? Buffer.from(text) : undefined);
  return {
    newline: NEWLINE,
    decode,
    encode(text) {
      try {
        return encode(text);
      } catch {
        return undefined;
      }
    },
    // No character of several bytes has one this low.
    wholeCharacters: (bytes) =>
      (multiByte ? bytes.findLastIndex((byte) => byte <= 0x20 || byte === 0x2c) + 1 : 0) ||
      bytes.length,
  };
}

/** For any name but `utf-8`, which needs none. Throws if there is no such encoding. */
export async function openCodec(name: string): Promise<Codec> {
  return name.startsWith('utf-16') ? utf16(name === 'utf-16be') : legacy(name);
}

/** Where the line that begins at `from` ends, after its newline, or else the end of `bytes`. */
export function lineEnd(bytes: Buffer, from: number, newline: Buffer = NEWLINE): number {
  let at = bytes.indexOf(newline, from);
  while (at > 0 && at % newline.length !== 0) at = bytes.indexOf(newline, at + 1);
  return at < 0 ? bytes.length : at + newline.length;
}
