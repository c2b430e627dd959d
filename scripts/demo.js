// Compresses, searches and restores a log: npm run demo [-- PATH [QUERY]]
const { spawnSync } = require('node:child_process');
const { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, resolve } = require('node:path');
const { root } = require('./run');

/** A web service's log, with a failure and its stack trace now and then. */
function generateLog() {
  let seed = 1;
  const below = (/** @type {number} */ limit) => (seed = (seed * 48271) % 2147483647) % limit;
  const routes = ['/api/orders', '/api/users', '/api/search', '/health'];
  const lines = [];
  for (let id = 1, time = Date.UTC(2024, 2, 1); id <= 300_000; id++, time += below(400)) {
    const stamp = new Date(time).toISOString();
    lines.push(
      `${stamp} INFO request ${id} from 10.0.${below(4)}.${below(50)}: GET ${routes[below(4)]} 200 in ${below(90) + 1} ms`,
    );
    if (below(5000) > 0) continue;
    lines.push(
      `${stamp} ERROR request ${id} failed: timeout after ${3000 + below(2000)} ms`,
      '    at Pool.acquire (db/pool.js:88:11)',
      '    at OrderService.list (orders/service.js:41:20)',
    );
  }
  return `${lines.join('\n')}\n`;
}

const folder = mkdtempSync(join(tmpdir(), 'clp-demo-'));

/** @param {string[]} args */
function clp(...args) {
  console.log(`\n$ clp ${args.map((word) => (/[ *?]/.test(word) ? `'${word}'` : word)).join(' ')}`);
  const { status } = spawnSync(process.execPath, [join(root, 'dist/clp.js'), ...args], {
    cwd: folder,
    stdio: 'inherit',
  });
  if (status === 1) console.log('(no match)');
  else if (status !== 0) throw new Error(`clp ${args[0]} failed`);
}

try {
  const [given, query = given ? 'error' : 'timeout after * ms'] = process.argv.slice(2);
  const input = given ? resolve(process.env.INIT_CWD ?? '.', given) : 'app.log';
  if (given && !existsSync(input)) throw new Error(`there is no file or directory ${input}`);
  if (!given) writeFileSync(join(folder, input), generateLog());
  clp('compress', 'demo.clp', input);
  clp('info', 'demo.clp', '--templates', '--top', '4');
  clp('search', 'demo.clp', query, '-i', '-m', '2');
  clp('search', 'demo.clp', query, '-i', '--count', '--stats');
  clp('verify', 'demo.clp');
  if (!given) {
    clp('decompress', 'demo.clp', 'restored');
    const [original, restored] = [input, `restored/${input}`].map((path) =>
      readFileSync(join(folder, path)),
    );
    if (!original.equals(restored)) throw new Error('the restored log differs from the original');
    console.log(`restored/${input} is identical to ${input}`);
  }
} catch (error) {
  console.error(`demo: ${/** @type {Error} */ (error).message}`);
  process.exitCode = 2;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
