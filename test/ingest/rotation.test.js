const assert = require('node:assert/strict');
const fs = require('node:fs');
const { basename } = require('node:path');
const { test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const { compress, createWriter, openArchive } = require('../..');
const { checkWriterOptions } = require('../../dist/ingest/options');
const { expired } = require('../../dist/ingest/retention');
const { Rotation } = require('../../dist/ingest/rotation');
const { restoredBytes, timedLines, Workspace } = require('../support/workspace');
const {
  archivesIn,
  eventually,
  isLive,
  messagesIn,
  numbered,
  runScript,
} = require('../support/writers');

test('an archive ends before the event that would take it past maxBytes, and on demand', async (t) => {
  const store = new Workspace(t).path('store');
  const writer = await createWriter(store, {
    prefix: 'api.v2',
    mode: 0o640,
    rotate: { maxBytes: 10 },
  });
  const rotated = [];
  writer.on('rotate', (info) => rotated.push(info));
  for (const line of ['1234', '5678', '9', 'longer than any', 'x']) writer.append(line);
  const last = await writer.rotate();
  assert.equal(await writer.rotate(), undefined);
  await writer.close();
  const paths = archivesIn(store);
  assert.deepEqual(await Promise.all(paths.map((path) => messagesIn(path))), [
    ['1234', '5678'],
    ['9'],
    ['longer than any'],
    ['x'],
  ]);
  assert.deepEqual(
    rotated.map(({ path }) => path),
    paths,
  );
  assert.deepEqual(rotated[3], {
    path: last,
    events: 1,
    inputBytes: 2,
    archiveBytes: fs.statSync(last).size,
    recovered: false,
  });
  assert.match(basename(last), /^api\.v2-\d{8}T\d{9}Z-[0-9a-f]{16}\.clp$/);
  assert.deepEqual(
    paths.map((path) => [isLive(path), fs.statSync(path).mode & 0o777]),
    Array(4).fill([false, 0o640]),
  );
});

test('rotation by age closes the file while nothing is logged, and makes no empty archive', async (t) => {
  const store = new Workspace(t).path('store');
  const writer = await createWriter(store, { rotate: { maxAge: 30 } });
  writer.append('only');
  await eventually(() => archivesIn(store).map(isLive), [false]);
  await sleep(100);
  await writer.close();
  assert.equal(fs.readdirSync(store).length, 1);
});

test('rotation on the hour and the day follows the clocks of the zone', () => {
  const dueAt = (start, rotate, timezone) => {
    const rotation = new Rotation(checkWriterOptions({ rotate, timezone }).rotation);
    assert.equal(rotation.endsBefore(1, Infinity), false);
    rotation.add(1, Date.parse(start));
    rotation.add(1, Date.parse(start) + 1);
    assert.deepEqual(
      [rotation.endsBefore(1, rotation.dueAt - 1), rotation.endsBefore(1, rotation.dueAt)],
      [false, true],
    );
    return new Date(rotation.dueAt).toISOString().slice(0, 16);
  };
  assert.equal(dueAt('2024-03-01T10:00Z', { every: 'hour' }), '2024-03-01T11:00');
  assert.equal(dueAt('2024-03-01T10:10Z', { every: 'hour' }, '+05:30'), '2024-03-01T10:30');
  assert.equal(dueAt('2024-03-01T10:10Z', { every: 'day', maxAge: '5m' }), '2024-03-01T10:15');
  assert.equal(dueAt('2024-03-31T00:10Z', { every: 'day' }, 'Europe/Berlin'), '2024-03-31T22:00');
  assert.equal(dueAt('2024-10-27T00:10Z', { every: 'hour' }, 'Europe/Berlin'), '2024-10-27T01:00');
  assert.equal(dueAt('2024-10-27T01:10Z', { every: 'hour' }, 'Europe/Berlin'), '2024-10-27T02:00');
  assert.equal(dueAt('2024-03-01T10:10Z', undefined), '2024-03-02T10:10');
});

test('names sort in order and never collide: in one millisecond, after a restart, and with the clock set back', async (t) => {
  const space = new Workspace(t);
  for (const [round, now] of [2e12, 2e12, 1e12].entries()) {
    runScript(
      space,
      `Date.now = () => ${now}; const w = await clp.createWriter('store');
      for (let i = 0; i < 3; i++) { w.append('event ' + (${3 * round} + i)); w.rotate(); } await w.close();`,
    );
  }
  assert.equal(archivesIn(space.path('store')).length, 9);
  assert.deepEqual(await messagesIn(space.path('store')), numbered(0, 9));
});

test('the retention policy deletes the oldest, by count, bytes and age', () => {
  const archives = [10, 20, 30, 40].map((arrival) => ({ arrival, bytes: 100 }));
  const gone = (limits, now = 50) =>
    expired(
      archives,
      { maxFiles: Infinity, maxBytes: Infinity, maxAge: Infinity, ...limits },
      now,
    ).map(({ arrival }) => arrival);
  assert.deepEqual(gone({ maxFiles: 4, maxBytes: 400, maxAge: 40 }), []);
  assert.deepEqual(gone({ maxFiles: 2 }), [10, 20]);
  assert.deepEqual(gone({ maxBytes: 399 }), [10]);
  assert.deepEqual(gone({ maxBytes: 1 }), [10, 20, 30]);
  assert.deepEqual(gone({ maxAge: 20 }), [10, 20]);
  assert.deepEqual(gone({ maxAge: 20 }, 61), [10, 20, 30, 40]);
  assert.deepEqual(gone({ maxAge: 20 }, 0), []);
});

test('retention after a restart deletes old archives, but no live file and nothing that is not ours', async (t) => {
  const foreign = {
    'store/notes.txt': '',
    'store/log-20200101T000000000Z-0123456789abcdef.clp': 'no archive',
  };
  const space = new Workspace(t, foreign);
  const store = space.path('store');
  const living = await createWriter(store);
  living.append('living');
  await living.flush();
  await compress(store, Buffer.from('compressed\n'));
  await compress(space.path('store/log-old.clp'), Buffer.from('named\n'));
  for (const [prefix, lines] of [
    ['log-b', ['other']],
    ['log', numbered(0, 5)],
  ]) {
    const writer = await createWriter(store, { prefix, rotate: { maxBytes: 1 } });
    for (const line of lines) writer.append(line, { timestamp: 0 });
    await writer.close();
  }
  const left = async () =>
    (await messagesIn(archivesIn(store).filter((path) => !path.includes('2020')))).sort();
  const writer = await createWriter(store, { retain: { maxFiles: 3, maxAge: '1h' } });
  await eventually(() => archivesIn(store).length, 8);
  assert.deepEqual(await left(), ['compressed', ...numbered(2, 5), 'living', 'named', 'other']);
  writer.append('event 5');
  await writer.close();
  assert.deepEqual(await left(), ['compressed', ...numbered(3, 6), 'living', 'named', 'other']);
  const idle = await createWriter(store, { retain: { maxAge: 300 } });
  await eventually(() => archivesIn(store).length, 5);
  await Promise.all([idle.close(), living.close()]);
  assert.deepEqual(await left(), ['compressed', 'living', 'named', 'other']);
  for (const name of Object.keys(foreign)) assert.ok(fs.existsSync(space.path(name)));
});

test('searches and restores during rotations see every flushed event exactly once', async (t) => {
  const store = new Workspace(t).path('store');
  const writer = await createWriter(store, { rotate: { maxBytes: 1000 } });
  let [flushed, writing] = [0, true];
  writer.append(`event ${flushed++}`);
  await writer.flush();
  const reading = (async () => {
    for (let round = 0; writing; round++) {
      const least = flushed;
      const found =
        round % 2
          ? await messagesIn(store)
          : String(await restoredBytes(store))
              .trim()
              .split('\n');
      assert.ok(found.length >= least);
      assert.deepEqual(found, numbered(0, found.length));
    }
  })();
  for (; flushed < 500; flushed++) {
    writer.append(`event ${flushed}`);
    await writer.flush();
  }
  const archive = await openArchive(store);
  writing = false;
  await reading;
  await writer.close();
  assert.deepEqual([await archive.count(), (await archive.info()).blocks], [500, 5]);
});

test('a live file with many small blocks is compacted in place while the writer goes on', async (t) => {
  const store = new Workspace(t).path('store');
  const writer = await createWriter(store);
  const searches = [];
  for (const [i, line] of numbered(0, 1500).entries()) {
    writer.append(line);
    await writer.flush();
    if (i >= 1000 && i % 100 === 0) searches.push(messagesIn(store));
  }
  for (const [i, found] of (await Promise.all(searches)).entries())
    assert.deepEqual(found, numbered(0, Math.max(found.length, 1001 + 100 * i)));
  const archive = await openArchive(archivesIn(store)[0]);
  await eventually(async () => (await archive.info()).blocks <= 501);
  writer.append('event 1500');
  await writer.flush();
  await (await createWriter(store)).close();
  assert.deepEqual(
    [archivesIn(store).map(isLive), await messagesIn(store), await archive.count()],
    [[true], numbered(0, 1501), 1501],
  );
  await writer.close();
});

test('a rotated archive is about as small as what compress makes', async (t) => {
  const space = new Workspace(t);
  const text = timedLines(0, 60_000).replace(
    /(?<=job \d+) took/g,
    (_, at) => ` id=${Math.imul(at, 2654435761) >>> 0} took`,
  );
  const writer = await createWriter(space.path('store'));
  for (const [i, line] of text.trimEnd().split('\n').entries()) {
    writer.append(line);
    if (i % 200 === 0) await writer.flush();
  }
  const sizes = [await writer.rotate(), await space.store(Buffer.from(text))].map(
    (path) => fs.statSync(path).size,
  );
  await writer.close();
  assert.ok(sizes[0] < 1.05 * sizes[1], `${sizes}`);
});

test('10,000 rotations leak no descriptor, thread, listener or memory', (t) => {
  const space = new Workspace(t);
  // In memory, where there is such a place, the 50,000 syncs take no time.
  const store = fs.existsSync('/dev/shm')
    ? fs.mkdtempSync('/dev/shm/clp-test-')
    : space.path('store');
  t.after(() => fs.rmSync(store, { recursive: true, force: true }));
  const { stdout, stderr } = runScript(
    space,
    `require('v8').setFlagsFromString('--expose-gc');
    const [gc, fs] = [require('vm').runInNewContext('gc'), require('fs')];
    const w = await clp.createWriter(${JSON.stringify(store)}, { retain: { maxFiles: 2 } });
    const after = async (rotations) => {
      for (let i = 1; i < rotations; i++) { w.append('event ' + i); const done = w.rotate(); if (i % 50 === 0) await done; }
      w.append('last'); await w.rotate();
      for (const _ of [1, 2]) { gc(); await new Promise((resolve) => setTimeout(resolve, 20)); }
      const { heapUsed, external, rss } = process.memoryUsage();
      const counts = ['fd', 'task'].map((name) => fs.existsSync('/proc/self') && fs.readdirSync('/proc/self/' + name).length);
      return { heap: heapUsed + external, rss, counts: [...counts, process.listenerCount('exit')] };
    };
    console.log(JSON.stringify([await after(2000), await after(8000)]));
    await w.close();
    console.error(process.listenerCount('exit'));`,
  );
  const [early, late] = JSON.parse(stdout);
  assert.deepEqual([late.counts, stderr, archivesIn(store).length], [early.counts, '0\n', 2]);
  assert.ok(late.heap < early.heap + 1e6 && late.rss < early.rss + 40e6, stdout);
});
