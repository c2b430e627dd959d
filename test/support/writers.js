const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { openArchive } = require('../..');
const { collect } = require('./workspace');

const PACKAGE = join(__dirname, '../..');

/** The events that a search of a store finds. */
async function eventsIn(store, query, options) {
  const archive = await openArchive(store);
  return collect(archive.search(query, options)).finally(() => archive.close());
}

async function messagesIn(store, query, options) {
  return (await eventsIn(store, query, options)).map(({ message }) => message);
}

const archivesIn = (store) =>
  fs
    .readdirSync(store)
    .filter((name) => name.endsWith('.clp') && !name.startsWith('.'))
    .sort()
    .map((name) => join(store, name));

const isLive = (path) => fs.readFileSync(path)[10] === 1;

const numbered = (from, to, word = 'event') =>
  Array.from({ length: to - from }, (_, i) => `${word} ${from + i}`);

/** Waits until `get` gives the expected value. The limit is only there so that a failure ends. */
async function eventually(get, expected = true) {
  for (const giveUp = performance.now() + 20_000; ; await sleep(10)) {
    const actual = await get();
    try {
      return assert.deepEqual(actual, expected);
    } catch (error) {
      if (performance.now() > giveUp) throw error;
    }
  }
}

/** The arguments for Node to run `body` as an async function in which `clp` is our package. */
const scriptOf = (body) => [
  '-e',
  `const clp = require(${JSON.stringify(PACKAGE)}); (async () => { ${body} })();`,
];

/** Gathers what a child prints. `ended` gives its exit code or signal. */
function watch(child) {
  const watched = { child, stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].on('data', (data) => (watched[name] += data));
  watched.ended = once(child, 'close').then(([code, signal]) => code ?? signal);
  watched.stop = (signal) => child.kill(signal) && watched.ended;
  return watched;
}

function startScript(space, body) {
  const child = spawn(process.execPath, scriptOf(body), { cwd: space.root });
  space.children.push(child);
  return watch(child);
}

const runScript = (space, body) => space.run(process.execPath, scriptOf(body), { timeout: 60_000 });

module.exports = {
  archivesIn,
  eventsIn,
  eventually,
  isLive,
  messagesIn,
  numbered,
  PACKAGE,
  runScript,
  startScript,
  watch,
};
