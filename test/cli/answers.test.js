const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { test } = require('node:test');
const { Random } = require('../support/random');
const { BIN, Workspace } = require('../support/workspace');

const LOG = `{"ts":1709287207120,"level":30,"msg":"a, \\"b\\"","req":{"ms":1.50,"id":9007199254740993},"tags":["x","y","x"]}
{"ts":1709287209000,"level":50,"msg":"=SUM(A1)","req":{"ms":-2.5},"tags":["y"],"a.b":NaN}
2024-03-01 10:11:00 ERROR plain text
`;

function withLog(t) {
  const space = new Workspace(t, { 'app.log': LOG });
  space.clp('compress', 'a.clp', 'app.log', '--label', 'env=prod');
  return { space, search: (...args) => space.clp('search', 'a.clp', ...args).stdout };
}

const lacks = (program) => spawnSync(program, ['--version']).error && `${program} is not installed`;

test('--fields prints JSON lines, with numbers as they were written', (t) => {
  const { search } = withLog(t);
  assert.equal(
    search('--fields', 'req.id,req.ms,a\\.b,tags', '--fields', 'env,level'),
    '{"req.id":9007199254740993,"req.ms":1.50,"tags":["x","y","x"],"env":"prod","level":30}\n' +
      '{"req.ms":-2.5,"a\\\\.b":"NaN","tags":["y"],"env":"prod","level":50}\n' +
      '{"env":"prod","level":"error"}\n',
  );
});

test('--csv quotes its cells, and keeps formulas as text', (t) => {
  assert.equal(
    withLog(t).search('--kql', 'req: *', '--fields', 'msg,req.ms,none', '--csv'),
    `msg,req.ms,none\n"a, ""b""",1.50,\n'=SUM(A1),-2.5,\n`,
  );
});

test('--format fills in fields through their formatters', (t) => {
  const { search } = withLog(t);
  assert.equal(
    search('--format', '{ts:timestamp} {level} {msg}'),
    '2024-03-01T10:00:07+00:00 30 a, "b"\n2024-03-01T10:00:09+00:00 50 =SUM(A1)\n' +
      '2024-03-01T10:11:00+00:00 error 2024-03-01 10:11:00 ERROR plain text\n',
  );
  assert.equal(
    search(
      '-m',
      '1',
      '--format',
      '\\{{ts:timestamp:HH\\:mm:ss.SSS}\\} {req.ms:round}\\$ {none}\\\\ {tags}',
    ),
    '{10:00:07.120} 2$ \\ ["x","y","x"]\n',
  );
});

test('--count-by counts by a field, a level, a source or a label', (t) => {
  const { space, search } = withLog(t);
  assert.equal(search('--count-by', 'tags'), 'y\t2\nx\t1\n(none)\t1\n');
  assert.equal(search('--count-by', 'level'), 'error\t2\ninfo\t1\n');
  assert.equal(
    search('--count-by', '"level"', '--kql', 'level: *', '--csv'),
    '"""level""",count\n30,1\n50,1\n',
  );
  assert.equal(search('--count-by', 'source', '--json'), '{"value":"app.log","count":3}\n');
  assert.equal(search('--count-by', 'env', '-E', 'SUM|plain'), 'prod\t2\n');
  assert.equal(search('--count-by', 'level', '-m', '1'), 'info\t1\n');
  for (const field of ['level', 'req.ms'])
    assert.match(space.clp('search', 'a.clp', '--count-by', field, '--stats').stderr, / 0 rebuilt/);
  assert.equal(space.clp('search', 'a.clp', 'absent', '--count-by', 'level').status, 1);
});

test('--histogram counts by time, with its empty intervals', (t) => {
  const { space, search } = withLog(t);
  assert.equal(
    search('--histogram', '5m'),
    '2024-03-01T10:00:00Z\t2\n2024-03-01T10:05:00Z\t0\n2024-03-01T10:10:00Z\t1\n',
  );
  space.shell('printf "{}\\n" | clp compress a.clp - --append');
  assert.equal(
    space.clp('search', 'a.clp', '--histogram', '1h').stderr,
    'clp: left out 1 event with no timestamp\n',
  );
});

test(
  'on a terminal there are bars',
  { skip: process.platform !== 'linux' || lacks('script') },
  (t) => {
    const { space } = withLog(t);
    const onTerminal = (args) =>
      space.run('script', ['-qc', `"${process.execPath}" "${BIN}" ${args}`, '/dev/null']).stdout;
    assert.match(
      onTerminal('search a.clp --histogram 10m'),
      /10:00:00Z {2}2 {2}(█+)\1\r\n.*10:10:00Z {2}1 {2}\1\r\n/,
    );
    assert.match(onTerminal('compress b.clp app.log'), /\[#+\] 100%/);
  },
);

test('info --fields lists paths, types and counts', (t) => {
  const { space } = withLog(t);
  const { fields } = JSON.parse(space.clp('info', 'a.clp', '--fields', '--json').stdout);
  assert.deepEqual(Object.fromEntries(fields.map(({ path, types }) => [path, types])), {
    'a\\.b': { number: 1 },
    level: { number: 2 },
    msg: { string: 2 },
    req: { object: 2 },
    'req.id': { number: 1 },
    'req.ms': { number: 2 },
    tags: { string: 2, array: 2 },
    ts: { number: 2 },
  });
  assert.match(space.clp('info', 'a.clp', '--fields').stdout, /\n +1 +number +req\.id\n/);
});

test('a doubtful query gets a warning, a hint or an error', (t) => {
  const { space } = withLog(t);
  for (const [args, status, message] of [
    [['--kql', 'level: 30 OR level: 50 AND msg: x'], 0, /add brackets/],
    [['--kql', 'level=30'], 1, /compare with a colon/],
    [['--kql', 'ts > "2024-03-01"'], 1, /write a time as timestamp/],
    [['--kql', 'level: error'], 1, /--min-level/],
    [['level >= 40'], 1, /put --kql before it/],
    [['--kql', 'level >'], 2, /column 8: expected a value\n {2}level >\n {9}\^\n$/],
    [['--kql', 'level:', '50'], 2, /quotes around the KQL/],
    [['--format', '{a'], 2, /format syntax error at column 1/],
    [['--format', '{a:upper}'], 2, /column 4: expected timestamp/],
    [['--histogram', 'hourly'], 2, /must be a length of time/],
    [['--csv'], 2, /needs --fields/],
    [['-c', '--fields', 'a'], 2, /cannot be used with/],
  ]) {
    const result = space.clp('search', 'a.clp', ...args);
    assert.match(result.stderr, message);
    assert.equal(result.status, status, args.join(' '));
  }
});

test('KQL, --fields and --count-by agree with jq', { skip: lacks('jq') }, (t) => {
  const random = new Random(1);
  const record = (id) => ({
    id,
    res: { status: random.pick([200, 404, 500]), ms: random.below(9000) / 8 },
    path: `/u/${random.below(20)}`,
  });
  const space = new Workspace(t, {
    a: random.list(3000, (id) => `${JSON.stringify(record(id))}\n`).join(''),
  });
  space.clp('compress', 'a.clp', 'a');
  const kql = ['search', 'a.clp', '--kql', 'res.status >= 404 AND NOT path: /u/1* OR res.ms < 2.5'];
  const jq = (then) =>
    space.run('jq', [
      '-cr',
      `select(.res.status >= 404 and (.path | startswith("/u/1") | not) or .res.ms < 2.5) | ${then}`,
      'a',
    ]).stdout;
  assert.ok(jq('.').length > 10_000);
  assert.equal(space.clp(...kql).stdout, jq('.'));
  assert.equal(space.clp(...kql, '--fields', 'id,res').stdout, jq('{id, res}'));
  const expanded = space
    .clp(...kql, '--count-by', 'path')
    .stdout.replace(/(.*)\t(\d+)\n/g, (_, path, count) => `${path}\n`.repeat(count));
  assert.deepEqual(expanded.split('\n').sort(), jq('.path').split('\n').sort());
});
