// The section on object storage, against a server on loopback.
const { join } = require('node:path');
const { compress, openArchive } = require('../..');
const { BUCKET, environmentFor, startS3 } = require('../s3-server');
const { checkAnswer, once, quote } = require('./measure');
const { printTable } = require('./report');

const [DAYS, HOUR_MS, START_MS] = [30, 3_600_000, Date.UTC(2024, 2, 1)];

/**
 * Searches an archive that was not open before.
 * @param {string} url
 * @param {import('../..').SearchOptions} query
 */
async function measure(url, query) {
  const result = { lines: 0, requests: 0, bytesFetched: 0 };
  const archive = await openArchive(url);
  const onStats = (/** @type {import('../..').SearchStats} */ { requests, bytesFetched }) =>
    Object.assign(result, { requests, bytesFetched });
  for await (const { line } of archive.search({ ...query, lines: true, onStats }))
    result.lines += line > 0 ? 1 : 0;
  await archive.close();
  return result;
}

/**
 * Puts a time before each line of text.log, evenly over the days. Gives the number of lines.
 * @param {import('./corpus').Corpus} corpus
 * @param {string} path
 */
function spreadOverDays(corpus, path) {
  const lines = Number(once(`wc -l < ${corpus.log('text')}`).output);
  const seconds = `${START_MS / 1000} + int(($. - 1) * ${DAYS * 86_400} / ${lines})`;
  const program = `$t = ${seconds}; $s = strftime("%FT%TZ ", gmtime $t) if $t != $was; $was = $t; print $s`;
  once(`perl -MPOSIX -pe ${quote(program)} ${corpus.log('text')} > ${quote(path)}`);
  return lines;
}

/** @param {import('./sections').Bench} bench */
async function s3({ corpus, targets }) {
  const server = await startS3(join(corpus.scratch, 's3'));
  Object.assign(process.env, environmentFor(`http://127.0.0.1:${server.port}`, corpus.scratch));
  try {
    const [month, text] = ['month', 'text'].map((name) => `s3://${BUCKET}/${name}.clp`);
    const monthLog = join(corpus.scratch, 'month.log');
    const lines = spreadOverDays(corpus, monthLog);
    const { archiveBytes: monthBytes } = await compress(month, monthLog);
    const { archiveBytes: textBytes } = await compress(text, join(corpus.folder, 'text.log'));
    const hours = [];
    for (let hour = 0; hour < 24 * DAYS; hour += 25) {
      const since = START_MS + hour * HOUR_MS;
      const found = await measure(month, { since, until: since + HOUR_MS });
      const [from, to] = [hour, hour + 1].map((at) => Math.ceil((at * lines) / (24 * DAYS)));
      checkAnswer(`hour ${hour}`, found.lines, to - from);
      hours.push(found);
    }
    hours.sort((a, b) => a.bytesFetched - b.bytesFetched);
    const absent = await measure(text, { text: 'xylophonequartz' });
    checkAnswer('an absent word', absent.lines, 0);
    const rows = [
      { what: 'One hour of 30 days, median', size: monthBytes, ...hours[hours.length >> 1] },
      {
        what: `One hour of 30 days, worst of ${hours.length}`,
        size: monthBytes,
        ...hours[hours.length - 1],
      },
      { what: 'An absent word in text.log', size: textBytes, ...absent },
    ];
    printTable(
      'Searching on S3',
      ['Search', 'Archive MB', 'MB fetched', 'Requests'],
      rows.map(({ what, size, bytesFetched, requests }) => [
        what,
        (size / 1e6).toFixed(1),
        (bytesFetched / 1e6).toFixed(2),
        requests,
      ]),
    );
    for (const [i, { what, size, bytesFetched }] of rows.entries())
      targets.add(
        `${what}: % fetched from S3`,
        (100 * bytesFetched) / size,
        'at most',
        i < 2 ? 10 : 50,
      );
  } finally {
    server.child.kill();
  }
  const script = `require(${JSON.stringify(join(__dirname, '../..'))}); Object.keys(require.cache).filter((path) => /@aws|@smithy/.test(path)).length`;
  const loaded = Number(once(`${quote(process.execPath)} -p ${quote(script)} || exit 2`).output);
  targets.add('Files of the AWS SDK that importing the package loads', loaded, 'at most', 0);
}

module.exports = { s3 };
