// Closes the gaps that lost blocks leave in sources, and notes what was in them.
import type { SourcePart } from './catalog';

export interface LostLines {
  source: string;
  /** The number of the first line that is lost. */
  line: number;
  lines: number;
  /** Of text. */
  bytes: number;
}

interface Reach {
  /** The offset and the line at which the parts so far end, in the source as it was. */
  offset: number;
  line: number;
  lostBytes: number;
}

export class Mender {
  readonly #reaches = new Map<number, Reach>();
  readonly #gaps: LostLines[] = [];
  readonly #saved = new Set<string>();

  /** Takes the parts of the saved blocks in order, and gives them as the new archive has them. Lines keep their numbers. */
  take(parts: readonly SourcePart[]): SourcePart[] {
    return parts.map((part) => {
      const reach = this.#reaches.get(part.id) ?? {
        ...(part.appended ? part : { offset: 0, line: 1 }),
        lostBytes: 0,
      };
      const bytes = part.offset - reach.offset;
      if (bytes > 0)
        this.#gaps.push({
          source: part.name,
          line: reach.line,
          lines: Math.max(part.line - reach.line, 1),
          bytes,
        });
      const lostBytes = reach.lostBytes + bytes;
      this.#reaches.set(part.id, {
        offset: part.offset + part.bytes,
        line: part.line + part.lines,
        lostBytes,
      });
      this.#saved.add(keyOf(part));
      if (lostBytes === 0) return part;
      // A store must not take the file for one that it has.
      return {
        ...part,
        offset: part.offset - lostBytes,
        fileBytes: undefined,
        digest: undefined,
        opening: undefined,
        unfinished: undefined,
      };
    });
  }

  /** With `all` the parts that the archive had, it is complete. Otherwise it has only the gaps. */
  losses(all: readonly SourcePart[] | undefined): LostLines[] {
    if (!all) return this.#gaps;
    const lost: LostLines[] = [];
    let end: { id: number; offset: number } | undefined;
    for (const part of all.filter((one) => one.kind === 'file' && !this.#saved.has(keyOf(one)))) {
      const { id, offset, name, line, lines, bytes } = part;
      const last = end?.id === id && end.offset === offset ? lost.pop() : undefined;
      if (last) lost.push({ ...last, lines: line + lines - last.line, bytes: last.bytes + bytes });
      else if (bytes > 0 || offset === 0) lost.push({ source: name, line, lines, bytes });
      end = { id, offset: offset + bytes };
    }
    return lost;
  }
}

const keyOf = ({ id, offset }: SourcePart): string => `${id} ${offset}`;
