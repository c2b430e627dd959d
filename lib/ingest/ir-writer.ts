// A writer of one IR stream, onto any `Writable`.
import { ClpError } from '../errors';
import { invalid } from '../options';
import { isWritable, writeAll } from '../storage/writable';
import { BaseWriter } from './base-writer';
import { newWriterId } from './intake';
import { IrFrames } from './ir-frames';
import { checkIrWriterOptions, type IrWriterOptions } from './options';
import type { FramedBlock, Sink } from './sink';

class StreamSink implements Sink {
  /** A stream cannot take bytes back, so what it has been handed is not written again. */
  readonly #handed = new WeakSet<FramedBlock>();
  #failure: { error: unknown } | undefined;

  constructor(
    private readonly output: NodeJS.WritableStream,
    private readonly frames: IrFrames,
  ) {}

  async write(blocks: readonly FramedBlock[]): Promise<void> {
    const frames = await this.frames.of(blocks);
    for (const block of blocks) this.#handed.add(block);
    await this.#send(Buffer.concat(frames));
  }

  /** Only a stream that writes at once, as standard output does, can still take them. */
  writeNow(blocks: readonly FramedBlock[]): void {
    this.output.write(
      Buffer.concat(this.frames.now(blocks.filter((block) => !this.#handed.has(block)))),
    );
    if ((this.output as { writableLength?: number }).writableLength)
      throw new ClpError('CLP_IO', 'the process has ended before the IR writer was closed');
  }

  async close(): Promise<void> {
    this.frames.close();
    if (!this.#failure) await this.#send(this.frames.end());
  }

  async #send(bytes: Buffer): Promise<void> {
    if (this.#failure) throw this.#failure.error;
    await writeAll([{ bytes }], this.output).catch((error: unknown) => {
      this.#failure = { error };
      throw error;
    });
  }
}

export class IrWriter extends BaseWriter {
  constructor(output: NodeJS.WritableStream, options: IrWriterOptions = {}) {
    if (!isWritable(output)) throw invalid('the output', 'a Writable', output);
    const { intake, irKind, effort } = checkIrWriterOptions(options);
    // A failure between two writes would end the process. The next write gets it again.
    output.on('error', () => undefined);
    super(newWriterId(), () => new StreamSink(output, new IrFrames(irKind, effort)), intake);
  }
}
