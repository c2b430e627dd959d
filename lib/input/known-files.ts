// What a store holds already, and what that makes of a file that is offered to it.
import { createReadStream, type Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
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

const MAX_NAMES_TRIED = 16;

/** Whether another file than `current` is at the known one's path, and still begins as that did. */
async function isStillThere(known: KnownFile, current: Stats): Promise<boolean> {
  const path = encodeName(known.name);
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile() || isSameFile(stats, current) || stats.size < known.fileBytes) return false;
  // If it cannot be read, it may be.
  const start = await buffer(createReadStream(path, { end: SNIFF_BYTES - 1 })).catch(
    () => undefined,
  );
  if (!start) return true;
  return known.fileBytes > start.length
    ? openingsOf(start).includes(known.opening)
    : digestOf(newHash().update(start.subarray(0, known.fileBytes))) === known.digest;
}

export class KnownFiles {
  readonly directories = new Set<string>();
  /** The links of the files that have a tail. Each can have only one. */
  readonly followed = new Set<string>();
  readonly #sizesByOpening = new Map<number, Set<number>>();
  readonly #byDigest = new Map<string, KnownFile[]>();
  /** An empty file is known only by its name. */
  readonly #empty = new Map<string, KnownFile>();

  readonly #buffer = Buffer.allocUnsafe(1 << 20);

  get isEmpty(): boolean {
    return this.#byDigest.size + this.#empty.size === 0;
  }

  add(file: KnownFile): void {
    const { name, fileBytes, opening, digest } = file;
    if (fileBytes === 0) {
      this.#empty.set(name, file);
      return;
    }
    this.#sizesByOpening.set(
      opening,
      (this.#sizesByOpening.get(opening) ?? new Set<number>()).add(fileBytes),
    );
    const same = this.#byDigest.get(digest);
    if (same) same.push(file);
    else this.#byDigest.set(digest, [file]);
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
    const sizes = openingsOf(start).flatMap((opening) => [
      ...(this.#sizesByOpening.get(opening) ?? []),
    ]);
    const starts = empty ? [[empty]] : [];
    const hash = newHash();
    for (const size of sizes.sort((a, b) => a - b)) {
      for (let read = 1; bytes.position < size && read > 0;) {
        // A failure is met again by whoever reads on.
        read = await bytes.read(this.#buffer.subarray(0, size - bytes.position)).catch(() => 0);
        hash.update(this.#buffer.subarray(0, read));
      }
      if (bytes.position < size) break;
      const same = this.#byDigest.get(digestOf(hash)) ?? [];
      if (same.length > 0 && (await bytes.peek(1)).length === 0) return 'stored';
      starts.push(same);
    }
    // Two files may begin alike, so one of another name counts only if it has left that name. Of many
    // with the same content, a few are tried.
    const candidates = starts.reverse().flatMap((same) => {
      const free = same.filter(
        (known) => !this.followed.has(known.link) && known.encoding === encoding,
      );
      return [...free.filter((known) => known.name === name), ...free.slice(-MAX_NAMES_TRIED)];
    });
    for (const known of candidates) {
      if (known.name !== name && (await isStillThere(known, stats))) continue;
      this.followed.add(known.link);
      return known;
    }
    return undefined;
  }
}
