// Finds the blocks that stores and live files gain. It polls, since that works on every file system.
import { stat } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { type ClpError, codeOf, report } from '../../errors';
import { encodeName } from '../../names';
import type { TolerantOptions } from '../../options';
import { openFile } from '../../storage/byte-source';
import type { Collection } from '../collection';
import { blockEnd } from '../layout';
import { type ListedFile, listFiles } from '../listing';
import { ArchiveReader, type StoredBlock } from '../reader';
import { Seen, spansOf } from '../seen';

const POLL_MS = 150;
/** A finished archive seldom changes, so it is looked at in every so many polls, or if any came or went. */
const POLLS_BETWEEN_SWEEPS = 8;

interface Known {
  /** Changes whenever the file does. */
  version: string;
  /** Only for a live file: what tells it from one that replaces it, and where its next block begins. */
  live?: { identity: string; end: number | undefined };
}

class Follower {
  readonly #seen = new Seen();
  #known = new Map<string, Known>();

  constructor(private readonly onError: (error: unknown) => void) {}

  /** Blocks that `isPast` are passed over. */
  async *poll(
    files: readonly ListedFile[],
    sweep: boolean,
    isPast?: (block: StoredBlock) => boolean,
  ): AsyncGenerator<StoredBlock[]> {
    const before = this.#known;
    const all =
      sweep || files.length !== before.size || files.some(({ path }) => !before.has(path));
    this.#known = new Map();
    for (const file of files) {
      const known = before.get(file.path);
      if (known) this.#known.set(file.path, known);
      try {
        if (all || known?.live) yield* this.#read(file, known, isPast);
      } catch (error) {
        // If it was merged, the next poll finds its events.
        if (codeOf(error) !== 'CLP_NOT_FOUND') this.onError(error);
      }
    }
  }

  async *#read(
    { path, scope }: ListedFile,
    known: Known | undefined,
    isPast: (block: StoredBlock) => boolean = () => false,
  ): AsyncGenerator<StoredBlock[]> {
    const stats = await stat(encodeName(path)).catch(() => undefined);
    const version = `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`;
    if (version === known?.version) return;
    this.#known.set(path, { version });
    const source = await openFile(path);
    const { identity = '' } = source;
    const from = known?.live?.identity === identity ? known.live.end : undefined;
    const archive = await ArchiveReader.open(source, from);
    try {
      const last = archive.blocks.at(-1);
      if (archive.live)
        this.#known.set(path, {
          version,
          live: { identity, end: last ? blockEnd(last.entry) : from },
        });
      for (const block of archive.blocks.filter(isPast)) this.#seen.take(spansOf(block), scope);
      const fresh = await this.#seen.filter(archive.blocks, scope);
      if (fresh.length > 0) yield fresh;
      if (archive.live?.damage) throw archive.live.damage;
    } finally {
      await archive.release();
    }
  }
}

/**
 * Yields new blocks, whose archive is open until the next are asked for, and ends when the collection
 * is closed. With `from`, it passes over those that were stored before that millisecond.
 */
export async function* followBlocks(
  collection: Collection,
  from: number | undefined,
  { signal, onError }: TolerantOptions,
): AsyncGenerator<StoredBlock[]> {
  collection.check(signal);
  const follower = new Follower((error) => {
    report(error, onError);
  });
  const isPast = ({ parts }: StoredBlock): boolean =>
    from !== undefined && !parts.some(({ appended, mtime }) => appended && mtime >= from);
  let last: string | undefined;
  const reportOnce = (error: ClpError): void => {
    if (error.message !== last) report(error, onError);
    last = error.message;
  };
  for (let polls = 0; !collection.closed; polls++) {
    const files = await listFiles(collection.places, reportOnce);
    yield* follower.poll(
      files,
      polls % POLLS_BETWEEN_SWEEPS === 0,
      polls === 0 ? isPast : undefined,
    );
    await setTimeout(POLL_MS, undefined, { signal }).catch(() => undefined);
    signal?.throwIfAborted();
  }
}
