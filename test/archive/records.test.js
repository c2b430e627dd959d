const assert = require('node:assert/strict');
const { test } = require('node:test');
const { openArchive } = require('../..');
const { collect, messagesOf, restoredBytes, Workspace } = require('../support/workspace');

const TIME = '2024-03-01T10:00:07.120Z';

test('the time and the level are found in the usual keys', async (t) => {
  const cases = [
    ['{"level":40,"time":1709287207120,"pid":1,"msg":"pino"}', TIME, 'warn'],
    [`{"level":"error","message":"winston","timestamp":"${TIME}"}`, TIME, 'error'],
    [`{"name":"bunyan","level":60,"time":"${TIME}","v":0}`, TIME, 'fatal'],
    [`{"@timestamp":"${TIME}","log.level":"debug"}`, TIME, 'debug'],
    [`{"log":{"level":"INFO"},"@timestamp":"${TIME}"}`, TIME, 'info'],
    ['{"t":{"$date":"2024-03-01T06:00:07.120-04:00"},"s":"W"}', TIME, 'warn'],
    ['{"t":{"$date":"2024-03-01T06:00:07.120-04:00"},"s":"D2"}', TIME, 'debug'],
    [
      '{"log":"docker\\n","stream":"stdout","time":"2024-03-01T10:00:07.120000001Z"}',
      TIME,
      undefined,
    ],
    ['{"level":"info","ts":1709287207.12}', TIME, 'info'],
    ['{"ts":1709287207.1200001234}', TIME, undefined],
    ['{"time":12,"ts":"1709287207120"}', TIME, undefined],
    [
      `{"msg":"at ${TIME} ERROR","in":[{"time":"${TIME}"}],"on":{"level":50},"s":3}`,
      undefined,
      undefined,
    ],
    ['{"CPU Time":1709287208,"Task":{"End Time":0,"Launch Time":1709287207120}}', TIME, undefined],
    [`{"expires":1709287208000,"eventTimestamp":"${TIME}"}`, TIME, undefined],
    ['{"__REALTIME_TIMESTAMP":"1709287207120000","PRIORITY":"4"}', TIME, 'warn'],
    ['{"timeUnixNano":"1709287207120000000","severityText":"ERROR"}', TIME, 'error'],
  ];
  const archive = await new Workspace(t).open(cases.map(([line]) => `${line}\n`).join(''));
  const events = await collect(archive.search());
  assert.deepEqual(
    events.map((event) => [event.message, event.timestamp?.toISOString(), event.level]),
    cases,
  );
});

test('the keys of the time and the level can be chosen', async (t) => {
  const line = `{"time":1600000000,"level":10,"v2":{"at":"${TIME}"},"how bad":"warn"}\n`;
  const archive = await new Workspace(t).open(line, { timestampKey: 'v2.at', levelKey: 'how bad' });
  const [event] = await collect(archive.search());
  assert.deepEqual([event.timestamp.toISOString(), event.level], [TIME, 'warn']);
});

test('records are events in every layout, and across blocks', async (t) => {
  const records = Array.from({ length: 200 }, (_, i) => ({
    time: 1.7e12 + i,
    n: i,
    list: [{ in: i }],
    s: '}\n{',
  }));
  const each = (indent) => records.map((record) => JSON.stringify(record, null, indent));
  const layouts = {
    pretty: `${each(2).join('\n')}\n`,
    'pretty, with CRLF': each('\t').join('\n').replaceAll('\n', '\r\n'),
    'pretty array': `${JSON.stringify(records, null, 2)}\n`,
    'array of lines': `[\n${each().join(',\n')}\n]`,
    'array on one line': JSON.stringify(records),
    'array with shared lines': `[${each(2).join(', ')}]\n`,
    'with a byte-order mark': `\ufeff${each().join('\n')}\n`,
    'array with a byte-order mark': `\ufeff${JSON.stringify(records, null, 2)}`,
  };
  const space = new Workspace(t);
  for (const [name, text] of Object.entries(layouts)) {
    for (const blockBytes of [700, 1 << 20]) {
      const path = await space.store(Buffer.from(text), { blockBytes });
      assert.equal(String(await restoredBytes(path)), text, name);
      const archive = await openArchive(path);
      const events = await collect(archive.search({ fields: ['n'] }));
      assert.deepEqual(
        events.map((event) => [event.fields.n, event.timestamp?.getTime()]),
        records.map(({ n, time }) => [n, time]),
        name,
      );
      assert.equal(await archive.count({ kql: 'list.in >= 150' }), 50, name);
      for (const query of ['"n"', '},{"time', '}, {', ']']) {
        const expected = text
          .replace('\ufeff', '')
          .split(/(?<=\n)/)
          .filter((line) => line.includes(query));
        const found = await collect(archive.search(query, { lines: true }));
        assert.deepEqual(
          found.map((event) => String(event.bytes)),
          expected,
          `${name}: ${query}`,
        );
        assert.equal(
          await archive.count(query, { lines: true }),
          expected.length,
          `${name}: ${query}`,
        );
      }
      await archive.close();
    }
  }
});

test('strings that vary are values, and do not multiply templates', async (t) => {
  const name = (n) => n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
  const lines = Array.from(
    { length: 2000 },
    (_, i) => `{"user":"${name(i % 700)}","n":${i},"city":"new ${name(i % 31)}"}\n`,
  );
  const archive = await new Workspace(t).open(lines.join(''));
  const [commonest] = (await archive.info({ templates: 1 })).templates;
  assert.equal(commonest.template, '{"user":"<word>","n":<int>,"city":"<word>"}');
  assert.ok(commonest.lines > 1980);
  assert.equal(await archive.count({ kql: `user: ${name(699)}` }), 2);
  assert.equal(await archive.count(`w ${name(30)}"}`), 64);
});

test('a record ends a text event, and takes no continuation lines', async (t) => {
  const events = [
    '2024-03-01 10:00:07 INFO got\n  {"indented":1}',
    '{"a":1}',
    'a banner',
    '2024-03-01 10:00:08 INFO x',
    '{\n  "a": 2\n}',
    '{',
    'not JSON',
  ];
  assert.deepEqual(await messagesOf(await new Workspace(t).open(events.join('\n'))), events);
});

test('a huge record, and a line with very many, are searched by their fields', async (t) => {
  const space = new Workspace(t);
  const huge = await space.open(
    `{"time":1709287207120,"big":[${'1,'.repeat(5_000_000)}2],"last":true}\n`,
  );
  assert.equal(await huge.count({ kql: 'last: true AND big: 2', since: TIME }), 1);
  const many = await space.open(
    JSON.stringify(Array.from({ length: 1_100_000 }, (_, i) => ({ n: i % 1000 }))),
    { blockBytes: 1 << 24 },
  );
  assert.equal(await many.count({ kql: 'n: 999' }), 1100);
  assert.equal(await many.count('999},{"n":0', { lines: true }), 1);
});
