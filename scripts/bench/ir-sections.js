// The section on IR streams.
const { join } = require('node:path');
const { checkAnswer, CLP, geometricMean, median, once, quote } = require('./measure');
const { printTable, seconds } = require('./report');

/** @param {import('./sections').Bench} bench */
function ir({ corpus, targets, runs }) {
  const [script, stream] = [quote(join(__dirname, 'ir-runs.js')), corpus.temporary('set.clp.zst')];
  const rows = [...corpus.sets('text'), ...corpus.sets('json')].map(({ name, path }) => {
    // clp-ffi-js holds all the events of a stream in memory.
    once(`head -c 30000000 ${quote(path)} | sed '$d' | ${CLP} convert -qf - ${stream} || exit 2`);
    const rounds = Array.from({ length: runs }, () =>
      ['theirs', 'ours'].map((who) =>
        JSON.parse(once(`${quote(process.execPath)} ${script} ${who} ${stream} || exit 2`).output),
      ),
    );
    checkAnswer(name, rounds[0][1].events, rounds[0][0].events);
    const [theirs, ours] = [0, 1].map((i) => median(rounds.map((round) => round[i].seconds)));
    return { name, events: rounds[0][0].events, theirs, ours };
  });
  printTable(
    'Reading an IR stream into events',
    ['Set', 'Events', 'clp-ffi-js', 'clp', 'Gain'],
    rows.map(({ name, events, theirs, ours }) => [
      name,
      events,
      seconds(theirs),
      seconds(ours),
      (theirs / ours).toFixed(1),
    ]),
  );
  targets.add(
    'Speed of reading IR, times clp-ffi-js',
    geometricMean(rows.map(({ theirs, ours }) => theirs / ours)),
    'at least',
    2,
  );
}

module.exports = { ir };
