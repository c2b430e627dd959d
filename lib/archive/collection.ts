// The archives that one operation reads: files, stores and bytes, in order.
import { stat } from 'node:fs/promises';
import { attempt, ClpError, type ErrorHandler, report } from '../errors';
import { encodeName } from '../names';
import { checkPath, invalid, type TolerantOptions } from '../options';
import { mapAhead } from '../pipeline';
import { fromBytes, openFile } from '../storage/byte-source';
import { listStore } from '../storage/store';
import { ArchiveReader, type StoredBlock } from './reader';

/** The path of an archive or a store, several of them, or the bytes of an archive. */
export type ArchiveLocation = string | readonly string[] | Uint8Array;

export class Collection {
  #closed = false;

  private constructor(
    private readonly places: { path: string; isStore: boolean }[],
    /** A lone archive stays open. Of many, each is open only while it is read. */
    private readonly lone: ArchiveReader | undefined,
  ) {}

  static async open(location: ArchiveLocation, onError?: ErrorHandler): Promise<Collection> {
    if (location instanceof Uint8Array) {
      return new Collection([], await ArchiveReader.open(fromBytes(location)));
    }
    const paths: readonly unknown[] = Array.isArray(location) ? location : [location];
    if (paths.length === 0) throw invalid('the archive', 'at least one path', location);
    const places = [];
    for (const path of paths.map((one) => checkPath('the archive', one))) {
      try {
        const isStore = (await attempt(`open ${path}`, stat(encodeName(path)))).isDirectory();
        if (!isStore && paths.length === 1) {
          return new Collection([], await ArchiveReader.open(await openFile(path)));
        }
        places.push({ path, isStore });
      } catch (error) {
        report(error, paths.length > 1 ? onError : undefined);
      }
    }
    return new Collection(places, undefined);
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    await this.lone?.release();
  }

  /** Each archive is open until the next is asked for, unless it is retained. */
  async *archives({ onError, signal }: TolerantOptions): AsyncGenerator<ArchiveReader> {
    this.#check(signal);
    if (this.lone) yield* lend(this.lone.retain());
    for (const { path, isStore } of this.places) {
      const skip = (error: unknown): undefined => {
        report(error, onError);
        return undefined;
      };
      for (const file of (isStore ? await listStore(path).catch(skip) : [path]) ?? []) {
        this.#check(signal);
        const archive = await openFile(file)
          .then((source) => ArchiveReader.open(source))
          .catch(skip);
        if (archive) yield* lend(archive);
      }
    }
  }

  /**
   * Runs `work` on up to `width` blocks ahead, and yields its results in stored order. A block's
   * archive is open until its result has been used. `dispose` then gets each result, used or not.
   * Blocks that are not `wanted` are passed over.
   */
  async *mapBlocks<Result>(
    options: TolerantOptions,
    width: number,
    work: (block: StoredBlock) => Promise<Result>,
    {
      dispose,
      wanted,
    }: { dispose?: (result: Result) => void; wanted?: (block: StoredBlock) => boolean } = {},
  ): AsyncGenerator<Result, void> {
    type Outcome = { block: StoredBlock } & ({ result: Result } | { error: unknown });
    const start = (block: StoredBlock): Promise<Outcome> => {
      block.archive.retain();
      return work(block).then(
        (result) => ({ block, result }),
        (error: unknown) => ({ block, error }),
      );
    };
    const finish = async (outcome: Outcome): Promise<void> => {
      if ('result' in outcome) dispose?.(outcome.result);
      await outcome.block.archive.release();
    };
    for await (const outcome of mapAhead(this.#blocks(options, wanted), width, start, finish)) {
      try {
        this.#check(options.signal);
        if ('result' in outcome) yield outcome.result;
        else report(outcome.error, options.onError);
      } finally {
        await finish(outcome);
      }
    }
  }

  async *#blocks(
    options: TolerantOptions,
    wanted: (block: StoredBlock) => boolean = () => true,
  ): AsyncGenerator<StoredBlock> {
    for await (const archive of this.archives(options)) {
      for (const block of archive.blocks) if (wanted(block)) yield block;
    }
  }

  #check(signal: AbortSignal | undefined): void {
    if (this.#closed) throw new ClpError('CLP_CLOSED', 'the archive is closed');
    signal?.throwIfAborted();
  }
}

async function* lend(archive: ArchiveReader): AsyncGenerator<ArchiveReader> {
  try {
    yield archive;
  } finally {
    await archive.release();
  }
}
