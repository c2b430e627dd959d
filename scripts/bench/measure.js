// Runs and times shell commands.
const { spawnSync } = require('node:child_process');
const { join } = require('node:path');
const { root } = require('../run');

/** @typedef {{ wall: number, cpu: number, megabytes: number, output: string }} Timing */

/** @param {string} word */
const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;

const CLP = `${quote(process.execPath)} ${quote(join(root, 'dist/clp.js'))}`;

/**
 * Exit code 1 is accepted, since it is how a search says "no match".
 * @param {string} command
 * @returns {Timing}
 */
function once(command) {
  const started = performance.now();
  // Without --norc, bash may take its input for a remote shell's, and spend time on .bashrc.
  const args = ['-q', '-f', '%U %S %M', 'bash', '--norc', '-o', 'pipefail', '-c', command];
  const { status, stdout, stderr } = spawnSync('/usr/bin/time', args, { encoding: 'utf8' });
  const wall = (performance.now() - started) / 1000;
  if (status !== 0 && status !== 1) throw new Error(`${command}\n${stderr}`);
  const [user, system, kibibytes] = stderr.trim().split(/\s/).slice(-3).map(Number);
  return { wall, cpu: user + system, megabytes: (kibibytes * 1024) / 1e6, output: stdout.trim() };
}

/** @param {number[]} values */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** @param {number[]} values */
const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/**
 * Runs the commands in turn, so that a drift in the machine's speed hits all alike. Gives the median
 * times and the highest peak of each.
 * @param {string[]} commands
 * @param {number} runs
 * @returns {Timing[]}
 */
function compare(commands, runs) {
  const rounds = Array.from({ length: runs }, () => commands.map(once));
  return commands.map((_, i) => ({
    wall: median(rounds.map((round) => round[i].wall)),
    cpu: median(rounds.map((round) => round[i].cpu)),
    megabytes: Math.max(...rounds.map((round) => round[i].megabytes)),
    output: rounds[0][i].output,
  }));
}

/**
 * @param {string} what
 * @param {string | number} ours
 * @param {string | number} theirs
 */
function checkAnswer(what, ours, theirs) {
  if (ours !== theirs) throw new Error(`wrong answer for ${what}: ${ours} instead of ${theirs}`);
}

module.exports = { checkAnswer, CLP, compare, geometricMean, median, once, quote };
