const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { Random, randomEvents, textOf } = require('../support/random');
const { Workspace } = require('../support/workspace');

test('a tree comes back with its names, times and modes', (t) => {
  const space = new Workspace(t, { 'in/a b': 'x\n', 'in/new\nline': 'y', 'in/deep/er/empty': '' });
  space.shell(`mkdir in/none; echo z > in/$'caf\\xe9'; chmod 750 in/deep; chmod 604 'in/a b'
    find in -exec touch -d '2001-02-03 04:05:06.789' {} +`);
  assert.equal(space.shell('clp compress x.clp in && clp decompress x.clp out').status, 0);
  const listing = (folder) =>
    space.shell(`cd ${folder}; find in -printf '%p %y %m %.14T@\\n' | sort | cat -v`).stdout;
  assert.equal(listing('out'), listing('.'));
  assert.match(listing('out'), /cafM-i f/);
  assert.equal(space.run('diff', ['-r', 'in', 'out/in']).status, 0);
  assert.equal(
    space.shell('clp compress y.clp in/caf* -q && clp search y.clp -l z | cat -v').stdout,
    'in/cafM-i\n',
  );
});

test('an empty file or directory is restored, and has no match', (t) => {
  const space = new Workspace(t, { file: '' });
  fs.mkdirSync(space.path('folder'));
  for (const name of ['file', 'folder']) {
    space.clp('compress', `${name}.clp`, name);
    assert.deepEqual(space.clp('search', `${name}.clp`, ''), { status: 1, stdout: '', stderr: '' });
    space.clp('decompress', `${name}.clp`, 'out');
  }
  assert.deepEqual(space.list('out'), ['file', 'folder']);
});

test('only --force overwrites, and a refusal writes nothing', (t) => {
  const space = new Workspace(t, { a: 'a\n', b: 'b\n', 'out/b': 'mine\n' });
  space.clp('compress', 'x.clp', 'a', 'b');
  assert.deepEqual(space.clp('x', 'x.clp', 'out'), {
    status: 2,
    stdout: '',
    stderr: 'clp: out/b already exists; use --force to overwrite it\n',
  });
  assert.deepEqual([space.list('out'), space.read('out/b')], [['b'], 'mine\n']);
  space.clp('x', 'x.clp', 'out', '--force');
  assert.deepEqual([space.list('out'), space.read('out/b')], [['a', 'b'], 'b\n']);
});

test('nothing is written outside the directory', (t) => {
  const space = new Workspace(t, { 'safe/file': 'mine\n' });
  for (const name of ['../up', '/abs/olute', 'a/../../b', 'file'])
    space.shell(`echo x | clp compress store - --name ${name}`);
  fs.mkdirSync(space.path('out'));
  fs.symlinkSync('../safe/file', space.path('out/file'));
  assert.equal(space.clp('decompress', 'store', 'out', '--force').status, 0);
  assert.deepEqual(space.list('out'), ['abs', 'b', 'file', 'up']);

  fs.mkdirSync(space.path('linked'));
  fs.symlinkSync('../safe', space.path('linked/abs'));
  assert.match(
    space.clp('decompress', 'store', 'linked', '--force').stderr,
    /linked\/abs is a link/,
  );
  assert.deepEqual([space.list('safe'), space.read('safe/file')], [['file'], 'mine\n']);
});

test('sources with one name are restored side by side', (t) => {
  const space = new Workspace(t);
  for (const [text, name] of [
    ['1', 'a'],
    ['2', 'a'],
    ['3', 'a.1'],
    ['4', 'd'],
    ['5', 'd/e'],
  ]) {
    space.shell(`printf ${text} | clp compress x.clp - --append --name ${name}`);
  }
  assert.match(space.clp('decompress', 'x.clp', 'out').stderr, /restored as a\.2/);
  assert.deepEqual(
    ['a', 'a.2', 'a.1', 'd.1', 'd/e'].map((name) => space.read(`out/${name}`)),
    [...'12345'],
  );
});

test('--source picks what to restore', (t) => {
  const space = new Workspace(t, { 'in/a.log': 'a\n', 'in/b.txt': 'b\n' });
  space.clp('compress', 'x.clp', 'in');
  assert.equal(space.clp('decompress', 'x.clp', '--source', '*.txt').stdout, 'b\n');
  space.clp('decompress', 'x.clp', 'out', '--source', 'in/a.log');
  assert.deepEqual(space.list('out/in'), ['a.log']);
  assert.equal(space.clp('decompress', 'x.clp', '--source', 'none').status, 2);
});

test('damage leaves no file that looks whole', async (t) => {
  const space = new Workspace(t);
  const path = await space.store(Buffer.from(textOf(randomEvents(new Random(1), 2000))), {
    blockBytes: 20_000,
  });
  const bytes = fs.readFileSync(path);
  bytes[bytes.length >> 1] ^= 1;
  fs.writeFileSync(path, bytes);
  assert.equal(space.clp('decompress', path, 'out').status, 2);
  assert.deepEqual(space.list('out'), []);
});

test('output that does not fit is an error', (t) => {
  const space = new Workspace(t, { a: 'a line\n'.repeat(5000) });
  space.clp('compress', 'x.clp', 'a');
  for (const command of ['decompress', 'search']) {
    const { status, stderr } = space.shell(`trap "" XFSZ; ulimit -f 10; clp ${command} x.clp >out`);
    assert.deepEqual([status, stderr], [2, 'clp: cannot write the output: file too large\n']);
  }
});
