const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const { test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const { Workspace } = require('../support/workspace');

const stored = (space, archive) => space.clp('decompress', archive).stdout;

test('one line tells the sizes, the ratio and the speed', (t) => {
  const space = new Workspace(t, { a: 'line\n'.repeat(1000) });
  assert.match(
    space.clp('c', 'a.clp', 'a').stdout,
    /^a\.clp: 5\.0 kB -> \d+ B, ratio \d+\.\dx, .*B\/s \(1 source, 1,000 events\)\n$/,
  );
  assert.deepEqual(space.clp('c', 'b.clp', 'a', '--quiet'), { status: 0, stdout: '', stderr: '' });
});

test('nothing is overwritten without --force, and --append adds', (t) => {
  const space = new Workspace(t, { a: 'a\n', b: 'b\n' });
  space.clp('compress', 'x.clp', 'a');
  const refused = space.clp('compress', 'x.clp', 'b');
  assert.equal(refused.status, 2);
  assert.match(refused.stderr, /x.clp already exists; use --append/);
  assert.equal(space.shell('echo c | clp compress x.clp b - --name piped --append').status, 0);
  assert.equal(space.clp('search', 'x.clp').stdout, 'a:a\nb:b\npiped:c\n');
  space.clp('compress', 'x.clp', 'b', '--force');
  assert.equal(stored(space, 'x.clp'), 'b\n');
  assert.deepEqual(space.list(), ['a', 'b', 'x.clp']);
});

test('an input in the place of the archive is left alone', (t) => {
  const space = new Workspace(t, { 'a.log': 'a\n', 'b.log': 'b\n', 'text.clp': 'mine\n' });
  assert.match(
    space.clp('compress', 'a.log', 'b.log', '--force').stderr,
    /The archive comes first/,
  );
  assert.equal(space.clp('compress', 'text.clp', 'text.clp', '--force').status, 2);
  assert.equal(space.clp('compress', 'text.clp', 'a.log', '--append').status, 2);
  assert.deepEqual([space.read('a.log'), space.read('text.clp')], ['a\n', 'mine\n']);
});

test('its own output is skipped', (t) => {
  const space = new Workspace(t, { 'one/a': 'a\n', 'two/a': 'a\n' });
  for (let round = 0; round < 2; round++) {
    space.clp('compress', 'one/x.clp', 'one', '--force');
    space.clp('compress', 'two/store', 'two');
  }
  assert.equal(stored(space, 'one/x.clp'), 'a\n');
  assert.equal(stored(space, 'two/store'), 'a\n');
});

test('an unreadable input is reported, and the rest is stored', (t) => {
  const space = new Workspace(t, { 'logs/a': 'a\n' });
  fs.symlinkSync('nowhere', space.path('logs/dangling'));
  fs.symlinkSync('.', space.path('logs/loop'));
  space.run('mkfifo', ['logs/pipe']);
  const { status, stderr } = space.clp('compress', 'x.clp', 'gone', 'logs');
  assert.equal(status, 2);
  assert.match(
    stderr,
    /cannot read gone: .*\n.*skipped logs\/dangling.*\n.*skipped logs\/loop.*\n.*skipped logs\/pipe/,
  );
  assert.equal(stored(space, 'x.clp'), 'a\n');
  assert.equal(space.clp('compress', 'y.clp', 'gone').status, 2);
  assert.deepEqual(space.list(), ['logs', 'x.clp']);
});

test('the archive has the strictest permissions of its inputs', (t) => {
  const space = new Workspace(t, { a: 'a', b: 'b' });
  const mode = () => fs.statSync(space.path('x.clp')).mode & 0o777;
  space.shell('umask 022; chmod 777 a; chmod 640 b; clp compress x.clp a');
  assert.equal(mode(), 0o644);
  space.shell('umask 022; clp compress x.clp b --append; clp compress x.clp a --append');
  assert.equal(mode(), 0o640);
});

for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL']) {
  test(`${signal} during --append leaves the archive as it was`, async (t) => {
    const space = new Workspace(t, { a: 'a\n' });
    space.clp('compress', 'x.clp', 'a');
    const child = space.start('compress', 'x.clp', '-', '--append');
    await new Promise((resolve) => child.stdin.write('more\n'.repeat(100_000), resolve));
    while (space.list().length < 3) await sleep(5);
    child.kill(signal);
    assert.equal((await once(child, 'exit'))[1], signal);
    assert.equal(stored(space, '.'), 'a\n');
    if (signal === 'SIGKILL')
      assert.equal(space.clp('compress', 'x.clp', 'a', '--append').status, 0);
    assert.deepEqual(space.list(), ['a', 'x.clp']);
  });
}

test('a write that fails is reported, and leaves nothing', (t) => {
  const space = new Workspace(t);
  const { status, stderr } = space.shell(
    'head -c 100000 /dev/urandom | base64 >a; trap "" XFSZ; ulimit -f 10; clp compress x.clp a',
  );
  assert.deepEqual([status, stderr], [2, 'clp: cannot write x.clp: file too large\n']);
  assert.deepEqual(space.list(), ['a']);
});
