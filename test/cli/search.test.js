const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Random, randomEvents, textOf } = require('../support/random');
const { Workspace } = require('../support/workspace');

const LOG = `no time yet
2024-03-01 10:00:00 INFO started
2024-03-01 10:00:01 ERROR offset -15 failed
\tat Main.run
2024-03-01 10:00:02 WARN slow\r
`;

function withLog(t) {
  const space = new Workspace(t, { 'app.log': LOG });
  assert.equal(space.clp('compress', 'a.clp', 'app.log').status, 0);
  return space;
}

test('with --lines, the output and exit code are those of grep', (t) => {
  const random = new Random(9);
  const log = () => textOf(randomEvents(random, 150)).replaceAll('\r', '');
  const space = new Workspace(t, {
    a: log(),
    b: `${log()}no newline 1`,
    c: Buffer.from('\xff\x00 WARN 1\n\n', 'latin1'),
  });
  space.clp('compress', 'all.clp', 'a', 'b', 'c');
  space.clp('compress', 'one.clp', 'a');
  const same = (archive, files, flags) => {
    const ours = space.shell(`set -o pipefail; clp search ${archive} --lines ${flags} | cat -v`);
    const theirs = space.shell(`set -o pipefail; LC_ALL=C grep -a ${flags} ${files} | cat -v`);
    assert.deepEqual(ours, theirs, flags);
  };
  for (const flags of [
    '-F WARN',
    '--no-filename -F " 1"',
    '-n -i warn',
    '-h WARN',
    '-v -n -e INFO -e " at "',
    '-x -n ""',
    '-l "no newline"',
    '-n -C 2 ERROR',
    '-A 0 ERROR',
    '-B 3 -v 0',
    '-E "(WARN|ERROR) .*[0-9]{2}"',
    '--color=always -n -A 1 -F 00:0',
    '--color=always -E "WARN|[0-9]+Z"',
    'absent',
  ]) {
    same('all.clp', 'a b c', flags);
  }
  for (const flags of [
    'WARN',
    '-H -m 3 WARN',
    '-c WARN',
    '-c -v INFO',
    '-c absent',
    '-q WARN',
    '-m 0 WARN',
  ])
    same('one.clp', 'a', flags);
});

test('whole events are matched, printed and counted', (t) => {
  const space = withLog(t);
  assert.equal(
    space.clp('s', 'a.clp', 'Main.run', '-n').stdout,
    '3:2024-03-01 10:00:01 ERROR offset -15 failed\n4:\tat Main.run\n',
  );
  assert.equal(space.clp('s', 'a.clp').stdout, LOG);
  assert.equal(space.clp('s', 'a.clp', 'a.clp', '-c', '-e', '').stdout, '8\n');
  assert.equal(space.clp('s', 'a.clp', '-c', '--', '-1').stdout, '1\n');
  assert.equal(space.clp('s', '--color', 'a.clp', '-cx', '* slow').stdout, '1\n');
  assert.equal(space.clp('s', 'a.clp', '-c', '--min-level', 'warn').stdout, '2\n');
  assert.equal(
    JSON.parse(space.clp('s', 'a.clp', '--json', 'started').stdout).timestamp,
    '2024-03-01T10:00:00.000Z',
  );
});

test('time filters split the timed events, and tell of the others', (t) => {
  const space = withLog(t);
  const count = (...flags) => space.clp('search', 'a.clp', '-c', ...flags).stdout;
  assert.equal(count('--since', '2024-03-01T10:00:01Z'), '2\n');
  assert.equal(count('--until', '2024-03-01T10:00:01Z'), '1\n');
  assert.equal(count('--tge', '1709287201000', '--tle', '1709287201000'), '1\n');
  assert.deepEqual(space.clp('search', 'a.clp', '--since', '15m'), {
    status: 1,
    stdout: '',
    stderr: 'clp: left out 1 event with no timestamp\n',
  });
});

test('--stats tells what was skipped, read and rebuilt', (t) => {
  const { stderr } = withLog(t).clp('search', 'a.clp', 'started', '--stats');
  assert.match(
    stderr,
    /blocks +1: 0 skipped.* 1 read\n.*\ntemplates +4 never match, 0 may, 1 always do\nlines +0 tested, 1 rebuilt\n/,
  );
});

test('a closed pipe ends the search quietly', (t) => {
  const space = new Workspace(t, { 'big.log': 'a line 1\n'.repeat(500_000) });
  space.clp('compress', 'a.clp', 'big.log');
  for (const command of ['search a.clp line', 'search a.clp --json', 'decompress a.clp']) {
    const result = space.shell(`clp ${command} | head -c 1 >/dev/null; echo \${PIPESTATUS[0]}`);
    assert.deepEqual(result, { status: 0, stdout: '0\n', stderr: '' });
  }
});

test('a mistake gets one clear message and exit code 2', (t) => {
  const space = withLog(t);
  space.write('cut.clp', space.read('a.clp', null).subarray(0, 200));
  for (const [args, message] of [
    [['search', 'started', 'a.clp'], /The archive comes first: clp search a.clp 'started'/],
    [['search', 'a.clp', 'x\\'], /lone backslash/],
    [['search', 'a.clp', '-E', 'a('], /not valid RE2/],
    [['search', 'a.clp', '--since', 'soon'], /since must be a date/],
    [['search', 'a.clp', '-m', 'many'], /whole number/],
    [['search', 'gone.clp', 'x'], /cannot open gone.clp: no such file/],
    [['search', 'app.log', 'x'], /app.log is not a clp archive/],
    [['info', 'cut.clp'], /cut.clp is damaged: .*cut short/],
    [['verify', 'cut.clp'], /cut.clp is damaged/],
    [['squash'], /unknown command/],
  ]) {
    const { status, stdout, stderr } = space.clp(...args);
    assert.deepEqual([status, stdout], [2, ''], args.join(' '));
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /\n +at /);
  }
});

test('a store is searched with its subdirectories, past a damaged archive', (t) => {
  const space = withLog(t);
  space.clp('compress', 'store', 'app.log');
  space.clp('compress', 'store/z', 'app.log');
  space.write('store/bad.clp', 'junk');
  const { status, stdout, stderr } = space.clp('search', 'store', 'started');
  assert.equal(stdout, 'app.log:2024-03-01 10:00:00 INFO started\n'.repeat(2));
  assert.match(stderr, /^clp: store\/bad.clp is not a clp archive[^\n]*\n$/);
  assert.equal(status, 2);
});

test('info and verify describe an archive', (t) => {
  const space = new Workspace(t, {
    'a.log': Array.from(
      { length: 50 },
      (_, i) => `2024-03-01 10:00:${10 + i} job ${i} done\n`,
    ).join(''),
  });
  space.clp('compress', 'a.clp', 'a.log', '--label', 'host=a');
  const info = JSON.parse(space.clp('info', 'a.clp', '--json', '--templates').stdout);
  assert.deepEqual(
    [info.events, info.earliest, info.latest],
    [50, '2024-03-01T10:00:10.000Z', '2024-03-01T10:00:59.000Z'],
  );
  assert.deepEqual(info.templates, [{ template: '<time> job <int> done', lines: 50 }]);
  assert.equal(
    Object.values(info.bytes).reduce((a, b) => a + b),
    space.read('a.clp', null).length,
  );
  assert.match(space.clp('info', 'a.clp').stdout, /Events +50 [^]*a\.log {2}host=a\n/);
  assert.equal(space.clp('verify', 'a.clp').stdout, 'a.clp: ok (1 block, 50 events, 1.6 kB)\n');
});
