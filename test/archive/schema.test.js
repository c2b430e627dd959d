const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { openArchive, parse } = require('../..');
const { Random, randomEvents } = require('../support/random');
const { collect, messagesOf, restoredBytes, Workspace } = require('../support/workspace');

const RULES = String.raw`float:\-{0,1}\d+\.\d+
hex:[a-fA-F]+
hasNumber:.*\d.*
`;
const NEW = String.raw`// A comment
delimiters: \t\r\n:,!;%()
header:(?<timestamp>\d{4}-\d{2}-\d{2} \d{2}:\d{2}:\d{2}(\.\d{3})?)
int:-?\d+
${RULES}`;
const OLD = String.raw`delimiters: \t\r\n:,!;%\(\)\<\?
timestamp:\d{4}\-\d{2}\-\d{2}.\d{2}:\d{2}:\d{2}(\.\d{3}){0,1}
int:\-{0,1}\d+
${RULES}`.replaceAll('\n', '\r\n');

const parsed = (text, options) => collect(parse(Buffer.from(text), options));
const variablesOf = async (text, rules) =>
  (await parsed(text, { schema: `delimiters: ,\n${rules}` })).flatMap(({ variables }) =>
    variables.map(({ name, value }) => `${name}=${value}`),
  );

test('both syntaxes give the events, times, templates and variables that the rules say', async () => {
  const text =
    'banner\nmore\n2024-03-01 10:00:07.120 WARN took 12 ms, id=ab7 face 1.50 (007) a\\1\n2024/03/01 10:00:08 same\r\n2024-03-01 10:00:09 next';
  for (const schema of [NEW, OLD]) {
    const events = await parsed(text, { schema });
    assert.deepEqual(
      events.map((event) => [event.line, event.timestamp?.toISOString(), event.level]),
      [
        [1, undefined, undefined],
        [2, undefined, undefined],
        [3, '2024-03-01T10:00:07.120Z', 'warn'],
        [5, '2024-03-01T10:00:09.000Z', undefined],
      ],
    );
    assert.equal(
      events[2].template,
      '<timestamp> WARN took <int> ms, <hasNumber> <hex> <float> (<int>) <hasNumber>\n<hasNumber> <int>:<int>:<int> same',
    );
    assert.deepEqual(
      events[2].variables.slice(0, 7).map(({ value }) => value),
      ['2024-03-01 10:00:07.120', '12', 'id=ab7', 'face', '1.50', '007', 'a\\1'],
    );
  }
});

test('rules match whole tokens, the longest first, and may hold UTF-8', async () => {
  assert.deepEqual(await variablesOf('12 x12 12x 12 ms', 'a:\\d+\nb:\\d+\nc:\\d+ ms'), [
    'a=12',
    'c=12 ms',
  ]);
  assert.deepEqual(
    await variablesOf('k=v a=1;2;3', 'kv:.*=(?<value>[a-z]+)\nlist:a=((?<n>\\d);?)+'),
    ['value=v', 'n=1', 'n=2', 'n=3'],
  );
  assert.deepEqual(
    await variablesOf('größe 大小 ошибка éé é', 'de:gr[öü].e\nru:[а-я]+\ntwo:[^é ]{2}\none:.'),
    ['de=größe', 'two=大小', 'ru=ошибка', 'one=é'],
  );
  assert.deepEqual(await variablesOf('a1，b2、c3', 'delimiters:，\nx:.*\\d'), ['x=a1', 'x=b2、c3']);
  assert.deepEqual(await variablesOf('ab cd abd acd', 'x:ab|cd'), ['x=ab', 'x=cd']);
  assert.deepEqual(await variablesOf('ab cd abd acd', 'timestamp:T\nx:ab|cd'), ['x=abd', 'x=acd']);
});

test("random rules match and capture as JavaScript's expressions do", async () => {
  for (let seed = 0; seed < 150; seed++) {
    const random = new Random(seed);
    const atom = (depth) =>
      depth > 0 && random.oneIn(3)
        ? `(${choice(depth - 1)})`
        : random.pick(['a', 'b', 'é', '.', '[ab]', '[^a ]', '\\d', '[à-😀]']);
    const sequence = (depth) =>
      random
        .list(1 + random.below(2), () => atom(depth) + random.pick(['', '', '+', '{2}', '{1,3}']))
        .join('') + random.pick(['', 'a?', 'b*']);
    const choice = (depth) => random.list(1 + random.below(2), () => sequence(depth)).join('|');
    const rule = `(?<x>${choice(1)})(?<y>${choice(1)})`;
    const tokens = random.list(200, () =>
      random.list(2 + random.below(4), () => random.pick(['a', 'b', 'é', '1', '😀'])).join(''),
    );
    const expected = tokens.flatMap((token) =>
      Object.entries(new RegExp(`^${rule}$`, 'u').exec(token)?.groups ?? {}).map((pair) =>
        pair.join('='),
      ),
    );
    assert.deepEqual(await variablesOf(tokens.join(' '), `r:${rule}`), expected, rule);
  }
});

test(
  'rules that would make a backtracking matcher hang take no time',
  { timeout: 20_000 },
  async () => {
    assert.deepEqual(await variablesOf('a '.repeat(500_000), 'far:a[^x]*x'), []);
    assert.deepEqual(await variablesOf(`${'a'.repeat(50_000)}c`, 'r:((a*)*b)|((a|a)+(?<end>c))'), [
      'end=c',
    ]);
  },
);

test('an error names the line and the column', async (t) => {
  const cases = {
    'x:a\\/b': /line 2, column 4: \\\/ is no known escape/,
    'x:é(ab': /line 2, column 4: this \( is never closed/,
    '\n  x:[a': /line 3, column 5: this \[/,
    'x:a{2,}': /line 2, column 4: a count/,
    'x:a**': /line 2, column 5: a repetition/,
    'x:(?:a)': /line 2, column 4: there are no flags/,
    'x:[z-a]': /line 2, column 4: this range/,
    'x:': /line 2, column 3: a pattern is missing/,
    'no colon': /line 2, column 3: a line is name:pattern/,
    'a:a\nb:[ab]*a[ab]{30}\nc:c': /line 3, column 3: .* too large/,
    'x:((a{1000}){1000}){1000}': /line 2, column 3: .* too large/,
  };
  for (const [rules, message] of Object.entries(cases))
    await assert.rejects(variablesOf('x', rules), { code: 'CLP_BAD_RULE', message });
  const space = new Workspace(t, { 'rules.txt': 'int:\\d+\n', log: 'x' });
  const { status, stderr } = space.clp('compress', 'a.clp', 'log', '--schema-path', 'rules.txt');
  assert.deepEqual([status, space.list()], [2, ['log', 'rules.txt']]);
  assert.match(stderr, /^clp: rules.txt, line 1, column 1: the delimiters are missing/);
  assert.match(
    space.clp('compress', 'a.clp', 'log', '--event-start', '^(a').stderr,
    /column 2: this \(/,
  );
});

test('named variables and captures are fields, with no need of the schema file', (t) => {
  const rules =
    'delimiters: \\n\nheader:\\[(?<thread>\\w+)\\] @(?<timestamp>\\d+)\ntook:took (?<ms>\\d+) ms\nuser:user (?<who>[a-zé]+)\n';
  const log =
    '[main] @1709287207 user bob took 700 ms\n[io] @1709287208 user rené\n  took 90 ms ms=9999\n[io] @1709287209 took 501 ms\n';
  const space = new Workspace(t, { rules: Buffer.from(`\ufeff${rules}`, 'utf16le'), log });
  assert.equal(space.shell('clp c -q a.clp log --schema rules && rm rules').stderr, '');
  const search = (...flags) => space.clp('search', 'a.clp', ...flags).stdout;
  assert.equal(
    search('--kql', 'ms > 500', '--fields', 'ms,who,timestamp'),
    '{"ms":700,"who":"bob","timestamp":"2024-03-01T10:00:07.000Z"}\n{"ms":501,"timestamp":"2024-03-01T10:00:09.000Z"}\n',
  );
  assert.equal(search('--kql', 'who: ren* AND took: "took 90 ms"', '-c'), '1\n');
  assert.equal(search('--count-by', 'thread'), 'io\t2\nmain\t1\n');
  assert.deepEqual(
    JSON.parse(space.clp('info', 'a.clp', '--fields', '--json').stdout).fields.map(
      ({ path }) => path,
    ),
    ['ms', 'thread', 'took', 'user', 'who'],
  );
  assert.equal(space.clp('decompress', 'a.clp').stdout, log);
});

test('a schema changes neither the bytes nor the lines that a search finds', async (t) => {
  const space = new Workspace(t);
  for (let seed = 0; seed < 12; seed++) {
    const random = new Random(seed);
    const events = randomEvents(random, 150);
    const lines = events.flatMap((event) => event.lines);
    const rules = [
      { schema: NEW },
      { schema: 'delimiters: =\nany:.+\npair:.+ (?<second>.+)' },
      { delimiters: '|.\\t\\' },
    ][seed % 3];
    const path = await space.store(Buffer.from(lines.join('')), { ...rules, blockBytes: 5000 });
    assert.equal(String(await restoredBytes(path)), lines.join(''));
    const archive = await openArchive(path);
    for (let round = 0; round < 20; round++) {
      const line = [...random.pick(lines).trimEnd()];
      const from = random.below(line.length + 1);
      const query = line.slice(from, from + 1 + random.below(12)).join('');
      const found = await collect(archive.search(query, { fixed: true, lines: true }));
      assert.deepEqual(
        found.map(({ bytes }) => String(bytes)),
        lines.filter((one) => one.includes(query)),
        `seed ${seed}: ${query}`,
      );
    }
    if (seed % 3 === 1)
      assert.deepEqual(
        (await collect(archive.search())).map(({ level }) => level),
        events.map(({ level }) => level),
      );
    await archive.close();
  }
});

test('variables without digits no longer multiply templates', async (t) => {
  const random = new Random(1);
  const names = random.list(300, () => random.list(7, () => random.pick('abcdefghij')).join(''));
  const text = Buffer.from(
    random
      .list(20_000, (i) => `login ${random.pick(names)} to ${random.pick(names)} try ${i}\n`)
      .join(''),
  );
  const space = new Workspace(t);
  const [plain, ruled] = [
    await space.store(text),
    await space.store(text, { schema: 'delimiters: \nr:login (?<user>\\w+) to (?<host>\\w+)' }),
  ];
  assert.ok(fs.statSync(ruled).size < 0.8 * fs.statSync(plain).size);
});

test('--event-start and --delimiters serve the simple cases', async (t) => {
  const text =
    'INFO a at 2024-03-01 10:00:07\n2024-03-01 10:00:08 goes on\nERROR b\n more\n---\r\nERRORS\n';
  const archive = await new Workspace(t).open(text, {
    eventStart: '^(?:INFO|ERROR) |^-{3,}$',
    blockBytes: 64,
  });
  assert.deepEqual(await messagesOf(archive), [
    'INFO a at 2024-03-01 10:00:07\n2024-03-01 10:00:08 goes on',
    'ERROR b\n more',
    '---\r\nERRORS',
  ]);
  assert.equal(await archive.count({ since: '2024-03-01' }), 1);
  const [{ template }] = await parsed('a1 b|c|2.5\t7', { delimiters: '|\\t' });
  assert.equal(template, '<word>|c|<decimal>\t<int>');
});

test('parse needs no schema, and its templates and variables make up the messages', async (t) => {
  const events = randomEvents(new Random(2), 20_000);
  const space = new Workspace(t, { a: events.flatMap(({ lines }) => lines).join('') });
  const got = await collect(parse(space.path('a')));
  assert.deepEqual(
    got.map(({ timestamp, level }) => [timestamp?.getTime(), level]),
    events.map(({ time, level }) => [time, level]),
  );
  for (const { template, variables, message } of got) {
    const left = [...variables];
    assert.equal(
      template.replace(/<(\w+)>/g, () => left.shift().value),
      message,
    );
  }
  assert.deepEqual(
    JSON.parse(JSON.stringify(await parsed('2024-03-01 10:00:07 WARN took 1.5 s on 10.0.0.7\n'))),
    [
      {
        message: '2024-03-01 10:00:07 WARN took 1.5 s on 10.0.0.7',
        template: '<time> WARN took <decimal> s on <word>',
        variables: [
          { name: 'time', value: '2024-03-01 10:00:07' },
          { name: 'decimal', value: '1.5' },
          { name: 'word', value: '10.0.0.7' },
        ],
        timestamp: '2024-03-01T10:00:07.000Z',
        timestampNs: '1709287207000000000',
        level: 'warn',
        source: 'stdin',
        line: 1,
      },
    ],
  );
  await assert.rejects(collect(parse(space.path('gone'))), { code: 'CLP_INPUT' });
});
