const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { openArchive } = require('../..');
const { Random } = require('../support/random');
const {
  collect,
  messagesOf,
  restoredBytes,
  timedLines,
  Workspace,
} = require('../support/workspace');

const ID = '0123456789abcdef'.repeat(4);
const START = Date.parse('2024-03-01T10:00:00Z');
const timeOf = (i) => new Date(START + i).toISOString().replace('Z', '123456Z');

const WRAPPERS = {
  docker: (i, stream, text, whole) =>
    `${JSON.stringify({ log: text + (whole ? '\n' : ''), stream, time: timeOf(i) }).replaceAll('<', '\\u003c')}\n`,
  cri: (i, stream, text, whole) => `${timeOf(i)} ${stream} ${whole ? 'F' : 'P'} ${text}\n`,
};

/** An application's lines, and the log of them. Some are split, with the other stream in between. */
function randomLog(random, wrap) {
  const [lines, stored] = [[], []];
  const make = (n) =>
    random.pick([
      [JSON.stringify({ level: 50, msg: 'a "quoted" <é>', req: { n } }), 'error'],
      [JSON.stringify({ level: 30, msg: 'a "quoted" <é>', req: { n } }), 'info'],
      [`WARN slow n=${n} in C:\\temp\\n`, 'warn'],
      ['', undefined],
    ]);
  const write = (stream) => {
    const [message, level] = make(lines.length);
    lines.push({ message, level, line: stored.length + 1, time: START + stored.length });
    let rest = message;
    for (let size = 14; rest.length > size && random.oneIn(2); size = 1 + random.below(9)) {
      stored.push(wrap(stored.length, stream, rest.slice(0, size), false));
      rest = rest.slice(size);
      if (stream === 'stdout' && random.oneIn(3)) write('stderr');
    }
    stored.push(wrap(stored.length, stream, rest, true));
  };
  while (lines.length < 200) write(random.pick(['stdout', 'stderr']));
  return { lines, text: stored.join('') };
}

for (const [name, wrap] of Object.entries(WRAPPERS)) {
  test(`unwrap gives the application's own lines of a ${name} log, whole, in blocks of any size`, async (t) => {
    const space = new Workspace(t);
    for (let seed = 0; seed < 6; seed++) {
      const { lines, text } = randomLog(new Random(seed), wrap);
      const path = await space.store(Buffer.from(text), { blockBytes: seed % 2 ? 900 : 1 << 20 });
      assert.equal(String(await restoredBytes(path)), text);
      const archive = await openArchive(path);
      const check = async (query, keep) => {
        const events = await collect(archive.search({ ...query, unwrap: true }));
        const got = events.map(({ message, level, line, timestamp }) => ({
          message,
          level,
          line,
          time: timestamp.getTime(),
        }));
        assert.deepEqual(got, lines.filter(keep), `seed ${seed}: ${JSON.stringify(query)}`);
        if (!query.before)
          assert.equal(await archive.count({ ...query, unwrap: true }), got.length);
      };
      await check({}, () => true);
      await check({ text: 'a \\"quoted\\" <é>', fixed: true }, ({ message }) =>
        message.includes('quoted'),
      );
      await check({ text: 'std' }, () => false);
      await check({ text: '^WARN.*temp.n$', regex: true }, ({ level }) => level === 'warn');
      await check({ kql: 'req.n >= 150 OR n < 20' }, ({ message }, n) =>
        message[0] === '{' ? n >= 150 : message && n < 20,
      );
      await check(
        { since: START + 100, minLevel: 'error' },
        ({ time, level }) => time >= START + 100 && level === 'error',
      );
      await check({ text: '', wholeLine: true, before: 2 }, (_, i) =>
        lines.slice(i, i + 3).some(({ message }) => message === ''),
      );
      assert.deepEqual(
        await archive.countBy('msg', { kql: 'msg: *', unwrap: true }),
        new Map([['a "quoted" <é>', lines.filter(({ message }) => message[0] === '{').length]]),
      );
      assert.equal(await archive.count({ since: START }), text.split('\n').length - 1);
      assert.equal((await archive.info()).sources[0].wrapper, name);
      await archive.close();
    }
  });

  test(`the message in a ${name} log compresses as text does`, async (t) => {
    const space = new Workspace(t);
    const lines = timedLines(0, 20_000).split('\n');
    const sizeOf = async (text) => fs.statSync(await space.store(Buffer.from(text))).size;
    const bare = await sizeOf(lines.map((line, i) => `${timeOf(i)} ${line}\n`).join(''));
    assert.ok(
      (await sizeOf(lines.map((line, i) => wrap(i, 'stdout', line, true)).join(''))) < 1.2 * bare,
    );
  });
}

test('unwrap leaves other sources and other lines as they are', async (t) => {
  const plain = '2024-03-01 10:00:07 ERROR x\n\tat y\n[{"a":1},{"a":2}]\nend';
  const cri = `ut F cut\n${WRAPPERS.cri(0, 'stdout', 'took 700 ms', true)}stray\n${WRAPPERS.cri(1, 'stdout', 'unfinished', false)}`;
  const space = new Workspace(t, { 'logs/a': plain, 'logs/b': cri });
  const archive = await openArchive(
    await space.store(space.path('logs'), { schema: 'delimiters: \ntook:took (?<ms>\\d+) ms' }),
  );
  t.after(() => archive.close());
  for (const lines of [false, true]) {
    const asStored = await collect(archive.search({ source: 'a', lines }));
    const unwrapped = await collect(archive.search({ unwrap: true, lines }));
    assert.deepEqual(unwrapped.slice(0, -4), asStored);
    assert.deepEqual(
      unwrapped.slice(-4).map(({ message, line }) => `${line}:${message}`),
      ['1:ut F cut', '2:took 700 ms', '3:stray', '4:unfinished'],
    );
  }
  assert.deepEqual(await messagesOf(archive, { kql: 'ms > 500', unwrap: true }), ['took 700 ms']);
});

test('pod, namespace and container become labels where the path gives them', (t) => {
  const line = WRAPPERS.cri(0, 'stdout', 'hello', true);
  const space = new Workspace(t, {
    'log/pods/shop_api-7d4b9_0f8fad5b-d9cb-469f-a165-70867728950e/web-2/0.log.20240301-100000':
      line,
    [`docker/${ID}/${ID}-json.log.1`]: WRAPPERS.docker(0, 'stdout', 'hello', true),
    'log/my_app_v2.log': 'hello\n',
    target: line,
  });
  fs.mkdirSync(space.path('log/containers'));
  fs.symlinkSync('../../target', space.path(`log/containers/db-0_data_side-car-${ID}.log`));
  space.clp('compress', 'a.clp', 'log', 'docker', '--label', 'host=a');
  assert.equal(
    space.clp(
      'search',
      'a.clp',
      '--unwrap',
      '-x',
      'hello',
      '--format',
      '{namespace}/{pod}/{container}/{host}',
    ).stdout,
    `data/db-0/side-car/a\n///a\nshop/api-7d4b9/web-2/a\n//${ID}/a\n`,
  );
  assert.equal(
    space.clp('search', 'a.clp', '--unwrap', '-h', '--label', 'namespace=shop').stdout,
    'hello\n',
  );
});

test("a shipper's records with Docker's keys are not pieces, but those of a long first line are", async (t) => {
  const space = new Workspace(t);
  const shipped = await space.open(WRAPPERS.docker(0, 'stdout', 'a line', false).repeat(50));
  assert.equal(await shipped.count({ unwrap: true }), 50);
  const long = await space.open(
    WRAPPERS.docker(0, 'stdout', 'x'.repeat(1 << 14), false).repeat(50) +
      WRAPPERS.docker(0, 'stdout', '', true),
  );
  assert.deepEqual(await messagesOf(long, { unwrap: true }), ['x'.repeat(50 << 14)]);
});
