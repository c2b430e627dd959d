// Reads sources into large buffers, each of which is cut between two events.
import { report } from '../errors';
import { type EncodedBlock, native, type Segment, type Workers } from '../native';
import { BufferPool } from '../pipeline';
import { type Original, startOfCharacter } from './encoding/originals';
import type { Fingerprint } from './fingerprint';
import type { InputSource, SourceReader } from './source';
import type { SourceSettings } from './sources';

/** A third more would save about 1% in size, and take a third more memory. */
export const BLOCK_BYTES = 24 << 20;
export const MAX_LINE_BYTES = 128 << 20;
/** Room for the longest line, and for the event that it ends. */
const MAX_BATCH_BYTES = MAX_LINE_BYTES + (2 << 20);
/** Keeps the catalog of one block small, and the sources that wait in memory few. */
const MAX_BATCH_SOURCES = 8192;

export const longLineWarning = (name: string): string =>
  `${name} has a line of over ${MAX_LINE_BYTES >> 20} MiB. It is stored exactly, ` +
  'in pieces, and a search cannot match across them';

const SPENT: SourceReader = { read: () => Promise.resolve(0) };

/** What a batch holds of one source. */
export interface BatchPart {
  source: InputSource;
  /** Only if the source ends in this batch. */
  fingerprint?: Fingerprint;
  /** As `Probed` has it. */
  wrapper?: number;
  /** Their offsets count from the start of the part. */
  originals?: Original[];
}

export interface TextBatch {
  /** The segments lie end to end from its start. */
  buffer: Buffer;
  /** Each names its source by its place in `parts`. A part without bytes has no segment. */
  segments: Segment[];
  parts: BatchPart[];
  /** A batch of an IR stream has these instead of text, and is not to be given back. */
  encoded?: EncodedBlock[];
}

export interface BatcherOptions extends Pick<
  SourceSettings,
  'rules' | 'signal' | 'onError' | 'onWarning'
> {
  blockBytes: number;
  /** How many batches may be in use at once. */
  buffers: number;
  /** Finds the cuts. */
  cutter: Workers;
  readIr(source: InputSource, reader: SourceReader): Iterable<TextBatch> | AsyncIterable<TextBatch>;
}

export class Batcher {
  readonly #pool: BufferPool;
  #batch: TextBatch = { buffer: Buffer.alloc(0), segments: [], parts: [] };
  #used = 0;

  constructor(private readonly options: BatcherOptions) {
    this.#pool = new BufferPool(options.buffers, options.blockBytes + native.padding);
  }

  /** Each batch must be given back, or the reading stops for want of buffers. */
  release(batch: TextBatch): void {
    this.#pool.give(batch.buffer);
  }

  async *read(sources: AsyncIterable<InputSource>): AsyncGenerator<TextBatch> {
    const { signal, blockBytes } = this.options;
    await this.#begin(Buffer.alloc(0));
    for await (const source of sources) {
      signal?.throwIfAborted();
      // A source's profile comes from its start, so that has to be in one piece.
      const room = blockBytes - this.#used;
      const crowded = this.#batch.parts.length >= (source.ir ? 1 : MAX_BATCH_SOURCES);
      if (crowded || room < Math.min(native.probeBytes, blockBytes / 8)) {
        yield this.#batch;
        await this.#begin(Buffer.alloc(0));
      }
      if (source.reader && source.ir) yield* this.options.readIr(source, source.reader);
      else if (source.reader) yield* this.#readSource(source, source.reader);
      else this.#batch.parts.push({ source });
    }
    if (this.#batch.parts.length > 0) yield this.#batch;
  }

  get #capacity(): number {
    return this.#batch.buffer.length - native.padding;
  }

  async #begin(carried: Buffer): Promise<void> {
    const buffer = await this.#pool.take(carried.length + native.padding);
    this.#batch = { buffer, segments: [], parts: [] };
    this.#used = carried.copy(buffer);
  }

  #grow(): void {
    const size = Math.min(this.#capacity * 2, MAX_BATCH_BYTES);
    const buffer = native.adviseLarge(Buffer.allocUnsafeSlow(size + native.padding));
    this.#batch.buffer.copy(buffer, 0, 0, this.#used);
    this.#batch.buffer = buffer;
  }

  /** Reads until the buffer is full. Returns whether the source has ended, if only by failing. */
  async #fill(reader: SourceReader): Promise<boolean> {
    try {
      while (this.#used < this.#capacity) {
        const size = await reader.read(this.#batch.buffer.subarray(this.#used, this.#capacity));
        if (size === 0) return true;
        this.#used += size;
      }
      return false;
    } catch (error) {
      this.options.signal?.throwIfAborted();
      report(error, this.options.onError);
      return true;
    }
  }

  async *#readSource(source: InputSource, reader: SourceReader): AsyncGenerator<TextBatch> {
    const { cutter, rules } = this.options;
    let start = this.#used;
    let { probed, state } = source.resumption ?? {};
    for (let begun = false; ; start = 0) {
      const ended = await this.#fill(reader);
      const { buffer, segments, parts } = this.#batch;
      const text = buffer.subarray(start, this.#used);
      probed ??= native.probeSource(text, Math.floor(source.mtime / 1000), rules);
      const { profile, wrapper, orderGuessed } = probed;
      let size = text.length;
      let next = state;
      if (!ended && orderGuessed && start > 0 && !source.resumption) {
        // With a batch to itself, it may show which of day and month comes first.
        [size, probed] = [0, undefined];
      } else if (!ended) {
        const cut = await native.findCut(cutter, text, profile, state);
        [size, next] = [cut.offset, cut.state];
        if (size === 0 && start === 0 && this.#capacity < MAX_BATCH_BYTES) {
          this.#grow();
          continue;
        }
        if (size === 0 && start === 0) size = this.#cutLongLine(source, text, cut.withinLine);
      }
      if (size > 0) segments.push({ size, source: parts.length, profile, state });
      // An empty file is a source too, and a fingerprint needs a last part to go in.
      if (size > 0 || (ended && (!begun || source.fingerprinter))) {
        parts.push({
          source,
          fingerprint: ended ? source.fingerprinter?.fingerprint : undefined,
          wrapper,
          originals: source.decoder?.takeOriginals(size),
        });
      }
      if (ended) {
        // Tens of thousands of sources may be waiting to be written.
        [source.reader, source.fingerprinter] = [SPENT, undefined];
        return;
      }
      if (size > 0) [begun, state] = [true, next];
      const carried = Buffer.from(text.subarray(size));
      yield this.#batch;
      await this.#begin(carried);
    }
  }

  #cutLongLine({ name }: InputSource, text: Buffer, best: number): number {
    this.options.onWarning(longLineWarning(name));
    return best || startOfCharacter(text, text.length - 1);
  }
}
