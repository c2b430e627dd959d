import { native } from '../native';
import { checkChoice, invalid, type TolerantOptions } from '../options';
import { compileQuery } from '../query/query';
import { sumOf } from './catalog';
import { type ArchiveLocation, Collection } from './collection';
import type { ArchiveInfo, InfoOptions } from './info';
import { type LogEvent, StoredEvent } from './search/event';
import { type Layout, Printer } from './search/printer';
import { type CountOptions, Search, type SearchOptions } from './search/search';

/** The text to find, or an object of options with the text among them. */
export type Query<Options> = string | readonly string[] | Options;

export interface PrintOptions extends SearchOptions, Layout {}

export interface VerifyResult {
  /** The blocks that are intact, and what they hold. */
  blocks: number;
  events: number;
  inputBytes: number;
}

/** One or more archives, open for reading. Any number of calls may run at once. */
export interface Archive {
  /** The matching events, in stored order. Leaving the loop stops the search. */
  search(query?: Query<SearchOptions>, options?: SearchOptions): AsyncIterableIterator<LogEvent>;
  /** The same events as grep would print them, in chunks of whole lines. It is far faster. */
  print(query?: Query<PrintOptions>, options?: PrintOptions): AsyncIterableIterator<Buffer>;
  count(query?: Query<CountOptions>, options?: CountOptions): Promise<number>;
  /** The number of matches for each source name that has any, in stored order. */
  countBy(
    field: 'source',
    query?: Query<CountOptions>,
    options?: CountOptions,
  ): Promise<Map<string, number>>;
  info(options?: InfoOptions): Promise<ArchiveInfo>;
  /** Checks every checksum, and that every block decodes to the bytes that were stored. */
  verify(options?: TolerantOptions): Promise<VerifyResult>;
  /** Closing twice is harmless. */
  close(): Promise<void>;
}

class OpenArchive implements Archive {
  readonly #collection: Collection;
  readonly #defaults: TolerantOptions;

  constructor(collection: Collection, defaults: TolerantOptions) {
    this.#collection = collection;
    this.#defaults = defaults;
  }

  async *search(query?: Query<SearchOptions>, more?: SearchOptions): AsyncGenerator<LogEvent> {
    for await (const hits of (await this.#start(this.#merge(query, more))).hits(true)) {
      for (const unit of hits.units) yield new StoredEvent(hits, unit);
    }
  }

  async *print(query?: Query<PrintOptions>, more?: PrintOptions): AsyncGenerator<Buffer> {
    const options = this.#merge(query, more);
    const search = await this.#start(options);
    const {
      lineNumbers = false,
      color = false,
      sourceNames = await this.#hasSeveralSources(),
    } = options;
    const separated = options.before !== undefined || options.after !== undefined;
    const printer = new Printer(search.query, { sourceNames, lineNumbers, color }, separated);
    for await (const hits of search.hits(false)) {
      const chunk = printer.print(hits);
      native.free(hits.batch.text);
      yield chunk;
    }
  }

  async count(query?: Query<CountOptions>, more?: CountOptions): Promise<number> {
    let total = 0;
    for await (const [, count] of (await this.#start(this.#merge(query, more))).counts())
      total += count;
    return total;
  }

  async countBy(
    field: 'source',
    query?: Query<CountOptions>,
    more?: CountOptions,
  ): Promise<Map<string, number>> {
    checkChoice('field', field, ['source']);
    const counts = new Map<string, number>();
    for await (const [{ name }, count] of (await this.#start(this.#merge(query, more))).counts()) {
      counts.set(name, (counts.get(name) ?? 0) + count);
    }
    return counts;
  }

  async info(options?: InfoOptions): Promise<ArchiveInfo> {
    const { describe } = await import('./info');
    return describe(this.#collection, { ...this.#defaults, ...options });
  }

  async verify(options?: TolerantOptions): Promise<VerifyResult> {
    const { decodeBlocks } = await import('./decode');
    const result = { blocks: 0, events: 0, inputBytes: 0 };
    for await (const { block } of decodeBlocks(this.#collection, () => true, {
      ...this.#defaults,
      ...options,
    })) {
      result.blocks++;
      result.events += sumOf(block.parts, 'events');
      result.inputBytes += sumOf(block.parts, 'bytes');
    }
    return result;
  }

  close(): Promise<void> {
    return this.#collection.close();
  }

  #merge<Options extends CountOptions>(
    query: Query<Options> | undefined,
    more: Options | undefined,
  ): Options {
    const isText = typeof query === 'string' || Array.isArray(query);
    if (!isText && query !== undefined && (typeof query !== 'object' || query instanceof RegExp)) {
      throw invalid('the query', 'a string, an array of strings or an object of options', query);
    }
    return {
      ...this.#defaults,
      ...(isText ? { text: query } : (query as Options)),
      ...more,
    } as Options;
  }

  async #start(options: SearchOptions): Promise<Search> {
    return new Search(this.#collection, await compileQuery(options), options);
  }

  async #hasSeveralSources(): Promise<boolean> {
    let sources = 0;
    // The search itself reports what cannot be opened.
    for await (const { blocks } of this.#collection.archives({ onError: () => sources++ })) {
      for (const { entry } of blocks) {
        sources += entry.sources.filter((part) => part.kind === 'file' && part.offset === 0).length;
      }
      if (sources > 1) break;
    }
    return sources > 1;
  }
}

/**
 * Opens an archive, a store, several of either, or the bytes of an archive. A store is listed anew
 * by each call on it. `options` are the defaults for those calls.
 */
export async function openArchive(
  location: ArchiveLocation,
  options: TolerantOptions = {},
): Promise<Archive> {
  return new OpenArchive(await Collection.open(location, options.onError), options);
}
