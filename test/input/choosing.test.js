const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { timedLines, Workspace } = require('../support/workspace');

const NAMES = [
  'logs/a.log',
  'logs/a.txt',
  'logs/api/b.log',
  'logs/api/old/c.log',
  'logs/web/d e.txt',
];

function storedBy(space, flags) {
  const { stdout, stderr } = space.shell(
    `${flags.replace('ARCHIVE', 'clp c -qf x.clp')} && clp s x.clp -l`,
  );
  assert.equal(stderr, '');
  return stdout.split('\n').slice(0, -1);
}

test('--include and --exclude choose files, directories and members', (t) => {
  const space = new Workspace(t, Object.fromEntries(NAMES.map((name) => [name, 'x\n'])));
  space.shell('tar --sort=name -czf all.tgz logs');
  const cases = {
    "--include '*.log'": [0, 2, 3],
    "--include '*.log' --exclude old": [0, 2],
    "--include api --include 'd*'": [2, 3, 4],
    "--exclude 'api/*.log' --exclude '*.txt'": [0, 3],
  };
  for (const [flags, chosen] of Object.entries(cases)) {
    const names = chosen.map((i) => NAMES[i]);
    assert.deepEqual(storedBy(space, `ARCHIVE logs ${flags}`), names);
    assert.deepEqual(storedBy(space, `ARCHIVE logs/* ${flags}`), names);
    assert.deepEqual(
      storedBy(space, `ARCHIVE all.tgz ${flags}`),
      names.map((name) => `all.tar/${name}`),
    );
  }
});

test('--files-from takes lines or NULs, from a file or from standard input', (t) => {
  const space = new Workspace(t, {
    ...Object.fromEntries(NAMES.map((name) => [name, 'x\n'])),
    a: 'x',
    b: 'x',
  });
  const names = [NAMES[4], NAMES[0]];
  space.write('list', Buffer.from(`\ufeff${names.join('\r\n')}\r\n\r\n`, 'utf16le'));
  assert.deepEqual(storedBy(space, 'ARCHIVE --files-from list'), names);
  assert.deepEqual(storedBy(space, "printf 'a\\0b\\0' | ARCHIVE logs/web --files-from -"), [
    NAMES[4],
    'a',
    'b',
  ]);
  assert.match(space.clp('compress', 'y.clp', '--files-from', 'gone').stderr, /cannot read gone/);
  assert.match(space.clp('compress', 'y.clp').stderr, /there is no input/);
});

test('a link to a file is followed, and many small files need few descriptors', async (t) => {
  const space = new Workspace(t, { elsewhere: 'linked\n' });
  for (let i = 0; i < 2000; i++)
    space.write(`logs/${i % 9}/${i}.log`, timedLines(5 * i, 5 * i + 5));
  fs.symlinkSync('../elsewhere', space.path('logs/link'));
  const { status, stderr } = space.shell(
    'ulimit -n 40; clp c -q a.clp logs && clp x a.clp out && diff -r logs out/logs',
  );
  assert.deepEqual([status, stderr], [0, '']);
  assert.ok(fs.statSync(space.path('a.clp')).size < timedLines(0, 10_000).length / 10);
});
