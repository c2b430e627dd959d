const assert = require('node:assert/strict');
const { test } = require('node:test');
const { compact, compress, createWriter, openArchive } = require('../..');
const { collect, Workspace } = require('../support/workspace');
const { eventually, numbered, watch } = require('../support/writers');

test('follow gives each new match once, across rotations, merges and writers, and ends when the archive closes', async (t) => {
  const store = new Workspace(t).path('store');
  const writer = await createWriter(store, { rotate: { maxBytes: 400 } });
  writer.append('event old');
  await writer.flush();
  const archive = await openArchive(store);
  const found = [];
  const following = (async () => {
    for await (const { message, line } of archive.follow('event'))
      found.push(`${message} at ${line}`);
  })();
  const expected = numbered(0, 300).map((line, i) => `${line} at ${2 + 2 * i}`);
  for (let i = 0; i < 300; i++) {
    writer.append(`event ${i}`);
    writer.append('other');
    if (i % 3 === 0) await writer.flush();
    if (i % 51 === 0) await eventually(() => found.length, i + 1);
    if (i % 100 === 99) await compact(store);
  }
  await writer.close();
  await eventually(() => found.length >= 300);
  await compress(store, Buffer.from('event by compress\n'));
  await eventually(() => found, [...expected, 'event by compress at 1']);
  await archive.close();
  await following;
});

test('with since, what is stored comes first. A limit or a signal ends it, and what needs an end is refused', async (t) => {
  const store = new Workspace(t).path('store');
  const writer = await createWriter(store);
  writer.append('too old', { timestamp: 0 });
  writer.append('stored');
  await writer.flush();
  const archive = await openArchive(store);
  const events = archive.follow({ since: '1h', limit: 2 });
  assert.equal((await events.next()).value.message, 'stored');
  writer.append('new');
  writer.append('beyond the limit');
  await writer.close();
  assert.deepEqual(
    (await collect(events)).map(({ message }) => message),
    ['new'],
  );
  await assert.rejects(collect(archive.follow({ signal: AbortSignal.timeout(20) })), {
    name: 'TimeoutError',
  });
  await assert.rejects(collect(archive.follow({ sort: 'time' })), /cannot be sorted/);
  await assert.rejects(archive.count({ follow: true }), /cannot follow/);
});

test('clp tail prints what clp ingest is given, and both end cleanly on a signal', async (t) => {
  const space = new Workspace(t);
  const ingest = watch(
    space.start('ingest', 'store', '--rotate-size', '40', '--flush-interval', '20ms'),
  );
  ingest.child.stdin.write('{"level":"error","n":0}\n');
  await eventually(() => space.clp('search', '-c', 'store').stdout, '1\n');
  const tails = [
    ['"n":?}', '--min-level', 'error'],
    ['--kql', 'n > 1', '--json'],
  ].map((args) => watch(space.start('tail', 'store', '--since', '1h', ...args)));
  await eventually(() => tails[0].stdout, '{"level":"error","n":0}\n');
  ingest.child.stdin.write('{"level":"info","n":1}\n{"level":"fatal","n":2}\n');
  await eventually(() => tails[0].stdout, '{"level":"error","n":0}\n{"level":"fatal","n":2}\n');
  await eventually(() =>
    /^\{[^\n]*"level":"fatal","source":"stdin","line":3,[^\n]*\n$/.test(tails[1].stdout),
  );
  setTimeout(() => ingest.child.stdin.end('last words'), 500);
  assert.deepEqual(
    await Promise.all([ingest.stop('SIGTERM'), ...tails.map((tail) => tail.stop('SIGINT'))]),
    [0, 0, 0],
  );
  assert.match(space.clp('decompress', 'store').stdout, /"n":2\}\nlast words$/);
  assert.equal(ingest.stderr + tails[0].stderr, '');
});
