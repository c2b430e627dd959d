const assert = require('node:assert/strict');
const { test } = require('node:test');
const { openArchive } = require('../..');
const { print, randomQuery, randomRecords } = require('../support/kql-model');
const { Random } = require('../support/random');
const { collect, messagesOf, Workspace } = require('../support/workspace');

/** Checks that each query finds the lines with these numbers, as in "1 3". */
async function assertFinds(t, lines, cases, options) {
  // Repeated with other values too, so that the answers come from columns as well as from literals.
  for (const others of [[], lines.map((line) => line.replace(/(?<![\\u\d])\d+/g, '77'))]) {
    const archive = await new Workspace(t).open(`${[...lines, ...others].join('\n')}\n`);
    for (const [kql, expected] of Object.entries(cases)) {
      const found = (await collect(archive.search({ kql, ...options }))).map((event) => event.line);
      assert.equal(found.filter((line) => line <= lines.length).join(' '), expected, kql);
      assert.equal(await archive.count({ kql, ...options }), found.length, kql);
    }
  }
}

test('random queries agree with a separate evaluator', async (t) => {
  const space = new Workspace(t);
  let telling = 0;
  for (let seed = 0; seed < 60; seed++) {
    const random = new Random(seed);
    const records = randomRecords(random, 20 + random.below(200));
    const mixed = random.oneIn(3);
    const events = records.map((record) => {
      if (mixed && random.oneIn(10)) return { record: {}, text: `a banner ${random.below(9)}` };
      return { record, text: print(record, mixed && random.oneIn(5) ? '' : undefined) };
    });
    const archive = await space.open(events.map(({ text }) => `${text}\n`).join(''), {
      blockBytes: random.pick([1500, 1 << 20]),
    });
    for (let round = 0; round < 25; round++) {
      const ignoreCase = random.oneIn(4);
      const { kql, test: holds } = randomQuery(random, records, ignoreCase);
      const text = random.oneIn(5) ? '1' : undefined;
      const expected = events
        .filter((event) => holds(event.record) && event.text.includes(text ?? ''))
        .map((event) => event.text);
      assert.deepEqual(
        await messagesOf(archive, { kql, text, ignoreCase }),
        expected,
        `seed ${seed}: ${kql}`,
      );
      assert.equal(
        await archive.count({ kql, text, ignoreCase }),
        expected.length,
        `seed ${seed}: ${kql}`,
      );
      telling += expected.length > 0 && expected.length < events.length ? 1 : 0;
    }
  }
  assert.ok(telling > 700, `only ${telling} queries told records apart`);
});

test('the forms of the language', (t) =>
  assertFinds(
    t,
    [
      '{"level":"INFO","msg":"job 7 done","n":5,"ok":true,"req":{"path":"/a","ms":1.5}}',
      '{"level":"ERROR","msg":"disk full","n":"5","ok":false,"req":{"db":{"ms":40}}}',
      '{"level":"WARN","msg":"a*b","n":7.5,"user":null,"req.path":"/b","@v":1}',
      '{"user":"bob","tags":["x","y"],"items":[{"a":1},{"b":2}],"url":"x\\\\","and":"a:b"}',
      'level: INFO, in a line of text',
    ],
    {
      'level: INFO': '1',
      'level: info': '',
      'msg: disk': '',
      'msg: "job ? done"': '1',
      'msg: a\\*b': '3',
      '*disk*': '2',
      'n: "5"': '1 2',
      'n: 5.0': '1',
      'n: +05': '1',
      'n: 5*': '2',
      'n >= 4.5': '1 3',
      'level > A': '',
      'ok: "false"': '2',
      '"req.path": *': '1 3',
      'req\\.path: *': '3',
      'req: {path: /a AND ms < 2}': '1',
      'req: {40}': '2',
      'req.*.ms > 1': '1 2',
      'user.*: bob': '4',
      'lev*: INFO': '',
      'user: null': '3',
      'req: *': '1 2',
      'NOT user: *': '1 2 5',
      'not n > 6': '1 2 4 5',
      'NOT NOT n > 6': '3',
      'level: INFO OR level: ERROR AND ok: false': '1 2',
      '(level: INFO OR level: ERROR) AND ok: false': '2',
      'level: (INFO WARN)': '1 3',
      'level: (OR INFO WARN)': '1 3',
      'level: (INFO OR WARN)': '1 3',
      'level: (NOT INFO WARN)': '2 4 5',
      'level: (* AND NOT (INFO OR WARN))': '2',
      'level: (NOT INFO AND *)': '2 3',
      'level: ()': '',
      'tags: (AND x y)': '4',
      'items: {a: 1 AND b: 2}': '4',
      'items.b > 1': '4',
      '\\@v: 1': '3',
      'url: "x\\\\" AND "and": a\\:b': '4',
      'user: \\u0062ob': '4',
    },
  ));

test('records that have broken other tools', async (t) => {
  await assertFinds(
    t,
    ['{"m":"say \\"hi\\""}', '{"m":"caf\\u00e9"}', '{"u":"a\\/b"}', '{"\\u006d":"\\ud83d\\ude00"}'],
    {
      'm: "say \\"hi\\""': '1',
      'm: café': '2',
      'm: caf?': '2',
      'u: "a/b"': '3',
      'm: \\ud83d\\ude00': '4',
    },
  );
  await assertFinds(t, ['{"n":1}', '{"n":1.0}', '{"n":1e0}'], {
    'n: 1': '1 2 3',
    'n < 1.1': '1 2 3',
    'n > 0.9': '1 2 3',
    'n: 1.1': '',
  });
  await assertFinds(t, ['{"n":18446744073709551615}', '{"n":9007199254740993}'], {
    'n > 0': '1 2',
    'n: 9007199254740992': '',
  });
  await assertFinds(t, ['{"a.b":1}', '{"a":{"b":1}}'], { 'a.b: 1': '1 2', 'a\\.b: 1': '1' });
  await assertFinds(t, ['{"a":{}}', '{"a":[]}', '{"a":null}', '{"b":1}'], { 'a: *': '1 2 3' });
  await assertFinds(t, ['{"k":1}', '{"k":"1"}', '{"k":[0,1]}', '{"k":{"x":1}}'], {
    'k: 1': '1 2 3',
  });
  await assertFinds(t, ['{"k":1,"k":2}'], { 'k: 1': '1', 'k: 2': '1' });
  await assertFinds(t, ['{"@timestamp":"x","t":{"$date":"y"},"":1}'], {
    '@timestamp: x': '1',
    't.$date: y': '1',
    '"": 1': '1',
  });
  await assertFinds(t, ['{"m":"Größe"}'], { 'm: GRÖ?E': '1', 'M: *': '' }, { ignoreCase: true });
});

test('broken lines among records are text, and harm no record', async (t) => {
  const deep = `{"k":${'['.repeat(100_000)}1${']'.repeat(100_000)}}`;
  const lines = [
    '=== banner ===',
    '{"k":"\\ud800"}',
    '{"k":NaN}',
    '{"k":1,"m":"cut sh',
    '{"k":1}',
    '42',
    deep,
    '{"k":10:00:07}',
    '{"k":1} and more',
    '{"k":1}',
  ];
  await assertFinds(t, lines, { 'k: 1': '5 10', 'k: *': '2 3 5 10', 'k: NaN': '3' });
  const archive = await new Workspace(t).open(lines.join('\n'));
  assert.deepEqual(await messagesOf(archive), lines);
  for (const text of ['\\ud800', 'NaN', 'cut sh', '42', 'banner', '[[1]]']) {
    assert.equal(await archive.count(text, { fixed: true }), 1, text);
  }
});

test('keys that are ids are found', async (t) => {
  const lines = Array.from({ length: 3000 }, (_, i) => `{"user-${i}":{"f${i}a7e":${i}}}`);
  await assertFinds(t, lines, {
    'user-1234.f1234a7e: 1234': '1235',
    'user-12: *': '13',
    2999: '3000',
  });
});

test('times compare as instants, however they are written', (t) =>
  assertFinds(
    t,
    [
      '{"at":"2024-03-01T10:00:07Z"}',
      '{"at":"2024-03-01T11:00:07.5+01:00"}',
      '{"at":1709287208000}',
      '{"at":1709287209.5}',
      '{"at":"soon"}',
    ],
    {
      'at: timestamp("2024-03-01T10:00:07")': '1',
      'at > timestamp("2024/03/01 10:00:07,000")': '2 3 4',
      'at <= date("2024-03-01T10:00:08Z")': '1 2 3',
      'at >= date(2024-03-01T10:00:08Z)': '3 4',
      'at: timestamp("1709287207500")': '2',
      'at: timestamp("1709287209.5")': '4',
      'at: timestamp("01/Mar/2024:10:00:07 +0000")': '1',
      'at: timestamp("01.03.24 11h00m07 +01", "\\d.\\m.\\y \\Hh\\Mm\\S\\Z")': '1',
      'at: timestamp("1709287208", "\\E")': '3',
      'at > timestamp("2024-03-01") AND at < date("2024-03-02")': '1 2 3 4',
    },
  ));

test('a date without seconds or without a clock is a time', (t) =>
  assertFinds(
    t,
    ['{"d":"2024-03-02"}', '{"d":"2024-03-02 10:00"}', '{"d":"2024-03-02T11:00+01:00"}'],
    {
      'd: date(2024-03-02)': '1',
      'd: date(2024-03-02T10:00:00Z)': '2 3',
    },
  ));

test('labels and the source stand in for a key that an event lacks', async (t) => {
  const space = new Workspace(t, { 'a.log': '{"env":"dev"}\n{"n":1}\ntext\n', 'b.log': 'text\n' });
  const archive = await openArchive(
    await space.store([space.path('a.log'), space.path('b.log')], {
      labels: { env: 'prod', 'k8s.pod': 'p' },
    }),
  );
  assert.deepEqual(await messagesOf(archive, { kql: 'env: prod' }), ['{"n":1}', 'text', 'text']);
  assert.equal(await archive.count({ kql: 'k8s.pod: p AND $_filename: *b.log' }), 1);
  assert.equal(await archive.count({ kql: 'prod' }), 0);
  await archive.close();
});

test('KQL combines with the other filters, and reads only what it names', async (t) => {
  const lines = Array.from({ length: 900 }, (_, i) =>
    JSON.stringify({ level: i % 3 ? 30 : 50, time: 1.7e12 + i, n: i, msg: `job ${i % 10}` }),
  );
  const archive = await new Workspace(t).open(`${lines.join('\n')}\n`, { blockBytes: 20_000 });
  assert.equal(
    await archive.count('job 3', { kql: 'n < 300', minLevel: 'error', since: 1.7e12 + 100 }),
    6,
  );
  assert.equal(await archive.count('job 3', { kql: 'n < 300', invert: true }), 270);
  assert.equal(await archive.count({ kql: 'n < 300', invert: true }), 600);
  let stats;
  const onStats = (counted) => (stats = counted);
  await archive.count({ kql: 'n: 450', onStats });
  assert.deepEqual([stats.blocksHeadOnly > 0, stats.linesRebuilt], [true, 0]);
  await archive.count({ kql: 'other: 1', onStats });
  assert.deepEqual([stats.blocks > 1, stats.bytesRead], [true, 0]);
});
