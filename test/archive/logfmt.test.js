const assert = require('node:assert/strict');
const { test } = require('node:test');
const { Random } = require('../support/random');
const { collect, Workspace } = require('../support/workspace');

test('the pairs of a line are its fields', async (t) => {
  const cases = {
    'a=1 b=-2.50 c=x': { a: 1, b: -2.5, c: 'x' },
    'a="say \\"hi\\" b=2" c=': { a: 'say "hi" b=2', c: '' },
    'a=C:\\temp\\new b=007 c=true\r': { a: 'C:\\temp\\new', b: '007', c: true },
    'closed (a=5s) [b=f(x), c=1,2]': { a: '5s', b: 'f(x)', c: '1,2' },
    'a=x,b=y;c=/p?q=1&r=2': { a: 'x', b: 'y', c: '/p?q=1&r=2' },
    'a="open b=1 b=18446744073709551615': { a: '"open', b: [1, '18446744073709551615'] },
    'GET /?a=1 x.b=2 c = 3': {},
  };
  const archive = await new Workspace(t).open(Object.keys(cases).join('\n'));
  assert.deepEqual(
    (await collect(archive.search({ fields: ['a', 'b', 'c'] }))).map(({ fields }) => fields),
    Object.values(cases),
  );
  const counts = {
    'x.b: 2': 1,
    'b: 7': 1,
    'b: 00*': 1,
    'a: 1*': 1,
    'b > 1e19': 1,
    'NOT a: *': 1,
    y: 1,
    'a: "C:\\\\temp\\\\new"': 1,
  };
  for (const [kql, count] of Object.entries(counts))
    assert.equal(await archive.count({ kql }), count, kql);
});

test('KQL and counts find a pair however its line was cut, and in any line of an event', async (t) => {
  const space = new Workspace(t);
  const keys = ['ms', 'p50', 'p99', 'k8s.pod', 'a1b2c3', 'größe'];
  for (let seed = 0; seed < 9; seed++) {
    const random = new Random(seed);
    const events = random.list(400, () =>
      keys
        .filter(() => random.oneIn(3))
        .map((key) => [key, random.pick([random.below(900), 'none', 'v1.2.3'])]),
    );
    const text = events.map((pairs) =>
      random.oneIn(9)
        ? `${JSON.stringify(Object.fromEntries(pairs))}\n`
        : `2024-03-01 10:00:07 done${pairs.map((pair) => random.pick([' ', ' ', '\n\t']) + pair.join('=')).join('')}\n`,
    );
    const rules = [{}, { delimiters: ' ' }, { schema: 'delimiters: \nany:.+' }][seed % 3];
    const archive = await space.open(text.join(''), { ...rules, blockBytes: 4000 });
    for (const key of keys) {
      const values = events.map((pairs) => Object.fromEntries(pairs)[key]);
      assert.equal(
        await archive.count({ kql: `${key} > 500` }),
        values.filter((value) => value > 500).length,
        key,
      );
      assert.equal(
        await archive.count({ kql: `NOT ${key}: v1.*` }),
        values.filter((value) => value !== 'v1.2.3').length,
        key,
      );
      assert.equal(
        (await archive.countBy(key)).get('none'),
        values.filter((value) => value === 'none').length,
        key,
      );
    }
  }
});
