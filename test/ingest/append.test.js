const assert = require('node:assert/strict');
const { Readable } = require('node:stream');
const { pipeline } = require('node:stream/promises');
const { test } = require('node:test');
const { createWriter, openArchive } = require('../..');
const { Random } = require('../support/random');
const { collect, restoredBytes, timedLines, Workspace } = require('../support/workspace');
const { archivesIn, eventsIn, messagesIn, numbered } = require('../support/writers');

/** Gives the store that `fill` has written. */
async function written(t, fill, options) {
  const store = new Workspace(t).path('store');
  const writer = await createWriter(store, options);
  await fill(writer, store);
  await writer.close();
  return store;
}

test('one append is one event, with a newline added if it has none', async (t) => {
  const given = [
    'plain',
    'ended\n',
    '',
    'two\n2024-03-01 10:00:07 lines',
    'crlf\r\n',
    'größe 大小',
    Buffer.from([0, 255, 13]),
    new Uint8Array([65, 10]),
  ];
  const store = await written(t, (writer) =>
    given.forEach((one) => assert.equal(writer.append(one), true)),
  );
  const expected = given
    .map((one) => Buffer.from(one))
    .map((one) => (one.at(-1) === 10 ? one : Buffer.concat([one, Buffer.of(10)])));
  const events = await eventsIn(store);
  assert.deepEqual(
    events.map(({ bytes }) => bytes),
    expected,
  );
  assert.deepEqual(
    events.map(({ line }) => line),
    [1, 2, 3, 4, 6, 7, 8, 9],
  );
  assert.deepEqual(await restoredBytes(store), Buffer.concat(expected));
});

test('an event has the time and level that it is given, else its own, else the time of its arrival', async (t) => {
  const before = Date.now();
  const store = await written(t, async (writer) => {
    writer.append('2024-03-01 10:00:07 INFO own');
    writer.append('2024-03-01 10:00:08 INFO given', { timestamp: new Date(5), level: 'fatal' });
    await writer.flush();
    writer.append({ time: 1709287209000, level: 40 });
    writer.append({ time: 1709287209000 }, { timestamp: 1709287210000000007n });
    writer.append('iso', { timestamp: '2024-03-01T11:00:11+01:00' });
    writer.append('before 1970', { timestamp: -1.5 });
    writer.append('ERROR none');
  });
  const events = await eventsIn(store);
  const last = events.pop();
  assert.deepEqual(
    events.map(({ timestampNs, level }) => [timestampNs, level]),
    [
      [1709287207000000000n, 'info'],
      [5000000n, 'fatal'],
      [1709287209000000000n, 'warn'],
      [1709287210000000007n, undefined],
      [1709287211000000000n, undefined],
      [-1500000n, undefined],
    ],
  );
  assert.ok(last.level === 'error' && last.timestamp >= before && last.timestamp <= Date.now());
  assert.deepEqual(await messagesIn(store, { since: '1h' }), ['ERROR none']);
});

test('a date inside one odd line is not taken for its time, even when it is flushed alone', async (t) => {
  const store = await written(t, async (writer) => {
    for (const line of [...numbered(0, 20), 'user signed up on 2020-01-01 10:00:00']) {
      writer.append(line);
      await writer.flush();
    }
  });
  assert.equal((await messagesIn(store, { since: '1h' })).length, 21);
});

test('an object with a cycle, a BigInt, an Error or a throwing getter is logged sensibly', async (t) => {
  const cycle = { name: 'a' };
  cycle.self = cycle;
  const shared = { n: 1 };
  const error = Object.assign(new RangeError('too far', { cause: new Error('root') }), {
    code: 'E1',
  });
  let deep = {};
  for (let i = 0; i < 100_000; i++) deep = { deep };
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const store = await written(t, (writer) => {
    writer.append({ cycle, twice: [shared, shared] });
    writer.append({
      big: 2n ** 70n,
      at: new Date(0),
      gone: undefined,
      map: new Map([['k', new Set([1])]]),
    });
    writer.append({
      get bad() {
        throw new Error('no');
      },
      json: {
        toJSON() {
          throw 7;
        },
      },
      fine: 1,
    });
    writer.append({ error });
    writer.append(error);
    writer.append(deep);
    writer.append({ proxy });
  });
  const messages = await messagesIn(store);
  assert.deepEqual(messages.slice(0, 3), [
    '{"cycle":{"name":"a","self":"[Circular]"},"twice":[{"n":1},{"n":1}]}',
    '{"big":1180591620717411303424,"at":"1970-01-01T00:00:00.000Z","map":{"k":[1]}}',
    '{"bad":"[Throws: no]","json":"[Throws: 7]","fine":1}',
  ]);
  const { stack, cause, ...rest } = JSON.parse(messages[4]);
  assert.deepEqual(
    [rest, stack, cause.message],
    [{ name: 'RangeError', message: 'too far', code: 'E1' }, error.stack, 'root'],
  );
  assert.equal(messages[3], `{"error":${messages[4]}}`);
  assert.match(messages[5], /"\[Truncated\]"/);
  assert.match(messages[6], /^\{"proxy":"\[Throws/);
});

test('sources and labels keep their own lines, and are restored as one file each across archives', async (t) => {
  const space = new Workspace(t);
  for (const round of [0, 1]) {
    const writer = await createWriter(space.path('store'), {
      labels: { env: 'prod' },
      rotate: { maxBytes: 20 },
    });
    writer.append(`own ${round}`);
    writer.append(`a ${round}`, { source: 'api', labels: { host: 'a', zone: 'z' } });
    writer.append(`b ${round}`, { source: 'db' });
    writer.append(`a ${round}+`, { source: 'api', labels: { zone: 'z', host: 'a' } });
    await writer.close();
  }
  const events = await eventsIn(space.path('store'), { labels: { host: 'a', env: 'prod' } });
  assert.deepEqual(
    events.map(({ source, line, message }) => `${source}:${line}:${message}`),
    ['api:1:a 0', 'api:2:a 0+', 'api:1:a 1', 'api:2:a 1+'],
  );
  assert.deepEqual(await space.restored('store'), {
    log: 'own 0\nown 1\n',
    api: 'a 0\na 0+\na 1\na 1+\n',
    db: 'b 0\nb 1\n',
  });
  assert.deepEqual(
    JSON.parse(space.clp('info', 'store', '--json').stdout).sources.map(({ name, events }) => [
      name,
      events,
    ]),
    [
      ['log', 2],
      ['api', 4],
      ['db', 2],
    ],
  );
});

test("KQL, fields and counts reach attributes where the event has no such key, and before the source's labels", async (t) => {
  const check = async (store) => {
    const archive = await openArchive(store);
    const find = async (kql) => (await collect(archive.search({ kql }))).map(({ line }) => line);
    assert.deepEqual(await find('trace: t1'), [1]);
    assert.deepEqual(await find('trace: own'), [3]);
    assert.deepEqual(await find('trace: hidden'), []);
    assert.deepEqual(await find('trace: label'), [2, 5]);
    assert.deepEqual(await find('http.status >= 500 AND NOT trace: t1'), [5]);
    assert.deepEqual(await find('trace: pair'), [4]);
    assert.deepEqual([...(await archive.countBy('trace'))].sort(), [
      ['label', 2],
      ['own', 1],
      ['pair', 1],
      ['t1', 1],
    ]);
    const events = await collect(
      archive.search({ fields: ['trace', 'http.status'], sort: 'time' }),
    );
    assert.deepEqual(events[0].fields, { trace: 't1', 'http.status': 503 });
    assert.deepEqual(
      events.map(({ attributes }) => attributes.trace),
      ['t1', undefined, 'hidden', 'hidden', undefined],
    );
    assert.ok((await archive.fields()).some(({ path }) => path === 'http.status'));
    assert.equal(await archive.count('hidden'), 0);
    assert.equal((await archive.verify()).events, 5);
    await archive.close();
  };
  const store = await written(
    t,
    async (writer, live) => {
      writer.append('first', { attributes: { trace: 't1', http: { status: 503 } } });
      writer.append('bare');
      await writer.flush();
      writer.append({ trace: 'own' }, { attributes: { trace: 'hidden' } });
      writer.append('trace=pair', { attributes: { trace: 'hidden' } });
      writer.append('last\n  more', { attributes: { http: { status: 500 } } });
      await writer.flush();
      await check(live);
    },
    { labels: { trace: 'label' } },
  );
  await check(store);
});

test('random events come back as they were given, live and compacted', async (t) => {
  for (let seed = 1; seed <= 6; seed++) {
    const random = new Random(seed);
    const expected = [];
    const check = async (store) => {
      const events = await eventsIn(store);
      assert.deepEqual(
        events.map((one) => [one.message, one.source, one.timestampNs, one.level, one.attributes]),
        expected,
        `seed ${seed}`,
      );
      const least = random.below(1000);
      assert.deepEqual(
        await messagesIn(store, { kql: `n >= ${least}` }),
        expected.filter((one) => one[4].n >= least).map(([message]) => message),
      );
    };
    await check(
      await written(
        t,
        async (writer, store) => {
          for (let i = 0; i < 1500; i++) {
            const text = random.pick([
              `took ${i}.5 ms`,
              `2024-03-01 10:00:0${i % 10} INFO job\n  at ${i}`,
              `{"id":${i}}`,
              `{\n "a": ${i}\n}`,
              `{"cut":`,
              'x'.repeat(random.below(20_000)),
            ]);
            const options = {
              source: random.pick(['a', 'b', 'c']),
              timestamp: random.pick([
                1709287200000000000n + BigInt(i),
                -(2n ** 63n),
                2n ** 63n - 1n,
                0n,
              ]),
              level: random.pick(['trace', 'error']),
              attributes: random.pick([{}, { n: random.below(1000) }, { id: `"${i}\n`, n: i / 2 }]),
            };
            writer.append(text, options);
            expected.push([text, ...Object.values(options)]);
            if (random.below(40) === 0) await writer.flush();
          }
          await writer.flush();
          await check(store);
        },
        { rotate: { maxBytes: 1 << 20 } },
      ),
    );
  }
});

test('a batch too dense for one block keeps its events, attributes and line numbers', async (t) => {
  const count = 90_000;
  const word = (i) => i.toString(20).replace(/\d/g, (digit) => 'klmnopqrst'[digit]);
  const store = await written(t, async (writer) => {
    for (let i = 0; i < count; i++) {
      writer.append(`${word(i)} alone`, { source: i % 2 ? 'odd' : 'even', attributes: { i } });
      if (i === 80_000) await writer.flush();
    }
  });
  const events = await eventsIn(store);
  assert.equal(events.length, count);
  assert.ok(
    events.every(
      (event, i) =>
        event.message === `${word(i)} alone` &&
        event.attributes.i === i &&
        event.line === (i >> 1) + 1,
    ),
  );
});

test('a stream is cut into the events that compress finds, however it is chunked and rotated', async (t) => {
  const trace = '2024-03-01T11:00:00Z ERROR failed\njava.lang.Oops: größe\n\tat a.B(B.java:1)\n';
  const text = Buffer.from(
    `${timedLines(0, 200)}${trace}{\n  "time": 1709287200,\n  "level": "warn"\n}\n`.repeat(4) +
      `${trace}\tat the end`,
  );
  const describe = (events) =>
    events.map((one) => [one.message, one.timestampNs, one.level, one.line]);
  const expected = describe(await collect((await new Workspace(t).open(text)).search()));
  for (const [most, maxBytes] of [
    [3, 1e9],
    [300, 700],
    [1e6, 5000],
  ]) {
    const random = new Random(most);
    const store = await written(
      t,
      (writer) => {
        const stream = writer.stream();
        for (let at = 0; at < text.length;)
          stream.write(text.subarray(at, (at += 1 + random.below(most))));
      },
      { rotate: { maxBytes } },
    );
    assert.deepEqual(describe(await eventsIn(store)), expected);
    assert.deepEqual(await restoredBytes(store), text);
    for (const path of archivesIn(store)) assert.ok((await restoredBytes(path)).length <= maxBytes);
  }
});

test('a pipeline ends once its bytes are on disk, and a trace that is flushed in halves keeps its time', async (t) => {
  await written(t, async (writer, store) => {
    await pipeline(Readable.from(['one\ntw', 'o']), writer.stream({ source: 'piped' }));
    assert.deepEqual(await messagesIn(store), ['one', 'two']);
    const stream = writer.stream();
    for (const chunk of ['2024-03-01 10:00:07 ERROR failed\n', '\tat late\n']) {
      stream.write(chunk);
      await writer.flush();
    }
    assert.deepEqual(await messagesIn(store, { minLevel: 'error', until: '2025-01-01' }), [
      '2024-03-01 10:00:07 ERROR failed',
      '\tat late',
    ]);
  });
});

test('append signals back-pressure, and past the bound refuses without taking the event', async (t) => {
  const lines = numbered(0, 5000);
  let [taken, firstFalse] = [0, undefined];
  const store = await written(
    t,
    async (writer) => {
      assert.throws(
        () => {
          for (; ; taken++) if (!writer.append(lines[taken])) firstFalse ??= taken;
        },
        { code: 'CLP_OVERLOADED', message: /maxBufferedBytes.*drain/ },
      );
      assert.ok(firstFalse > 0 && firstFalse < taken);
      for (const line of lines.slice(taken)) {
        await writer.drain();
        writer.append(line);
      }
    },
    { maxBufferedBytes: '16KiB' },
  );
  assert.deepEqual(await messagesIn(store), lines);
});

test('bad options and events are refused by name, and use after close throws', async (t) => {
  const space = new Workspace(t, { file: '' });
  for (const [options, message] of [
    [{ rotation: {} }, /an option must be one of .*rotate/],
    [{ rotate: { maxSize: 1 } }, /a key of rotate must be one of maxBytes/],
    [{ rotate: { maxBytes: '10 parsecs' } }, /rotate.maxBytes must be a size/],
    [{ rotate: { every: 'week' } }, /hour, day/],
    [{ retain: { maxFiles: 0 } }, /retain.maxFiles/],
    [{ retain: { maxAge: '30' } }, /retain.maxAge must be a length of time/],
    [{ flushInterval: -1 }, /flushInterval/],
    [{ flushDeadlines: { severe: 1 } }, /a key of flushDeadlines/],
    [{ prefix: '../up' }, /prefix/],
    [{ mode: 640 }, /0o640/],
  ])
    await assert.rejects(createWriter(space.path('store'), options), {
      code: 'CLP_INVALID_ARGUMENT',
      message,
    });
  await assert.rejects(createWriter(space.path('file')), {
    code: 'CLP_IO',
    message: /not a directory/,
  });
  const writer = await createWriter(space.path('store'));
  for (const args of [
    [null],
    [7],
    ['a', { timestamp: NaN }],
    ['a', { timestamp: 1e17 }],
    ['a', { level: 'loud' }],
    ['a', { attributes: [1] }],
    ['a', { labels: { n: 1 } }],
    ['a', { time: 1 }],
    ['\n'.repeat(300_000)],
  ])
    assert.throws(() => writer.append(...args), { code: 'CLP_INVALID_ARGUMENT' });
  await Promise.all([writer.close(), writer.close()]);
  assert.throws(() => writer.append('late'), { code: 'CLP_CLOSED' });
  assert.deepEqual(space.list('store'), []);
});
