// Writes blocks to a store's live file, and does the slow work on its files in the background.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ClpError, ioError } from '../errors';
import { encodeName } from '../names';
import { EFFORTS } from '../native';
import { openFile } from '../storage/byte-source';
import { makeDirectoryNow } from '../storage/directory';
import { ARCHIVE_SUFFIX, ArchiveNamer } from '../storage/store';
import type { Notices } from './base-writer';
import { applyRetention, finish, recover, survey } from './housekeeping';
import { LiveFile } from './live-file';
import type { StoreSettings } from './options';
import { rewrite } from './rewrite';
import type { FramedBlock, Sink } from './sink';
import { Timer } from './timer';
import { Uploader } from './uploader';

/** Each block costs a search some time, so a live file is compacted in place when it has gained this many. */
const MAX_NEW_BLOCKS = 1000;
/** Writing waits for compaction rather than leave it more files than this. */
const MAX_BACKLOG = 4;
const [MIN_ROUND_MS, ROUND_MS] = [50, 60_000];

/** Runs jobs one after another. */
class Queue {
  #last: Promise<unknown> = Promise.resolve();
  length = 0;

  add<T>(job: () => Promise<T>): Promise<T> {
    this.length++;
    const result = this.#last.then(job).finally(() => this.length--);
    this.#last = result.catch(() => undefined);
    return result;
  }

  async empty(): Promise<void> {
    while (this.length > 0) await this.#last;
  }
}

export class StoreSink implements Sink {
  readonly #namer: ArchiveNamer;
  #live: LiveFile | undefined;
  readonly #writes = new Queue();
  readonly #background = new Queue();
  readonly #uploader: Uploader | undefined;
  #closed = false;
  readonly #nextRound = new Timer(() => {
    this.#startRound();
  });

  constructor(
    private readonly directory: string,
    id: string,
    private readonly settings: StoreSettings,
    private readonly notices: Notices,
  ) {
    try {
      makeDirectoryNow(directory);
      this.#namer = new ArchiveNamer(readdirSync(encodeName(directory)), id, settings.prefix);
      // A store that cannot be written is better known now than at the first flush.
      LiveFile.create(join(directory, settings.prefix + ARCHIVE_SUFFIX), settings).close();
      if (settings.upload !== undefined)
        this.#uploader = new Uploader(directory, settings.prefix, settings.upload, {
          upload: (info) => {
            notices.upload(info);
            if (settings.retention) void this.#retain();
          },
          error: (error) => {
            notices.error(error, false);
          },
        });
    } catch (error) {
      throw ioError(`write to the store ${directory}`, error);
    }
    this.#startRound();
  }

  write(blocks: readonly FramedBlock[]): Promise<void> {
    return this.#writes.add(async () => {
      try {
        const live = this.#open();
        await live.append(blocks);
        if (live.newBlocks < MAX_NEW_BLOCKS || live.frames) return;
        live.newBlocks = -Infinity;
        this.#inBackground(() => this.#consolidate(live));
      } catch (error) {
        throw ioError(`write to the store ${this.directory}`, error);
      }
    });
  }

  writeNow(blocks: readonly FramedBlock[]): void {
    try {
      this.#open().appendNow(blocks);
    } catch (error) {
      throw ioError(`write to the store ${this.directory}`, error);
    }
  }

  async rotate(): Promise<{ finished: Promise<string | undefined> }> {
    if (this.#background.length > MAX_BACKLOG) await this.#background.empty();
    const live = this.#live;
    this.#live = undefined;
    const finished = this.#background.add(async () => {
      if (!live) return undefined;
      live.frames?.close();
      const info = await finish(live.file, this.settings.encoder);
      this.notices.rotate({ ...info, recovered: false });
      this.#uploader?.wake();
      return info.path;
    });
    finished.catch((error: unknown) => {
      this.notices.error(error, this.#closed);
    });
    if (!live || !this.settings.retention) return { finished };
    const retained = this.#retain();
    const both = finished.then((path) => retained.then(() => path));
    both.catch(() => undefined);
    return { finished: both };
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#nextRound.clear();
    await this.#background.empty();
    this.#live?.close();
    try {
      await this.#uploader?.close();
    } finally {
      await this.#background.empty();
    }
  }

  #open(): LiveFile {
    if (this.#live && !this.#live.lost) return this.#live;
    const lost = this.#live;
    if (lost)
      this.#inBackground(() =>
        Promise.resolve().then(() => {
          lost.close();
        }),
      );
    this.#live = undefined;
    makeDirectoryNow(this.directory);
    return (this.#live = LiveFile.create(join(this.directory, this.#namer.next()), this.settings));
  }

  #inBackground(job: () => Promise<void>): void {
    this.#background.add(job).catch((error: unknown) => {
      this.notices.error(error, false);
    });
  }

  /** Other writers die, and archives age, even while nothing is logged. */
  #startRound(): void {
    const { encoder, retention } = this.settings;
    this.#inBackground(async () => {
      try {
        await recover(await survey(this.directory), encoder, {
          rotate: (info) => {
            this.notices.rotate(info);
          },
          error: (error) => {
            this.notices.error(error, false);
          },
        });
        this.#uploader?.wake();
        await this.#applyRetention();
      } finally {
        if (!this.#closed)
          this.#nextRound.set(
            Math.max(Math.min(ROUND_MS, (retention?.maxAge ?? Infinity) / 4), MIN_ROUND_MS),
          );
      }
    });
  }

  #retain(): Promise<void> {
    return this.#background
      .add(() => this.#applyRetention())
      .catch((error: unknown) => {
        this.notices.error(error, false);
      });
  }

  async #applyRetention(): Promise<void> {
    const { prefix, retention } = this.settings;
    if (!retention) return;
    const { held } = await applyRetention(await survey(this.directory), prefix, retention);
    if (held && !this.#uploader) this.notices.error(new ClpError('CLP_BUSY', held), false);
  }

  /** Compacts what the file has now. Only while it copies what came meanwhile do writes have to wait. */
  async #consolidate(live: LiveFile): Promise<void> {
    if (live !== this.#live) return;
    const { file, size: liveUpTo } = live;
    const effort = Math.min(this.settings.encoder.effort, EFFORTS.indexOf('default'));
    try {
      const { draft, size } = await rewrite([file], {
        encoder: { ...this.settings.encoder, effort },
        liveUpTo,
      });
      await this.#writes
        .add(async () => {
          const source = await openFile(file.path);
          const rest = await source
            .read(liveUpTo, live.size - liveUpTo)
            .finally(() => source.close());
          await draft.write(rest, size);
          await draft.sync();
          live.replace(draft, size + rest.length);
        })
        .catch((error: unknown) => {
          draft.close();
          throw error;
        });
    } catch (error) {
      throw ioError(`compact ${file.path}`, error);
    } finally {
      live.newBlocks = 0;
    }
  }
}
