import { native } from '../../native';
import type { Peekable } from '../peekable';
import type { ClosableReader } from '../source';
import { cutShort, damagedPacking } from './faults';

/** One step's output, so that the limit on expansion is checked often. */
const MAX_STEP_BYTES = 4 << 20;

export class ZstdReader implements ClosableReader {
  readonly #stream = native.openZstd();
  readonly #workers = native.openWorkers(1);
  #fault: string | undefined;

  constructor(
    private readonly input: Peekable,
    private readonly name: string,
  ) {}

  async read(into: Buffer): Promise<number> {
    while (this.#fault === undefined) {
      const packed = await this.input.chunk();
      const step = await native.readZstd(
        this.#workers,
        this.#stream,
        packed,
        into.subarray(0, MAX_STEP_BYTES),
      );
      this.input.unread(packed.subarray(step.read));
      this.#fault = step.fault;
      if (step.written > 0 || (packed.length === 0 && step.whole)) return step.written;
      if (packed.length === 0) throw cutShort(this.name);
    }
    throw damagedPacking(this.name, this.#fault.toLowerCase());
  }

  close(): Promise<void> {
    native.closeZstd(this.#stream);
    native.closeWorkers(this.#workers);
    return Promise.resolve();
  }
}
