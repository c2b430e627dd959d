import { openCodec } from './codec';
import { BYTE_ORDER_MARKS, sniffEncoding } from './sniff';

/** A small file of settings, as UTF-8 with no byte-order mark. Other bytes are left as they are. */
export async function decodeText(bytes: Buffer): Promise<Buffer> {
  const encoding = sniffEncoding(bytes, undefined);
  if (!encoding) return bytes;
  const text = bytes.subarray(encoding.bom ? BYTE_ORDER_MARKS.get(encoding.name)?.length : 0);
  return encoding.name === 'utf-8'
    ? text
    : Buffer.from((await openCodec(encoding.name)).decode(text));
}
