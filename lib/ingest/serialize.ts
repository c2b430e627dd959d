// Writes any value as one line of JSON. It never throws, since a log call must not.
import { types } from 'node:util';

const MAX_DEPTH = 64;
/** Objects that share their parts can stand for far more than memory holds. */
const MAX_OBJECTS = 1_000_000;

type Members = Record<string, unknown>;

/** Whether `JSON.stringify` gives the same for it. */
function isPlain(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'bigint';
  if (value instanceof Date) return true;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (depth === 0 || (prototype !== Object.prototype && prototype !== Array.prototype))
    return false;
  for (const key in value) if (!isPlain((value as Members)[key], depth - 1)) return false;
  return true;
}

function describeThrown(error: unknown): string {
  try {
    return JSON.stringify(`[Throws: ${error instanceof Error ? error.message : String(error)}]`);
  } catch {
    return '"[Throws]"';
  }
}

class Serializer {
  readonly #open: object[] = [];
  #objects = 0;

  /** Gives undefined for what JSON leaves out. */
  write(get: () => unknown): string | undefined {
    const depth = this.#open.length;
    try {
      const value = get();
      const { toJSON } = Object(value) as Members;
      return this.#value(
        typeof value === 'object' && typeof toJSON === 'function' ? toJSON.call(value) : value,
      );
    } catch (error) {
      return describeThrown(error);
    } finally {
      this.#open.length = depth;
    }
  }

  #value(value: unknown): string | undefined {
    if (typeof value === 'bigint') return String(value);
    if (typeof value !== 'object' || value === null) return JSON.stringify(value);
    if (types.isBoxedPrimitive(value)) return this.#value(value.valueOf());
    if (types.isRegExp(value)) return JSON.stringify(String(value));
    if (this.#open.includes(value)) return '"[Circular]"';
    if (this.#open.length >= MAX_DEPTH || ++this.#objects > MAX_OBJECTS) return '"[Truncated]"';
    this.#open.push(value);
    if (Array.isArray(value) || types.isSet(value) || types.isTypedArray(value))
      return `[${Array.from(value as Iterable<unknown>, (item) => this.write(() => item) ?? 'null').join(',')}]`;
    const members = (types.isMap(value) ? Object.fromEntries(value) : value) as Members;
    const hidden =
      types.isNativeError(value) || value instanceof Error
        ? ['name', 'message', 'stack', 'cause', 'errors']
        : [];
    const pairs = [...new Set([...hidden, ...Object.keys(members)])].flatMap((key) => {
      const json = this.write(() => members[key]);
      return json === undefined ? [] : `${JSON.stringify(key)}:${json}`;
    });
    return `{${pairs.join(',')}}`;
  }
}

export function serialize(value: object): string {
  try {
    const json = isPlain(value, 4) ? (JSON.stringify(value) as string | undefined) : undefined;
    if (json !== undefined) return json;
  } catch {
    // The slow way says what threw.
  }
  return new Serializer().write(() => value) ?? 'null';
}
