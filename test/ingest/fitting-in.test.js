const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const { join } = require('node:path');
const { test } = require('node:test');
const { createWriter } = require('../..');
const { Workspace } = require('../support/workspace');
const {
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
} = require('../support/writers');

/** A project that has us and the loggers installed. */
function project(t) {
  const space = new Workspace(t);
  fs.mkdirSync(space.path('node_modules'));
  fs.symlinkSync(PACKAGE, space.path('node_modules/clp-node'));
  for (const name of ['pino', 'winston'])
    fs.symlinkSync(join(PACKAGE, 'node_modules', name), space.path(`node_modules/${name}`));
  return space;
}

function runFile(space, body) {
  const result = space.run(process.execPath, [space.write('app.js', body)], { timeout: 60_000 });
  assert.equal(result.stderr, '');
  return result;
}

test("pino's lines are stored as its own file transport writes them, with their times and levels", async (t) => {
  const space = project(t);
  runFile(
    space,
    `const log = require('pino')({ transport: { targets: [
      { target: 'clp-node/pino', options: { store: 'store', labels: { app: 'shop' }, rotate: { maxBytes: '100kB' } } },
      { target: 'pino/file', options: { destination: 'plain.log' } }] } });
    for (let i = 0; i < 3000; i++) log.info({ i }, 'größe');
    log.error(new Error('last'));`,
  );
  assert.deepEqual(await space.restored('store'), { log: space.read('plain.log') });
  const [last, ...others] = await eventsIn(space.path('store'), {
    minLevel: 'error',
    labels: { app: 'shop' },
  });
  assert.deepEqual([last.timestamp.getTime(), others], [JSON.parse(last.message).time, []]);
});

test("pino's last events are there after process.exit(), and after its flush and a kill", async (t) => {
  for (const ending of [
    '',
    'process.exit()',
    `log.flush(() => process.kill(process.pid, 'SIGKILL')); setInterval(() => {}, 100)`,
  ]) {
    const space = project(t);
    runFile(
      space,
      `const log = require('pino')({ transport: { target: 'clp-node/pino', options: { store: 'store', flushInterval: '1h' } } });
      for (let i = 0; i < 500; i++) log.info('event ' + i);
      ${ending}`,
    );
    assert.deepEqual(
      (await messagesIn(space.path('store'))).map((line) => JSON.parse(line).msg),
      numbered(0, 500),
      ending,
    );
  }
});

test('the pino transport says so when it cannot store its last events', (t) => {
  const space = project(t);
  const app = space.write(
    'app.js',
    `require('pino')({ transport: { target: 'clp-node/pino', options: { socket: 's', timeout: 50 } } }).info('lost'); process.exit();`,
  );
  assert.match(
    space.run(process.execPath, [app]).stderr,
    /^clp-node: cannot reach the listener.* is lost\n/,
  );
});

test("winston's lines are stored as its own file transport writes them, with its levels", async (t) => {
  const space = project(t);
  runFile(
    space,
    `const winston = require('winston'); const { ClpTransport } = require('clp-node/winston');
    const log = winston.createLogger({ level: 'silly', format: winston.format.printf(({ message }) => message), transports: [
      new ClpTransport({ store: 'store', level: 'verbose' }), new winston.transports.File({ filename: 'plain.log', level: 'verbose' })] });
    log.silly('left out'); log.verbose('a'); log.http('b'); log.warn('c'); log.error('d\\n  at trace');
    log.end();`,
  );
  assert.deepEqual(await space.restored('store'), { log: space.read('plain.log') });
  assert.deepEqual(
    (await eventsIn(space.path('store'))).map(({ level }) => level),
    ['debug', 'info', 'warn', 'error'],
  );
  assert.deepEqual(archivesIn(space.path('store')).map(isLive), [false]);
});

test("winston's last events are there after process.exit(), from an ES module too", async (t) => {
  const space = project(t);
  const app = space.write(
    'app.mjs',
    `import winston from 'winston'; import { ClpTransport } from 'clp-node/winston';
    const log = winston.createLogger({ transports: [new ClpTransport({ store: 'store' })] });
    for (let i = 0; i < 500; i++) log.info('event ' + i);
    process.exit();`,
  );
  assert.equal(space.run(process.execPath, [app]).stderr, '');
  assert.deepEqual(
    (await messagesIn(space.path('store'))).map((line) => JSON.parse(line).message),
    numbered(0, 500),
  );
});

test('a transport sends to a listener when it is given a socket, and says what it needs when it has neither', async (t) => {
  const space = project(t);
  const writer = await createWriter(space.path('store'));
  await writer.listen(space.path('s'));
  await startScript(
    space,
    `require('pino')(require('pino').transport({ target: require.resolve('clp-node/pino'), options: { socket: 's' } })).info('sent')`,
  ).ended;
  await writer.close();
  assert.equal((await messagesIn(space.path('store'), { kql: 'msg: sent' })).length, 1);
  assert.throws(() => require('../../dist/pino')({ dir: 'store' }), /either store or socket/);
});

test('the package loads neither logger, nor the writer before it is used', (t) => {
  const { stdout } = runScript(
    new Workspace(t),
    `console.log(Object.keys(require.cache).filter((path) => /pino|winston|base-writer/.test(path)).length)`,
  );
  assert.equal(stdout, '0\n');
});

test('the example service stores what is posted, finds it, and closes on SIGTERM', async (t) => {
  const space = new Workspace(t);
  const service = watch(
    spawn(process.execPath, [
      join(PACKAGE, 'docs/examples/ingestor.mjs'),
      space.path('store'),
      '0',
    ]),
  );
  t.after(() => service.child.kill('SIGKILL'));
  await eventually(() => /^listening on \d+\n/.test(service.stdout));
  const url = `http://127.0.0.1:${/\d+/.exec(service.stdout)[0]}/`;
  const headers = { connection: 'close' };
  assert.equal(
    (
      await fetch(`${url}?source=app`, {
        method: 'POST',
        body: 'fine\ntimeout after 3 ms\n',
        headers,
      })
    ).status,
    200,
  );
  assert.equal(await (await fetch(`${url}?q=timeout`, { headers })).text(), 'timeout after 3 ms\n');
  assert.equal(await service.stop('SIGTERM'), 0);
  assert.match(service.stdout, /\.clp: 2 events\n$/);
});
