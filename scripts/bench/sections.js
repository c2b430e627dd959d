// Each section prints its table and adds its targets. Every answer is checked against the peer's.
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { COPIES } = require('./corpus');
const { checkAnswer, CLP, compare, geometricMean, once, quote } = require('./measure');
const { printTable, seconds } = require('./report');

/**
 * @typedef {object} Bench
 * @property {import('./corpus').Corpus} corpus
 * @property {import('./report').Targets} targets
 * @property {number} runs
 * @property {number} steadySeconds
 * @property {string | undefined} chart where to write it
 */

/** @param {Bench} bench */
function compress({ corpus, targets, runs }) {
  const [log, archive] = [corpus.log('text'), corpus.temporary('timed.clp')];
  const ours = (/** @type {number} */ threads, inputs = log) =>
    `${CLP} compress -qf --threads ${threads} ${archive} ${inputs}`;
  const schema = quote(join(__dirname, 'schema.txt'));
  const [zstd, one, two, fast, ruled] = compare(
    [
      `zstd -3 --single-thread -c ${log} >/dev/null`,
      ours(1),
      ours(2),
      ours(2, `${log} --level fast`),
      ours(2, `${log} --schema ${schema}`),
    ],
    runs,
  );
  const large = once(ours(2, Array(COPIES).fill(log).join(' ')));
  printTable(
    'Compressing text.log',
    ['Program', 'Clock', 'CPU', 'Peak MB'],
    Object.entries({
      'zstd -3 --single-thread': zstd,
      'clp, 1 thread': one,
      'clp, 2 threads': two,
      'clp, 2 threads, level fast': fast,
      'clp, 2 threads, with a schema': ruled,
      'clp, 2 threads, ten times the input': large,
    }).map(([name, { wall, cpu, megabytes }]) => [
      name,
      seconds(wall),
      seconds(cpu),
      megabytes.toFixed(0),
    ]),
  );
  targets.add('CPU to compress text.log, times zstd -3', two.cpu / zstd.cpu, 'at most', 1.5);
  targets.add('The same at level fast', fast.cpu / zstd.cpu, 'at most', 1);
  targets.add('Speed of two threads, times one', one.wall / two.wall, 'at least', 1.7);
  targets.add('Speed with a schema, times without', two.wall / ruled.wall, 'at least', 0.5);
  targets.addPeak('compress', [two]);
  targets.addPeak('compress ten times the input', [large]);
}

/** @param {Bench} bench */
function decompress({ corpus, targets, runs }) {
  const { archive, zstd } = corpus.packed('text');
  const command = `${CLP} decompress --threads 2 ${archive}`;
  checkAnswer(
    'text.log',
    once(`${command} | cksum`).output,
    once(`cksum <${corpus.log('text')}`).output,
  );
  const [theirs, ours] = compare([`zstd -dc ${zstd} >/dev/null`, `${command} >/dev/null`], runs);
  printTable(
    'Decompressing text.log',
    ['Program', 'Clock', 'CPU'],
    Object.entries({ 'zstd -dc': theirs, clp: ours }).map(([name, { wall, cpu }]) => [
      name,
      seconds(wall),
      seconds(cpu),
    ]),
  );
  targets.add(
    'Time to decompress text.log, times zstd -dc',
    ours.wall / theirs.wall,
    'at most',
    1.5,
  );
  targets.addPeak('decompress', [ours]);
}

/** @param {Bench} bench */
function search({ corpus, targets, runs }) {
  const { archive, store, zstdCopies } = corpus.packed('text');
  const rows = corpus.textQueries().map(({ kind, query }) => {
    const flags = kind === 'ignore-case' ? '-i' : '';
    const regex = query
      .replace(/[\\^$.+()[\]{}|]/g, '\\$&')
      .replaceAll('?', '.')
      .replaceAll('*', '.*');
    const command = (/** @type {string} */ path) =>
      `${CLP} search --threads 2 --lines --no-filename ${flags} ${path} -e ${quote(query)} | cksum`;
    const [theirs, ours, single] = compare(
      [
        `zstd -dc ${zstdCopies} | rg -a ${flags} -e ${quote(regex)} | cksum`,
        command(store),
        command(archive),
      ],
      runs,
    );
    checkAnswer(query, ours.output, theirs.output);
    return { kind, theirs, ours, single };
  });
  printTable(
    'Searching ten copies of text.log, and printing the lines',
    ['Query', 'Kind', 'MB printed', 'zstd -dc | rg', 'clp', 'Gain'],
    rows.map(({ kind, theirs, ours }, i) => [
      i + 1,
      kind,
      (Number(ours.output.split(' ')[1]) / 1e6).toFixed(1),
      seconds(theirs.wall),
      seconds(ours.wall),
      (theirs.wall / ours.wall).toFixed(1),
    ]),
  );
  targets.add(
    'Speed of text search, times zstd -dc | rg',
    geometricMean(rows.map(({ theirs, ours }) => theirs.wall / ours.wall)),
    'at least',
    10,
  );
  targets.add(
    'The same for the slowest query',
    Math.min(...rows.map(({ theirs, ours }) => theirs.wall / ours.wall)),
    'at least',
    3,
  );
  targets.addPeak(
    'search',
    rows.map(({ single }) => single),
  );
  targets.addPeak(
    'search ten copies',
    rows.map(({ ours }) => ours),
  );
}

/** @param {Bench} bench */
function json({ corpus, targets, runs }) {
  const [log, archive, keys] = [
    corpus.log('json'),
    corpus.temporary('timed.clp'),
    corpus.temporary('keys.log'),
  ];
  const [zstd, ours, fast] = compare(
    [
      `zstd -3 --single-thread -c ${log} >/dev/null`,
      `${CLP} compress -qf --threads 2 ${archive} ${log}`,
      `${CLP} compress -qf --threads 2 --level fast ${archive} ${log}`,
    ],
    runs,
  );
  targets.add('CPU to compress json.log, times zstd -3', ours.cpu / zstd.cpu, 'at most', 1.5);
  targets.add('The same at level fast', fast.cpu / zstd.cpu, 'at most', 1);
  targets.addPeak('compress json.log', [ours]);

  // Records in which no key is ever used twice.
  const records = 2_500_000;
  once(
    `seq ${records} | awk '{ k = $1 * 7919; gsub(/./, "&x", k); print k }' | tr 0-9 g-p | awk '{ printf "{\\"%s\\":%d,\\"in\\":{\\"id-%s\\":\\"v%d\\"}}\\n", $1, NR, $1, NR }' >${keys}`,
  );
  const varied = [
    once(`${CLP} compress -qf --threads 2 ${archive} ${keys}`),
    once(`${CLP} search --threads 2 -c ${archive} --kql 'in.*: v*'`),
  ];
  checkAnswer('records with different keys', varied[1].output, String(records));
  targets.addPeak('every record with different keys', varied, 350);
}

/** @param {Bench} bench */
function kql({ corpus, targets, runs }) {
  const { store, zstdCopies } = corpus.packed('json');
  const queries = corpus.table('json-queries.tsv') ?? [['', 'level: *', 'has("level")']];
  const tests = queries.map(([, , filter]) => `(try (${filter}) catch false)`).join(', ');
  const program = `reduce inputs as $r ([]; [., ($r | [${tests}] | map(if . then 1 else 0 end))] | transpose | map(add))`;
  const expected = JSON.parse(once(`jq -nc ${quote(program)} ${corpus.log('json')}`).output);
  const [peer, ...ours] = compare(
    [
      `zstd -dc ${zstdCopies} | rg -c 'a word that is in no record'`,
      ...queries.map(([, query]) => `${CLP} search --threads 2 -c ${store} --kql ${quote(query)}`),
    ],
    runs,
  );
  ours.forEach(({ output }, i) => checkAnswer(queries[i][1], Number(output), COPIES * expected[i]));
  printTable(
    'Counting KQL matches in ten copies of json.log',
    ['Query', 'Records', 'zstd -dc | rg', 'clp', 'Gain'],
    ours.map(({ output, wall }, i) => [
      i + 1,
      output,
      seconds(peer.wall),
      seconds(wall),
      (peer.wall / wall).toFixed(1),
    ]),
  );
  targets.add(
    'Speed of KQL, times zstd -dc | rg',
    geometricMean(ours.map(({ wall }) => peer.wall / wall)),
    'at least',
    10,
  );
  targets.addPeak('KQL', ours);
}

/** @param {Bench} bench */
function start({ corpus, targets, runs }) {
  const archive = corpus.temporary('tiny.clp');
  writeFileSync(join(corpus.scratch, 'tiny.log'), 'one line\n');
  once(`${CLP} compress -qf ${archive} ${corpus.temporary('tiny.log')}`);
  const [node, ours] = compare(
    [`${quote(process.execPath)} -e 0`, `${CLP} search ${archive} line`],
    10 * runs,
  );
  checkAnswer('a tiny archive', ours.output, 'one line');
  targets.add(
    'Time to search a tiny archive, times node -e 0',
    ours.wall / node.wall,
    'at most',
    1.4,
  );
}

module.exports = { compress, decompress, search, json, kql, start };
