// What a store holds already, and what that makes of a file that is offered to it.
import { constants, type Stats } from 'node:fs';
import { open } from 'node:fs/promises';
import { encodeName } from '../names';
import { digestOf, type Fingerprint, newHash, openingsOf } from './fingerprint';
import { SNIFF_BYTES } from './packing/unpack';
import type { Peekable } from './peekable';
import { isSameFile } from './walk';

/** A file, as far as one run has stored it. */
export interface KnownFile extends Fingerprint {
  name: string;
  /** What a tail of it gives as `follows`. */
  link: string;
  encoding: string | undefined;
  /** Where that run began in the file's text, and the newlines up to where it ended. */
  offset: number;
  newlines: number;
  /** Its last line has no newline. */
  unfinished: boolean;
}

/** `stored` if the store has all of a file, or else the known file that it begins with. */
export type Verdict = 'stored' | KnownFile | undefined;

/** Whether another file than `current` is at the known one's path, and still begins as that did. */
async function isStillThere(known: KnownFile, current: Stats): Promise<boolean> {
  const file = await open(encodeName(known.name), constants.O_RDONLY | constants.O_NONBLOCK).catch(
    () => undefined,
  );
  try {
    const stats = await file?.stat();
    if (!file || !stats?.isFile() || isSameFile(stats, current) || stats.size < known.fileBytes)
      return false;
    const { buffer, bytesRead } = await file.read(Buffer.alloc(SNIFF_BYTES));
    return openingsOf(buffer.subarray(0, bytesRead)).includes(known.opening);
  } finally {
    await file?.close();
  }
}

export class KnownFiles {
  readonly directories = new Set<string>();
  /** The links of the files that have a tail. Each can have only one. */
  readonly followed = new Set<string>();
  /** By opening, then by size, and then by digest. An empty file is known only by its name. */
  readonly #files = new Map<number, Map<number, Map<string, KnownFile[]>>>();
  readonly #empty = new Map<string, KnownFile>();

  get isEmpty(): boolean {
    return this.#files.size + this.#empty.size === 0;
  }

  add(file: KnownFile): void {
    if (file.fileBytes === 0) this.#empty.set(file.name, file);
    else
      within(
        within(within(this.#files, file.opening, new Map()), file.fileBytes, new Map()),
        file.digest,
        [],
      ).push(file);
  }

  /** Reads only as much as it takes. A file that is returned counts as followed from then on. */
  async judge(
    name: string,
    bytes: Peekable,
    encoding: string | undefined,
    stats: Stats,
  ): Promise<Verdict> {
    const start = await bytes.peek(SNIFF_BYTES);
    const empty = this.#empty.get(name);
    if (start.length === 0) return empty && 'stored';
    const bySize = openingsOf(start).flatMap((opening) => [...(this.#files.get(opening) ?? [])]);
    const starts = empty ? [empty] : [];
    const hash = newHash();
    for (const [size, byDigest] of bySize.sort(([a], [b]) => a - b)) {
      while (bytes.position < size && (await bytes.peek(1, 1 << 20)).length > 0)
        hash.update(await bytes.chunk(size - bytes.position));
      if (bytes.position < size) break;
      const same = byDigest.get(digestOf(hash)) ?? [];
      if (same.length > 0 && (await bytes.peek(1)).length === 0) return 'stored';
      starts.push(
        ...same.filter((one) => one.name !== name),
        ...same.filter((one) => one.name === name),
      );
    }
    for (const known of starts.reverse()) {
      if (this.followed.has(known.link) || known.encoding !== encoding) continue;
      // Two files may begin alike. Only one that has left its old name is the same file.
      if (known.name !== name && (await isStillThere(known, stats))) continue;
      this.followed.add(known.link);
      return known;
    }
    return undefined;
  }
}

/** The value of a key, which gets `fresh` if it has none. */
function within<Key, Value>(map: Map<Key, Value>, key: Key, fresh: NoInfer<Value>): Value {
  if (!map.has(key)) map.set(key, fresh);
  return map.get(key) ?? fresh;
}
