const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { openArchive } = require('../..');
const { collect, messagesOf, Workspace } = require('../support/workspace');

/** The events of a file that was last changed on 1 June 2024. */
async function eventsOf(t, text, options) {
  const space = new Workspace(t, { 'app.log': text });
  fs.utimesSync(space.path('app.log'), new Date(), new Date('2024-06-01'));
  const archive = await openArchive(await space.store(space.path('app.log'), options));
  t.after(() => archive.close());
  return collect(archive.search());
}

const timesOf = (events) => events.map((event) => event.timestamp?.toISOString());

test('the usual timestamps give the time', async (t) => {
  const cases = {
    '2024-03-01T10:00:07Z x': '2024-03-01T10:00:07.000Z',
    '2024-03-01T15:30:07.120+05:30 x': '2024-03-01T10:00:07.120Z',
    '2024-03-01 02:00:07 -0800 x': '2024-03-01T10:00:07.000Z',
    '2024-03-01 11:00:07.120 CET [7] LOG x': '2024-03-01T10:00:07.120Z',
    '[2024-03-01 10:00:07,120] INFO x': '2024-03-01T10:00:07.120Z',
    'INFO 2024-03-01 10:00:07 x': '2024-03-01T10:00:07.000Z',
    'time="2024-03-01T10:00:07Z" msg=x': '2024-03-01T10:00:07.000Z',
    'Mar  1 10:00:07 host sshd[1]: x': '2024-03-01T10:00:07.000Z',
    '<34>1 2024-03-01T10:00:07Z host x': '2024-03-01T10:00:07.000Z',
    'I0301 10:00:07.120000 1 a.go:1] x': '2024-03-01T10:00:07.120Z',
    '[Fri Mar 01 10:00:07.120000 2024] [notice] x': '2024-03-01T10:00:07.120Z',
    '10.0.0.1 - - [01/Mar/2024:11:00:07 +0100] "GET /"': '2024-03-01T10:00:07.000Z',
    '2024/03/01 10:00:07 [error] 1#1: x': '2024-03-01T10:00:07.000Z',
    '7:M 01 Mar 2024 10:00:07.120 * x': '2024-03-01T10:00:07.120Z',
    '1709287207 x': '2024-03-01T10:00:07.000Z',
    '1709287207.120 x': '2024-03-01T10:00:07.120Z',
    '1709287207120000 x': '2024-03-01T10:00:07.120Z',
    '12 node-3 status 1709287207120 x': '2024-03-01T10:00:07.120Z',
    '1969-12-31 23:59:59.999 x': '1969-12-31T23:59:59.999Z',
    '2024-03-01 10:00:60.000004 x': '2024-03-01T10:01:00.000Z',
    '2024-03-01 24:00:00 x': '2024-03-02T00:00:00.000Z',
    '2024-13-01 10:00:07 x': undefined,
    '3924-03-01 10:00:07 x': undefined,
    '10:00:07.120 [main] INFO x': undefined,
  };
  for (const [line, time] of Object.entries(cases)) {
    const events = await eventsOf(t, `${line}\n\tmore\n${line}\n`);
    assert.deepEqual(
      events.map((event) => event.message),
      [`${line}\n\tmore`, line],
    );
    assert.deepEqual(timesOf(events), [time, time], line);
  }
});

test('a time keeps its nanoseconds, whatever the length of its fraction', async (t) => {
  const fractions = ['123456789', '12345678', '1', '100000000', '000000001', '5'];
  const events = await eventsOf(
    t,
    fractions.map((digits) => `1970-01-01T00:00:00.${digits}Z x\n`).join(''),
  );
  assert.deepEqual(
    events.map((event) => event.timestampNs),
    fractions.map((digits) => BigInt(digits.padEnd(9, '0'))),
  );
});

test('a missing year comes from the mtime, and rolls over', async (t) => {
  const events = await eventsOf(t, 'Dec 31 23:59:59 a\nJan  1 00:00:01 b\nFeb 29 12:00:00 c\n');
  assert.deepEqual(timesOf(events), [
    '2023-12-31T23:59:59.000Z',
    '2024-01-01T00:00:01.000Z',
    '2024-02-29T12:00:00.000Z',
  ]);
});

test('an epoch is found one field away from its usual place', async (t) => {
  const events = await eventsOf(
    t,
    '1 a b 1709287207 x\n2 a b 1709287207 x\n3 a b 1709287207 x\n4 a 1709287207 x\n5 a b c 1709287207 x\n',
  );
  assert.deepEqual(timesOf(events), Array(5).fill('2024-03-01T10:00:07.000Z'));
});

test('without timestamps, each line is an event', async (t) => {
  const events = await eventsOf(
    t,
    '63.357: [GC]\n  indented\nit ends at 2024-03-01 10:00:07\nlast\nword\n',
  );
  assert.deepEqual(timesOf(events), Array(5).fill(undefined));
});

test('a date inside a continuation line starts no event', async (t) => {
  const text =
    '2024-03-01 10:00:07 ERROR x\nCaused by: expired 2020-01-01 00:00:00\n  2020-01-01 00:00:00';
  assert.deepEqual(
    (await eventsOf(t, text)).map((event) => event.message),
    [text],
  );
});

test('a stack trace at a block boundary is one event', async (t) => {
  const trace = `2024-03-01 10:00:07 ERROR failed${'\n\tat Some.method(Some.java:12)'.repeat(30)}`;
  for (const blockBytes of [256, 1000, 1500]) {
    const archive = await new Workspace(t).open(`${trace}\n`.repeat(20), { blockBytes });
    assert.ok((await archive.info()).blocks > 5);
    assert.deepEqual(await messagesOf(archive, 'failed'), Array(20).fill(trace));
  }
});

test('an event ends after 1,000 lines or 1 MB, and the next keeps its time and level', async (t) => {
  const start = '2024-03-01 10:00:07 WARN x\n';
  const text = `${start}${'more\n'.repeat(2500)}${start}${`${'y'.repeat(600_000)}\n`.repeat(3)}`;
  for (const blockBytes of [3000, 1 << 22]) {
    const events = await eventsOf(t, text, { blockBytes });
    assert.deepEqual(
      events.map((event) => event.line),
      [1, 1001, 2001, 2502, 2505],
    );
    assert.deepEqual(timesOf(events), Array(5).fill('2024-03-01T10:00:07.000Z'));
    assert.deepEqual(
      events.map((event) => event.level),
      Array(5).fill('warn'),
    );
  }
});

test('an event has its fields, and turns into JSON', async (t) => {
  const archive = await new Workspace(t).open('\n2024-03-01 10:00:07 WARN é\r\n', {
    name: 'api',
    labels: { host: 'a' },
  });
  const [event] = await collect(archive.search('é'));
  assert.deepEqual(event.bytes, Buffer.from('2024-03-01 10:00:07 WARN é\r\n'));
  assert.deepEqual(JSON.parse(JSON.stringify(event)), {
    timestamp: '2024-03-01T10:00:07.000Z',
    timestampNs: '1709287207000000000',
    level: 'warn',
    source: 'api',
    line: 2,
    labels: { host: 'a' },
    attributes: {},
    message: '2024-03-01 10:00:07 WARN é',
  });
});
