import { native } from './native';

/**
 * Starts `work` on up to `width` items ahead, and yields the results in the order of the items.
 * If the items fail, that is thrown after the results of those before.
 * However it ends, no work is still running by then, and `discard` has had each unused result.
 */
export async function* mapAhead<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  width: number,
  work: (item: Item) => Promise<Result>,
  discard?: (result: Result) => void | Promise<void>,
): AsyncGenerator<Result, void> {
  const running: Promise<Result>[] = [];
  try {
    let failure: { error: unknown } | undefined;
    const untilFailure = async function* () {
      try {
        yield* items;
      } catch (error) {
        failure = { error };
      }
    };
    for await (const item of untilFailure()) {
      const result = work(item);
      result.catch(() => undefined); // it is thrown in its turn
      running.push(result);
      const oldest = running.length >= width ? running.shift() : undefined;
      if (oldest) yield await oldest;
    }
    for (let oldest = running.shift(); oldest; oldest = running.shift()) yield await oldest;
    if (failure) throw failure.error;
  } finally {
    for (const outcome of await Promise.allSettled(running)) {
      if (outcome.status === 'fulfilled') await discard?.(outcome.value);
    }
  }
}

/** Hands out at most `limit` large buffers at a time, and reuses them. */
export class BufferPool {
  readonly #free: Buffer[] = [];
  readonly #waiting: (() => void)[] = [];
  #available: number;

  constructor(
    limit: number,
    private readonly usualSize: number,
  ) {
    this.#available = limit;
  }

  async take(size = this.usualSize): Promise<Buffer> {
    if (this.#available > 0) this.#available--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const reused = size <= this.usualSize ? this.#free.pop() : undefined;
    return reused ?? native.adviseLarge(Buffer.allocUnsafeSlow(Math.max(size, this.usualSize)));
  }

  /** Returns a taken buffer, or a larger one that has replaced it. */
  give(buffer: Buffer): void {
    if (buffer.length === this.usualSize) this.#free.push(buffer);
    const next = this.#waiting.shift();
    if (next) next();
    else this.#available++;
  }
}

/** For a process that lives on after its workers have been closed. */
export async function releaseMemory(): Promise<void> {
  const workers = native.openWorkers(1);
  await native.releaseMemory(workers);
  native.closeWorkers(workers);
}

/** Rejects as soon as `signal` aborts, even if `work` hangs, as a read from a pipe can. */
export function abortable<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      reject(signal.reason as Error);
    };
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => {
      signal.removeEventListener('abort', abort);
    });
  });
}
