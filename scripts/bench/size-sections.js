// The sections on size: each set, and each level against the peers.
const { existsSync, statSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { drawChart } = require('./chart');
const { checkAnswer, CLP, compare, geometricMean, once, quote } = require('./measure');
const { printTable, seconds } = require('./report');

/** @typedef {import('./sections').Bench} Bench */

const MAX_LEVEL_TARGETS = { 'loghub-hadoop': 105, 'loghub-hpc': 46, 'loghub-apache': 60 };

/** @param {string} command */
const bytesFrom = (command) => Number(once(`${command} | wc -c`).output);

/**
 * The size of an archive, once it has been checked.
 * @param {Bench['corpus']} corpus
 * @param {string} path
 * @param {string} level
 */
function sizeAt(corpus, path, level) {
  const archive = corpus.temporary('set.clp');
  once(`${CLP} compress -qf --threads 2 --level ${level} ${archive} ${quote(path)}`);
  const restored = once(`${CLP} decompress ${archive} | cksum`).output;
  checkAnswer(path, restored, once(`cksum <${quote(path)}`).output);
  return bytesFrom(`cat ${archive}`);
}

/**
 * Without the names, headers and index. NaN if the corpus has no such input.
 * @param {Bench['corpus']} corpus
 * @param {string} path
 */
function contentSize(corpus, path) {
  if (!existsSync(path)) return NaN;
  const archive = corpus.temporary('set.clp');
  once(`${CLP} compress -qf --threads 2 ${archive} ${quote(path)}`);
  return Number(
    once(`${CLP} info --json ${archive} | jq '.archiveBytes - .bytes.metadata'`).output,
  );
}

/** @param {Bench} bench */
function ratio({ corpus, targets }) {
  const peers = new Map(
    corpus.table('peers.tsv')?.map((row) => [row[0], row.slice(4, 6).map(Number)]),
  );
  const rows = [...corpus.sets('text'), ...corpus.sets('json')].map(({ name, path }) => {
    const [xz, upstream] = peers.get(name) ?? [bytesFrom(`xz -6 -c ${quote(path)}`), NaN];
    const [fast, ours, max] = ['fast', 'default', 'max'].map((level) =>
      sizeAt(corpus, path, level),
    );
    const tree = contentSize(corpus, join(corpus.folder, 'tree', name)) / contentSize(corpus, path);
    const zstd = bytesFrom(`zstd -3 -c ${quote(path)}`);
    return { name, path, size: statSync(path).size, zstd, xz, upstream, fast, ours, max, tree };
  });
  const columns = /** @type {const} */ (['zstd', 'xz', 'upstream', 'fast', 'ours', 'max']);
  /** @param {(typeof columns)[number]} column */
  const mean = (column) => geometricMean(rows.map((row) => row.size / row[column]));
  const shown = (/** @type {number} */ value, digits = 1) => (value ? value.toFixed(digits) : '');
  printTable(
    'Compression ratio',
    ['Set', 'MB', 'zstd -3', 'xz -6', 'Upstream CLP', 'clp fast', 'clp', 'clp max', 'As a tree'],
    [
      ...rows.map((row) => [
        row.name,
        shown(row.size / 1e6),
        ...columns.map((column) => shown(row.size / row[column])),
        shown(row.tree, 3),
      ]),
      ['Geometric mean', '', ...columns.map((column) => shown(mean(column))), ''],
    ],
  );
  targets.add('Ratio, times zstd -3', mean('ours') / mean('zstd'), 'at least', 3);
  targets.add('Ratio at level fast, times zstd -3', mean('fast') / mean('zstd'), 'at least', 2);
  const margins = rows.map(({ xz, upstream, ours }) => Math.min(xz, upstream || xz) / ours);
  targets.add(
    'Ratio of the worst set, times the better of xz -6 and upstream',
    Math.min(...margins),
    'at least',
    1,
  );
  const trees = rows.map(({ tree }) => tree).filter(Boolean);
  if (trees.length > 0)
    targets.add(
      'Size of the worst set as a tree, times as one file',
      Math.max(...trees),
      'at most',
      1.1,
    );
  for (const [name, target] of Object.entries(MAX_LEVEL_TARGETS)) {
    const row = rows.find((one) => one.name === name);
    if (!row) continue;
    const [xz, ours] = compare(
      [
        `xz -6 -c ${quote(row.path)} >/dev/null`,
        `${CLP} compress -qf --threads 2 --level max ${corpus.temporary('set.clp')} ${quote(row.path)}`,
      ],
      1,
    );
    targets.add(`Ratio of ${name} at level max`, row.size / row.max, 'at least', target);
    targets.add('Its speed, times xz -6', xz.wall / ours.wall, 'at least', 1);
  }
}

/** @param {Bench} bench */
function levels({ corpus, runs, chart }) {
  const [log, out] = [corpus.log('text'), corpus.temporary('level.clp')];
  const size = statSync(join(corpus.folder, 'text.log')).size;
  const programs = [
    ...['gzip -6', 'xz -6 -T1', 'zstd -1', 'zstd -3', 'zstd -9'].map((name) => ({
      name: name.replace(' -T1', ''),
      command: `${name}${name.startsWith('zstd') ? ' --single-thread' : ''} -c ${log} >${out}`,
    })),
    ...['fast', 'default', 'max'].map((level) => ({
      name: `clp ${level}`,
      command: `${CLP} compress -qf --threads 2 --level ${level} ${out} ${log}`,
    })),
  ];
  const points = programs.map(({ name, command }) => {
    const first = once(command);
    const { wall, cpu } = first.cpu < 5 ? compare([command], runs)[0] : first;
    return { name, wall, cpu, speed: size / 1e6 / cpu, ratio: size / bytesFrom(`cat ${out}`) };
  });
  printTable(
    'Ratio against speed, on text.log',
    ['Program', 'Ratio', 'Clock', 'CPU', 'MB per second of CPU'],
    points.map(({ name, ratio, wall, cpu, speed }) => [
      name,
      ratio.toFixed(1),
      seconds(wall),
      seconds(cpu),
      speed.toFixed(0),
    ]),
  );
  if (chart) writeFileSync(chart, drawChart(points));
}

module.exports = { ratio, levels };
