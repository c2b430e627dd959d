// Decides when events that no one has asked to flush go to disk.
import type { IntakeSettings } from './options';
import { Timer } from './timer';

// Of a deadline, a stream may hold its last event for the first share. The flush starts after the
// second, which leaves the rest for the disk.
const [HOLD_SHARE, WAIT_SHARE] = [0.15, 0.7];
const MAX_HOLD_MS = 200;

export class Deadlines {
  /** How long a stream may wait for the rest of an event. */
  readonly holdMs: number;
  readonly #hard: Timer;
  readonly #soft: Timer;
  #waiting = false;
  #looking = false;
  #softMs = Infinity;

  /** `newLevels` gives those of the events since its last call, as `native.findLevels` does. */
  constructor(
    private readonly settings: Pick<IntakeSettings, 'flushInterval' | 'deadlines'>,
    private readonly newLevels: () => number,
    flush: () => void,
  ) {
    [this.#hard, this.#soft] = [new Timer(flush), new Timer(flush)];
    const all = settings.deadlines?.flatMap(({ hard, soft }) => [hard, soft]) ?? [];
    this.holdMs = Math.min(MAX_HOLD_MS, HOLD_SHARE * Math.min(settings.flushInterval, ...all));
  }

  /** Call it for each event. */
  note(): void {
    if (!this.#waiting) this.#hard.within(WAIT_SHARE * this.settings.flushInterval);
    this.#waiting = true;
    if (this.#looking || !this.settings.deadlines) return;
    // Levels are read once in a turn of the event loop.
    this.#looking = true;
    setImmediate(() => {
      this.#looking = false;
      if (this.#waiting) this.#shorten(this.newLevels());
    });
  }

  /** All the events so far are on their way. */
  clear(): void {
    this.#waiting = false;
    this.#softMs = Infinity;
    this.#hard.clear();
    this.#soft.clear();
  }

  #shorten(levels: number): void {
    for (const [level, { hard, soft }] of this.settings.deadlines?.entries() ?? []) {
      if ((levels & (1 << level)) === 0) continue;
      this.#hard.within(WAIT_SHARE * hard);
      this.#softMs = Math.min(this.#softMs, soft);
    }
    this.#soft.set(this.#softMs);
  }
}
