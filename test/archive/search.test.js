const assert = require('node:assert/strict');
const { test } = require('node:test');
const { openArchive } = require('../..');
const { Random, randomEvents, textOf } = require('../support/random');
const { collect, messagesOf, Workspace } = require('../support/workspace');

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const escapeRegex = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** A query cut from anywhere in a line, and a JavaScript expression that means the same. */
function randomPattern(random, line, { wholeLine, regex, ignoreCase }) {
  const all = [...line.replace(/\r?\n$/, '')];
  const start = wholeLine ? 0 : random.below(all.length);
  const characters = wholeLine
    ? all
    : all.slice(start, start + 1 + random.below(random.oneIn(5) ? 90 : 10));
  let [text, source] = ['', ''];
  for (let i = 0, stars = 0; i < characters.length; i++) {
    let character = random.oneIn(60) ? '1' : characters[i];
    if (ignoreCase && random.oneIn(3) && character !== 'ß') character = character.toUpperCase();
    if (stars < 3 && random.oneIn(14)) {
      [text, source] = [text + (regex ? '.*' : '*'), `${source}.*`];
      i += random.below(8) - 1;
      stars++;
    } else if (random.oneIn(25)) {
      [text, source] = [text + (regex ? '.' : '?'), `${source}.`];
    } else {
      const repeat = regex && random.oneIn(10) ? random.pick(['?', '+', '{1,2}', '{0}']) : '';
      text += regex ? escapeRegex(character) + repeat : character.replace(/[\\*?]/, '\\$&');
      source += escapeRegex(character) + repeat;
    }
  }
  return {
    text,
    expression: new RegExp(wholeLine ? `^${source}$` : source, ignoreCase ? 'isu' : 'su'),
  };
}

/** What a plain scan gives, as "line:text", with "-" for context. */
function scan(events, expressions, options) {
  let line = 1;
  const units = events
    .flatMap((event) =>
      options.lines ? event.lines.map((one) => ({ ...event, lines: [one] })) : [event],
    )
    .map((unit) => ({ ...unit, line: (line += unit.lines.length) - unit.lines.length }));
  const hit = (text) =>
    expressions.some((one) => one.test(text.replace(options.wholeLine ? /\r?\n$/ : /\n$/, '')));
  const matches = [...units.keys()]
    .filter((i) => units[i].lines.some(hit) !== options.invert)
    .filter((i) => !(units[i].time < options.since || units[i].time >= options.until))
    .filter((i) => LEVELS.indexOf(units[i].level) >= LEVELS.indexOf(options.minLevel))
    .slice(0, options.limit);
  const near = (i) =>
    matches.some(
      (match) => i >= match - (options.before ?? 0) && i <= match + (options.after ?? 0),
    );
  const shown = [...units.keys()].filter(near);
  return {
    count: matches.length,
    results: shown.map(
      (i) =>
        `${units[i].line}${matches.includes(i) ? ':' : '-'}${units[i].time} ${units[i].lines.join('')}`,
    ),
  };
}

test('any query gives what a plain scan gives, across blocks', async (t) => {
  const space = new Workspace(t);
  let found = 0;
  for (let seed = 0; seed < 40; seed++) {
    const random = new Random(seed);
    const events = randomEvents(random, 50 + random.below(500));
    const archive = await space.open(textOf(events), {
      blockBytes: random.pick([600, 5000, 20_000, 1 << 20]),
    });
    for (let round = 0; round < 30; round++) {
      const maybe = (count, value) => (random.oneIn(count) ? value : undefined);
      const options = {
        ignoreCase: random.oneIn(4),
        wholeLine: random.oneIn(8),
        regex: random.oneIn(5),
        invert: random.oneIn(8),
        lines: random.oneIn(2),
        since: maybe(6, random.pick(events).time),
        until: maybe(6, random.pick(events).time),
        minLevel: maybe(6, random.pick(LEVELS)),
        limit: maybe(6, random.below(20)),
        before: maybe(8, random.below(30)),
        after: maybe(8, random.below(30)),
      };
      const patterns = random.list(random.oneIn(5) ? 3 : 1, () =>
        randomPattern(random, random.pick(random.pick(events).lines), options),
      );
      const texts = patterns.map(({ text }) => text);
      const expected = scan(
        events,
        patterns.map(({ expression }) => expression),
        options,
      );
      const label = `seed ${seed}: ${JSON.stringify({ texts, options })}`;
      const results = (await collect(archive.search(texts, options))).map(
        (event) =>
          `${event.line}${event.context ? '-' : ':'}${event.timestamp.getTime()} ${event.bytes}`,
      );
      assert.deepEqual(results, expected.results, label);
      assert.equal(await archive.count(texts, options), expected.count, label);
      found += expected.count > 0 ? 1 : 0;
    }
  }
  assert.ok(found > 600, `only ${found} queries matched`);
});

test('queries that have broken other tools', async (t) => {
  const cases = [
    ['moved to host42.', 'host42'],
    ['took 178.2 MB', '78.2 M', '8.', '1?8.*MB'],
    ['offset -15 ok', '15', '-1', 't -15 o'],
    ['id=a9f3 id=17 id=none', 'id=*7', 'id=?one', '=a*3 '],
    ['a*b', 'a\\*b'],
    ['why?', 'why\\?'],
    ['C:\\tmp\\x1', 'C:\\\\tmp\\\\x1'],
    ['größe É', 'gr??e'],
    ['大小', '大?'],
    ['[x] 2024-03-01 10:00:07,120 ok', '01 10:00:0', '120 ok'],
  ];
  // Lines of the same shapes with other values keep the variables from becoming literal text.
  const others = [
    'moved to host7.',
    'took 5.1 MB',
    'offset 3 ok',
    'id=b1c2 id=2 id=no',
    'axb',
    'whyy',
    '[x] 2025-04-02 11:11:11,111 ok',
  ];
  const archive = await new Workspace(t).open(
    `${[...cases.map(([line]) => line), ...others].join('\n')}\n`,
  );
  const lines = (query, options) => messagesOf(archive, query, { lines: true, ...options });
  for (const [line, ...queries] of cases) {
    for (const query of queries) assert.deepEqual(await lines(query), [line], query);
  }
  assert.deepEqual(await lines('C:\\tmp\\x1', { fixed: true }), ['C:\\tmp\\x1']);
  assert.deepEqual(await lines('é', { ignoreCase: true }), ['größe É']);
  assert.deepEqual(await lines('??小'), []);
  for (const query of ['', '*', '**', undefined]) assert.equal((await lines(query)).length, 17);
  await assert.rejects(archive.count('a\\'), { code: 'CLP_BAD_QUERY', message: /lone backslash/ });
  await assert.rejects(archive.count('(a', { regex: true }), { code: 'CLP_BAD_QUERY' });
});

test('$ ignores the \\r of \\r\\n, which an expression can still find', async (t) => {
  const archive = await new Workspace(t).open('dos\r\nunix\n');
  assert.deepEqual(await messagesOf(archive, '[sx]$', { regex: true }), ['dos', 'unix']);
  assert.deepEqual(await messagesOf(archive, '\\r', { regex: true }), ['dos']);
});

test('case is ignored in words with digits', async (t) => {
  const archive = await new Workspace(t).open('user Bob7\nuser BOB7\nuser bob7\nuser bob8\n');
  assert.equal(await archive.count('bob7', { ignoreCase: true }), 3);
});

test('patterns that make backtracking explode end at once', { timeout: 10_000 }, async (t) => {
  const archive = await new Workspace(t).open(`b${'a'.repeat(10_000)}\n`);
  assert.equal(await archive.count('*a*a*a*a*a*a*a*a*a*b'), 0);
  assert.equal(await archive.count('(a+)+[bc]', { regex: true }), 0);
});

test('search reads no more than it must', async (t) => {
  const events = randomEvents(new Random(1), 3000);
  const archive = await new Workspace(t).open(textOf(events), { blockBytes: 30_000 });
  const statsOf = async (query, options) => {
    let stats;
    await collect(archive.search(query, { ...options, onStats: (counted) => (stats = counted) }));
    return stats;
  };
  const absent = await statsOf('no such words');
  assert.ok(absent.blocks > 5);
  assert.equal(absent.blocksHeadOnly, absent.blocks);
  const late = await statsOf('', { since: events.at(-1).time });
  assert.ok(late.blocksSkipped >= late.blocks - 2);
  const one = await statsOf(new Date(events[1500].time).toISOString(), { lines: true });
  assert.equal(one.linesRebuilt, events.filter(({ time }) => time === events[1500].time).length);
});

test('sources are chosen by glob and by label', async (t) => {
  const space = new Workspace(t, {
    'api/a.log': 'x\n',
    'api/old/b.txt': 'x\n',
    'db/a.log': 'x\nx\n',
  });
  const archive = await openArchive([
    await space.store(space.path('api'), { labels: { service: 'api', tier: '1' } }),
    await space.store(space.path('db'), { labels: { service: 'db', tier: '1' } }),
  ]);
  const names = async (options) =>
    [...(await archive.countBy('source', options)).keys()].map((name) =>
      name.slice(space.root.length + 1),
    );
  assert.deepEqual(await names({ source: '*.log' }), ['api/a.log', 'db/a.log']);
  assert.deepEqual(await names({ source: 'api' }), ['api/a.log', 'api/old/b.txt']);
  assert.deepEqual(await names({ source: ['api/**/*.txt', space.path('db/a.log')] }), [
    'api/old/b.txt',
    'db/a.log',
  ]);
  assert.deepEqual(await names({ labels: { tier: '1', service: 'db' } }), ['db/a.log']);
  assert.deepEqual(await names({ labels: { service: 'web' } }), []);
  await archive.close();
});

test('no match is lost to the word filter of a block with many templates', async (t) => {
  const random = new Random(7);
  const word = () =>
    Array.from({ length: 3 + random.below(6) }, () => random.pick([...'abcdefghiJKLM'])).join('');
  const words = Array.from({ length: 60 }, word);
  const gaps = [' ', ' ', ' ', '-', '.', '=', ' 17 ', '5', '-a1b2c3 ', ' Mar  1 10:00:07 '];
  const lines = Array.from({ length: 8000 }, (_, i) =>
    Array.from({ length: 14 }, () => random.pick(words) + random.pick(gaps).replace('17', i)).join(
      '',
    ),
  );
  const archive = await new Workspace(t).open(`${lines.join('\n')}\n`);
  for (let round = 0; round < 300; ++round) {
    const at = random.below(60);
    const text =
      round % 3
        ? random.pick(lines).slice(at, at + 8 + random.below(30))
        : ` ${random.pick(words)} ${random.pick(words)} `;
    const expected = lines.filter((line) => line.includes(text)).length;
    assert.equal(await archive.count({ text, fixed: true, lines: true }), expected, text);
  }
});
