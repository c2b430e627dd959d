const assert = require('node:assert/strict');
const { test } = require('node:test');
const { looksLikeKql } = require('../../dist/query/kql/compile');
const { parseKql } = require('../../dist/query/kql/parser');
const { Random } = require('../support/random');

test('a syntax error points at its place', () => {
  for (const [query, column, advice] of [
    ['', 1, /expected a key or a value/],
    ['msg: disk full', 11, /put quotes around/],
    ['url: http://x', 10, /put quotes around/],
    ['a = 1', 3, /compare with a colon/],
    ['a: 1 AND', 9, /expected a key or a value/],
    ['(a: 1', 6, /expected AND, OR or "\)"/],
    ['a: {b: 1)', 9, /expected AND, OR or "}"/],
    ['a >', 4, /expected a value/],
    ['a: or', 4, /put "or" in quotes/],
    ['é: "open', 4, /never closed/],
    ['a: "C:\\x"', 7, /\\x is no escape/],
    ['a: b\\', 5, /backslash ends/],
    ['a..b: 1', 1, /empty/],
    ['t > timestamp("soon")', 15, /expected a time/],
    ['t > date("9999-01-01")', 10, /expected a time/],
    ['('.repeat(100_000), 201, /nests too deeply/],
    [`a: ${'('.repeat(100_000)}`, 204, /nests too deeply/],
  ]) {
    const message = new RegExp(`^KQL syntax error at column ${column}: .*${advice.source}`);
    assert.throws(() => parseKql(query), { code: 'CLP_BAD_QUERY', message }, query.slice(0, 30));
  }
  assert.throws(() => parseKql('a: 1 b'), { message: /\n {2}a: 1 b\n {7}\^$/ });
});

test('only AND after OR is ambiguous', () => {
  const ambiguous = [
    'a OR b AND c',
    'k: (a OR b AND c)',
    'a AND b OR c',
    'a OR (b AND c)',
    '(a OR b) AND c',
  ].map((query) => parseKql(query).ambiguous);
  assert.deepEqual(ambiguous, [true, true, false, false, false]);
});

test('any text either parses to one result or is refused', () => {
  const random = new Random(1);
  const tokens = [
    'a',
    'b.c',
    ':',
    ':',
    '(',
    ')',
    '{',
    '}',
    ' AND ',
    ' or ',
    ' NOT ',
    '"',
    '\\',
    '*',
    '<=',
    ' ',
    'date',
    '1',
    '\\u00e9',
  ];
  let parsed = 0;
  for (let round = 0; round < 30_000; round++) {
    const query = random.list(1 + random.below(9), () => random.pick(tokens)).join('');
    try {
      const results = parseKql(query).steps.reduce(
        (depth, { kind, operand }) => depth + 1 - (kind === 'filter' ? 0 : operand),
        0,
      );
      assert.equal(results, 1, query);
      parsed++;
    } catch (error) {
      assert.equal(error.code, 'CLP_BAD_QUERY', `${query}: ${error}`);
    }
  }
  assert.ok(parsed > 1000);
});

test('text that looks like KQL is told from text that does not', () => {
  assert.deepEqual(
    ['status >= 500', 'level: error', '10:00', 'error: no such file', 'plain'].map(looksLikeKql),
    [true, true, false, false, false],
  );
});
