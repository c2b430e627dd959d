const assert = require('node:assert/strict');
const fs = require('node:fs');
const { Writable } = require('node:stream');
const { test } = require('node:test');
const { compact, compress, convert, createIrWriter, createWriter, openArchive } = require('../..');
const { Random } = require('../support/random');
const { upstreamEvents } = require('../support/upstream');
const { timedLines, Workspace } = require('../support/workspace');
const {
  eventsIn,
  eventually,
  messagesIn,
  numbered,
  PACKAGE,
  runScript,
} = require('../support/writers');

/** The bytes that `use` writes to the stream that it is given. */
async function captured(use) {
  const chunks = [];
  await use(new Writable({ write: (chunk, _, done) => done(null, chunks.push(chunk)) }));
  return Buffer.concat(chunks);
}

const written = (options, fill) =>
  captured(async (output) => {
    const writer = await createIrWriter(output, options);
    await fill(writer);
    await writer.close();
  });

// prettier-ignore
const WORDS = [
  '0', '-0', '007', '+1', '2147483647', '2147483648', '-2147483648', '-2147483649', '.5', '-.5', '1.', '0.007', '-12.50',
  '3355.4431', '3355.4432', '0.0000001', '0.00000001', '1e5', '1.2.3', '-', 'be', 'Add', 'x', 'k=v', '=', 'a\\b', '\\', '\x11', '\x12',
  '\x13', 'größe', '大小7', '"', '\n', '\t', 'w'.repeat(300), `${'9'.repeat(70_000)}x`,
];
const randomText = (random) =>
  random
    .list(random.below(8), () => random.pick(WORDS) + random.pick([' ', ' ', '', ':']))
    .join('');

function randomValue(random, depth) {
  const object = () =>
    Object.fromEntries(
      random.list(random.below(4), () => [
        random.pick(['a', 'b.c', '', 'é"', `k${random.below(200)}`]),
        randomValue(random, depth + 1),
      ]),
    );
  const scalars = [
    () => randomText(random),
    () =>
      random.pick([
        0,
        -1,
        127,
        128,
        -32769,
        2 ** 31,
        2 ** 53 - 1,
        0.1,
        -1e-7,
        1e300,
        true,
        false,
        null,
      ]),
  ];
  return depth === 0
    ? object()
    : random.pick(
        depth > 3 ? scalars : [...scalars, object, () => [randomValue(random, 4), object()]],
      )();
}

test("upstream's decoder reads back random text as it was written, and so do we", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const random = new Random(seed);
    let time = 1709287200000;
    const events = random.list(200, () => [
      ` ${randomText(random)}\n`,
      (time += random.pick([0, 127, 128, -129, 40_000, -(2 ** 31) - 1, 2 ** 31])),
    ]);
    const bytes = await written({ irKind: 'text' }, async (writer) => {
      for (const [text, timestamp] of events) {
        writer.append(text, { timestamp });
        if (random.below(30) === 0) await writer.flush();
      }
    });
    assert.deepEqual(
      (await upstreamEvents(bytes)).map(({ message, timestamp }) => [message, Number(timestamp)]),
      events,
      `seed ${seed}`,
    );
    assert.deepEqual(
      (await eventsIn(bytes)).map(({ bytes, timestamp }) => [
        String(bytes).slice(24),
        timestamp.getTime(),
      ]),
      events,
    );
  }
});

test("upstream's decoder reads back random records as they were written, and so do we", async () => {
  for (let seed = 1; seed <= 8; seed++) {
    const random = new Random(seed);
    const records = random.list(200, () => randomValue(random, 0));
    const bytes = await written({}, async (writer) => {
      for (const [i, record] of records.entries()) {
        writer.append(record, {
          timestamp: 1e10 * (i - 5),
          level: 'warn',
          attributes: { n: i },
        });
        if (random.below(30) === 0) await writer.flush();
      }
    });
    const automatic = (i) => ({
      timestamp: { unix_millisecs: 1e10 * (i - 5) },
      level: { name: 'WARN' },
      n: i,
    });
    assert.deepEqual(
      (await upstreamEvents(bytes)).map(({ message }) => JSON.parse(message)),
      records.map((record, i) => ({ 'auto-generated': automatic(i), 'user-generated': record })),
      `seed ${seed}`,
    );
    const again = await captured((output) => convert(bytes, output));
    for (const events of [await eventsIn(bytes), await eventsIn(again)]) {
      assert.deepEqual(
        events.map(({ message }) => JSON.parse(message)),
        records,
      );
      assert.ok(
        events.every(
          ({ timestamp, level, attributes }, i) =>
            +timestamp === 1e10 * (i - 5) && level === 'warn' && attributes['@n'] === i,
        ),
      );
    }
  }
});

test('convert takes a leading timestamp out of the text, and keeps its zone and what JSON numbers cannot', async (t) => {
  const log =
    '2024-03-01 10:00:07,120456 INFO a\n\tat b\n2024-03-01T10:00:08-05:00 c\n[2024-03-01 10:00:09] d';
  const records = '{"a":1,"a":{"big":18446744073709551615,"nan":NaN,"f":1.50}}\nplain "text"\n';
  const space = new Workspace(t, { log, records });
  assert.match(
    space.clp('convert', 'log', 'log.clp.zst', '--timezone', 'Europe/Berlin').stdout,
    /^log.clp.zst: 3 events/,
  );
  assert.deepEqual(
    (await upstreamEvents(fs.readFileSync(space.path('log.clp.zst')))).map(
      ({ message, timestamp }) => [message, new Date(Number(timestamp)).toISOString()],
    ),
    [
      [' INFO a\n\tat b\n', '2024-03-01T09:00:07.120Z'],
      [' c\n', '2024-03-01T15:00:08.000Z'],
      ['[2024-03-01 10:00:09] d', '2024-03-01T09:00:09.000Z'],
    ],
  );
  assert.match(
    space.clp('decompress', 'log.clp.zst').stdout,
    /^2024-03-01T10:00:07.120\+01:00 INFO a\n\tat b\n2024-03-01T10:00:08.000-05:00 c\n/,
  );
  assert.equal(
    space.shell('clp convert - - <records >r.clp.zst; clp decompress r.clp.zst').stdout,
    '{"a":{"big":"18446744073709551615","nan":"NaN","f":1.5}}\n{"message":"plain \\"text\\""}\n',
  );
  for (const [args, message] of [
    [['log', 'log.clp.zst'], /use --force/],
    [['log.clp.zst', 'log'], /ends in .clp.zst/],
    [['log', 'gone', 'new.clp.zst'], /cannot read gone/],
  ])
    assert.match(space.clp('convert', ...args).stderr, message);
  assert.deepEqual(space.list(), ['log', 'log.clp.zst', 'r.clp.zst', 'records']);
});

test('a store converts as a search gives it, and no events make an empty stream', async (t) => {
  const space = new Workspace(t, { 'app.log': timedLines(0, 50).slice(0, -9) });
  await compress(space.path('store'), space.path('app.log'));
  await compress(space.path('store'), space.write('app.log', timedLines(0, 80)));
  assert.deepEqual(
    await messagesIn(await captured((output) => convert(space.path('store'), output))),
    timedLines(0, 80).trimEnd().split('\n'),
  );
  const empty = await written({}, () => {});
  assert.deepEqual([await eventsIn(empty), await upstreamEvents(empty)], [[], []]);
});

test('a writer of IR flushes, rotates and retains, and each finished file is whole for upstream', async (t) => {
  const space = new Workspace(t);
  const store = space.path('store');
  const writer = await createWriter(store, {
    format: 'ir',
    rotate: { maxBytes: 100 },
    retain: { maxFiles: 20 },
  });
  const plain = (messages) => messages.map((message) => message.slice(24));
  writer.append('event old');
  await writer.flush();
  const archive = await openArchive(store);
  const followed = [];
  const following = (async () => {
    for await (const { message } of archive.follow({ since: '1h' })) followed.push(message);
  })();
  for (const [i, line] of numbered(0, 60).entries()) {
    writer.append(line);
    await writer.flush();
    assert.deepEqual(plain(await messagesIn(store)), ['event old', ...numbered(0, i + 1)]);
    if (i % 17 < 2) await eventually(() => followed.length, i + 2);
  }
  assert.match(space.list('store').at(-1), /^log-.*\.live\.clp\.zst$/);
  await writer.close();
  await eventually(() => plain(followed), ['event old', ...numbered(0, 60)]);
  await Promise.all([archive.close(), following]);
  const files = await Promise.all(
    space.list('store').map((name) => upstreamEvents(fs.readFileSync(space.path(`store/${name}`)))),
  );
  assert.deepEqual(
    files.flat().map(({ message }) => message.trim()),
    ['event old', ...numbered(0, 60)],
  );
  assert.ok(
    files.length > 4 && space.list('store').every((name) => /[0-9a-f]\.clp\.zst$/.test(name)),
  );
  assert.deepEqual(Object.keys(await space.restored('store')), ['log']);
  assert.equal((await compact(store, { retain: { maxFiles: 2 } })).archivesAfter, 2);
});

test("a dead writer's stream is read as far as it is whole, and the next writer ends it", async (t) => {
  const space = new Workspace(t);
  runScript(
    space,
    `const w = await clp.createWriter('store', { format: 'ir' }); w.append({ n: 0 }); await w.flush();
    for (let n = 1; n < 3000; n++) w.append({ n }); w.flush(); await new Promise(setImmediate); w.append({ last: 1 }); process.exit();`,
  );
  const expected = [...Array.from({ length: 3000 }, (_, n) => `{"n":${n}}`), '{"last":1}'];
  const live = space.path(`store/${space.list('store')[0]}`);
  fs.appendFileSync(live, fs.readFileSync(live).subarray(0, 30));
  const bytes = fs.readFileSync(live);
  assert.deepEqual(await messagesIn(space.path('store')), expected);
  await (await createWriter(space.path('store'))).close();
  assert.deepEqual(
    space.list('store').map((name) => space.path(`store/${name}`)),
    [live.replace('.live', '')],
  );
  assert.equal((await upstreamEvents(fs.readFileSync(live.replace('.live', '')))).length, 3001);
  // As after a crash between the two steps of finishing.
  fs.writeFileSync(live, bytes);
  assert.deepEqual(await messagesIn(space.path('store')), expected);
});

test('the transports and clp ingest write IR', async (t) => {
  const space = new Workspace(t);
  const [pino, winston] = ['pino', 'winston'].map(
    (name) => `require(${JSON.stringify(require.resolve(name))})`,
  );
  runScript(
    space,
    `${pino}({ transport: { target: '${PACKAGE}/dist/pino.js', options: { store: 'a', format: 'ir' } } }).info('hello');
    const { ClpTransport } = require('${PACKAGE}/dist/winston.js');
    ${winston}.createLogger({ transports: [new ClpTransport({ store: 'b', format: 'ir' })] }).info('hello').end();`,
  );
  space.shell('echo hello | clp ingest c --format ir --ir-kind kv');
  for (const store of 'abc') {
    const [{ message }] = await upstreamEvents(
      fs.readFileSync(space.path(`${store}/${space.list(store)[0]}`)),
    );
    assert.match(message, /"user-generated":\{.*"(msg|message)":"hello"/);
    assert.equal(space.clp('verify', store).status, 0);
  }
});

test('a stream that fails makes the flush and the close fail', async () => {
  const writer = await createIrWriter(
    new Writable({ write: (_, __, done) => done(new Error('broken')) }),
  );
  writer.append('lost');
  await assert.rejects(writer.flush(), /broken/);
  await assert.rejects(writer.close(), /broken/);
});
