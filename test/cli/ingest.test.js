const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const { gzipSync } = require('node:zlib');
const { Random } = require('../support/random');
const { restoredBytes, timedLines, Workspace } = require('../support/workspace');
const {
  archivesIn,
  eventsIn,
  eventually,
  messagesIn,
  numbered,
  watch,
} = require('../support/writers');

const text = (from, to) => `${numbered(from, to).join('\n')}\n`;

test('standard input is stored byte for byte, and the flags rotate, retain and label', async (t) => {
  const bytes = Buffer.concat([
    Buffer.from(timedLines(0, 3000)),
    new Random(1).bytes(300_000),
    Buffer.from('\r\n\n\rno newline'),
  ]);
  const space = new Workspace(t, {
    in: bytes,
    log: timedLines(0, 100),
    wide: Buffer.from('\ufeffwide\n', 'utf16le'),
  });
  assert.deepEqual(
    space.shell('cat in | clp ingest exact --rotate-size 50kB --max-buffered 8KiB'),
    { status: 0, stdout: '', stderr: '' },
  );
  assert.deepEqual(await restoredBytes(space.path('exact')), bytes);
  space.shell(
    'clp ingest kept --rotate-size 1k --rotate-age 1h --retain-files 2 --retain-size 1MB --retain-age 1d --name app --label a=b --prefix web --mode 600 --flush-deadline error=5ms,1ms <log',
  );
  const events = await eventsIn(space.path('kept'), { source: 'app', labels: { a: 'b' } });
  assert.deepEqual(
    archivesIn(space.path('kept')).map((path) => [
      /web-/.test(path),
      fs.statSync(path).mode & 0o777,
    ]),
    Array(2).fill([true, 0o600]),
  );
  assert.ok(
    events.length > 20 &&
      events.at(-1).line === 100 &&
      timedLines(0, 100).endsWith(events.map((one) => one.bytes).join('')),
  );
  assert.match(
    space.shell('clp ingest odd <wide').stderr,
    /standard input is utf-16le. It is stored exactly/,
  );
  assert.deepEqual([space.shell('clp ingest none </dev/null').status, space.list('none')], [0, []]);
});

test('a mistake gets one line that names it', (t) => {
  const space = new Workspace(t, { file: '', 'logs/a.log': '' });
  for (const [args, message] of [
    ['', /the store comes first/],
    ['file', /cannot write to the store .*file: not a directory/],
    ['store --rotate-size big', /rotate.maxBytes must be a size/],
    ['store --follow logs', /logs is no regular file/],
    ['store --follow file --name x', /--name names standard input/],
    ['store --listen no/s', /cannot listen on no\/s: no such file/],
    ['--connect s --stop', /cannot reach the listener/],
    ['store --stop', /--stop needs --connect/],
  ]) {
    const { status, stderr } = space.shell(`clp ingest ${args} </dev/null`);
    assert.match(stderr, message);
    assert.deepEqual([status, stderr.split('\n').length], [2, 2]);
  }
});

class Following {
  constructor(t, files) {
    this.space = new Workspace(t, files);
  }

  start(...paths) {
    this.follower = watch(
      this.space.start(
        'ingest',
        'store',
        '--flush-interval',
        '20',
        '--follow',
        ...(paths.length ? paths : ['app.log']),
      ),
    );
  }

  add(name, content) {
    fs.appendFileSync(this.space.path(name), content);
  }

  move(from, to) {
    fs.renameSync(this.space.path(from), this.space.path(to));
  }

  stored(expected) {
    return eventually(() => messagesIn(this.space.path('store')).catch(() => []), expected);
  }
}

test('a file is followed through rotation by renaming and by truncating', async (t) => {
  const it = new Following(t, { 'app.log.9': 'from before\n' });
  it.start();
  await eventually(() => it.follower.stderr, 'clp: app.log does not exist yet; waiting for it\n');
  it.add('app.log', `${text(0, 2)}even`);
  await it.stored(numbered(0, 2));
  it.add('app.log', 't 2\n');
  it.move('app.log', 'app.log.1');
  it.add('app.log', text(3, 4));
  await it.stored(numbered(0, 4));
  it.add('app.log.1', 'event 4');
  await it.stored(numbered(0, 5));
  // All of this happens between two looks.
  it.follower.child.kill('SIGSTOP');
  it.add('app.log', text(5, 6));
  it.move('app.log.1', 'app.log.2');
  fs.copyFileSync(it.space.path('app.log'), it.space.path('app.log.1'));
  it.space.write('app.log', text(6, 12));
  it.follower.child.kill('SIGCONT');
  await it.stored(numbered(0, 12));
  it.space.write('app.log', text(12, 13));
  await it.stored(numbered(0, 13));
  assert.match(
    it.space.clp('ingest', 'store', '--follow', './app.log').stderr,
    /another process is following/,
  );
  assert.equal(await it.follower.stop('SIGTERM'), 0);
  assert.deepEqual(
    (await eventsIn(it.space.path('store'))).map(({ line }) => line),
    [1, 2, 3, 1, 4, 2, 1, 2, 3, 4, 5, 6, 1],
  );
});

test('a restart loses and repeats nothing, after a kill, and after rotations that it has not seen', async (t) => {
  const it = new Following(t, { 'app.log': `${text(0, 200)}event` });
  it.start();
  await it.stored(numbered(0, 200));
  await it.follower.stop('SIGTERM');
  it.add('app.log', ` 200\n${text(201, 300)}`);
  it.start();
  await it.stored(numbered(0, 300));
  await it.follower.stop('SIGKILL');
  it.space.write('app.log.2.gz', gzipSync(it.space.read('app.log') + text(300, 310)));
  it.space.write('app.log.1', text(310, 320));
  it.space.write('app.log', text(320, 900));
  it.start();
  await it.stored(numbered(0, 900));
  await it.follower.stop('SIGKILL');
  it.add('app.log', text(900, 901));
  it.start();
  await it.stored(numbered(0, 901));
  await it.follower.stop('SIGINT');
  // The checkpoint holds even when retention has deleted the archives.
  for (const path of archivesIn(it.space.path('store'))) fs.rmSync(path);
  it.add('app.log', text(901, 902));
  it.start();
  await it.stored(['event 901']);
  assert.equal(it.follower.stderr, '');
});

test('files that begin alike are told apart, and rotated files that are named are read once', async (t) => {
  const banner = `${'='.repeat(1500)}\n`;
  const it = new Following(t, {
    'app.log.1': banner + text(0, 30),
    'app.log': banner + text(30, 60),
  });
  const expected = (files) =>
    Array.from({ length: files }, (_, i) => [
      banner.trim(),
      ...numbered(30 * i, 30 * i + 30),
    ]).flat();
  it.start('app.log', 'app.log.1');
  await it.stored(expected(2));
  await it.follower.stop('SIGTERM');
  it.move('app.log.1', 'app.log.3');
  it.move('app.log', 'app.log.2');
  it.space.write('app.log.1', banner + text(60, 90));
  it.space.write('app.log', banner + text(90, 120));
  it.start('app.log', 'app.log.1', 'app.log.2');
  await it.stored(expected(4));
});

test('rotations that pack and rename while it catches up change neither count nor order', async (t) => {
  const it = new Following(t, { 'app.log': text(0, 10) });
  let [next, files] = [10, 0];
  const rotate = (lines) => {
    for (let i = files++; i > 0; i--) it.move(`app.log.${i}.gz`, `app.log.${i + 1}.gz`);
    it.move('app.log', 'packing');
    it.space.write('app.log.1.gz', gzipSync(it.space.read('packing')));
    it.space.write('app.log', `2024-03-01 10:00:07 ${text(next, (next += lines))}`);
  };
  it.start();
  await it.stored(numbered(0, 10));
  await it.follower.stop('SIGTERM');
  for (let i = 0; i < 20; i++) {
    rotate(3000);
    await sleep(12);
  }
  it.start();
  await eventually(() => archivesIn(it.space.path('store')).length, 2);
  it.follower.child.kill('SIGSTOP');
  rotate(5);
  it.follower.child.kill('SIGCONT');
  const restored = async () =>
    String(await restoredBytes(it.space.path('store'))).replaceAll('2024-03-01 10:00:07 ', '');
  await eventually(async () => (await restored()).endsWith(text(next - 1, next)));
  await it.follower.stop('SIGTERM');
  assert.ok((await restored()) === text(0, next));
  it.space.write('app.log', 'another\n');
  it.start();
  await eventually(() => /was replaced while it was not followed/.test(it.follower.stderr));
});
