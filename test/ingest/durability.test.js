const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const { test } = require('node:test');
const { Worker } = require('node:worker_threads');
const { createWriter } = require('../..');
const { Deadlines } = require('../../dist/ingest/deadlines');
const { checkWriterOptions } = require('../../dist/ingest/options');
const { needs, Workspace } = require('../support/workspace');
const {
  archivesIn,
  eventually,
  isLive,
  messagesIn,
  numbered,
  PACKAGE,
  runScript,
  startScript,
} = require('../support/writers');

test('the last events are there when the process ends by itself, exits or throws', async (t) => {
  const endings = {
    itself: '',
    exit: 'process.exit()',
    thrown: 'throw new Error("crash")',
    'while encoding': 'w.flush(); await null; await null; process.exit()',
    'while rotating': 'w.rotate(); await require("events").once(w, "flush"); process.exit()',
  };
  for (const [name, ending] of Object.entries(endings)) {
    const space = new Workspace(t);
    runScript(
      space,
      `const w = await clp.createWriter('store');
      for (let i = 0; i < 5000; i++) w.append('event ' + i);
      w.stream().write('streamed\\nunfinished');
      process.on('exit', () => w.append('bye'));
      ${ending}`,
    );
    assert.deepEqual(
      await messagesIn(space.path('store')),
      [...numbered(0, 5000), 'streamed', 'unfinished', 'bye'],
      name,
    );
  }
});

test(
  'flush syncs the file before it has its name, then the directory, and concurrent flushes share a sync',
  needs('strace'),
  (t) => {
    const space = new Workspace(t);
    space.write(
      'main.js',
      `(async () => {
    const w = await require(${JSON.stringify(PACKAGE)}).createWriter('store');
    for (const round of [1, 2]) {
      await Promise.all(Array.from({ length: 50 }, (_, i) => (w.append('event ' + i), w.flush())));
      require('fs').writeSync(1, 'acknowledged');
    }
  })()`,
    );
    const traced = space.shell(
      `strace -f -y -o trace -e trace=fsync,fdatasync,rename,renameat,renameat2,write ${process.execPath} main.js`,
    );
    if (/ptrace|not permitted/i.test(traced.stderr)) return t.skip('strace is not permitted here');
    const steps = space
      .read('trace')
      .split('\n')
      .flatMap((line) => {
        if (line.includes('acknowledged')) return 'ack';
        const [, call, path] = /^\d+ +(rename|f\w*sync)(?:\(\d+<([^>]*))?/.exec(line) ?? [];
        if (call === 'rename') return call;
        return call ? (/draft$|store$|clp$/.exec(path)?.[0] ?? 'parent') : [];
      });
    assert.deepEqual(steps, ['parent', 'draft', 'rename', 'store', 'ack', 'clp', 'ack']);
  },
);

test('without flush, events reach the disk by themselves, and an error does so by its own deadline', async (t) => {
  const space = new Workspace(t);
  const usual = await createWriter(space.path('usual'), { flushInterval: 30 });
  usual.stream().write('2024-03-01 10:00:07 may have a trace\n');
  await eventually(() => messagesIn(space.path('usual')), ['2024-03-01 10:00:07 may have a trace']);
  const slow = await createWriter(space.path('slow'), {
    flushInterval: '1h',
    flushDeadlines: { error: 10 },
  });
  const flushes = [];
  slow.on('flush', (info) => flushes.push(info.events));
  for (const [i, args] of [
    ['ERROR text'],
    [{ level: 60 }],
    ['given', { level: 'error' }],
  ].entries()) {
    slow.append('DEBUG waits');
    await new Promise((resolve) => setTimeout(resolve, 40));
    slow.append(...args);
    await eventually(() => flushes, Array(i + 1).fill(2));
  }
  await Promise.all([usual.close(), slow.close()]);
});

test('a hard deadline counts from the first event, and a soft one from the last', async (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  let now = 0;
  t.mock.method(performance, 'now', () => now);
  const WARN = 1 << 4;
  /** When the flush starts, if events come at these times. */
  const flushTime = async (arrivals, levels) => {
    let flushed;
    const { intake } = checkWriterOptions({ flushDeadlines: { info: { hard: 500, soft: 50 } } });
    const deadlines = new Deadlines(
      intake,
      () => levels,
      () => (flushed ??= now),
    );
    const start = now;
    while (flushed === undefined) {
      if (arrivals.includes(now - start)) {
        deadlines.note();
        await new Promise(setImmediate);
      }
      now += 10;
      t.mock.timers.tick(10);
    }
    deadlines.clear();
    return flushed - start;
  };
  assert.equal(await flushTime([0, 40], WARN), 90);
  assert.equal(
    await flushTime(
      Array.from({ length: 30 }, (_, i) => 40 * i),
      WARN,
    ),
    350,
  );
  assert.equal(await flushTime([0, 40], 1), 700);
});

test('a live file cut anywhere, or zeroed at its end, gives its whole blocks', async (t) => {
  const space = new Workspace(t);
  const writer = await createWriter(space.path('store'));
  const ends = [];
  for (const line of numbered(0, 3)) {
    writer.append(line);
    await writer.flush();
    ends.push(fs.statSync(archivesIn(space.path('store'))[0]).size);
  }
  const bytes = fs.readFileSync(archivesIn(space.path('store'))[0]);
  await writer.close();
  for (let size = 16; size <= bytes.length; size += size < ends[1] - 5 ? 7 : 1) {
    const expected = numbered(0, ends.filter((end) => end <= size).length);
    assert.deepEqual(await messagesIn(bytes.subarray(0, size)), expected, `cut at ${size}`);
    const zeroed = Buffer.from(bytes).fill(0, size);
    if (!zeroed.equals(bytes) && bytes[size] !== 0)
      assert.deepEqual(await messagesIn(zeroed), expected, `zeroed from ${size}`);
  }
  bytes[ends[0] + 20] ^= 1;
  await assert.rejects(messagesIn(bytes), { code: 'CLP_DAMAGED' });
  assert.deepEqual(await messagesIn(bytes, { onError: () => {} }), ['event 0', 'event 2']);
});

test("the next writer finishes a dead writer's file, and leaves a living one's alone", async (t) => {
  const space = new Workspace(t);
  const store = space.path('store');
  const start = async (word) => {
    const started = startScript(
      space,
      `const w = await clp.createWriter('store'); w.append('${word}'); await w.flush(); console.log('ready'); process.stdin.resume();`,
    );
    await eventually(() => started.stdout, 'ready\n');
    return started;
  };
  const [dead] = [await start('dead'), await start('living')];
  const own = await createWriter(store);
  own.append('same process');
  await own.flush();
  await dead.stop('SIGKILL');
  const files = archivesIn(store);
  fs.appendFileSync(files[0], fs.readFileSync(files[0]).subarray(16, 150));
  space.write('store/.log-1.clp.0a0b0c0d.draft', 'left by a compaction');
  const living = files.slice(1).map((path) => fs.readFileSync(path));
  for (const flag of ['--force', '--append'])
    assert.match(
      space.clp('compress', files[1], __filename, flag).stderr,
      /is the live file of a writer/,
    );
  const next = await createWriter(store);
  const rotated = [];
  await next.on('rotate', (info) => rotated.push([info.path, info.events, info.recovered])).close();
  assert.deepEqual(rotated, [[files[0], 1, true]]);
  assert.deepEqual(files.map(isLive), [false, true, true]);
  assert.deepEqual(
    files.slice(1).map((path) => fs.readFileSync(path)),
    living,
  );
  assert.equal(space.list('store').length, 3);
  assert.deepEqual(await messagesIn(store), ['dead', 'living', 'same process']);
  await own.close();
});

test('recovery saves the intact blocks of a damaged live file, keeps the file, and says so', async (t) => {
  for (const [block, place, left] of [
    [0, 20, ['one', 'three']],
    [1, -5, ['one', 'three']],
    [2, -5, ['one', 'two']],
  ]) {
    const space = new Workspace(t);
    const { stdout } = runScript(
      space,
      `const w = await clp.createWriter('store'); const fs = require('fs');
      for (const line of ['one', 'two', 'three']) { w.append(line); await w.flush(); console.log(fs.statSync('store/' + fs.readdirSync('store')[0]).size); }`,
    );
    const [path] = archivesIn(space.path('store'));
    const bytes = fs.readFileSync(path);
    bytes[Number(stdout.split('\n')[block]) + place] ^= 1;
    fs.writeFileSync(path, bytes);
    const writer = await createWriter(space.path('store'));
    const [[error]] = await Promise.all([once(writer, 'error'), writer.close()]);
    assert.match(error.message, /was damaged.*\.damaged is the file as it was/);
    assert.deepEqual(await messagesIn(space.path('store')), left);
    assert.deepEqual(fs.readFileSync(`${path}.damaged`), bytes);
  }
});

test('processes and worker threads write into one store, and a thread that is terminated counts as dead', async (t) => {
  const space = new Workspace(t);
  const store = space.path('store');
  const body = (
    word,
  ) => `const w = await clp.createWriter(${JSON.stringify(store)}, { rotate: { maxBytes: 300 } });
    for (let i = 0; i < 200; i++) { w.append('${word} ' + i); if (i % 7 === 0) await w.flush(); }`;
  const thread = (word, ending) =>
    new Worker(
      `const clp = require(${JSON.stringify(PACKAGE)}); (async () => { ${body(word)}; ${ending} })()`,
      { eval: true },
    );
  const killed = thread(
    'd',
    `await w.flush(); require('worker_threads').parentPort.postMessage(0); setInterval(() => {}, 1000)`,
  );
  await Promise.all([
    startScript(space, `${body('a')}; await w.close()`).ended,
    startScript(space, body('b')).ended,
    once(thread('c', ''), 'exit'),
    once(killed, 'message').then(() => killed.terminate()),
  ]);
  await (await createWriter(store)).close();
  for (const word of 'abcd')
    assert.deepEqual(await messagesIn(store, `${word} `), numbered(0, 200, word));
  assert.deepEqual(archivesIn(store).filter(isLive), []);
});

test(
  'when the disk is full, flush rejects, what was flushed is readable, and the rest follows once there is room',
  needs('prlimit'),
  async (t) => {
    const space = new Workspace(t);
    const { stdout, stderr } = runScript(
      space,
      `process.on('SIGXFSZ', () => {});
    const limit = (size) => require('child_process').execFileSync('prlimit', ['--pid', process.pid, '--fsize=' + size + ':']);
    const count = async () => console.log(await (await clp.openArchive('store')).count());
    const w = await clp.createWriter('store');
    w.append('first'); await w.flush();
    limit(3000);
    for (let i = 0; i < 1000; i++) w.append(require('crypto').randomUUID());
    await w.flush().catch((error) => console.log(error.code, error.message.split(': ')[1]));
    await count();
    limit('unlimited');
    w.append('last'); await w.flush();
    await count();
    limit(1);
    w.append('lost');
    await w.close().catch((error) => console.log(error.message.split('. ').at(-1)));`,
    );
    assert.deepEqual(
      [stdout, stderr],
      [
        'CLP_IO file too large\n1\n1002\nThe writer is closed, and what it had not flushed is lost\n',
        '',
      ],
    );
    assert.equal((await messagesIn(space.path('store'))).length, 1002);
  },
);

test('when the directory vanishes, the caller hears of it, and later events go into a new one', async (t) => {
  const space = new Workspace(t);
  const writer = await createWriter(space.path('store'), { flushInterval: 20 });
  writer.append('before');
  await writer.flush();
  fs.renameSync(space.path('store'), space.path('moved'));
  writer.append('during');
  await assert.rejects(writer.flush(), { code: 'CLP_NOT_FOUND', message: /was removed or moved/ });
  await writer.flush();
  assert.deepEqual(await messagesIn([space.path('moved'), space.path('store')]), [
    'before',
    'during',
  ]);
  fs.rmSync(space.path('store'), { recursive: true });
  const errors = [];
  writer.on('error', ({ code }) => errors.push(code)).append('unasked');
  await eventually(() => errors, ['CLP_NOT_FOUND']);
  await writer.close();
  assert.deepEqual(await messagesIn(space.path('store')), ['unasked']);
});
