// What a store holds already, and what that makes of a file that is offered to it.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { encodeName } from '../names';
import { isUrl } from '../storage/url';
import { digestOf, type Fingerprint, newHash, openingsOf } from './fingerprint';
import type { Peekable } from './peekable';
import { type FileFacts, START_BYTES } from './source';
import { type FileStats, type Found, isSameFile } from './walk';

/** A file, as far as one run has stored it. */
export interface KnownFile extends Fingerprint {
  /** The latest that it has had. */
  name: string;
  /** What a tail of it gives as `follows`. */
  link: string;
  encoding: string | undefined;
  /** Where that run began in the file's text, and how many of the file's lines are sure to be whole. */
  offset: number;
  lines: number;
  unfinished: boolean;
}

/** `stored` if the store has all of a file, or else the known file that it begins with. */
export type Verdict = 'stored' | KnownFile | undefined;

/** A file in an input, unpacked. */
export interface Offer extends FileFacts {
  bytes: Peekable;
  encoding: string | undefined;
}

const MAX_NAMES_TRIED = 16;

/** Gives undefined if the file cannot be read. */
async function digestOfStart(path: string, size: number): Promise<string | undefined> {
  const hash = newHash();
  try {
    for await (const chunk of createReadStream(encodeName(path), {
      end: size - 1,
      highWaterMark: Math.min(size, 1 << 20),
    }))
      hash.update(chunk as Buffer);
    return digestOf(hash);
  } catch {
    return undefined;
  }
}

/** Whether another file than `current` is at the known one's path, and may still begin with it. */
async function isStillThere(known: KnownFile, current: FileStats): Promise<boolean> {
  // Objects are not renamed.
  if (isUrl(known.name)) return true;
  const stats = await stat(encodeName(known.name)).catch(() => undefined);
  if (!stats?.isFile() || isSameFile(stats, current) || stats.size < known.fileBytes) return false;
  return ((await digestOfStart(known.name, known.fileBytes)) ?? known.digest) === known.digest;
}

export class KnownFiles {
  readonly directories = new Set<string>();
  /** The links of the files that have a tail. Each can have only one. */
  readonly followed = new Set<string>();
  /** A skipped file was stored in another encoding than it is read in now. */
  encodingDiffered = false;
  readonly #sizesByOpening = new Map<number, Set<number>>();
  readonly #byDigest = new Map<string, KnownFile[]>();
  /** An empty file is known only by its name. */
  readonly #empty = new Map<string, KnownFile>();
  /** Where this run has met known files unchanged: under a new name, or with null, under their own. */
  readonly #met = new Map<KnownFile, FileFacts | null>();
  /** The last input with each full opening that this run has found in the store, grown or not. */
  readonly #onDisk = new Map<number, { path: string; size: number }>();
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

  /** The files that this run has found under a new name. */
  *renames(): Generator<FileFacts & { renames: string }> {
    for (const [{ link }, facts] of this.#met)
      if (facts && !this.followed.has(link)) yield { ...facts, renames: link };
  }

  /** Reads only as much as it takes. A file that is returned counts as followed from then on. */
  async judge(offer: Offer, input: Found): Promise<Verdict> {
    const start = await offer.bytes.peek(START_BYTES);
    if (start.length === 0) return this.#empty.has(offer.name) ? 'stored' : undefined;
    const openings = openingsOf(start);
    const full = start.length === START_BYTES ? openings.at(-1) : undefined;
    const verdict = await this.#compare(
      offer,
      input.stats,
      openings,
      full === undefined ? undefined : this.#onDisk.get(full),
    );
    if (
      verdict &&
      full !== undefined &&
      offer.name === input.path &&
      input.stats.size > (this.#onDisk.get(full)?.size ?? 0)
    ) {
      this.#onDisk.set(full, { path: input.path, size: input.stats.size });
    }
    return verdict;
  }

  /** `twin` is a file that begins as this one does, and that the store has or is getting. */
  async #compare(
    offer: Offer,
    stats: FileStats,
    openings: number[],
    twin: { path: string; size: number } | undefined,
  ): Promise<Verdict> {
    const { name, bytes } = offer;
    const hash = newHash();
    const readTo = async (size: number): Promise<boolean> => {
      for (let read = 1; bytes.position < size && read > 0;) {
        // A failure is met again by whoever reads on.
        read = await bytes
          .read(this.#buffer.subarray(0, Math.min(size - bytes.position, this.#buffer.length)))
          .catch(() => 0);
        hash.update(this.#buffer.subarray(0, read));
      }
      return bytes.position === size;
    };
    const ended = async (): Promise<boolean> => (await bytes.peek(1)).length === 0;
    const empty = this.#empty.get(name);
    const starts = empty ? [[empty]] : [];
    for (const size of openings
      .flatMap((opening) => [...(this.#sizesByOpening.get(opening) ?? [])])
      .sort((a, b) => a - b)) {
      if (!(await readTo(size))) break;
      const same = this.#byDigest.get(digestOf(hash)) ?? [];
      if (same.length > 0 && (await ended())) return this.#meet(offer, same, stats);
      starts.push(same);
    }
    // A copy or a gzip that rotation has only half written is the start of the file that it is made from.
    if (twin) await readTo(twin.size);
    if (
      twin &&
      bytes.position <= twin.size &&
      (await ended()) &&
      (await digestOfStart(twin.path, bytes.position)) === digestOf(hash)
    )
      return 'stored';
    for (const same of starts.reverse()) {
      const known = await this.#choose(
        name,
        same.filter((one) => one.encoding === offer.encoding),
        stats,
      );
      if (!known) continue;
      this.followed.add(known.link);
      return known;
    }
    return undefined;
  }

  async #meet(
    { name, mtime, mode, encoding }: Offer,
    same: KnownFile[],
    stats: FileStats,
  ): Promise<'stored'> {
    const known = await this.#choose(name, same, stats);
    if (known) this.#met.set(known, known.name === name ? null : { name, mtime, mode });
    this.encodingDiffered ||= same[0].encoding !== encoding;
    return 'stored';
  }

  /** Two files may begin alike, so one of another name is the same file only if it has left that name. */
  async #choose(name: string, same: KnownFile[], stats: FileStats): Promise<KnownFile | undefined> {
    const free = same.filter((known) => !this.followed.has(known.link));
    const own = free.find((known) => known.name === name);
    if (own) return own;
    for (const known of free.filter((one) => !this.#met.has(one)).slice(-MAX_NAMES_TRIED)) {
      if (!(await isStillThere(known, stats))) return known;
    }
    return undefined;
  }
}
