// What a writer has taken and not yet stored, in order. One loop writes it out, so that flushes that
// come during a sync share the next.
import { BLOCK_BYTES } from '../input/batcher';
import type { BatchEncoder } from './batch-encoder';
import { EventBatch } from './event-batch';
import type { FramedBlock, Sink } from './sink';
import { Timer } from './timer';

const RETRY_MS = 1000;

class Deferred<T> {
  resolve!: (value: T | PromiseLike<T>) => void;
  reject!: (error: unknown) => void;
  readonly promise = new Promise<T>((resolve, reject) => {
    [this.resolve, this.reject] = [resolve, reject];
  });
}

/** A batch, blocks, or with neither, the end of an archive. */
interface Item {
  batch?: EventBatch;
  blocks?: FramedBlock[];
  /** Its share of `bufferedBytes`. */
  cost: number;
  done?: Deferred<string | undefined>;
}

export interface FlushInfo {
  events: number;
  /** Of log text. */
  bytes: number;
}

export interface OutboxHooks {
  /** The open batch takes no more events. */
  onSealed(): void;
  onFlush(info: FlushInfo): void;
  /** `told` means that a caller's promise rejects with it. */
  onError(error: unknown, told: boolean): void;
}

export class Outbox {
  bufferedBytes = 0;
  /** From here on, callers should wait. */
  readonly highWater: number;
  readonly batchBytes: number;
  readonly #items: Item[] = [];
  /** The last item, while its batch takes events. */
  #open: (Item & { batch: EventBatch }) | undefined;
  #openIsDue = false;
  #spare: EventBatch | undefined;
  #running: Promise<void> | undefined;
  #drained: Deferred<undefined> | undefined;
  readonly #retry = new Timer(() => {
    this.start();
  });
  readonly #dropSpare = new Timer(() => {
    this.#spare?.free();
    this.#spare = undefined;
  });

  constructor(
    private readonly sink: Sink,
    private readonly encoder: BatchEncoder,
    maxBufferedBytes: number,
    private readonly hooks: OutboxHooks,
  ) {
    // One batch fills while another is encoded.
    this.batchBytes = Math.min(BLOCK_BYTES, maxBufferedBytes / 4);
    this.highWater = Math.min(3 * BLOCK_BYTES, maxBufferedBytes / 2);
  }

  get openBatch(): EventBatch | undefined {
    return this.#open?.batch;
  }

  /** The batch to add an event of so many bytes to. */
  reserve(bytes: number, cost: number): EventBatch {
    if (this.#open && !this.#open.batch.takes(bytes)) this.#push(undefined);
    if (!this.#open) {
      this.#items.push(
        (this.#open = { batch: this.#spare ?? new EventBatch(this.batchBytes), cost: 0 }),
      );
      this.#spare = undefined;
    }
    this.#open.cost += cost;
    this.bufferedBytes += cost;
    return this.#open.batch;
  }

  addBlock(block: FramedBlock): void {
    this.bufferedBytes += block.bytes.length;
    this.#push({ blocks: [block], cost: block.bytes.length });
  }

  addRotation(): void {
    this.#push({ cost: 0 });
  }

  /** Resolves when the last item is done: for a rotation, with the finished archive. */
  flush(): Promise<string | undefined> {
    const last = this.#items.at(-1);
    if (!last) return Promise.resolve(undefined);
    this.start();
    return (last.done ??= new Deferred()).promise;
  }

  /** As `flush`, but it does not wait for a compaction. */
  async flushEvents(): Promise<void> {
    const last = this.#items.findLast((item) => item.batch ?? item.blocks);
    if (!last) return;
    this.start();
    await (last.done ??= new Deferred()).promise;
  }

  drain(): Promise<undefined> {
    if (this.bufferedBytes < this.highWater) return Promise.resolve(undefined);
    this.#wake();
    return (this.#drained ??= new Deferred()).promise;
  }

  /** Starts a flush that no one waits for. */
  start(): void {
    this.#openIsDue = this.#open !== undefined;
    this.#wake();
  }

  /** For a process that is exiting. */
  flushNow(): void {
    this.#seal();
    const blocks = this.#items.flatMap(
      (item) => (item.blocks ??= item.batch && this.encoder.encodeNow(item.batch)) ?? [],
    );
    if (blocks.length > 0) this.sink.writeNow(blocks);
    this.#items.length = this.bufferedBytes = 0;
  }

  /** What has not been flushed is lost. */
  async close(): Promise<void> {
    await this.#running;
    this.#retry.clear();
    this.#dropSpare.clear();
    this.#spare?.free();
    this.#items.length = this.bufferedBytes = 0;
    this.#open = this.#spare = undefined;
    this.encoder.close();
    await this.sink.close();
  }

  #seal(): void {
    if (this.#open) this.hooks.onSealed();
    this.#open = undefined;
    this.#openIsDue = false;
  }

  #push(item: Item | undefined): void {
    this.#seal();
    if (item) this.#items.push(item);
    this.#wake();
  }

  #wake(): void {
    // The caller's turn ends first, so that all it adds goes out together.
    this.#running ??= Promise.resolve().then(() => this.#run());
  }

  async #run(): Promise<void> {
    try {
      while (this.#items.length > (this.#open && !this.#openIsDue ? 1 : 0)) {
        const [first] = this.#items;
        if (first.batch ?? first.blocks) {
          await this.#write();
          continue;
        }
        const { finished } = (await this.sink.rotate?.()) ?? {};
        this.#items.shift();
        first.done?.resolve(finished);
      }
    } catch (error) {
      this.#fail(error);
    }
    this.#running = undefined;
  }

  /** Writes the items up to the next rotation, as far as they come to a block's worth. */
  async #write(): Promise<void> {
    const group: Item[] = [];
    for (let cost = 0; cost < this.batchBytes / 2;) {
      const item = this.#items.at(group.length);
      if (!item || !(item.batch ?? item.blocks) || (item === this.#open && !this.#openIsDue)) break;
      if (item === this.#open) this.#seal();
      if (item.batch) {
        item.blocks = await this.encoder.encode(item.batch);
        this.#recycle(item.batch);
        item.batch = undefined;
      }
      group.push(item);
      cost += item.cost;
    }
    const blocks = group.flatMap((item) => item.blocks ?? []);
    await this.sink.write(blocks);
    this.#items.splice(0, group.length);
    for (const { cost, done } of group) {
      this.bufferedBytes -= cost;
      done?.resolve(undefined);
    }
    if (this.bufferedBytes < this.highWater) {
      this.#drained?.resolve(undefined);
      this.#drained = undefined;
    }
    this.hooks.onFlush({
      events: blocks.reduce((sum, { events }) => sum + events, 0),
      bytes: blocks.reduce((sum, { textBytes }) => sum + textBytes, 0),
    });
  }

  /** Fresh memory is slow to touch, so a batch is used again, unless it is far larger than was needed. */
  #recycle(batch: EventBatch): void {
    if (this.#spare || batch.text.length > 8 * batch.textBytes + (64 << 10)) {
      batch.free();
      return;
    }
    batch.clear();
    this.#spare = batch;
    if (batch.text.length > 1 << 20) this.#dropSpare.set(RETRY_MS);
  }

  #fail(error: unknown): void {
    const waiting = [this.#drained, ...this.#items.map(({ done }) => done)].filter(
      (one) => one !== undefined,
    );
    for (const deferred of waiting) deferred.reject(error);
    this.#drained = undefined;
    for (const item of this.#items) item.done = undefined;
    this.#retry.set(RETRY_MS);
    this.hooks.onError(error, waiting.length > 0);
  }
}
