// Reads what the addon says of an event.
import { type Level, LEVELS } from './query';

/** Of `RowTraits::bits` in native/format/head.h. */
export const [TIMED_BIT, RECORD_BIT] = [16, 64];
const LEVEL_BITS = 7;
const [LF, CR] = [10, 13];

export const levelOf = (traits: number): Level | undefined =>
  traits & LEVEL_BITS ? LEVELS[(traits & LEVEL_BITS) - 1] : undefined;

/** The text without its last line end. */
export function messageOf(bytes: Buffer): string {
  const newline = bytes[bytes.length - 1] === LF ? 1 : 0;
  return bytes.toString(
    'utf8',
    0,
    bytes.length - newline - (newline && bytes[bytes.length - 2] === CR ? 1 : 0),
  );
}
