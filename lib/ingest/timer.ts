/** Node fires a timer with a longer delay at once. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/** One call at some later time. It does not keep the process alive. */
export class Timer {
  #timeout: NodeJS.Timeout | undefined;
  #due = Infinity;

  constructor(private readonly fire: () => void) {}

  /** Replaces any earlier setting. */
  set(delay: number): void {
    this.clear();
    if (delay === Infinity) return;
    this.#due = performance.now() + delay;
    const ring = (): void => {
      if (delay > MAX_DELAY_MS) {
        this.set(delay - MAX_DELAY_MS);
      } else {
        this.clear();
        this.fire();
      }
    };
    this.#timeout = setTimeout(ring, Math.min(Math.max(delay, 0), MAX_DELAY_MS)).unref();
  }

  /** Keeps an earlier setting that is sooner. */
  within(delay: number): void {
    if (performance.now() + delay < this.#due) this.set(delay);
  }

  clear(): void {
    clearTimeout(this.#timeout);
    this.#timeout = undefined;
    this.#due = Infinity;
  }
}
