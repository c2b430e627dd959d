// Turns a writer's blocks into the frames of one IR stream. A block gives the same frame however often it is asked for.
import { BLOCK_HEADER_BYTES, decodeBlockHeader, headOffset } from '../archive/layout';
import { ClpError, nativeError } from '../errors';
import { IrEncoder } from '../ir/encoder';
import type { IrStep } from '../native';
import type { FramedBlock } from './sink';

/** Less takes a shorter time to encode than to hand to a thread. */
const THREAD_FROM_BYTES = 16 << 10;

export class IrFrames {
  readonly #encoder: IrEncoder;
  readonly #made = new WeakMap<FramedBlock, { step: IrStep; frame?: Buffer }>();

  constructor(kind: number, effort: number) {
    this.#encoder = new IrEncoder(kind, effort);
  }

  async of(blocks: readonly FramedBlock[]): Promise<Buffer[]> {
    for (const block of blocks) {
      const made = this.#begin(block);
      try {
        made.frame ??=
          block.textBytes < THREAD_FROM_BYTES
            ? this.#encoder.runNow(made.step)
            : (await this.#encoder.run(made.step)).frame;
      } catch (error) {
        throw nativeError(error);
      }
    }
    return this.now(blocks);
  }

  now(blocks: readonly FramedBlock[]): Buffer[] {
    return blocks.map((block) => {
      const made = this.#begin(block);
      return (made.frame ??= this.#encoder.runNow(made.step));
    });
  }

  /** The frame with the end marker. */
  end(): Buffer {
    return this.#encoder.runNow(this.#encoder.step());
  }

  close(): void {
    this.#encoder.close();
  }

  #begin(block: FramedBlock): { step: IrStep; frame?: Buffer } {
    let made = this.#made.get(block);
    if (made) return made;
    const header = decodeBlockHeader(block.bytes.subarray(0, BLOCK_HEADER_BYTES), 0);
    if (!header) throw new ClpError('CLP_INTERNAL', 'a block has no header');
    const content = block.bytes.subarray(headOffset(header));
    made = {
      step: this.#encoder.step({
        head: content.subarray(0, header.headBytes),
        body: content.subarray(header.headBytes),
      }),
    };
    this.#made.set(block, made);
    return made;
  }
}
