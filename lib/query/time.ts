import { invalid } from '../options';
import { instantOf, type Zone } from '../zone';

/**
 * A `Date`, milliseconds as a number, nanoseconds as a bigint, or a string: an ISO date (in the
 * `timezone` unless it has a zone), an epoch in any unit, or an age such as `15m`.
 */
export type Time = Date | number | bigint | string;

const NANOS_PER_MS = 1_000_000n;
const UNIT_MS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 };
const AGE_PART = /(\d+(?:\.\d+)?)(ms|[smhdw])/g;
const ISO_DATE =
  /^(\d{4})-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?)?)? ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?)?$/i;

function fromMilliseconds(ms: number): bigint | undefined {
  if (!Number.isFinite(ms)) return undefined;
  const whole = Math.floor(ms);
  return BigInt(whole) * NANOS_PER_MS + BigInt(Math.round((ms - whole) * 1e6));
}

/** The first `digits` digits of a decimal fraction. */
const fractionOf = (text: string, digits: number): bigint =>
  BigInt(text.padEnd(digits, '0').slice(0, digits));

export function parseIso(text: string, zone?: Zone): bigint | undefined {
  const match = ISO_DATE.exec(text);
  if (!match) return undefined;
  const field = (i: number, fallback = 0): number => Number(match.at(i) ?? fallback);
  const [month, day, hour, minute, second] = [
    field(2) - 1,
    field(3, 1),
    field(4),
    field(5),
    field(6),
  ];
  const date = new Date(0);
  date.setUTCFullYear(field(1), month, day);
  const clockExists =
    hour < 24 ? minute < 60 && second <= 60 : hour === 24 && minute + second === 0;
  if (date.getUTCMonth() !== month || !clockExists || field(9) > 23 || field(10) > 59)
    return undefined;
  const offset = (match[8] === '-' ? -1 : 1) * (field(9) * 60 + field(10));
  let ms = date.setUTCHours(hour, minute - offset, second);
  if (zone && !match[8] && !/(?:Z|UTC)$/i.test(text)) ms = 1000 * instantOf(zone, ms / 1000);
  return BigInt(ms) * NANOS_PER_MS + fractionOf(match.at(7) ?? '', 9);
}

/** The unit follows from the size. A short number is more likely a year or an age with no unit. */
export function parseEpoch(text: string): bigint | undefined {
  const [, whole, fraction = ''] = /^(0|\d{9,19})(?:\.(\d+))?$/.exec(text) ?? ([] as undefined[]);
  if (whole === undefined) return undefined;
  const digits = 9 - 3 * Math.max(Math.ceil((whole.length - 11) / 3), 0);
  return BigInt(whole) * 10n ** BigInt(digits) + fractionOf(fraction, digits);
}

/** Milliseconds, or NaN. */
function parseDuration(text: string): number {
  if (text === '' || text.replace(AGE_PART, '') !== '') return NaN;
  const parts = [...text.matchAll(AGE_PART)];
  return parts.reduce((sum, [, count, unit]) => sum + Number(count) * UNIT_MS[unit], 0);
}

function parseAge(text: string): bigint | undefined {
  return fromMilliseconds(Date.now() - (text === 'now' ? 0 : parseDuration(text)));
}

/** Milliseconds as a number, or a string such as `5m` or `1h30m`. */
export type Duration = number | string;

export function toMilliseconds(name: string, duration: Duration): number {
  const ms = Math.round(typeof duration === 'string' ? parseDuration(duration) : duration);
  if (!(ms >= 1 && ms <= 9e12))
    throw invalid(name, 'a length of time such as 30s, 5m, 1h or 1d', duration);
  return ms;
}

/** Nanoseconds, in whole milliseconds. */
export const toInterval = (name: string, duration: Duration): bigint =>
  BigInt(toMilliseconds(name, duration)) * NANOS_PER_MS;

/** The time of an event, in nanoseconds since 1970. It cannot be an age. */
export function toInstant(name: string, time: Time): bigint {
  const nanoseconds =
    typeof time === 'bigint'
      ? time
      : typeof time === 'string'
        ? (parseIso(time) ?? parseEpoch(time))
        : fromMilliseconds(time instanceof Date ? time.getTime() : time);
  if (nanoseconds === undefined || BigInt.asIntN(64, nanoseconds) !== nanoseconds)
    throw invalid(
      name,
      'a Date, milliseconds, a bigint of nanoseconds or an ISO date, from 1678 to 2261',
      time,
    );
  return nanoseconds;
}

/** Nanoseconds since 1970. `name` is what an error calls the value. */
export function toNanoseconds(name: string, time: Time, zone?: Zone): bigint {
  let nanoseconds: bigint | undefined;
  if (typeof time === 'bigint') nanoseconds = time;
  else if (typeof time === 'string')
    nanoseconds = parseIso(time, zone) ?? parseEpoch(time) ?? parseAge(time);
  else nanoseconds = fromMilliseconds(time instanceof Date ? time.getTime() : time);
  if (nanoseconds === undefined) {
    throw invalid(
      name,
      'a date such as 2024-03-01T10:00:00Z, an epoch, or an age such as 15m',
      time,
    );
  }
  return nanoseconds;
}

export function toDate(nanoseconds: bigint): Date {
  const below = nanoseconds < 0n && nanoseconds % NANOS_PER_MS !== 0n ? 1 : 0;
  return new Date(Number(nanoseconds / NANOS_PER_MS) - below);
}
