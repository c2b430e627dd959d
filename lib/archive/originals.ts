// The last part of a block: the bytes of its sources that their text does not encode back to.
import type { Original } from '../input/encoding/originals';
import { packSized, unpackSized } from './layout';

const HEADER_BYTES = 16;

/** Takes a list for each source that has bytes in the block. */
export function encodeOriginals(bySource: readonly Original[][]): Buffer {
  const pieces = bySource.flatMap((originals, source) =>
    originals.flatMap(({ offset, text, bytes }) => {
      const header = Buffer.alloc(HEADER_BYTES);
      [source, offset, text.length, bytes.length].forEach((value, i) =>
        header.writeUInt32LE(value, 4 * i),
      );
      return [header, bytes];
    }),
  );
  return pieces.length === 0 ? Buffer.alloc(0) : packSized(Buffer.concat(pieces));
}

/** The originals of each source, given the `texts` of all. Gives undefined if they are malformed. */
export function decodeOriginals(
  stored: Buffer,
  texts: (source: number) => Buffer | undefined,
): Map<number, Original[]> | undefined {
  const bySource = new Map<number, Original[]>();
  if (stored.length === 0) return bySource;
  if (stored.length < 4) return undefined;
  for (let rest = unpackSized(stored); rest.length > 0;) {
    if (rest.length < HEADER_BYTES) return undefined;
    const [source, offset, textSize, size] = [0, 4, 8, 12].map((at) => rest.readUInt32LE(at));
    const originals = bySource.get(source) ?? [];
    const last = originals.at(-1);
    const [text, bytes] = [
      texts(source)?.subarray(offset, offset + textSize),
      rest.subarray(HEADER_BYTES, HEADER_BYTES + size),
    ];
    if (
      text?.length !== textSize ||
      bytes.length !== size ||
      (last && offset < last.offset + last.text.length)
    )
      return undefined;
    originals.push({ offset, text, bytes });
    bySource.set(source, originals);
    rest = rest.subarray(HEADER_BYTES + size);
  }
  return bySource;
}
