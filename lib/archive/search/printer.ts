// Tells the addon how to lay out results, which it does as grep would.
import { encodeName } from '../../names';
import { native } from '../../native';
import type { CompiledQuery } from '../../query/query';
import { type Hits, UNIT } from './hits';

export interface Layout {
  /** Put the source's name before each line. Default: only if there are several sources. */
  sourceNames?: boolean;
  /** Put its number before each line. */
  lineNumbers?: boolean;
  /** Mark matches, names and numbers with a terminal's colour codes. */
  color?: boolean;
}

/** The flags of `ShownUnit` in native/query/grep_layout.h. */
const [CONTEXT, AFTER_GAP] = [1, 2];
const LF = 10;

export class Printer {
  constructor(
    private readonly query: CompiledQuery,
    private readonly layout: Required<Layout>,
  ) {}

  print(hits: Hits): Buffer {
    if (this.#isPlain(hits)) return hits.batch.text;
    const shown = new Uint32Array(2 * hits.units.length);
    hits.units.forEach((unit, i) => {
      shown[2 * i] = unit;
      if (!hits.context) return;
      shown[2 * i + 1] =
        (hits.context.has(unit) ? CONTEXT : 0) | (hits.afterGap?.has(unit) ? AFTER_GAP : 0);
    });
    return native.layOut(hits.batch, shown, {
      ...this.layout,
      sources: hits.parts.map(({ name, line }) => ({ name: encodeName(name), line })),
      highlights: Uint32Array.from(this.layout.color ? this.#highlights(hits) : []),
    });
  }

  /** Whether the batch is printed just as it is. */
  #isPlain(hits: Hits): boolean {
    const { sourceNames, lineNumbers, color } = this.layout;
    const { units, batch } = hits;
    return (
      !(sourceNames || lineNumbers || color || hits.context) &&
      units.length * UNIT.fields === batch.units.length &&
      units.every((unit) => batch.text[hits.end(unit) - 1] === LF)
    );
  }

  *#highlights(hits: Hits): Generator<number> {
    for (const unit of hits.units) {
      const bytes = hits.bytes(unit);
      const spans = this.query.regex?.spans(bytes) ?? native.findSpans(this.query.native, bytes);
      for (const offset of spans) yield hits.start(unit) + offset;
    }
  }
}
