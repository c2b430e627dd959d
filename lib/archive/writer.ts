// Lays out one archive: its header, then blocks as they come, then the index.
import type { TextBatch } from '../input/batcher';
import type { InputSource } from '../input/source';
import { type EncodedBlock, native } from '../native';
import type { Labels } from '../options';
import type { SourcePart } from './catalog';
import {
  type BlockEntry,
  encodeBlockHeader,
  encodeCatalog,
  encodeEnding,
  encodeFileHeader,
} from './layout';
import type { ArchiveReader } from './reader';

/** The block of a batch that has only directories and empty files. */
const NO_TEXT: EncodedBlock = {
  head: Buffer.alloc(0),
  body: Buffer.alloc(0),
  minTime: 2n ** 63n - 1n,
  maxTime: -(2n ** 63n),
  keyPrefixes: [],
  sources: [],
};

/** How far a source has been written. */
interface Position {
  id: number;
  offset: number;
  event: number;
  line: number;
}

export class ArchiveWriter {
  readonly #blocks: BlockEntry[] = [];
  readonly #positions = new WeakMap<InputSource, Position>();
  #nextId = 0;
  #size = 0;

  private constructor(private readonly sink: { write(bytes: Buffer): Promise<void> }) {}

  /** With `earlier`, the archive begins with that one's blocks, which are checked on the way. */
  static async start(sink: ArchiveWriter['sink'], earlier?: ArchiveReader): Promise<ArchiveWriter> {
    const writer = new ArchiveWriter(sink);
    await writer.#write(encodeFileHeader());
    for (const block of earlier?.blocks ?? []) {
      await writer.#write((await block.readWhole()).bytes);
      writer.#blocks.push(block.entry);
      for (const { id } of block.entry.sources) writer.#nextId = Math.max(writer.#nextId, id + 1);
    }
    return writer;
  }

  get size(): number {
    return this.#size;
  }

  /** Writes the blocks that were encoded from `batch`, and returns their catalogs as one list. */
  async add(batch: TextBatch, encoded: EncodedBlock[], labels: Labels): Promise<SourcePart[]> {
    const blocks = encoded.length > 0 ? encoded : [NO_TEXT];
    const catalogs: SourcePart[][] = [];
    let first = 0;
    for (const block of blocks) {
      // Each block also lists the sources without bytes that came before its last one.
      const summaries = new Map(block.sources.map((summary) => [summary.source, summary]));
      const end =
        block === blocks.at(-1) ? batch.sources.length : (block.sources.at(-1)?.source ?? 0) + 1;
      first = Math.min(first, block.sources[0]?.source ?? first);
      const parts = batch.sources
        .slice(first, end)
        .map((source, i) => this.#advance(source, summaries.get(first + i), labels));
      first = end;
      await this.#addBlock(block, parts);
      catalogs.push(parts);
    }
    return catalogs.flat();
  }

  finish(): Promise<void> {
    return this.#write(encodeEnding(this.#blocks));
  }

  #advance(
    source: InputSource,
    summary: EncodedBlock['sources'][number] | undefined,
    labels: Labels,
  ): SourcePart {
    const position = this.#positions.get(source) ?? {
      id: this.#nextId++,
      offset: 0,
      event: 0,
      line: 1,
    };
    const { bytes = 0, newlines = 0, endsLine = true, events = 0, timedEvents = 0 } = summary ?? {};
    this.#positions.set(source, {
      id: position.id,
      offset: position.offset + bytes,
      event: position.event + events,
      line: position.line + newlines,
    });
    return {
      ...position,
      name: source.name,
      kind: source.reader ? 'file' : 'directory',
      labels,
      mtime: source.mtime,
      mode: source.mode ?? null,
      bytes,
      lines: newlines + (endsLine ? 0 : 1),
      events,
      timedEvents,
    };
  }

  async #addBlock(
    { head, body, minTime, maxTime, keyPrefixes }: EncodedBlock,
    sources: SourcePart[],
  ): Promise<void> {
    const catalog = encodeCatalog({ sources, keyPrefixes });
    const entry: BlockEntry = {
      offset: this.#size,
      catalogBytes: catalog.length,
      headBytes: head.length,
      bodyBytes: body.length,
      catalogChecksum: native.checksum(catalog),
      headChecksum: native.checksum(head),
      bodyChecksum: native.checksum(body),
      minTime,
      maxTime,
      sources,
      keyPrefixes,
    };
    const bytes = Buffer.concat([encodeBlockHeader(entry), catalog, head, body]);
    await this.#write(bytes);
    for (const buffer of [bytes, head, body]) native.free(buffer);
    this.#blocks.push(entry);
  }

  async #write(bytes: Buffer): Promise<void> {
    await this.sink.write(bytes);
    this.#size += bytes.length;
  }
}
