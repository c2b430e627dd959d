// Runs a query over the blocks of a collection, several at a time, and keeps their order.
import { native, type Tally, type TallySpec, type UnitRange } from '../../native';
import { checkCount, checkThreads, type TolerantOptions } from '../../options';
import { type CompiledQuery, type QueryOptions } from '../../query/query';
import type { SourcePart } from '../catalog';
import type { Collection } from '../collection';
import type { StoredBlock } from '../reader';
import { BlockScan, type Goal, passesIndex, type ScanContext } from './block-scan';
import { ContextFinder } from './context';
import type { Hits } from './hits';
import { ReplacedLines } from './replaced-lines';
import { emptyStats, type SearchStats } from './stats';

export interface CountOptions extends QueryOptions, TolerantOptions {
  /** Called once, when the search ends. */
  onStats?: (stats: SearchStats) => void;
}

export interface SearchOptions extends CountOptions {
  /** Also give this many events before each match, from its source. */
  before?: number;
  /** Also give this many events after each match, from its source. */
  after?: number;
  /** The values to pick from each event, by path, such as `req.method`. */
  fields?: readonly string[];
}

/** One run of one query. */
export class Search {
  #remaining: number;

  constructor(
    private readonly collection: Collection,
    readonly query: CompiledQuery,
    private readonly options: SearchOptions,
  ) {
    this.#remaining = query.limit;
  }

  async *hits(withTimes: boolean): AsyncGenerator<Hits> {
    const before = checkCount('before', this.options.before, 0);
    const after = checkCount('after', this.options.after, 0);
    let finder: ContextFinder | undefined;
    for await (const [scan, context] of this.#scans('list', withTimes, before + after > 0)) {
      if (before + after > 0) finder ??= new ContextFinder(before, after, context);
      const matches = this.#limited(scan);
      for await (const hits of finder?.surround(scan, matches) ?? matches) {
        yield hits;
        this.options.signal?.throwIfAborted();
      }
      if (this.#remaining === 0 && !finder?.pending) return;
    }
  }

  /** Yields numbers of matches, each with the source that they are in. */
  async *counts(): AsyncGenerator<[SourcePart, number]> {
    const { regex } = this.query;
    for await (const [scan] of this.#scans(regex ? 'list' : 'count', false)) {
      if (regex) {
        const counts = new Map<SourcePart, number>();
        for await (const hits of this.#limited(scan)) {
          for (const unit of hits.units)
            counts.set(hits.part(unit), (counts.get(hits.part(unit)) ?? 0) + 1);
        }
        yield* counts;
      } else {
        for (const [source, found] of scan.counts().entries()) {
          const count = Math.min(found, this.#remaining);
          this.#remaining -= count;
          if (count > 0) yield [scan.block.part(source), count];
        }
      }
      if (this.#remaining === 0) return;
    }
  }

  async *tallies(spec: TallySpec): AsyncGenerator<[StoredBlock, Tally]> {
    // Only this side knows which units a regular expression or a limit leaves.
    const picked = this.query.regex !== undefined || this.#remaining !== Infinity;
    for await (const [scan] of this.#scans(picked ? 'list' : spec, false)) {
      const ranges: UnitRange[] = [];
      for await (const hits of this.#limited(scan)) {
        for (const unit of hits.units) {
          const [source, begin, last] = [hits.source(unit), hits.ordinal(unit), ranges.at(-1)];
          if (last?.source === source && last.end === begin) last.end++;
          else ranges.push({ source, begin, end: begin + 1 });
        }
      }
      if (ranges.length > 0)
        await scan.tally(
          spec,
          ranges.sort((a, b) => a.source - b.source),
        );
      if (scan.tallied) yield [scan.block, scan.tallied];
      if (this.#remaining === 0) return;
    }
  }

  async *#limited(scan: BlockScan): AsyncGenerator<Hits> {
    if (this.#remaining === 0) return;
    for await (const hits of scan.matches()) {
      this.options.signal?.throwIfAborted();
      hits.units.length = Math.min(hits.units.length, this.#remaining);
      this.#remaining -= hits.units.length;
      yield hits;
      if (this.#remaining === 0) return;
    }
  }

  /** Context may lie in a block that has no match, so it needs to see `everyBlock`. */
  async *#scans(
    goal: Goal,
    withTimes: boolean,
    everyBlock = false,
  ): AsyncGenerator<[BlockScan, ScanContext]> {
    const threads = checkThreads(this.options);
    const collection = await this.collection.listed(this.options);
    const context = {
      query: this.query,
      workers: native.openWorkers(threads),
      stats: emptyStats(),
      withTimes,
      replaced: new ReplacedLines(collection),
    };
    // Blocks differ widely in cost, so enough are started to keep every thread busy past a slow one.
    const scans = collection.mapBlocks(
      this.options,
      3 * threads,
      (block) => {
        const scan = new BlockScan(block, context);
        return everyBlock && !passesIndex(block, context)
          ? Promise.resolve(scan)
          : scan.prepare(goal);
      },
      {
        wanted: (block) => everyBlock || passesIndex(block, context),
        dispose: (scan) => {
          scan.close();
        },
      },
    );
    try {
      for await (const scan of scans) yield [scan, context];
    } finally {
      native.closeWorkers(context.workers);
      this.options.onStats?.(context.stats);
    }
  }
}
