// Reads what the addon says of an event.
import { type Level, LEVELS } from './query';

/** Of `RowTraits::bits` in native/format/head.h. */
export const [TIMED_BIT, RECORD_BIT] = [16, 64];
const LEVEL_BITS = 7;
const [LF, CR] = [10, 13];

export const levelOf = (traits: number): Level | undefined =>
  traits & LEVEL_BITS ? LEVELS[(traits & LEVEL_BITS) - 1] : undefined;

/** The text without its last line end. */
export function messageOf(bytes: Buffer, start = 0, end = bytes.length): string {
  if (end > start && bytes[end - 1] === LF) end -= end - 1 > start && bytes[end - 2] === CR ? 2 : 1;
  return bytes.toString(undefined, start, end);
}
