// Cuts a stream of bytes into events, as a file is cut. The last event is held for a moment, since
// its stack trace may still be on the way.
import { longLineWarning, MAX_LINE_BYTES } from '../input/batcher';
import { startOfCharacter } from '../input/encoding/originals';
import { type EventState, native } from '../native';
import { LINES } from './event-batch';
import type { Intake } from './intake';
import { Timer } from './timer';
import type { WriterSource } from './writer-source';

const LF = 10;
const PIECE_BYTES = 256 << 10;

export class EventCutter {
  #buffer = Buffer.allocUnsafeSlow(1024);
  #used = 0;
  /** Where a search for a cut has found nothing, the next waits for this many bytes. */
  #nextSearch = 0;
  #state: EventState | undefined;
  #heldSince = 0;
  readonly #hold = new Timer(() => {
    this.release();
  });

  constructor(
    private readonly intake: Intake,
    readonly source: WriterSource,
  ) {}

  push(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      this.#take(chunk.subarray(at, at + PIECE_BYTES));
      if (this.#used >= this.#nextSearch) this.#cut();
      if (this.#used > MAX_LINE_BYTES) this.#cutLongLine();
    }
    if (this.#used > 0) this.#hold.within(this.intake.deadlines.holdMs);
  }

  /** Hands over every whole line. */
  release(): void {
    this.#give(this.#buffer.subarray(0, this.#used).lastIndexOf(LF) + 1);
  }

  /** Hands over every whole line, and forgets the rest. */
  dropUnfinished(): void {
    this.release();
    this.#used = 0;
  }

  /** Hands over a last line without a newline too. */
  finish(): void {
    this.#give(this.#used);
    this.#hold.clear();
  }

  #take(piece: Uint8Array): void {
    const needed = this.#used + piece.length + native.padding;
    if (needed > this.#buffer.length || this.#buffer.length > 4 * (needed + PIECE_BYTES)) {
      const resized = Buffer.allocUnsafeSlow(2 * needed);
      this.#buffer.copy(resized, 0, 0, this.#used);
      this.#buffer = resized;
    }
    if (this.#used === 0 || this.#buffer[this.#used - 1] !== LF) this.#heldSince = Date.now();
    this.#buffer.set(piece, this.#used);
    this.#used += piece.length;
  }

  #cutLongLine(): void {
    this.release();
    if (this.#used <= MAX_LINE_BYTES) return;
    process.emitWarning(longLineWarning(this.source.name));
    this.#give(startOfCharacter(this.#buffer, this.#used - 1));
  }

  #findCut(text: Buffer) {
    return native.findCutNow(text, this.source.probe(() => text).profile, this.#state);
  }

  #cut(): void {
    const text = this.#buffer.subarray(0, this.#used);
    const cut = text.includes(LF) ? this.#findCut(text) : undefined;
    this.#nextSearch = this.#used + (this.#used >> 2);
    if (!cut?.offset) return;
    this.#heldSince = Date.now();
    this.#give(cut.offset);
    this.#state = cut.state;
  }

  /** Hands over the first bytes, in as many pieces as rotation asks for. */
  #give(size: number): void {
    if (size === 0) return;
    const { intake, source } = this;
    for (let rest = this.#buffer.subarray(0, size); rest.length > 0;) {
      const data = rest.subarray(0, this.#fitting(rest));
      intake.add(
        { data, size: data.length, source, traits: LINES, time: undefined, attributes: '' },
        0,
        this.#heldSince,
      );
      rest = rest.subarray(data.length);
    }
    this.#buffer.copyWithin(0, size, this.#used);
    this.#used -= size;
    this.#nextSearch = 0;
    this.#hold.clear();
  }

  /** How much of some whole events the archive takes. If that is not even one, it is what the next takes. */
  #fitting(text: Buffer): number {
    const { rotation } = this.intake;
    if (text.length <= rotation.room) return text.length;
    for (let reach = Math.max(rotation.room, 1); reach < text.length; reach += (reach >> 2) + 1) {
      const { offset } = this.#findCut(text.subarray(0, reach));
      if (offset > 0) return offset;
    }
    return text.length;
  }
}
