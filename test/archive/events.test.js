const assert = require('node:assert/strict');
const { test } = require('node:test');
const { archiveOf, eventsOf, timesOf } = require('../support/events');
const { collect, messagesOf, timedLines, Workspace } = require('../support/workspace');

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

test('levels are found in their usual spellings, letters and numbers', async (t) => {
  const cases = [
    ['<11>Mar  1 10:00:07 host app: x', 'error'],
    ['<14>Mar  1 10:00:07 host app: x', 'info'],
    ['<165>1 2024-03-01T10:00:07Z host app - - - x', 'info'],
    ['03-01 10:00:07.120  1702  2395 W WindowManager: x', 'warn'],
    ['03-01 10:00:07.120 E/Tag( 1702): x', 'error'],
    ['2024-03-01T10:00:07.120+0000 F NETWORK  [conn1] x', 'fatal'],
    ['2024/03/01 10:00:07 [D] x', 'debug'],
    ['E20240301 10:00:07.120000 1 a.cc:1] x', 'error'],
    ['7:M 01 Mar 2024 10:00:07.120 # x', 'warn'],
    ['7:M 01 Mar 2024 10:00:07.120 * x', 'info'],
    ['W, [2024-03-01T10:00:07.120000 #7]  WARN -- : x', 'warn'],
    ['2024-03-01T10:00:07.120000Z 0 [Note] x', 'info'],
    ['2024-03-01 10:00:07 UTC [7] DEBUG2:  x', 'debug'],
    ['2024-03-01 10:00:07 ERRO x', 'error'],
    ['3/13/2024 1:00:07 PM Error x', 'error'],
    ['2024-03-01 10:00:07.1200|Warn|App|x', 'warn'],
    ['[2024-03-01 10:00:07] production.ERROR: x', 'error'],
    ['Mar  1 10:00:07 host sshd[1]: error: x', 'error'],
    ['[01-Mar-2024 10:00:07 UTC] PHP Fatal error: x', 'fatal'],
    ['[W 2024-03-01 10:00:07.120 ServerApp] x', 'warn'],
    ['ts=2024-03-01T10:00:07Z level=30 x', 'info'],
    ['ts=2024-03-01T10:00:07Z level=50 x', 'error'],
    ['2024-03-01 10:00:07 I am at compression level 3, note that', undefined],
  ];
  const events = await eventsOf(t, cases.map(([line]) => `${line}\n`).join(''));
  assert.deepEqual(
    events.map((event) => [event.message, event.level]),
    cases,
  );
});

test('terminal output gets its times and levels, and is still searched by its lines', async (t) => {
  const lines = [
    '\x1b[2m2024-03-01T10:00:00Z\x1b[0m \x1b[32minfo\x1b[0m: start\n',
    '\x1b[?25l\x1b[K2024-03-01 10:00:01 \x1b[1;33mWARN\x1b[0m slow\r\n',
    ' 10%\r 60% 00:00:02\r100%\r\x1b[K2024-03-01 10:00:02 \x1b[31mERROR\x1b[0m failed\n',
    '\r2024-03-01 10:00:03 DEBUG a\r2024-03-01 10:00:04 FATAL b\rlast\n',
  ];
  for (const blockBytes of [100, 1 << 20]) {
    const archive = await archiveOf(t, lines.join(''), { blockBytes });
    const events = await collect(archive.search());
    assert.deepEqual(
      events
        .map((event) => [event.timestamp?.getUTCSeconds(), event.level, event.line])
        .filter(([second]) => second !== undefined)
        .filter((one, i, all) => one[0] !== all[i - 1]?.[0]),
      [
        [0, 'info', 1],
        [1, 'warn', 2],
        [2, 'error', 3],
        [3, 'debug', 4],
        [4, 'fatal', 4],
      ],
    );
    for (const query of ['100%\r\x1b[K2024', 'a\r2024', 'failed', '2024']) {
      const found = await collect(archive.search(query, { lines: true, fixed: true }));
      assert.deepEqual(
        found.map((line) => String(line.bytes)),
        lines.filter((line) => line.includes(query)),
      );
    }
  }
});

test('a long log with only carriage returns has its events', async (t) => {
  const archive = await archiveOf(t, timedLines(0, 30_000).replaceAll('\n', '\r'));
  assert.equal(await archive.count({ until: '2024-03-01T10:01:00Z' }), 60);
  assert.equal(await archive.count({ minLevel: 'info' }), 30_000);
  assert.equal(await archive.count('job 1 *job 29999 ', { lines: true }), 1);
});
