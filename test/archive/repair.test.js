const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { compress, openArchive, repair } = require('../..');
const { compressInBlocks } = require('../../dist/archive/compress');
const { Random } = require('../support/random');
const { collect, restoredBytes, timedLines, Workspace } = require('../support/workspace');

const FILES = {
  a: timedLines(0, 400),
  b: Buffer.from(`\ufeff${timedLines(400, 600)}`, 'utf16le'),
  c: timedLines(600, 610),
};
const BLOCK_EVENTS = 110;

async function linesIn(path) {
  const archive = await openArchive(path);
  const events = await collect(archive.search());
  await archive.verify();
  await archive.close();
  return events.map(({ source, line, message }) => `${source}:${line}:${message}`);
}

test('a repair loses only the damaged blocks, and says which lines those held', async (t) => {
  const space = new Workspace(t, FILES);
  const path = await space.store(
    Object.keys(FILES).map((name) => space.path(name)),
    { blockBytes: 5000 },
  );
  const [intact, all] = [fs.readFileSync(path), await linesIn(path)];
  const damages = {
    flip: (at) => Buffer.from(intact).fill(intact[at] ^ 4, at, at + 1),
    drop: (at) => Buffer.concat([intact.subarray(0, at), intact.subarray(at + 3)]),
    insert: (at) =>
      Buffer.concat([intact.subarray(0, at), Buffer.from('abc'), intact.subarray(at)]),
  };
  const random = new Random(1);
  for (let round = 0; round < 90; round++) {
    const [kind, damage] = Object.entries(damages)[round % 3];
    const at = round < 6 ? [9, intact.length - 9][round % 2] : random.below(intact.length);
    const { events, lost, indexLost } = await repair(
      space.write('bad.clp', damage(at)),
      space.path('good.clp'),
      { force: true },
    );
    const saved = await linesIn(space.path('good.clp'));
    const isLost = (line) =>
      lost.some(
        (one) =>
          line.startsWith(`${one.source}:`) &&
          line.split(':')[1] >= one.line &&
          line.split(':')[1] < one.line + one.lines,
      );
    const kept = all.filter((line) => !isLost(line));
    const where = `${kind} at ${at}`;
    assert.deepEqual(saved, indexLost ? kept.filter((line) => saved.includes(line)) : kept, where);
    assert.ok(
      events === saved.length && events >= all.length - BLOCK_EVENTS * (kind === 'drop' ? 2 : 1),
      where,
    );
    const b = saved
      .filter((line) => line.includes('/b:'))
      .map((line) => `${line.replace(/^.*?:\d+:/, '')}\n`);
    assert.deepEqual(
      await restoredBytes(space.path('good.clp'), { source: 'b' }),
      Buffer.from(`\ufeff${b.join('')}`, 'utf16le'),
      where,
    );
  }
});

test('the command saves the start of a cut archive, and leaves its input alone', async (t) => {
  const space = new Workspace(t, FILES);
  const intact = fs.readFileSync(await space.store(Buffer.from(FILES.a), { blockBytes: 5000 }));
  space.write('cut.clp', intact.subarray(0, intact.length >> 1));
  assert.match(space.clp('search', 'cut.clp', 'job').stderr, /clp repair/);
  const { status, stdout } = space.clp('repair', 'cut.clp', 'saved.clp');
  assert.equal(status, 1);
  assert.match(stdout, /^saved.clp: saved \d blocks, \d+ events\nthe index is lost/);
  const text = space.clp('decompress', 'saved.clp').stdout;
  assert.ok(text.length > 9000 && FILES.a.startsWith(text));
  assert.match(space.clp('repair', 'cut.clp', 'saved.clp').stderr, /already exists; use --force/);
  assert.match(space.clp('repair', 'cut.clp', 'cut.clp', '--force').stderr, /another file/);
  assert.match(space.clp('repair', 'a', 'none.clp').stderr, /no intact block/);
  assert.deepEqual(space.list(), ['0.clp', 'a', 'b', 'c', 'cut.clp', 'saved.clp']);
  assert.deepEqual(space.clp('repair', '0.clp', 'same.clp').status, 0);
  assert.deepEqual(space.read('same.clp', null), intact);
});

test('a store takes a file again whose archive was repaired with a loss', async (t) => {
  const space = new Workspace(t, FILES);
  const { path } = await compressInBlocks(space.path('store'), space.path('a'), {}, 5000);
  const bytes = fs.readFileSync(path);
  bytes[bytes.indexOf('CLPBLK', 99) - 9] ^= 1;
  const { lost } = await repair(space.write('bad.clp', bytes), path, { force: true });
  assert.deepEqual(
    lost.map(({ line }) => line),
    [1],
  );
  assert.equal((await compress(space.path('store'), space.path('a'))).inputBytes, FILES.a.length);
});
