const assert = require('node:assert/strict');
const fs = require('node:fs');
const { join } = require('node:path');
const { test } = require('node:test');
const zstd = require('zstd-napi');
const { compress, convert, openArchive } = require('../..');
const { Random } = require('../support/random');
const { upstreamEvents } = require('../support/upstream');
const { collect, restoredBytes, timedLines, Workspace } = require('../support/workspace');
const { eventsIn, messagesIn, PACKAGE } = require('../support/writers');

const SAMPLES = join(PACKAGE, '../shared/specs/ir-samples');
const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}(?:Z|[+-]\d\d:\d\d)/;

/** Joins hex, and text in backticks after its length in one byte. */
const bytesOf = (packets) =>
  Buffer.concat(
    packets
      .split('`')
      .map((piece, i) =>
        i % 2
          ? Buffer.concat([Buffer.of(Buffer.byteLength(piece)), Buffer.from(piece)])
          : Buffer.from(piece.replace(/\s/g, ''), 'hex'),
      ),
  );

const streamOf = (metadata, packets, magic = '29') =>
  bytesOf(`fd2fb5${magic} 01 11\`${JSON.stringify(metadata)}\` ${packets}`);
const textStream = (packets, more) =>
  streamOf({ VERSION: '0.0.2', REFERENCE_TIMESTAMP: '1000', ...more }, packets);
const pairStream = (packets) => streamOf({ VERSION: '0.1.0' }, packets);

const EVENT = '11`task_7` 18 80013899 18 00000000 21` INFO \x12 took \x13 s, rc=\x11\n`';
const PAIRS =
  '71 60ff 41`ts` 74 6000 41`m` 76 6000 41`o` 73 6002 41`ok` 76 6002 41`x` 65fe 54 0000018df9739900 6501 6503 6504 59 18 00000005 21`got \x11` 57 5f';

test(
  "upstream's samples read as its own decoder reads them",
  { skip: !fs.existsSync(SAMPLES) && 'the samples are not here' },
  async () => {
    const paths = ['text', 'generated'].flatMap((folder) =>
      fs.readdirSync(join(SAMPLES, folder)).map((name) => join(SAMPLES, folder, name)),
    );
    assert.ok(paths.length >= 7);
    for (const path of paths) {
      const bytes = fs.readFileSync(path);
      const theirs = await upstreamEvents(path.endsWith('.zst') ? bytes : zstd.compress(bytes));
      const ours = await eventsIn(path, { allowIncomplete: path.includes('incomplete') });
      assert.ok(ours.length > 0);
      if (path.includes('generated')) {
        assert.deepEqual(
          ours.map(({ message }) => JSON.parse(message)),
          theirs.map(({ message }) => JSON.parse(message)['user-generated']),
        );
        continue;
      }
      assert.deepEqual(
        ours.map(({ bytes, timestamp }) => [
          String(bytes).replace(ISO_TIME, ''),
          timestamp.getTime(),
          Date.parse(ISO_TIME.exec(bytes)),
        ]),
        theirs.map(({ message, timestamp }) => [
          message.replace(/(?<!\n)$/, '\n'),
          Number(timestamp),
          Number(timestamp),
        ]),
        path,
      );
    }
  },
);

test('a text event is its time in the zone of its stream, and then its message, in both encodings', async () => {
  const line = (time) => `${time} INFO task_7 took -12.50 s, rc=0`;
  const eightByte = streamOf(
    { VERSION: '0.0.1' },
    `11\`task_7\` 19 800000000004E231 19 0000000000000000 ${EVENT.slice(EVENT.indexOf('21'))} 30 0000000000000514 00`,
    '30',
  );
  for (const stream of [textStream(`${EVENT} 32012c 00`), eightByte]) {
    for (const bytes of [
      stream,
      zstd.compress(stream),
      Buffer.concat([...stream].map((byte) => zstd.compress(Buffer.of(byte)))),
    ]) {
      const [event, ...others] = await eventsIn(bytes);
      assert.deepEqual(
        [event.message, event.timestampNs, event.level, others],
        [line('1970-01-01T00:00:01.300Z'), 1300000000n, 'info', []],
      );
    }
  }
  const zoned = textStream(
    `${EVENT} 3100 ${EVENT} 34 00000190d0000000 3f 00000000012e1fc0 ${EVENT} 31ff 00 ffff`,
    { TZ_ID: 'America/Toronto' },
  );
  assert.deepEqual(
    await messagesIn(zoned),
    [
      '1969-12-31T19:00:01.000-05:00',
      '2024-07-20T07:56:20.328-04:00',
      '2024-07-20T17:26:20.327+05:30',
    ].map(line),
  );
  const odd = textStream(
    '18 00000140 18 000001da 21`\x13 \x13 \\\x11\\\\` 34 7fffffffffff0000 00',
    { TZ_ID: 'Nowhere/Else' },
  );
  assert.deepEqual(
    (await eventsIn(odd)).map(({ message, timestamp }) => [message, timestamp]),
    [['9223372036854711272.5 0.007 \x11\\', undefined]],
  );
});

test("a key-value event is a record of the user's pairs, and the others are attributes that start with @", async () => {
  const more =
    '72 6000 41`f` 75 6000 41`a` 6505 6503 6501 6506 56 4059000000000000 58 41`"\n` 5a 19 0000010000000000 21`[\x11,\n"x"]`';
  const stream = pairStream(`${PAIRS} 5e ${more} 00`);
  const events = await eventsIn(stream);
  assert.deepEqual(
    events.map(({ message, attributes, timestamp }) => [
      message,
      attributes,
      timestamp?.toISOString(),
    ]),
    [
      [
        '{"m":"got 5","o":{"ok":true,"x":null}}',
        { '@ts': 0x18df9739900 },
        '2024-03-01T09:58:39.104Z',
      ],
      ['{}', {}, undefined],
      ['{"f":100.0,"o":{"ok":false},"m":"\\"\\n","a":[1099511627776, "x"]}', {}, undefined],
    ],
  );
  for (const [kql, lines] of [
    ['@ts > 0', [1]],
    ['ts: *', []],
    ['o.ok: false AND a: x', [3]],
  ])
    assert.deepEqual(
      (await eventsIn(stream, { kql })).map(({ line }) => line),
      lines,
    );
});

test('a stream cut anywhere gives its whole events, and then an error unless that is allowed', async () => {
  for (const [make, packet] of [
    [textStream, `${EVENT} 3101`],
    [pairStream, '65fe 5107 6501 41`v`'],
  ]) {
    const start = make === pairStream ? PAIRS : packet;
    const ends = [0, 1, 2].map((count) => make(start + packet.repeat(count)).length);
    const whole = make(`${start}${packet}${packet} 00`);
    for (let size = 4; size < whole.length; size++) {
      const cut = size % 2 ? whole.subarray(0, size) : zstd.compress(whole.subarray(0, size));
      const expected = (await messagesIn(whole)).slice(0, ends.filter((end) => end <= size).length);
      const found = [];
      await assert.rejects(
        async () => {
          for await (const { message } of (await openArchive(cut)).search()) found.push(message);
        },
        { code: 'CLP_INCOMPLETE', message: /--allow-incomplete/ },
      );
      assert.deepEqual(
        [found, await messagesIn(cut, { allowIncomplete: true })],
        [expected, expected],
      );
    }
  }
});

test('a corrupt stream is refused with the cause, and no changed byte makes anything worse of it', async () => {
  for (const [bytes, message] of [
    [textStream('21`\x11` 3100 00'), /lacks a variable/],
    [textStream('21`a\\` 3100 00'), /ends in an escape/],
    [textStream('18 00000007 21`\x13` 3100 00'), /float is malformed/],
    [textStream('21`a` 30 0000000000000000 00'), /no timestamp/],
    [textStream('23 7fffffff'), /a length/],
    [pairStream(`${PAIRS} 6501 5101 00`), /not of its key's type/],
    [pairStream(`${PAIRS} 6509 5101 00`), /names no key/],
    [pairStream(`${PAIRS} 6501 65fe 00`), /follows a user's/],
    [pairStream(`${PAIRS} 71 6000 41\`m\` 6501 6505 41\`a\` 5101 00`), /a key twice/],
    [pairStream(`${PAIRS} 6502 6503 5f 57 00`), /a key twice/],
    [pairStream('71 6005 41`m` 00'), /no parent/],
    [streamOf({ VERSION: '0.0.2' }, '00'), /no reference timestamp/],
  ])
    await assert.rejects(eventsIn(bytes, { allowIncomplete: true }), {
      code: 'CLP_DAMAGED',
      message,
    });
  await assert.rejects(openArchive(streamOf({ VERSION: '0.1.0-beta' }, '00')), {
    code: 'CLP_NEWER_FORMAT',
  });
  await assert.rejects(openArchive(zstd.compress(Buffer.from('a plain log\n'))), {
    code: 'CLP_NOT_ARCHIVE',
  });
  const random = new Random(3);
  for (let round = 0; round < 400; round++) {
    const bytes =
      round % 2 ? textStream(`${EVENT} 3101 ${EVENT} 3101 00`) : pairStream(`${PAIRS} 5e 00`);
    bytes[random.below(bytes.length)] = random.pick([
      random.below(256),
      0x51,
      0x65,
      0x76,
      0x5f,
      0x21,
    ]);
    await eventsIn(bytes).catch((error) =>
      assert.match(error.code, /^CLP_(DAMAGED|INCOMPLETE|NOT_ARCHIVE|NEWER_FORMAT)$/),
    );
  }
});

test('the commands take streams alone and among archives, with the same answers', async (t) => {
  const text = timedLines(0, 90_000);
  const space = new Workspace(t, { 'app.log': text });
  await convert(space.path('app.log'), space.path('store/a.clp.zst'));
  const stream = fs.readFileSync(space.path('store/a.clp.zst'));
  space.write('store/b.clp', zstd.decompress(stream));
  await compress(space.path('store/c.clp'), space.path('app.log'));
  for (const args of [
    ['job 4?0 ', '-n'],
    ['-c', '--since', '2024-03-02'],
    ['job 2000? ', '-C', '30000'],
    ['--reverse', '-m', '3'],
    ['--histogram', '6h'],
  ]) {
    const [archive, ...streams] = ['c.clp', 'a.clp.zst', 'b.clp'].map((name) =>
      space.clp('search', `store/${name}`, ...args),
    );
    assert.ok(
      archive.status === 0 && streams.every(({ stdout }) => stdout === archive.stdout),
      `${args}`,
    );
  }
  assert.equal(
    space.clp('search', 'store', 'job 7 ', '-l').stdout,
    `store/a\nstore/b\n${space.path('app.log')}\n`,
  );
  assert.ok(
    Object.values(await space.restored('store')).filter((restored) => restored === text).length ===
      3,
  );
  const { events, archiveBytes, latest } = JSON.parse(
    space.clp('info', 'store/a.clp.zst', '--json').stdout,
  );
  assert.deepEqual(
    [events, archiveBytes, latest],
    [90_000, stream.length, '2024-03-02T10:59:59.000Z'],
  );
  assert.equal(
    (await collect((await openArchive(space.path('store'))).events({ skip: 170_000, limit: 1 })))[0]
      .line,
    80_001,
  );
  space.write('cut.clp.zst', stream.subarray(0, stream.length >> 1));
  const [refused, allowed] = [[], ['--allow-incomplete']].map((flags) =>
    space.clp('decompress', 'cut.clp.zst', ...flags),
  );
  assert.ok(
    refused.stdout.length > 1000 &&
      text.startsWith(refused.stdout) &&
      allowed.stdout === refused.stdout,
  );
  assert.deepEqual([refused.status, allowed.status, allowed.stderr], [2, 0, '']);
  assert.match(refused.stderr, /^clp: cut.clp.zst is an IR stream without its end marker/);
});

test('compress keeps the times and the zone of a stream, and of one that has grown stores only what is new', async (t) => {
  const events = (count) => `3f 0000000000dbba00 ${`${EVENT} 32012c`.repeat(count)}`;
  const space = new Workspace(t, {
    'in/app.clp.zst': zstd.compress(textStream(`${events(2)} 11`)),
    'in/pairs.clp': pairStream(`${PAIRS} 00`),
  });
  assert.match(space.clp('compress', 'other.clp', 'in').stderr, /without its end marker/);
  const run = () => compress(space.path('store'), space.path('in'), { allowIncomplete: true });
  assert.equal((await run()).events, 3);
  space.write('in/app.clp.zst', zstd.compress(textStream(`${events(5)} 00`)));
  assert.deepEqual([(await run()).events, (await run()).path], [3, undefined]);
  const source = { source: 'app' };
  const describe = (found) =>
    found.map(({ message, timestampNs, level, line, attributes }) => [
      message,
      timestampNs,
      level,
      line,
      attributes,
    ]);
  assert.deepEqual(
    describe(await eventsIn(space.path('store'), source)),
    describe(await eventsIn(space.path('in/app.clp.zst'))),
  );
  assert.deepEqual(
    describe(await eventsIn(space.path('store'), { kql: '@ts: *' })),
    describe(await eventsIn(space.path('in/pairs.clp'))),
  );
  assert.match(
    String(await restoredBytes(space.path('store'), source)),
    /^(?:1970-01-01T04:00:0\d\.\d00\+04:00 INFO task_7 .*\n){5}$/,
  );
});

test("upstream's archives get a message that says how to bring them over", (t) => {
  const space = new Workspace(t, {
    'one/metadata.db': '',
    'many/3f2a/table_metadata': '',
    's.clp': bytesOf('fd2fc530 00000000'),
    'y.clp': 'YCLP and more',
  });
  for (const [path, tool] of [
    ['one', 'clp'],
    ['many', 'clp-s'],
    ['s.clp', 'clp-s'],
    ['y.clp', 'clp'],
  ]) {
    for (const args of [
      ['search', path, 'x'],
      ['decompress', path],
      ['convert', path, 'out.clp.zst'],
    ]) {
      const { status, stderr } = space.clp(...args);
      assert.deepEqual(
        [status, stderr.includes(`Extract it with "${tool} x ARCHIVE DIR"`)],
        [2, true],
        `${args}`,
      );
    }
  }
});

test('streams that follow one another in a file are all read', async (t) => {
  const space = new Workspace(t, { 'a.log': timedLines(0, 3), 'b.log': '{"n":1}\n' });
  for (const name of ['a', 'b'])
    await convert(space.path(`${name}.log`), space.path(`${name}.clp.zst`));
  const [a, b] = ['a', 'b'].map((name) => space.read(`${name}.clp.zst`, null));
  const expected = await messagesIn(['a', 'b', 'a'].map((name) => space.path(`${name}.clp.zst`)));
  assert.deepEqual(await messagesIn(Buffer.concat([a, b, a])), expected);
  const [bareA, bareB] = [a, b].map((bytes) => zstd.decompress(bytes));
  const bare = Buffer.concat([bareA, bareB, bareA]);
  async function* byteByByte() {
    for (const byte of bare) yield Buffer.of(byte);
  }
  assert.deepEqual(await messagesIn(await space.store(byteByByte())), expected);
  await assert.rejects(messagesIn(Buffer.concat([bareA, bareB.subarray(0, 2)])), {
    code: 'CLP_INCOMPLETE',
  });
});

test('convert leaves its own output out of a directory, and tells of logs in a store', async (t) => {
  const space = new Workspace(t, { 'logs/a.log': timedLines(0, 3) });
  await convert(space.path('logs'), space.path('logs/out.clp.zst'));
  space.write('logs/a.log', timedLines(0, 4));
  assert.match(space.clp('convert', '-f', 'logs', 'logs/out.clp.zst').stdout, /: 4 events/);
  assert.match(space.clp('convert', 'logs', 'b.clp.zst').stderr, /read as a store.*other files/);
});
