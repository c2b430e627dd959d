const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { compact, compress, createWriter, openArchive } = require('../..');
const { Seen } = require('../../dist/archive/seen');
const { Random } = require('../support/random');
const { collect, timedLines, Workspace } = require('../support/workspace');
const {
  archivesIn,
  eventsIn,
  isLive,
  messagesIn,
  numbered,
  runScript,
} = require('../support/writers');

/** An archive for each line. */
async function writeEach(store, lines, options) {
  const writer = await createWriter(store, { rotate: { maxBytes: 1 }, ...options });
  for (const line of lines) writer.append(line);
  await writer.close();
}

const everything = async (store, query) =>
  (await eventsIn(store, query)).map((event) => JSON.stringify(event));

test('small archives merge by prefix and dataset, up to a size, and every event stays as it was', async (t) => {
  const space = new Workspace(t);
  const store = space.path('store');
  await writeEach(store, numbered(0, 230));
  await writeEach(store, numbered(10, 16), { prefix: 'api' });
  await writeEach(space.path('store/set'), numbered(0, 3));
  runScript(space, `(await clp.createWriter('store')).append('left by the dead')`);
  const living = await createWriter(store, { prefix: 'm' });
  living.append('living');
  await living.flush();
  fs.mkdirSync(space.path('store/.1-killed.clp.writing'));
  const before = await everything(store);
  assert.match(
    space.clp('compact', 'store', '--prefix', 'api', '--max-size', '27').stdout,
    /^store: 6 archives, .* -> 2 archives/,
  );
  const { archivesBefore, archivesAfter, bytesBefore, bytesAfter } = await compact(store);
  assert.deepEqual(
    [archivesBefore, archivesAfter, archivesIn(store).map(isLive)],
    [237, 4, [false, false, true]],
  );
  assert.ok(bytesAfter < bytesBefore / 10);
  assert.deepEqual(await everything(store), before);
  assert.equal(space.list('store').length, 4);
  await living.close();
});

test('what compress has stored keeps its tails, names, encodings, fields and empty files, and is still known', async (t) => {
  const space = new Workspace(t);
  const store = space.path('store');
  const run = (options) => compress(store, space.path('in'), options);
  const cri = (flag, text) => `2024-03-01T10:00:00.1Z stdout ${flag} ${text}\n`;
  space.write('in/grows.log', `${timedLines(0, 50)}2024-03-01T12:00:00Z ERROR cut sh`);
  space.write('in/empty.log', '');
  space.write('in/array.json', '[{"a":1},{"a":2,\n"b":3},\n{"a":4}\n]\n{"a":5}\n');
  space.write('in/bar.log', '2024-03-01 10:00:01 10%\r2024-03-01 10:00:02 done\nuntimed');
  space.write('in/pod.log', cri('P', 'hal') + cri('F', 'ves'));
  fs.mkdirSync(space.path('in/hollow'));
  await run({ timezone: 'Europe/Berlin' });
  fs.appendFileSync(space.path('in/grows.log'), 'ort\n\tat trace\n');
  space.write('in/empty.log', 'no longer\n');
  space.write('in/wide.log', Buffer.from('\ufeffgröße a=7\n', 'utf16le'));
  await run();
  space.write(
    'in/odd.log',
    Buffer.concat([Buffer.from('\ufefflone ', 'utf16le'), Buffer.of(0, 0xd8, 10, 0)]),
  );
  await run();
  fs.renameSync(space.path('in/grows.log'), space.path('in/grows.log.1'));
  for (const i of [1, 2]) {
    space.write(`in/ruled${i}.log`, `user bob${i} paid\n`);
    await run({ schema: 'delimiters: \\n\nwho:bob\\d\n' });
  }
  await compress(space.path('store/named.clp'), Buffer.from('named\n'));
  const queries = [
    {},
    { lines: true, text: '1},{' },
    { lines: true },
    { kql: 'a > 1' },
    { kql: 'who: bob2' },
    { unwrap: true, text: 'halves' },
  ];
  const state = async () => [
    await space.restored('store', 'latin1'),
    ...(await Promise.all(queries.map((query) => everything(store, query)))),
  ];
  const before = await state();
  assert.ok(before.slice(1).every((found) => found.length > 0));
  assert.equal((await compact(store)).archivesAfter, 1);
  assert.deepEqual(await state(), before);
  assert.equal((await run()).path, undefined);
  fs.appendFileSync(space.path('in/grows.log.1'), 'more\n');
  assert.equal((await run()).inputBytes, 5);
  assert.ok(Object.values(await space.restored('store')).includes(space.read('in/grows.log.1')));
});

/** Stores of both kinds, with an archive for each of six events. */
async function* stores(t) {
  for (const byWriter of [true, false]) {
    const space = new Workspace(t);
    if (byWriter) await writeEach(space.path('store'), numbered(0, 6));
    else
      for (const line of numbered(0, 6))
        await compress(space.path('store'), Buffer.from(`${line}\n`));
    yield [space, space.path('store')];
  }
}

test('a merge that is killed before it has removed its inputs doubles nothing, and the next finishes it', async (t) => {
  for await (const [space, store] of stores(t)) {
    const inputs = archivesIn(store).map((path) => [path, fs.readFileSync(path)]);
    await compact(store);
    const restored = await space.restored('store');
    for (const [path, bytes] of inputs.slice(2)) fs.writeFileSync(path, bytes);
    assert.deepEqual(
      [await messagesIn(store), await space.restored('store')],
      [numbered(0, 6), restored],
    );
    assert.equal((await compact(store, { maxBytes: 1 })).archivesAfter, 1);
    assert.deepEqual(await messagesIn(store), numbered(0, 6));
  }
});

test('a search that a merge overtakes gives each event once, with its line number', async (t) => {
  for await (const [, store] of stores(t)) {
    const before = await everything(store);
    const archive = await openArchive(store, { threads: 1 });
    const events = archive.search();
    const { value: first } = await events.next();
    await compact(store);
    assert.deepEqual(
      [first, ...(await collect(events))].map((event) => JSON.stringify(event)),
      before,
    );
  }
});

test('the events that were seen are those of a plain set of numbers', () => {
  const random = new Random(5);
  for (let round = 0; round < 200; round++) {
    const [seen, model] = [new Seen(), new Set()];
    for (let block = 0; block < 12; block++) {
      const spans = random.list(1 + random.below(3), () => [
        random.pick(['a', 'b']),
        random.below(60),
        1 + random.below(9),
      ]);
      const keys = spans.flatMap(([id, first, count]) => numbered(first, first + count, id));
      const fresh = keys.flatMap((key, place) => (!model.has(key) && model.add(key) ? place : []));
      const places = seen
        .take(spans)
        .flatMap(([begin, end]) => Array.from({ length: end - begin }, (_, i) => begin + i));
      assert.deepEqual(places, fresh);
    }
  }
});

test("retention comes before the merge, covers each writer's prefix, and says what it leaves", async (t) => {
  const space = new Workspace(t);
  for (const prefix of ['a', 'b'])
    await writeEach(space.path('store'), numbered(0, 5, prefix), { prefix });
  for (const i of [0, 1]) await compress(space.path('store'), Buffer.from(`c ${i}\n`));
  fs.utimesSync(archivesIn(space.path('store'))[5], 1, 1);
  const { stdout, stderr } = space.clp(
    'compact',
    'store',
    '--retain-files',
    '2',
    '--retain-age',
    '1d',
  );
  assert.match(stdout, /12 archives.* -> 3 archives.*retention deleted 6 archives/);
  assert.equal(stderr, 'clp: retention leaves the archives in store that no writer has made\n');
  assert.deepEqual(await messagesIn(space.path('store')), [
    'c 0',
    'c 1',
    'a 2',
    'a 4',
    'b 3',
    'b 4',
  ]);
});

test('a damaged archive is reported and left as it is, and the others are merged around it', async (t) => {
  const space = new Workspace(t);
  await writeEach(space.path('store'), numbered(0, 5));
  const path = archivesIn(space.path('store'))[2];
  const bytes = fs.readFileSync(path);
  bytes[16 + 72 + bytes.readUInt32LE(24) + 3] ^= 1;
  fs.writeFileSync(path, bytes);
  const { status, stdout, stderr } = space.clp('compact', 'store');
  assert.deepEqual([status, fs.readFileSync(path)], [2, bytes]);
  assert.match(stdout + stderr, /-> 3 archives.*\nclp: .* is damaged[^\n]*\n$/);
  assert.deepEqual(
    await messagesIn(space.path('store'), { onError: () => {} }),
    [0, 1, 3, 4].map((i) => `event ${i}`),
  );
  assert.match(space.clp('compact', 'nowhere').stderr, /^clp: cannot list nowhere: no such file/);
});
