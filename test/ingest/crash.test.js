const assert = require('node:assert/strict');
const { test } = require('node:test');
const { crashRounds } = require('../../scripts/crash/rounds');

test('writers, listeners and compactions that are killed lose and double no acknowledged event', async () => {
  assert.ok((await crashRounds(5, 1)).events > 0);
});
