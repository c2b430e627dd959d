// Where decoded text would not encode back to the same bytes, those bytes are kept beside it.
import { native } from '../../native';
import { type Codec, lineEnd } from './codec';

/** A stretch of text, and the bytes that it came from. Both have the same number of newlines. */
export interface Original {
  offset: number;
  text: Buffer;
  bytes: Buffer;
}

/**
 * The parts that lie from `from` up to `to` in the text, with their offsets counted from `from`.
 * Where a cut falls within a line, the line's bytes go with its end.
 */
export function sliceOriginals(
  originals: readonly Original[],
  from: number,
  to: number,
  { newline }: Codec,
): Original[] {
  return originals.flatMap(({ offset, text, bytes }) => {
    const [begin, end] = [Math.max(from - offset, 0), Math.min(to - offset, text.length)];
    if (begin >= end) return [];
    const inBytes = (at: number): number => {
      if (at === text.length) return bytes.length;
      let found = 0;
      for (let left = native.countLines(text.subarray(0, at)); left > 0; left--)
        found = lineEnd(bytes, found, newline);
      return found;
    };
    return [
      {
        offset: offset + begin - from,
        text: text.subarray(begin, end),
        bytes: bytes.subarray(inBytes(begin), inBytes(end)),
      },
    ];
  });
}

/** Yields the bytes that `text` came from, or undefined for text that the encoding cannot write. */
export function* encodeBack(
  text: Buffer,
  originals: readonly Original[],
  codec: Codec,
): Generator<Uint8Array | undefined> {
  const step = 1 << 20;
  let done = 0;
  for (const next of [...originals, undefined]) {
    for (const end = next?.offset ?? text.length; done < end;) {
      const stop = end - done > step ? startOfCharacter(text, done + step) : end;
      yield codec.encode(text.toString('utf8', done, (done = stop)));
    }
    if (!next) return;
    yield next.bytes;
    done += next.text.length;
  }
}

/** Where the UTF-8 character that holds the byte at `at` begins. */
export function startOfCharacter(text: Buffer, at: number): number {
  return [at, at - 1, at - 2, at - 3].find((start) => (text[start] & 0xc0) !== 0x80) ?? at;
}
