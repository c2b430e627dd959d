const assert = require('node:assert/strict');
const { test } = require('node:test');
const { toDate, toNanoseconds } = require('../../dist/query/time');

test('a time is read in each of its forms', (t) => {
  t.mock.method(Date, 'now', () => Date.UTC(2024, 2, 1, 11, 30, 7, 500));
  for (const time of [
    '2024-03-01T10:00:07.5Z',
    '2024-03-01 10:00:07,500',
    '2024-03-01T15:30:07.5+05:30',
    '2024-03-01T02:00:07.5-0800',
    '1709287207.5',
    '1709287207500',
    '1709287207500000',
    '1709287207500000000',
    '90m',
    '1h30m',
    '1.5h',
    1709287207500,
    1709287207500000000n,
    new Date(1709287207500),
  ]) {
    assert.equal(toNanoseconds('since', time), 1709287207500000000n, String(time));
  }
  assert.equal(toNanoseconds('since', '2024-03-01'), 1709251200000000000n);
});

test('a time that does not exist, or is unclear, is refused', () => {
  for (const time of [
    '2024-02-30',
    '2024-03-01T25:00',
    '15',
    '2024',
    '5 m',
    '',
    NaN,
    null,
    new Date(NaN),
  ]) {
    assert.throws(
      () => toNanoseconds('since', time),
      { code: 'CLP_INVALID_ARGUMENT' },
      String(time),
    );
  }
});

test('a time before 1970 is rounded down to its millisecond', () => {
  assert.equal(toDate(-1n).toISOString(), '1969-12-31T23:59:59.999Z');
});
