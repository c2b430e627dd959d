import { sniffEncoding } from '../input/encoding/sniff';
import { packingOf } from '../input/packing/unpack';

/** A writer stores bytes as they come. `start` is the first of a log. */
export function warnIfUnsearchable(
  name: string,
  start: Buffer,
  warn: (message: string) => void,
): void {
  const form = packingOf(start) ?? sniffEncoding(start, undefined)?.name;
  if (form === undefined || form === 'utf-8') return;
  warn(
    `${name} is ${form}. It is stored exactly, but its text cannot be searched; "clp compress" would read it`,
  );
}
