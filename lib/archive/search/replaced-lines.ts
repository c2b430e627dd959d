// A file that was stored in the middle of a line has that line again, whole, in its next tail. A
// search leaves out the first copy.
import { linkTo, type SourcePart } from '../catalog';
import type { Collection } from '../collection';
import type { ArchiveReader, StoredBlock } from '../reader';

export class ReplacedLines {
  /** For each archive, the links of its sources that end within a line, by their ids. */
  readonly #unfinished = new WeakMap<ArchiveReader, Map<number, string>>();
  /** The first line of each tail, by what it follows. The archives are read for it only if need be. */
  #tails: Promise<Map<string, number>> | undefined;

  constructor(private readonly collection: Collection) {}

  /** For each part of the block, how many of its lines no tail replaces. Undefined if all. */
  async linesLeftIn({ archive, parts }: StoredBlock): Promise<number[] | undefined> {
    const unfinished = this.#unfinished.get(archive) ?? findUnfinished(archive);
    this.#unfinished.set(archive, unfinished);
    if (!parts.some(({ id }) => unfinished.has(id))) return undefined;
    const tails = await (this.#tails ??= this.#findTails());
    const linesLeft = ({ id, line }: SourcePart): number =>
      Math.max((tails.get(unfinished.get(id) ?? '') ?? Infinity) - line, 0);
    return parts.map(linesLeft);
  }

  async #findTails(): Promise<Map<string, number>> {
    const tails = new Map<string, number>();
    // The search itself reports what cannot be opened.
    for await (const blocks of this.collection.archives({
      onError: () => undefined,
      streams: 'glance',
    })) {
      for (const { kind, follows, offset, line } of blocks.flatMap(({ entry }) => entry.sources)) {
        if (kind === 'file' && follows !== undefined && offset === 0) tails.set(follows, line);
      }
    }
    return tails;
  }
}

function findUnfinished({ blocks }: ArchiveReader): Map<number, string> {
  const parts = blocks.flatMap(({ entry }) => entry.sources.filter((part) => part.unfinished));
  return new Map(parts.map((part) => [part.id, linkTo(part)]));
}
