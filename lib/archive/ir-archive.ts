// An IR stream that passes for an archive. Each pass decodes it anew, into blocks in memory.
import { basename } from 'node:path';
import { IrDecoder } from '../ir/decoder';
import { LIVE_IR_SUFFIX, logNameOf } from '../ir/names';
import { type EncodedBlock, NO_TEXT } from '../native';
import type { ByteSource } from '../storage/byte-source';
import { parseArchiveName } from '../storage/store';
import { advance, type Position, type SourcePart } from './catalog';
import { MemoryBlock } from './memory-block';
import { ArchiveReader, type PassOptions, type StoredBlock } from './reader';

const CHUNK_BYTES = 1 << 20;
const [GLANCE_BYTES, SEARCH_BYTES, PACKED_BYTES] = [1, 1 << 19, 16 << 20];

/** A way through a stream, which can go on when the file has grown. */
export class IrPass {
  readonly #decoder: IrDecoder;
  readonly #at: Position = { offset: 0, event: 0, line: 1 };
  #read = 0;

  constructor(name: string) {
    this.#decoder = new IrDecoder(name);
  }

  /** The next blocks are made while the last are being used. */
  async *lists(archive: ArchiveReader, options: PassOptions): AsyncGenerator<StoredBlock[]> {
    const lists = this.#decode(archive, options);
    let next = lists.next();
    try {
      for (let step = await next; !step.done; step = await next) {
        next = options.streams === 'glance' ? lists.return() : lists.next();
        next.catch(() => undefined); // it is thrown in its turn
        if (step.value.length > 0) yield step.value;
      }
    } finally {
      await next.catch(() => undefined);
    }
  }

  close(): void {
    this.#decoder.close();
  }

  async *#decode(
    archive: ArchiveReader,
    { streams, allowIncomplete, signal }: PassOptions,
  ): AsyncGenerator<StoredBlock[], void> {
    const [decoder, { source, live }] = [this.#decoder, archive];
    const encoder =
      streams === 'packed'
        ? { effort: 0, simd: true, timeKey: undefined, levelKey: undefined }
        : undefined;
    const most = streams === 'glance' ? GLANCE_BYTES : encoder ? PACKED_BYTES : SEARCH_BYTES;
    const take = async (): Promise<StoredBlock[]> =>
      (await decoder.take(encoder)).blocks.map((block) => this.#store(archive, block));
    while (this.#read < source.size && !decoder.fault) {
      const chunk = await source.read(this.#read, Math.min(CHUNK_BYTES, source.size - this.#read));
      if (chunk.length === 0) break;
      this.#read += chunk.length;
      for (const pieces = decoder.feed(chunk); !(await pieces.next()).done;) {
        signal?.throwIfAborted();
        if (decoder.heldBytes >= most) yield await take();
      }
    }
    yield decoder.heldBytes > 0 || this.#at.event > 0 || live
      ? await take()
      : [this.#store(archive, NO_TEXT)];
    // A power cut may leave anything at the end of a live stream.
    const fault = live || streams === 'survey' ? undefined : decoder.verdict(allowIncomplete);
    if (fault) throw fault;
  }

  /** A writer's stream is known by its name, whether it is live or not, and wherever it lies. */
  #store(archive: ArchiveReader, block: EncodedBlock): StoredBlock {
    const { name: path, modified = Date.now() } = archive.source;
    const prefix = parseArchiveName(path)?.prefix;
    const part: SourcePart = {
      id: 0,
      name: prefix ?? logNameOf(path),
      kind: 'file',
      labels: {},
      mtime: modified,
      mode: null,
      ...advance(this.#at, block.sources.at(0)),
      appended: prefix === undefined ? undefined : true,
    };
    const id = prefix === undefined ? `${basename(path)} ir` : basename(logNameOf(path));
    return new MemoryBlock(
      archive,
      { ...block, sources: [part], spans: [[id, part.event, part.events]] },
      part.offset,
    );
  }
}

export class IrArchive extends ArchiveReader {
  /** Takes over `source`, once its preamble has been checked. */
  static async check(source: ByteSource): Promise<IrArchive> {
    const decoder = new IrDecoder(source.name);
    try {
      // Zstandard gives nothing until it has a whole block, of up to 128 KiB.
      await decoder.feed(await source.read(0, Math.min(source.size, 160 << 10))).next();
    } finally {
      decoder.close();
    }
    return new IrArchive(source, [], source.name.endsWith(LIVE_IR_SUFFIX) ? {} : undefined);
  }

  override async *decode(options: PassOptions): AsyncGenerator<readonly StoredBlock[]> {
    const pass = new IrPass(this.source.name);
    try {
      yield* pass.lists(this, options);
    } finally {
      pass.close();
    }
  }
}
