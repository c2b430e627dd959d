// When an archive ends. Times are milliseconds, and are handed in, so that tests can fake the clock.
import { instantOf, type Zone } from '../zone';

export interface RotationPolicy {
  maxBytes: number;
  maxAge: number;
  /** An hour or a day, by the clocks of `zone`. */
  period: number | undefined;
  zone: Zone | undefined;
}

function nextBoundary(now: number, period: number, zone: Zone | undefined): number {
  const offset = 1000 * (zone?.(Math.floor(now / 1000)) ?? 0);
  const local = (Math.floor((now + offset) / period) + 1) * period;
  // The clocks may change before midnight. An hour that they repeat is an hour of its own.
  const exact = zone && period > 3_600_000 ? 1000 * instantOf(zone, local / 1000) : 0;
  return exact > now ? exact : local - offset;
}

/** Keeps count of the archive that is being filled. */
export class Rotation {
  #bytes = 0;
  /** When it ends by time. An empty one never does. */
  dueAt = Infinity;

  constructor(private readonly policy: RotationPolicy) {}

  get isEmpty(): boolean {
    return this.#bytes === 0;
  }

  /** The bytes that it still takes. */
  get room(): number {
    return this.policy.maxBytes - this.#bytes;
  }

  /** Whether it has to end before it takes so many bytes. */
  endsBefore(bytes: number, now: number): boolean {
    return this.#bytes > 0 && (bytes > this.room || now >= this.dueAt);
  }

  add(bytes: number, now: number): void {
    if (this.#bytes === 0) {
      const { maxAge, period, zone } = this.policy;
      this.dueAt = Math.min(now + maxAge, period ? nextBoundary(now, period, zone) : Infinity);
    }
    this.#bytes += bytes;
  }

  reset(): void {
    this.#bytes = 0;
    this.dueAt = Infinity;
  }
}
