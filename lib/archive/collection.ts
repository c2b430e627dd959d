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
  private constructor(
    private readonly places: { path: string; isStore: boolean }[],
    /** A lone archive stays open. Of many, each is open only while it is read. */
    private readonly lone: ArchiveReader | undefined,
    private readonly state = { closed: false },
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
    if (this.state.closed) return;
    this.state.closed = true;
    await this.lone?.release();
  }

  /** The archives that the stores have now, for work that reads them more than once. It is not to be closed. */
  async listed({ onError, signal }: TolerantOptions): Promise<Collection> {
    this.#check(signal);
    const files = [];
    for (const { path, isStore } of this.places) {
      try {
        for (const file of isStore ? await listStore(path) : [path])
          files.push({ path: file, isStore: false });
      } catch (error) {
        report(error, onError);
      }
    }
    return new Collection(files, this.lone, this.state);
  }

  /** Each archive is open until the next is asked for, unless it is retained. */
  async *archives({ onError, signal }: TolerantOptions): AsyncGenerator<ArchiveReader> {
    this.#check(signal);
    if (this.lone) yield* lend(this.lone.retain());
    for (const { path } of (await this.listed({ onError, signal })).places) {
      this.#check(signal);
      const archive = await openFile(path)
        .then((source) => ArchiveReader.open(source))
        .catch((error: unknown) => {
          report(error, onError);
        });
      if (archive) yield* lend(archive);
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
    if (this.state.closed) throw new ClpError('CLP_CLOSED', 'the archive is closed');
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
