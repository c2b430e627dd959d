// The writer of a store.
import { checkPath } from '../options';
import { refuseUrl } from '../storage/url';
import { BaseWriter, type EventWriter } from './base-writer';
import { newWriterId } from './intake';
import type { Listener } from './listener';
import { checkWriterOptions, type WriterOptions } from './options';
import { resolve } from 'node:path';
import { StoreSink } from './store-sink';

export interface Writer extends EventWriter {
  /** Ends the archive now. It resolves to its path once it is compacted, or to undefined if it had no events. */
  rotate(): Promise<string | undefined>;
  /** Takes the events of other processes, through a Unix socket, into this writer's files. */
  listen(socket: string): Promise<Listener>;
}

export class StoreWriter extends BaseWriter<StoreSink> implements Writer {
  /** It is absolute, since the process may change its directory. */
  readonly directory: string;
  readonly prefix: string;
  readonly #listeners = new Set<Promise<Listener>>();

  /** It is synchronous, so that a logger's first events are safe at once. */
  constructor(store: string, options: WriterOptions = {}) {
    const directory = resolve(
      refuseUrl(
        "a writer's store",
        checkPath('the store', store),
        'write there, and give the URL to --upload',
      ),
    );
    const settings = checkWriterOptions(options);
    const id = newWriterId();
    super(
      id,
      (notices) => new StoreSink(directory, id, settings.store, notices),
      settings.intake,
      settings.rotation,
    );
    [this.directory, this.prefix] = [directory, settings.store.prefix];
  }

  async rotate(): Promise<string | undefined> {
    this.checkOpen();
    this.releaseStreams();
    this.intake.endArchive();
    return this.intake.outbox.flush();
  }

  async listen(socket: string): Promise<Listener> {
    this.checkOpen();
    const opening = import('./listener').then(({ listen }) => listen(socket, this.intake));
    const forget = (): boolean => this.#listeners.delete(opening);
    this.#listeners.add(opening);
    opening.then(({ closed }) => closed).then(forget, forget);
    return opening;
  }

  protected override async stopFeeds(): Promise<void> {
    for (const opening of this.#listeners) await (await opening.catch(() => undefined))?.close();
  }
}
