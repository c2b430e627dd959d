// Seeded generators, so that a failure can be run again.

class Random {
  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  /** A whole number from 0 up to `limit`. */
  below(limit) {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) % limit;
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  list(count, make) {
    return Array.from({ length: count }, (_, i) => make(i));
  }

  bytes(count) {
    return Buffer.from(this.list(count, () => this.below(256)));
  }
}

// prettier-ignore
const WORDS = [
  'took', 'user', 'Bob', 'BOB', 'größe', 'É', 'é', '大小', '😀', 'task', '\u212a', 'a*b', 'why?',
  'C:\\tmp', '\t', '\x11', 'id=', '"', '(', 'ſ', 'Σς',
];

const VARIABLES = [
  (random) => String(random.below(10 ** (1 + random.below(6))) - 20),
  (random) => (random.below(100000) / 100).toFixed(2),
  (random) => `10.0.${random.below(3)}.${random.below(20)}`,
  (random) => `0x${random.below(65536).toString(16).padStart(4, '0')}`,
  (random) => `blk_${random.below(40)}_${random.below(2000)}`,
  (random) => `a${random.below(30)}f${random.below(9)}e`,
  (random) => random.pick(['007', '-0', '1.50', '1e3', 'none', '17', '18446744073709551615']),
];

/**
 * Events as they should be found: each has its `lines` with their ends, its `time` in milliseconds
 * and its `level`. Time mostly goes forwards.
 */
function randomEvents(random, count) {
  const templates = random.list(2 + random.below(5), () =>
    random.list(1 + random.below(6), () => ({
      part: random.oneIn(2) ? random.pick(VARIABLES) : random.pick(WORDS),
      gap: random.pick([' ', ' ', ' ', '', '.', '=', ', ']),
    })),
  );
  const message = () =>
    random
      .pick(templates)
      .map(({ part, gap }) => (typeof part === 'string' ? part : part(random)) + gap)
      .join('');
  const end = random.oneIn(4) ? '\r\n' : '\n';
  let time = Date.UTC(2024, 2, 1);
  return random.list(count, () => {
    time += random.below(5000) - 500;
    const level = random.pick(['debug', 'info', 'info', 'warn', 'error']);
    const first = `${new Date(time).toISOString()} ${level.toUpperCase()} ${message()}${end}`;
    const rest = random.list(
      random.oneIn(6) ? random.below(5) : 0,
      () => `  at ${message()}${end}`,
    );
    return { time, level, lines: [first, ...rest] };
  });
}

const textOf = (events) => events.flatMap((event) => event.lines).join('');

module.exports = { Random, randomEvents, textOf };
