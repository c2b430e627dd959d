// Adds the units before and after each match, as grep's -B and -A do. They come from the match's
// own source, across blocks, and whether or not they pass the filters.
import type { UnitRange } from '../../native';
import type { SourcePart } from '../catalog';
import type { ArchiveReader, StoredBlock } from '../reader';
import { BlockScan, type ScanContext } from './block-scan';
import type { Hits } from './hits';

/** A block's part of a source. Units are numbered from the start of the source. */
interface Stretch {
  block: StoredBlock;
  source: number;
  begin: number;
  end: number;
}

interface Trail {
  /** The latest stretches: enough for the context of a match in the next. */
  recent: Stretch[];
  /** The end of the units that have been given or are due. */
  wantedEnd: number;
}

function within(stretch: Stretch, begin: number, end: number): UnitRange[] {
  const range = {
    source: stretch.source,
    begin: Math.max(begin, stretch.begin) - stretch.begin,
    end: Math.min(end, stretch.end) - stretch.begin,
  };
  return range.begin < range.end ? [range] : [];
}

export class ContextFinder {
  readonly #trails = new Map<number, Trail>();
  #archive: ArchiveReader | undefined;
  /** The unit that would follow the last one given. */
  #next: { trail: Trail | undefined; position: number } | undefined;

  constructor(
    private readonly before: number,
    private readonly after: number,
    private readonly context: ScanContext,
  ) {}

  /** Whether a later block may still hold context for the matches so far. */
  get pending(): boolean {
    return [...this.#trails.values()].some(
      (trail) => trail.wantedEnd > (trail.recent.at(-1)?.end ?? 0),
    );
  }

  /** Must see every block, in order. Yields its matches, and the context that is due by its end. */
  async *surround(scan: BlockScan, matches: AsyncIterable<Hits>): AsyncGenerator<Hits> {
    const { block } = scan;
    if (this.#archive !== block.archive) this.#trails.clear();
    this.#archive = block.archive;
    const ordinals = new Map<SourcePart, Set<number>>(block.parts.map((part) => [part, new Set()]));
    for await (const hits of matches) {
      for (const unit of hits.units) ordinals.get(hits.part(unit))?.add(hits.ordinal(unit));
    }
    const wanted = new Map<StoredBlock, UnitRange[]>();
    block.parts.forEach((part, source) => {
      this.#follow(scan, source, ordinals.get(part) ?? [], wanted);
    });
    for (const [from, ranges] of [...wanted].sort(([a], [b]) => a.entry.offset - b.entry.offset)) {
      const picker = from === block ? scan : new BlockScan(from, this.context);
      try {
        for await (const hits of picker.pick(ranges)) {
          const isContext = (unit: number): boolean =>
            !ordinals.get(hits.part(unit))?.has(hits.ordinal(unit));
          hits.context = new Set(hits.units.filter(isContext));
          hits.afterGap = new Set(hits.units.filter((unit) => this.#leaps(from, hits, unit)));
          yield hits;
        }
      } finally {
        if (picker !== scan) picker.close();
      }
    }
  }

  /** Must see each unit that is given, in order. */
  #leaps(block: StoredBlock, hits: Hits, unit: number): boolean {
    const last = this.#next;
    const trail = this.#trails.get(hits.part(unit).id);
    const position =
      (trail?.recent.find((stretch) => stretch.block === block)?.begin ?? 0) + hits.ordinal(unit);
    this.#next = { trail, position: position + 1 };
    return last !== undefined && (last.trail !== trail || last.position !== position);
  }

  /** Moves a source's trail over one block, and adds the ranges to give to `wanted`. */
  #follow(
    { block, units }: BlockScan,
    source: number,
    ordinals: Iterable<number>,
    wanted: Map<StoredBlock, UnitRange[]>,
  ): void {
    const part = block.part(source);
    const trail = this.#trails.get(part.id) ?? { recent: [], wantedEnd: 0 };
    this.#trails.set(part.id, trail);
    const begin = trail.recent.at(-1)?.end ?? 0;
    const count = units?.[source] ?? (this.context.query.lines ? part.lines : part.events);
    trail.recent = trail.recent.filter((stretch) => stretch.end > begin - this.before);
    trail.recent.push({ block, source, begin, end: begin + count });
    const want = (from: number, to: number): void => {
      for (const stretch of trail.recent) {
        for (const range of within(stretch, from, to)) {
          const ranges = wanted.get(stretch.block) ?? [];
          const last = ranges.at(-1);
          if (last?.source === range.source && last.end === range.begin) last.end = range.end;
          else ranges.push(range);
          wanted.set(stretch.block, ranges);
        }
      }
    };
    want(begin, trail.wantedEnd);
    for (const ordinal of ordinals) {
      const match = begin + ordinal;
      want(Math.max(match - this.before, trail.wantedEnd), match + this.after + 1);
      trail.wantedEnd = match + this.after + 1;
    }
  }
}
