const { spawnSync } = require('node:child_process');
const { readdirSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');

/**
 * Runs a program in the project's folder, and exits if it fails. What it prints goes to standard
 * error, because `npm pack` prints its own result on standard output.
 * @param {string} program
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
function run(program, args, options = {}) {
  const { status, error, stdout, stderr } = spawnSync(program, args, {
    cwd: root,
    stdio: [0, 2, 2],
    ...options,
  });
  if (status === 0) return;
  for (const held of [stdout, stderr]) if (held) process.stderr.write(held);
  console.error(`${program} ${error ? `could not be started: ${error.message}` : 'failed'}`);
  process.exit(status || 1);
}

/**
 * Runs the command of an installed package.
 * @param {string} name
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
function runTool(name, args, options = {}) {
  const tools = join(root, 'node_modules/.bin');
  const env = { ...process.env, PATH: `${tools}:${process.env.PATH}` };
  run(join(tools, name), args, { env, ...options });
}

/**
 * The files below a folder of the project whose names match, relative to the project.
 * @param {string} folder
 * @param {RegExp} pattern
 */
function filesIn(folder, pattern) {
  return readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name))
    .sort();
}

module.exports = { filesIn, root, run, runTool };
