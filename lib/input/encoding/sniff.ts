// Tells a source's encoding from its start.

export interface TextEncoding {
  /** As the WHATWG Encoding Standard names it, in lower case. */
  name: string;
  /** The source begins with a byte-order mark, which is no part of its text. */
  bom: boolean;
}

export const BYTE_ORDER_MARKS = new Map([
  ['utf-8', Buffer.of(0xef, 0xbb, 0xbf)],
  ['utf-16le', Buffer.of(0xff, 0xfe)],
  ['utf-16be', Buffer.of(0xfe, 0xff)],
]);
const UTF_32_MARK = Buffer.of(0xff, 0xfe, 0, 0);

/** Logs in any language are partly ASCII, which in UTF-16 has a zero beside each byte. */
function findUtf16(start: Buffer): string | undefined {
  if (start.length < 4 || !start.includes(0)) return undefined;
  const units = Buffer.from(start.subarray(0, start.length & ~1));
  const [little, big] = [units.toString('utf16le'), units.swap16().toString('utf16le')].map(
    (text) => {
      const share = (pattern: RegExp): number => 1 - text.replace(pattern, '').length / text.length;
      // eslint-disable-next-line no-control-regex
      return share(/[\0-\x06\x0e-\x1a]/g) > 0.01 ? 0 : share(/[ -~\t\r\n]/g);
    },
  );
  if (Math.max(little, big) < Math.max(0.1, 4 * Math.min(little, big))) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

/** A mark overrules what the user has `given`. Gives undefined for bytes that are stored as they are. */
export function sniffEncoding(start: Buffer, given: string | undefined): TextEncoding | undefined {
  const opensWith = (mark: Buffer): boolean => start.subarray(0, mark.length).equals(mark);
  for (const [name, mark] of BYTE_ORDER_MARKS) {
    if (opensWith(mark) && !opensWith(UTF_32_MARK)) return { name, bom: true };
  }
  const name = given ?? findUtf16(start);
  return name === undefined || name === 'utf-8' ? undefined : { name, bom: false };
}
