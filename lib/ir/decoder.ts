// Decodes an IR stream, bare or in Zstandard, from pieces of any size. Its events wait in the addon
// until they are taken, as blocks.
import { ClpError, nativeError } from '../errors';
import {
  type EncodedBlock,
  type EncodeOptions,
  type IrReader,
  native,
  type SourceSummary,
  type ZstdStream,
} from '../native';
import { isZstd, mayBeginBareIr } from './names';
import { damagedStream, readPreamble } from './preamble';

/** Each step needs a turn of the event loop, which a reader of events seldom gives. */
const STEP_BYTES = 1 << 20;

/** One call at a time, and `close` last. */
export class IrDecoder {
  /** The size of the events that wait. */
  heldBytes = 0;
  /** How much of the bare stream is the preamble and whole packets. The end marker does not count. */
  wholeBytes = 0;
  ended = false;
  /** It reads no further once it has one. */
  fault: ClpError | undefined;
  readonly #workers = native.openWorkers(1);
  #zstd: { stream: ZstdStream; out: Buffer } | undefined;
  #reader: IrReader | undefined;
  #begun = false;
  #preamble: Buffer = Buffer.alloc(0);
  /** No stream is open. */
  #between = true;
  /** The bare bytes so far, and where among them the packets of the latest stream begin. */
  #fed = 0;
  #packetsAt = 0;

  constructor(private readonly name: string) {}

  get hasPreamble(): boolean {
    return this.#reader !== undefined;
  }

  /** Yields each piece of the bare stream once it is decoded. The first chunk must hold the magic number. */
  async *feed(chunk: Buffer): AsyncGenerator<Buffer> {
    if (!this.#begun && isZstd(chunk))
      this.#zstd = { stream: native.openZstd(), out: Buffer.allocUnsafeSlow(STEP_BYTES) };
    this.#begun = true;
    for (let more = chunk.length > 0; more && !this.fault;) {
      let [piece, fault]: [Buffer, string | undefined] = [chunk.subarray(0, STEP_BYTES), undefined];
      if (this.#zstd) {
        const step = await native.readZstd(this.#workers, this.#zstd.stream, chunk, this.#zstd.out);
        [piece, chunk, fault] = [
          this.#zstd.out.subarray(0, step.written),
          chunk.subarray(step.read),
          step.fault,
        ];
      } else {
        chunk = chunk.subarray(piece.length);
      }
      await this.#decode(piece);
      // The checksum of the last frame comes after the end marker. Whatever follows that is not read.
      if (fault !== undefined && (!this.ended || /checksum/i.test(fault)))
        this.fault ??= damagedStream(this.name, fault.toLowerCase());
      yield piece;
      more = fault === undefined && (chunk.length > 0 || piece.length === STEP_BYTES);
    }
  }

  /** Without `options`, the blocks are only fit to be searched at once. Events within `skipLines` are left out. */
  async take(
    options: EncodeOptions | undefined,
    skipLines = 0,
  ): Promise<{ blocks: EncodedBlock[]; skipped?: SourceSummary }> {
    if (!this.#reader || this.heldBytes === 0) return { blocks: [] };
    this.heldBytes = 0;
    return native
      .takeIrBlocks(this.#workers, this.#reader, options, Math.min(skipLines, 2 ** 32 - 1))
      .catch((error: unknown) => {
        throw nativeError(error);
      });
  }

  /** What is wrong with the stream, if it has no more bytes. */
  verdict(allowIncomplete: boolean | undefined): ClpError | undefined {
    if (this.fault || this.ended || allowIncomplete) return this.fault;
    return new ClpError(
      'CLP_INCOMPLETE',
      `${this.name} is an IR stream without its end marker: it was cut short, or is still being written. ` +
        'Add --allow-incomplete to take its whole events without this error',
    );
  }

  close(): void {
    if (this.#zstd) native.closeZstd(this.#zstd.stream);
    if (this.#reader) native.closeIrReader(this.#reader);
    native.closeWorkers(this.#workers);
  }

  /** A logger that appends to its file, and cat, put one stream after another. */
  async #decode(piece: Buffer): Promise<void> {
    this.#fed += piece.length;
    while (!this.fault) {
      if (this.#reader && !this.#between) await this.#readPackets(this.#reader, piece);
      else this.#preamble = Buffer.concat([this.#preamble, piece]);
      if (!this.#between || !this.#beginStream()) return;
      [piece, this.#preamble] = [this.#preamble, Buffer.alloc(0)];
    }
  }

  /** Takes the preamble out of what has come since the last stream, if all of it has. */
  #beginStream(): boolean {
    if (this.#reader) {
      // As the format says, whatever else follows an end marker is not read.
      this.#preamble = this.#preamble.subarray(0, mayBeginBareIr(this.#preamble) ? undefined : 4);
      this.ended = this.#preamble.length === 0 || !mayBeginBareIr(this.#preamble);
      if (this.ended) return false;
    }
    const found = readPreamble(this.name, this.#preamble);
    if (!found) return false;
    if (this.#reader) native.restartIrReader(this.#reader, found.form);
    else this.#reader = native.openIrReader(found.form);
    this.#preamble = this.#preamble.subarray(found.size);
    [this.#packetsAt, this.#between] = [this.#fed - this.#preamble.length, false];
    return true;
  }

  async #readPackets(reader: IrReader, piece: Buffer): Promise<void> {
    const step = await native.readIr(this.#workers, reader, piece).catch((error: unknown) => {
      throw nativeError(error);
    });
    [this.heldBytes, this.wholeBytes, this.ended] = [
      step.heldBytes,
      this.#packetsAt + step.wholeBytes,
      step.ended,
    ];
    this.#between = step.ended;
    if (step.ended)
      this.#preamble = Buffer.from(
        piece.subarray(piece.length - (this.#fed - this.wholeBytes - 1)),
      );
    if (step.fault !== undefined)
      this.fault = damagedStream(this.name, `after ${this.wholeBytes} bytes, ${step.fault}`);
  }
}
