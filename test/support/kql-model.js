// Random records and queries, and a small evaluator that shares nothing with the product.

const KEYS = ['a', 'b', 'c', 'a.b', 'k8s', 'p50', 'p99', 'é', 'x y'];
const WORDS = [
  'ok',
  'OK',
  'disk full',
  'a*b',
  'é',
  '😀',
  'say "hi"',
  'a/b',
  'line\nbreak',
  '',
  'null',
  '5',
];

/** A value is `{ text }` and one of `number`, `string`, `bare`, `items` and `pairs`. */
function valueMaker(random, depth) {
  const string = (make) => () => {
    const value = make();
    const text = JSON.stringify(value);
    return {
      string: value,
      text: random.oneIn(6) ? text.replace('é', '\\u00e9').replace('/', '\\/') : text,
    };
  };
  const number = (make) => () => {
    const text = make();
    return { number: Number(text), text };
  };
  switch (random.below(depth > 2 ? 7 : 10)) {
    case 0:
    case 1:
      return number(() => String(random.below(30) - 5));
    case 2:
      return number(() =>
        random.pick([(random.below(300) / 10).toFixed(2), `${random.below(9)}e0`]),
      );
    case 3:
      return string(() => random.pick(WORDS) + (random.oneIn(2) ? random.pick(WORDS) : ''));
    case 4:
      return string(() => `job ${random.below(12)} on 10.0.0.${random.below(5)}`);
    case 5:
      return string(() => String(random.below(12)));
    case 6:
      return () => ((text) => ({ bare: text, text }))(random.pick(['true', 'false', 'null']));
    case 7: {
      const item = valueMaker(random, depth + 1);
      return () => ({ items: random.list(random.below(4), item) });
    }
    default:
      return objectMaker(random, depth + 1);
  }
}

function objectMaker(random, depth) {
  const pairs = random.list(random.below(5), () => [random.pick(KEYS), valueMaker(random, depth)]);
  return () => ({
    pairs: pairs.map(([key, make]) => [key === 'p50' && random.oneIn(3) ? 'p99' : key, make()]),
  });
}

/** With `indent`, it is printed over several lines. */
function print(value, indent) {
  if (value.text !== undefined) return value.text;
  const inner = indent === undefined ? undefined : `${indent}  `;
  const parts =
    value.items?.map((item) => print(item, inner)) ??
    value.pairs.map(([key, item]) => `"${key}":${print(item, inner)}`);
  const body =
    inner === undefined || parts.length === 0
      ? parts.join(',')
      : `\n${inner}${parts.join(`,\n${inner}`)}\n${indent}`;
  return value.items ? `[${body}]` : `{${body}}`;
}

function randomRecords(random, count) {
  const shapes = random.list(1 + random.below(5), () => objectMaker(random, 0));
  return random.list(count, () => random.pick(shapes)());
}

/** Every value in a record, each with the keys that lead to it. */
function* walk(value, keys = []) {
  if (keys.length > 0) yield [keys, value];
  for (const item of value.items ?? []) yield* walk(item, keys);
  for (const [key, item] of value.pairs ?? []) yield* walk(item, [...keys, key]);
}

/** Null is a star. A key may be split at its dots, but a part may not. */
function pathMatches(parts, keys) {
  if (parts.length === 0) return keys.length === 0;
  const [key, ...rest] = keys;
  const split = key?.includes('.') && pathMatches(parts, [...key.split('.'), ...rest]);
  if (parts[0] !== null) return split || (parts[0] === key && pathMatches(parts.slice(1), rest));
  return (
    split || pathMatches(parts.slice(1), keys) || (key !== undefined && pathMatches(parts, rest))
  );
}

const ORDERS = {
  ':': (a, b) => a === b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};
const quoted = (text) => text.replace(/[\\"*?]/g, '\\$&').replace('\n', '\\n');

function randomFilter(random, records, ignoreCase) {
  const [keys, seen] = random.pick([
    ...walk(random.pick(records)),
    [['b'], { text: '1', number: 1 }],
  ]);
  let parts = keys.flatMap((key) => (random.oneIn(2) ? key.split('.') : key));
  if (random.oneIn(6))
    parts = parts.toSpliced(random.below(parts.length + 1), random.below(3), null);
  const key = `"${parts.map((part) => part?.replace('.', '\\.') ?? '*').join('.')}"`;
  const anyValue = (holds) => (record) =>
    [...walk(record)].some(([path, value]) => pathMatches(parts, path) && holds(value));
  if (seen.text === undefined || random.oneIn(10))
    return { kql: `${key}: *`, test: anyValue(() => true) };
  const relation = random.oneIn(3) ? random.pick(Object.keys(ORDERS)) : ':';
  const literal = random.oneIn(8) ? String(random.below(12)) : (seen.string ?? seen.text);
  const characters = [...literal].map((one) => [
    quoted(one),
    one.replace(/[\\^$.*+?()[\]{}|]/, '\\$&'),
  ]);
  const wild = characters.length > 1 && random.oneIn(3);
  if (wild)
    characters.splice(
      random.below(characters.length),
      1,
      random.pick([
        ['*', '.*'],
        ['?', '.'],
      ]),
    );
  const expression = new RegExp(
    `^${characters.map((pair) => pair[1]).join('')}$`,
    ignoreCase ? 'isu' : 'su',
  );
  const holds = (value) => {
    if (value.string !== undefined) return relation === ':' && expression.test(value.string);
    if (wild || literal === '') return false;
    if (value.bare) return relation === ':' && value.bare === literal;
    return value.number !== undefined && ORDERS[relation](value.number, Number(literal));
  };
  return {
    kql: `${key} ${relation} "${characters.map((pair) => pair[0]).join('')}"`,
    test: anyValue(holds),
  };
}

/** `test` takes a record. A line of text is like an empty one. */
function randomQuery(random, records, ignoreCase, depth = 0) {
  const kind = depth > 2 ? 0 : random.below(7);
  if (kind < 3) return randomFilter(random, records, ignoreCase);
  const [a, b, c] = random.list(3, () => randomQuery(random, records, ignoreCase, depth + 1));
  if (kind === 3) return { kql: `NOT ${a.kql}`, test: (record) => !a.test(record) };
  if (kind === 4)
    return { kql: `(${a.kql} and ${b.kql})`, test: (record) => a.test(record) && b.test(record) };
  if (kind === 5)
    return { kql: `(${a.kql} OR ${b.kql})`, test: (record) => a.test(record) || b.test(record) };
  return {
    kql: `(${a.kql} OR ${b.kql} AND ${c.kql})`,
    test: (record) => a.test(record) || (b.test(record) && c.test(record)),
  };
}

module.exports = { print, randomQuery, randomRecords };
