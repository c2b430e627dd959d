// Writes the events of blocks as one IR stream, in a Zstandard frame for each block.
import { nativeError } from '../errors';
import { type IrStep, native, type Workers } from '../native';
import { checkChoice } from '../options';

const KINDS = ['text', 'kv'] as const;
/** By effort. */
export const ZSTD_LEVELS = [1, 6, 19];

export interface IrOptions {
  /** A text stream, or a key-value one. Default: key-value if the first event is a JSON record. */
  irKind?: (typeof KINDS)[number];
}

export const checkIrKind = ({ irKind }: IrOptions): number =>
  irKind === undefined ? 0 : checkChoice('irKind', irKind, KINDS) + 1;

export interface IrInput {
  head: Buffer;
  body: Buffer;
  /** As in `BlockSources`. */
  lineLimits?: number[];
}

export class IrEncoder {
  readonly #writer;
  #workers: Workers | undefined;
  #steps = 0;

  /** `kind` is from `checkIrKind`. */
  constructor(
    kind: number,
    private readonly effort: number,
  ) {
    this.#writer = native.openIrWriter(kind);
  }

  /** Without an input, the step writes the end marker. Steps must be run in order, and the last may be run again. */
  step(input?: IrInput): IrStep {
    return {
      head: input?.head,
      body: input?.body,
      lineLimits: input?.lineLimits ?? [],
      number: this.#steps++,
      level: ZSTD_LEVELS[this.effort],
    };
  }

  /** It throws the addon's own errors. */
  run(step: IrStep): Promise<{ frame: Buffer; events: number }> {
    return native.writeIr((this.#workers ??= native.openWorkers(1)), this.#writer, step);
  }

  runNow(step: IrStep): Buffer {
    try {
      return native.writeIrNow(this.#writer, step).frame;
    } catch (error) {
      throw nativeError(error);
    }
  }

  close(): void {
    if (this.#workers) native.closeWorkers(this.#workers);
    this.#workers = undefined;
  }
}
