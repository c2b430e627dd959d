const assert = require('node:assert/strict');
const fs = require('node:fs');
const { basename } = require('node:path');
const { test } = require('node:test');
const { gzipSync } = require('node:zlib');
const { compress, openArchive } = require('../..');
const { compressInBlocks } = require('../../dist/archive/compress');
const { Random, randomEvents } = require('../support/random');
const { collect, restoredBytes, timedLines, Workspace } = require('../support/workspace');

const run = (space, options) => compress(space.path('store'), space.path('logs'), options);

async function found(space, query) {
  const archive = await openArchive(space.path('store'));
  const events = await collect(archive.search(query));
  assert.equal(await archive.count(query), events.length);
  await archive.close();
  return events;
}

const restoredByName = async (space, encoding) =>
  Object.fromEntries(
    Object.entries(await space.restored('store', encoding)).map(([path, text]) => [
      basename(path),
      text,
    ]),
  );

test('a second run adds nothing, even after a file was renamed or gzipped', async (t) => {
  const space = new Workspace(t, { 'logs/a': timedLines(0, 500), 'logs/b': 'b', 'logs/empty': '' });
  space.shell('echo c >c; tar -czf logs/c.tgz c');
  assert.match(space.clp('compress', 'store', 'logs').stdout, /4 sources/);
  space.shell('mv logs/a logs/a.1; gzip logs/b');
  assert.deepEqual(space.clp('compress', 'store', 'logs'), {
    status: 0,
    stdout: 'store: nothing new (4 files already stored)\n',
    stderr: '',
  });
  assert.equal(space.list('store').length, 1);
  space.write('logs/a.1', timedLines(0, 500).replace('job 499', 'job 999'));
  assert.match(
    space.clp('compress', 'store', 'logs').stdout,
    /1 source, 500 events, 3 files already stored/,
  );
});

test('of a file that has grown only the tail is stored, through rotation too', async (t) => {
  const space = new Workspace(t, { 'logs/app.log': '' });
  await run(space);
  for (const [from, to] of [
    [0, 2],
    [2, 900],
  ]) {
    fs.appendFileSync(space.path('logs/app.log'), timedLines(from, to));
    assert.equal((await run(space)).inputBytes, timedLines(from, to).length);
  }
  assert.equal(
    space.clp('search', 'store', '-n', 'job 800 ').stdout,
    `801:${timedLines(800, 801)}`,
  );
  assert.equal(space.clp('decompress', 'store').stdout, timedLines(0, 900));
  space.write('logs/app.log.1.gz', gzipSync(timedLines(0, 950)));
  space.write('logs/app.log', timedLines(950, 960));
  assert.equal((await run(space)).inputBytes, timedLines(900, 960).length);
  assert.deepEqual(await restoredByName(space), {
    'app.log.1': timedLines(0, 950),
    'app.log': timedLines(950, 960),
  });
  assert.equal(
    String(await restoredBytes(space.path('store'), { source: 'app.log.1' })),
    timedLines(0, 950),
  );
  assert.equal((await found(space, 'job')).length, 960);
  assert.deepEqual(
    JSON.parse(space.clp('info', 'store', '--json').stdout).sources.map(({ events }) => events),
    [950, 10],
  );

  const alone = space.clp('decompress', `store/${space.list('store')[2]}`);
  assert.equal(alone.stdout, timedLines(2, 900));
  assert.match(alone.stderr, /app.log lacks its first \d+ bytes/);
});

test('files that begin alike stay apart', async (t) => {
  const space = new Workspace(t, {
    'logs/a': 'banner\n',
    'logs/b': 'banner\n',
    'logs/z': 'banner\n',
  });
  await run(space);
  const files = { 0: 'banner\nnew\n', a: 'banner\na\n', b: 'banner\nb\n', z: 'banner\n' };
  for (const [name, text] of Object.entries(files)) space.write(`logs/${name}`, text);
  assert.equal((await run(space)).inputBytes, 'banner\nnew\na\nb\n'.length);
  assert.deepEqual(await restoredByName(space), files);
});

test('a file is followed through rotation, though the next one begins almost alike', async (t) => {
  const line = (word) => `${'banner\n'.repeat(999)}2024-03-01 10:00:07 ${word}\n`;
  const space = new Workspace(t, { 'logs/a': line('one') });
  await run(space);
  space.write('logs/a.1', line('one') + line('two'));
  space.write('logs/a', line('three'));
  await run(space);
  assert.equal((await found(space, 'one')).length, 1);
});

test('files are restored under the names that rotation has given them', async (t) => {
  const space = new Workspace(t, { 'logs/a': 'one\n', 'logs/same': 'one\n' });
  await run(space);
  for (const rotation of [
    'mv a a.1; echo two >a',
    'mv a.1 a.2; gzip a.2; mv a a.1',
    'echo three >a',
    'echo more >>a.1',
  ]) {
    space.shell(`cd logs; ${rotation}`);
    await run(space);
  }
  assert.deepEqual(await restoredByName(space), {
    a: 'three\n',
    'a.1': 'two\nmore\n',
    'a.2': 'one\n',
    same: 'one\n',
  });
  assert.equal(space.list('store').length, 4);
});

test('a copy or a gzip that is only half written doubles nothing', async (t) => {
  const space = new Workspace(t, { 'logs/a': timedLines(0, 4000) });
  await run(space);
  space.write('logs/a', timedLines(0, 5000));
  space.write('logs/a.1', timedLines(0, 4500));
  space.write('logs/a.2.gz', gzipSync(timedLines(0, 5000)).subarray(0, 9000));
  await assert.rejects(run(space), { message: /a.2.gz is cut short/ });
  assert.equal((await found(space, 'job')).length, 5000);
});

test("a container's line is joined, though its pieces fall in two runs", async (t) => {
  const space = new Workspace(t, { 'logs/a': '' });
  for (const piece of ['F one', 'P hel', 'P lo wo', 'F rld', 'F two']) {
    fs.appendFileSync(space.path('logs/a'), `2024-03-01T10:00:00.1Z stdout ${piece}\n`);
    await run(space);
  }
  assert.deepEqual(
    (await found(space, { unwrap: true })).map(({ message }) => message),
    ['one', 'hello world', 'two'],
  );
  assert.deepEqual(await restoredByName(space), { a: space.read('logs/a') });
});

test('an encoding that comes too late for a stored file is warned of', (t) => {
  const space = new Workspace(t, { 'logs/a': Buffer.from('caf\xe9\n', 'latin1') });
  space.clp('compress', 'store', 'logs');
  assert.match(
    space.clp('compress', 'store', 'logs', '--encoding', 'latin1').stderr,
    /--encoding does not change/,
  );
});

test('a file that grows by any bytes has each line once, with its time and level, and comes back whole', async (t) => {
  for (let seed = 0; seed < 24; seed++) {
    const random = new Random(seed);
    const events = randomEvents(random, 60);
    const lines = events.flatMap(({ lines, time, level }) =>
      lines.map((line) => [line, time, level]),
    );
    const text = lines.map(([line]) => line).join('');
    const bytes = [
      Buffer.from(text),
      Buffer.from(`\ufeff${text}`),
      Buffer.from(`\ufeff${text}`, 'utf16le'),
    ][seed % 3];
    const space = new Workspace(t);
    const lineEnd = (at) =>
      seed % 3 < 2 && random.oneIn(2) ? bytes.indexOf(10, at) + 1 || at : at;
    for (const size of [
      ...random.list(6, () => lineEnd(4 + random.below(bytes.length - 4))).sort((a, b) => a - b),
      bytes.length,
    ]) {
      space.write('logs/a', bytes.subarray(0, size));
      await compressInBlocks(
        space.path('store'),
        space.path('logs'),
        {},
        random.pick([500, 1 << 20]),
      );
      assert.ok(
        (await restoredBytes(space.path('store'))).equals(bytes.subarray(0, size)),
        `seed ${seed}`,
      );
    }
    assert.deepEqual(
      (await found(space, { lines: true })).map((line) => [
        String(line.bytes),
        line.timestamp?.getTime(),
        line.level,
        line.line,
      ]),
      lines.map((line, i) => [...line, i + 1]),
      `seed ${seed}`,
    );
  }
});

test('a file with invalid bytes in its encoding grows too', async (t) => {
  const bytes = Buffer.from('\x82\xa0 1\n\x82 2\n\xff 3\n\x82\xa2 4\n', 'latin1');
  const space = new Workspace(t);
  for (let size = 1; size <= bytes.length; size++) {
    space.write('logs/a', bytes.subarray(0, size));
    await run(space, { encoding: 'shift_jis' });
    assert.deepEqual(await restoredByName(space, null), { a: bytes.subarray(0, size) });
  }
  assert.deepEqual(
    (await found(space, {})).map((event) => event.message),
    ['あ 1', '\ufffd 2', '\ufffd 3', 'い 4'],
  );
});

test('runs at the same time store each file once', async (t) => {
  const space = new Workspace(t, { 'logs/a': timedLines(0, 5000) });
  assert.equal(space.shell('for i in 1 2 3 4; do clp c -q store logs & done; wait').status, 0);
  assert.equal(space.list('store').length, 1);
  assert.equal((await found(space, 'job 7 ')).length, 1);
});

test('a tail sorts after its start, even if the clock was set back', async (t) => {
  const space = new Workspace(t, { 'logs/a': 'one\n' });
  fs.renameSync((await run(space)).path, space.path('store/20990101T000000000Z-00000000.clp'));
  space.write('logs/a', 'one\ntwo\n');
  await run(space);
  assert.deepEqual(await restoredByName(space), { a: 'one\ntwo\n' });
});
