// The sections on the writer. Each run times itself, so that reading its lines does not count.
const { join } = require('node:path');
const { checkAnswer, CLP, geometricMean, median, once, quote } = require('./measure');
const { printTable } = require('./report');

/** @typedef {import('./sections').Bench} Bench */

/**
 * @param {Bench['corpus']} corpus
 * @param {string} name
 * @param {string} log quoted for the shell
 * @returns {Record<string, number>}
 */
function measure(corpus, name, log, seconds = 0) {
  const script = quote(join(__dirname, 'writer-runs.js'));
  const node = `${quote(process.execPath)} --max-old-space-size=4096`;
  return JSON.parse(
    once(`${node} ${script} ${name} ${corpus.temporary('writer')} ${log} ${seconds} || exit 2`)
      .output,
  );
}

/** @param {Bench} bench */
function writer({ corpus, targets, runs }) {
  const store = corpus.temporary('writer/store');
  /** The events a second of the peer and of us. */
  const rates = (/** @type {string[]} */ names, /** @type {string} */ log) => {
    const rounds = Array.from({ length: runs }, () =>
      names.map((name) => measure(corpus, name, log)),
    );
    checkAnswer(names[1], Number(once(`${CLP} search -c ${store}`).output), rounds[0][1].events);
    return names.map((_, i) => median(rounds.map((round) => round[i].events / round[i].seconds)));
  };
  const rows = Object.entries({
    'append of text.log, against a write stream': rates(['stream', 'append'], corpus.log('text')),
    'append of json.log, against a write stream': rates(['stream', 'append'], corpus.log('json')),
    'pino, against its file transport': rates(['pinoFile', 'pinoOurs'], corpus.log('text')),
    'append and flush, against write and fdatasync': rates(
      ['datasync', 'flush'],
      corpus.log('text'),
    ),
  });
  printTable(
    'Writing, in events a second',
    ['Work', 'Peer', 'clp'],
    rows.map(([what, both]) => [what, ...both.map(Math.round)]),
  );
  for (const [what, [theirs, ours]] of rows.slice(0, -1))
    targets.add(`Rate of ${what}`, ours / theirs, 'at least', 0.8);
  const [what, [theirs, ours]] = rows[rows.length - 1];
  targets.add(`Time of ${what}`, theirs / ours, 'at most', 3);
  targets.add(
    'Seconds from append to clp tail',
    measure(corpus, 'tail', "''").seconds,
    'at most',
    2,
  );
}

/** @param {Bench} bench */
function rotated({ corpus, targets }) {
  const archive = corpus.temporary('set.clp');
  const rows = [...corpus.sets('text'), ...corpus.sets('json')].map(({ name, path }) => {
    const { bytes } = measure(corpus, 'rotated', quote(path));
    // The same lines: those that are not UTF-8 have changed on their way through strings.
    once(
      `${CLP} decompress ${corpus.temporary('writer/store')} | ${CLP} compress -qf ${archive} -`,
    );
    return { name, share: bytes / Number(once(`wc -c <${archive}`).output) };
  });
  printTable(
    'A rotated archive',
    ['Set', 'Times the size by compress'],
    rows.map(({ name, share }) => [name, share.toFixed(3)]),
  );
  const shares = rows.map(({ share }) => share);
  targets.add('Size of a rotated archive, times compress', geometricMean(shares), 'at most', 1.05);
  targets.add('The same for the worst set', Math.max(...shares), 'at most', 1.05);
}

/** @param {Bench} bench */
function steady({ corpus, targets, steadySeconds }) {
  const result = measure(corpus, 'steady', corpus.log('text'), steadySeconds);
  const load = `2,000 events a second for ${steadySeconds} s`;
  targets.add(`${load}: MB above idle Node`, result.megabytes, 'at most', 50);
  targets.add('The same while it compacts', result.peakMegabytes, 'at most', 120);
  targets.add('MB gained from its second fifth to its last', result.growth, 'at most', 5);
  targets.add('Its cores', result.cores, 'at most', 0.1);
  targets.add('Its event loop delay at p99, in ms', result.delayMs, 'at most', 20);
}

module.exports = { writer, rotated, steady };
