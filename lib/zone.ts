// Time zones, from the rules that Node has.
import { invalid } from './options';

/** Seconds east of UTC, at an instant in seconds. */
export type Zone = (instant: number) => number;

const DAY = 86_400;

function secondsOf(offset: string): number | undefined {
  const match = /(?:^|GMT|UTC)([+-])([01]?\d)(?::?([0-5]\d))?(?::(\d\d))?$/.exec(offset);
  if (!match) return undefined;
  const field = (i: number): number => Number(match.at(i) ?? 0);
  return (match[1] === '-' ? -1 : 1) * (field(2) * 3600 + field(3) * 60 + field(4));
}

/** Gives undefined for UTC. */
export function checkZone(name: unknown): Zone | undefined {
  if (name === undefined || name === 'UTC') return undefined;
  const unknown = invalid(
    'timezone',
    'a name such as Europe/Berlin, an offset such as +05:30, or local',
    name,
  );
  // Node takes these three, but BST as Bangladesh's.
  if (typeof name !== 'string' || /^(BST|CST|IST)$/i.test(name)) throw unknown;
  const fixed = name.includes('/') ? undefined : secondsOf(name);
  if (fixed !== undefined) return () => fixed;
  try {
    const timeZone = name === 'local' ? undefined : name;
    const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    return (instant) => secondsOf(format.format(instant * 1000)) ?? 0;
  } catch {
    throw unknown;
  }
}

/** The instant at which the zone's clocks first showed `local`, as native/parse/zone.h has it. */
export function instantOf(zone: Zone, local: number): number {
  const [before, after] = [zone(local - DAY), zone(local + DAY)];
  const changed = zone(local - before) !== before && zone(local - after) === after;
  return local - (changed ? after : before);
}

/** The zone's changes from 1900 to 2100. None has come within a week of another. */
export function listChanges(zone: Zone): { changes: number[]; offsets: number[] } {
  const [first, last, step] = [Date.UTC(1900, 0) / 1000, Date.UTC(2101, 0) / 1000, 6 * DAY];
  const listed = { changes: [] as number[], offsets: [zone(first)] };
  for (let from = first; from < last; from += step) {
    const offset = zone(from + step);
    if (offset === listed.offsets.at(-1)) continue;
    let [before, after] = [from, from + step];
    while (after - before > 1) {
      const middle = Math.floor((before + after) / 2);
      if (zone(middle) === offset) after = middle;
      else before = middle;
    }
    listed.changes.push(after);
    listed.offsets.push(offset);
  }
  return listed;
}
