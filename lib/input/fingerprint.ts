// How a store recognises a file that it has, or the start of one that has grown.
import { createHash, type Hash } from 'node:crypto';
import { native } from '../native';
import { type SourceReader, START_BYTES } from './source';

/** Of the bytes of a file, once it is unpacked and before it is decoded. */
export interface Fingerprint {
  fileBytes: number;
  digest: string;
  /** See `openingsOf`. It lets a new file be told from all known ones by its start alone. */
  opening: number;
}

export const newHash = (): Hash => createHash('sha256');

/** The first 16 bytes of the hash so far. */
export const digestOf = (hash: Hash): string => hash.copy().digest().toString('base64url', 0, 16);

/**
 * The checksums of the first 0, 1, 2, 4 and so on bytes, up to 4,096, that a file's `start` has. A
 * fingerprint has the last, so that of a file's start is among those of the whole file.
 */
export function openingsOf(start: Buffer): number[] {
  const openings = [];
  for (let size = 0; size <= Math.min(start.length, START_BYTES); size = size * 2 || 1) {
    openings.push(native.checksum(start.subarray(0, size)));
  }
  return openings;
}

/** Hashes what passes through it. */
export class Fingerprinter implements SourceReader {
  /** The digest of the first `checkAt` bytes, once they have passed. */
  checked: string | undefined;
  readonly #hash = newHash();
  readonly #opening: number;
  #size = 0;

  constructor(
    private readonly input: SourceReader,
    start: Buffer,
    private readonly checkAt = 0,
  ) {
    this.#opening = openingsOf(start).pop() ?? 0;
    if (checkAt === 0) this.checked = digestOf(this.#hash);
  }

  async read(into: Buffer): Promise<number> {
    const left = this.checkAt - this.#size;
    const size = await this.input.read(
      left > 0 && left < into.length ? into.subarray(0, left) : into,
    );
    this.#hash.update(into.subarray(0, size));
    this.#size += size;
    if (size > 0 && size === left) this.checked = digestOf(this.#hash);
    return size;
  }

  /** Of all that has passed. */
  get fingerprint(): Fingerprint {
    return { fileBytes: this.#size, digest: digestOf(this.#hash), opening: this.#opening };
  }
}
