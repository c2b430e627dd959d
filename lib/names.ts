// File names and queries are bytes, but the API has strings. A byte that is not UTF-8 is carried as
// the lone surrogate U+DC00 plus its value, as Python does.
import { isUtf8 } from 'node:buffer';

const ESCAPED_BYTE = /([\udc80-\udcff])/u;

export function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let name = '';
  for (let at = 0; at < bytes.length;) {
    const size = [1, 2, 3, 4].find((length) => isUtf8(bytes.subarray(at, at + length)));
    name += size
      ? bytes.toString('utf8', at, at + size)
      : String.fromCharCode(0xdc00 + bytes.readUInt8(at));
    at += size ?? 1;
  }
  return name;
}

export function encodeName(name: string): Buffer {
  if (!ESCAPED_BYTE.test(name)) return Buffer.from(name);
  const parts = name.split(ESCAPED_BYTE);
  return Buffer.concat(
    parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) - 0xdc00) : Buffer.from(part))),
  );
}

/** Where a source goes below an output directory: as with tar, without its root or any "..". A URL loses its scheme. */
export function relativeParts(name: string): string[] {
  const parts = name
    .replace(/^(?:s3|https?):\/\//i, '')
    .split('/')
    .filter((part) => part !== '' && part !== '.');
  return parts.slice(parts.lastIndexOf('..') + 1);
}
