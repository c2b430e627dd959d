const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const { test } = require('node:test');
const { connectWriter, createWriter } = require('../..');
const { Workspace } = require('../support/workspace');
const {
  archivesIn,
  eventsIn,
  eventually,
  messagesIn,
  numbered,
  runScript,
  startScript,
  watch,
} = require('../support/writers');

test('clients share one file, with their own sources, times and attributes, up to their exit', async (t) => {
  const space = new Workspace(t);
  const writer = await createWriter(space.path('store'));
  await writer.listen(space.path('s'));
  const client = (word, ending) =>
    startScript(
      space,
      `const w = await clp.connectWriter('s', { source: '${word}' });
      for (let i = 0; i < 300; i++) { w.append('${word} ' + i, { timestamp: i, attributes: { i } }); if (i % 50 === 0) await w.flush(); } ${ending}`,
    ).ended;
  writer.append('own');
  assert.deepEqual(
    await Promise.all([
      client('a', 'await w.close()'),
      client('b', ''),
      client('c', 'process.exit()'),
    ]),
    [0, 0, 0],
  );
  await writer.close();
  assert.deepEqual([archivesIn(space.path('store')).length, space.list()], [1, ['store']]);
  for (const source of 'abc') {
    const events = await eventsIn(space.path('store'), { source });
    assert.deepEqual(
      events.map(({ message }) => message),
      numbered(0, 300, source),
    );
    assert.ok(
      events.every(
        (event, i) =>
          event.timestamp.getTime() === i && event.attributes.i === i && event.line === i + 1,
      ),
    );
  }
});

test('a client waits for its listener, which stops on SIGTERM or on request, and a killed one is replaced', async (t) => {
  const space = new Workspace(t);
  const client = await connectWriter(space.path('s'), { timeout: '60s' });
  const endings = [
    (it) => it.stop('SIGTERM'),
    (it) => it.stop('SIGKILL'),
    (it) => client.stopListener().then(() => it.ended),
    (it) => (space.clp('ingest', '--connect', 's', '--stop'), it.ended),
  ];
  const results = [];
  for (const [i, end] of endings.entries()) {
    client.append(`event ${i}`);
    const flushed = client.flush();
    const listener = watch(space.start('ingest', 'store', '--listen', 's'));
    await flushed;
    if (i === 0)
      assert.match(space.clp('ingest', 'other', '--listen', 's').stderr, /another listener has s/);
    if (i === 3) assert.equal(space.shell('echo event 4 | clp ingest --connect s').status, 0);
    results.push([await end(listener), listener.stderr, fs.existsSync(space.path('s'))]);
  }
  await client.close();
  assert.deepEqual(results, [
    [0, '', false],
    ['SIGKILL', '', true],
    [0, '', false],
    [0, '', false],
  ]);
  assert.deepEqual(await messagesIn(space.path('store')), numbered(0, 5));
});

test('events that are sent again, because their answer was lost, are read once', async (t) => {
  const space = new Workspace(t);
  const writer = await createWriter(space.path('store'));
  await writer.listen(space.path('real'));
  let answers = 0;
  const proxy = net.createServer((socket) => {
    const onward = socket.pipe(net.connect(space.path('real')));
    onward.on('data', (answer) => {
      if (++answers === 3) writer.rotate();
      if (answers % 2 === 0) socket.write(answer);
      else [socket, onward].forEach((one) => one.destroy());
    });
  });
  await once(proxy.listen(space.path('s')), 'listening');
  const client = await connectWriter(space.path('s'));
  for (const line of numbered(0, 4)) {
    client.append(line);
    await client.flush();
  }
  assert.deepEqual([answers, await messagesIn(space.path('store'))], [8, numbered(0, 4)]);
  await Promise.all([client.close(), writer.close(), proxy.close()]);
  assert.deepEqual(await space.restored('store'), { log: `${numbered(0, 4).join('\n')}\n` });
});

test('with no listener a flush fails in time, and so does an exit, loudly', (t) => {
  const { status, stdout, stderr } = runScript(
    new Workspace(t),
    `const w = await clp.connectWriter('s', { timeout: 50 });
    w.append('lost'); await w.flush().catch((error) => console.log(error.code, error.message));`,
  );
  assert.match(
    stdout,
    /^CLP_IO cannot reach the listener at .*s: no such file or directory; start one with/,
  );
  assert.match(stderr, /^clp-node: the last events are lost: cannot reach/);
  assert.equal(status, 1);
});

test('a listener refuses what is no message of ours, and takes no path that is something else', async (t) => {
  const space = new Workspace(t, { file: 'mine' });
  const writer = await createWriter(space.path('store'));
  await assert.rejects(writer.listen(space.path('file')), { code: 'CLP_EXISTS' });
  await assert.rejects(writer.listen(space.path('x'.repeat(120))), {
    message: /at most \d+ bytes/,
  });
  await writer.listen(space.path('s'));
  for (const [sent, reason] of [
    ['a plain line of text\n', /does not speak/],
    ['CLP1\x01\x04\0\0\0junk', /malformed/],
  ]) {
    let answer = '';
    net
      .connect(space.path('s'))
      .on('data', (data) => (answer += data))
      .write(sent);
    await eventually(() => reason.test(answer));
  }
  await writer.close();
  assert.deepEqual([space.read('file'), space.list('store')], ['mine', []]);
});
