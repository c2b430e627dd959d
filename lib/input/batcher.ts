// Reads sources into large buffers, each of which is cut between two events.
import type { ErrorHandler } from '../errors';
import { type EventState, native, type Segment, type SourceProfile, type Workers } from '../native';
import { abortable, BufferPool } from '../pipeline';
import type { InputSource, SourceReader } from './source';
import { unreadable } from './walk';

/** A third more would save about 1% in size, and take a third more memory. */
export const BLOCK_BYTES = 24 << 20;
export const MAX_LINE_BYTES = 128 << 20;
/** Room for the longest line, and for the event that it ends. */
const MAX_BATCH_BYTES = MAX_LINE_BYTES + (2 << 20);
/** Keeps the catalog of one block small. */
const MAX_BATCH_SOURCES = 16384;

export interface TextBatch {
  /** The segments lie end to end from its start. */
  buffer: Buffer;
  /** Each names its source by its place in `sources`. A source without bytes has no segment. */
  segments: Segment[];
  sources: InputSource[];
}

export interface BatcherOptions {
  blockBytes: number;
  /** How many batches may be in use at once. */
  buffers: number;
  signal: AbortSignal | undefined;
  onError: ErrorHandler;
  onWarning(message: string): void;
}

export class Batcher {
  readonly #pool: BufferPool;
  #batch: TextBatch = { buffer: Buffer.alloc(0), segments: [], sources: [] };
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
    const cutter = native.openWorkers(1);
    try {
      await this.#begin(Buffer.alloc(0));
      for await (const source of sources) {
        try {
          signal?.throwIfAborted();
          // A source's profile comes from its start, so that has to be in one piece.
          const room = blockBytes - this.#used;
          const crowded = this.#batch.sources.length >= MAX_BATCH_SOURCES;
          if (crowded || room < Math.min(native.probeBytes, blockBytes / 8)) {
            yield this.#batch;
            await this.#begin(Buffer.alloc(0));
          }
          if (source.reader) yield* this.#readSource(source, source.reader, cutter);
          else this.#batch.sources.push(source);
        } finally {
          // After an abort, a read may still hang, and closing would wait for it.
          const closing = source.reader?.close().catch(() => undefined);
          if (!signal?.aborted) await closing;
        }
      }
      if (this.#batch.sources.length > 0) yield this.#batch;
    } finally {
      native.closeWorkers(cutter);
    }
  }

  get #capacity(): number {
    return this.#batch.buffer.length - native.padding;
  }

  async #begin(carried: Buffer): Promise<void> {
    const buffer = await this.#pool.take(carried.length + native.padding);
    this.#batch = { buffer, segments: [], sources: [] };
    this.#used = carried.copy(buffer);
  }

  #grow(): void {
    const size = Math.min(this.#capacity * 2, MAX_BATCH_BYTES);
    const buffer = native.adviseLarge(Buffer.allocUnsafeSlow(size + native.padding));
    this.#batch.buffer.copy(buffer, 0, 0, this.#used);
    this.#batch.buffer = buffer;
  }

  /** Reads until the buffer is full. Returns how the source ended, if it did. */
  async #fill(source: InputSource, reader: SourceReader): Promise<'end' | 'error' | undefined> {
    const { signal } = this.options;
    try {
      while (this.#used < this.#capacity) {
        const room = this.#batch.buffer.subarray(this.#used, this.#capacity);
        const size = await abortable(reader.read(room), signal);
        if (size === 0) return 'end';
        this.#used += size;
      }
      return undefined;
    } catch (error) {
      signal?.throwIfAborted();
      this.options.onError(unreadable(source.name, error));
      return 'error';
    }
  }

  async *#readSource(
    source: InputSource,
    reader: SourceReader,
    cutter: Workers,
  ): AsyncGenerator<TextBatch> {
    let start = this.#used;
    let profile: SourceProfile | undefined;
    let state: EventState | undefined;
    for (;;) {
      const ended = await this.#fill(source, reader);
      const { buffer, segments, sources } = this.#batch;
      const text = buffer.subarray(start, this.#used);
      if (ended === 'error' && !profile && text.length === 0) return;
      profile ??= native.probeSource(text, Math.floor(source.mtime / 1000));
      const cut = ended ? undefined : await native.findCut(cutter, text, profile, state);
      let size = cut?.offset ?? text.length;
      if (!ended && size === 0 && start === 0) {
        if (this.#capacity < MAX_BATCH_BYTES) {
          this.#grow();
          continue;
        }
        size = cut?.withinLine || text.length;
        this.options.onWarning(
          `${source.name} has a line of over ${MAX_LINE_BYTES >> 20} MiB. It is stored exactly, ` +
            'in pieces, and a search cannot match across them',
        );
      }
      if (size > 0) segments.push({ size, source: sources.length, profile, state });
      // An empty file is a source too.
      if (size > 0 || (ended && !state)) sources.push(source);
      if (!cut) return;
      state = cut.state;
      const carried = Buffer.from(text.subarray(size));
      yield this.#batch;
      await this.#begin(carried);
      start = 0;
    }
  }
}
