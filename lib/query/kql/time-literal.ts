// The instants of KQL's `timestamp("text")`, `timestamp("text", "pattern")` and `date(text)`.
import { native } from '../../native';
import { parseIso } from '../time';

const SECONDS_IN_A_YEAR = 31_536_000n;
const ZONE = ' ?(?:Z|UTC|[+-]\\d\\d(?::?\\d\\d)?)';
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');

/** What each directive of upstream's patterns matches. */
const DIRECTIVES: Record<string, string | undefined> = {
  Y: '\\d{4}',
  y: '\\d\\d',
  m: '\\d\\d',
  b: '[A-Za-z]{3}',
  d: '\\d\\d',
  H: '\\d\\d',
  M: '\\d\\d',
  S: '\\d\\d',
  3: '\\d{3}',
  6: '\\d{6}',
  9: '\\d{9}',
  '?': '\\d{1,9}',
  Z: ZONE,
  E: '-?\\d+',
  L: '-?\\d+',
  C: '-?\\d+',
  N: '-?\\d+',
};
const EPOCH_UNITS = { E: 1_000_000_000n, L: 1_000_000n, C: 1000n, N: 1n };

/** A fraction means seconds. Otherwise the unit is the finest in which it lies a year from 1970. */
function parseEpoch(text: string): bigint | undefined {
  const match = /^(-?)(\d+)(?:\.(\d{1,9}))?$/.exec(text);
  if (!match) return undefined;
  const [sign, whole, fraction] = [match[1] ? -1n : 1n, BigInt(match[2]), match.at(3)];
  const { E: second, ...finer } = EPOCH_UNITS;
  if (fraction !== undefined) return sign * (whole * second + BigInt(fraction.padEnd(9, '0')));
  const unit = Object.values(finer).findLast((one) => whole * one > SECONDS_IN_A_YEAR * second);
  return sign * whole * (unit ?? second);
}

function parseWithPattern(text: string, pattern: string): bigint | undefined {
  const order: string[] = [];
  const source = pattern.replace(/\\(.)|./gs, (all, directive: string | undefined) => {
    const digits = directive === undefined ? undefined : DIRECTIVES[directive];
    if (directive === undefined || digits === undefined) {
      return (directive === '\\' ? directive : all).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    }
    order.push(directive);
    return `(${digits})`;
  });
  // Each directive once, so that the expression cannot backtrack far.
  const match = new Set(order).size === order.length && new RegExp(`^${source}$`).exec(text);
  if (!match) return undefined;
  const field: Record<string, string | undefined> = Object.fromEntries(
    order.map((name, i) => [name, match[i + 1]]),
  );
  const fraction = field[3] ?? field[6] ?? field[9] ?? field['?'] ?? '0';
  for (const [name, unit] of Object.entries(EPOCH_UNITS)) {
    const epoch = field[name];
    if (epoch === undefined) continue;
    return (
      BigInt(epoch) * unit + (epoch.startsWith('-') ? -1n : 1n) * BigInt(fraction.padEnd(9, '0'))
    );
  }
  const year = field.Y ?? (field.y ? `${field.y < '69' ? 20 : 19}${field.y}` : '1970');
  const month = field.b
    ? String(MONTHS.indexOf(field.b.toLowerCase()) + 1).padStart(2, '0')
    : field.m;
  const clock = [field.H, field.M, field.S].map((part) => part ?? '00').join(':');
  return parseIso(
    `${year}-${month ?? '01'}-${field.d ?? '01'}T${clock}.${fraction}${field.Z ?? ''}`,
  );
}

/** Nanoseconds since 1970, or undefined if the text is no time. */
export function parseTimeLiteral(text: string, pattern: string | undefined): bigint | undefined {
  if (pattern !== undefined) return parseWithPattern(text, pattern);
  const { profile } = native.probeSource(Buffer.alloc(0), Math.floor(Date.now() / 1000));
  return (
    parseEpoch(text) ??
    parseIso(text.replace(/^(\d{4})\/(\d\d)\//, '$1-$2-')) ??
    native.parseTime(Buffer.from(text), profile)
  );
}
