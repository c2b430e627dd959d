const assert = require('node:assert/strict');
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const { test } = require('node:test');
const { gzipSync } = require('node:zlib');
const { compress, convert, decompress, openArchive, parse, repair } = require('../..');
const { RangeReader } = require('../../dist/storage/remote/range-reader');
const { clp, useBucket } = require('../support/s3');
const { collect, restoredBytes, timedLines, Workspace } = require('../support/workspace');
const { messagesIn, runScript } = require('../support/writers');

const bucket = useBucket();
const linesOf = (text) => text.split('\n').slice(0, -1);

/** 40 blocks, whose bodies are large since the lines have random numbers. */
async function largeArchive(space) {
  const noise = () => Array.from({ length: 8 }, () => randomBytes(4).readUInt32LE()).join(' ');
  const text = timedLines(0, 60_000).replaceAll('\n', () => ` ${noise()}\n`);
  const bytes = fs.readFileSync(await space.store(Buffer.from(text), { blockBytes: 210_000 }));
  return { text, bytes, url: await bucket.put(`${bucket.fresh()}a.clp`, bytes) };
}

async function putArchive(space, url, text) {
  return bucket.put(url, fs.readFileSync(await space.store(Buffer.from(text))));
}

test('every reading command gives on S3 what it gives on disk', async (t) => {
  const space = new Workspace(t, { 'a.log': timedLines(0, 3000), 'b.log': '{"n":1}\n{"n":2}\n' });
  space.clp('compress', 'a.clp', 'a.log', 'b.log');
  const url = await bucket.put(`${bucket.fresh()}sp ace+%41?.clp`, space.read('a.clp', null));
  for (const [command, ...args] of [
    ['search', 'job 29?9 ', '-n', '-C1'],
    ['search', '--kql', 'n > 1'],
    ['search', 'took 1', '--reverse', '-m3'],
    ['search', 'absent'],
    ['decompress'],
    ['info', '--json'],
  ]) {
    assert.deepEqual(await clp(space, command, url, ...args), space.clp(command, 'a.clp', ...args));
  }
  assert.match((await clp(space, 'verify', url)).stdout, /^s3:.*\.clp: ok \(1 block, 3,002 events/);
  assert.equal((await repair(url, space.path('saved.clp'))).events, 3002);
  assert.equal((await convert(url, space.path('a.clp.zst'))).events, 3002);
});

test('a search fetches only what it needs, and its statistics are what the server saw', async (t) => {
  const space = new Workspace(t);
  const { text, bytes, url } = await largeArchive(space);
  const archive = await openArchive(url);
  let stats;
  const onStats = (counted) => (stats = counted);
  const since = new Date(1709287200000 + 30_000_000);
  const until = new Date(+since + 100_000);
  assert.deepEqual(
    (await collect(archive.search({ since, until, onStats }))).map(({ message }) => message),
    linesOf(text).slice(30_000, 30_100),
  );
  const asked = bucket.requests.map(({ headers }) => /(\d+)-(\d+)/.exec(headers.range));
  assert.equal(stats.requests, asked.length);
  assert.equal(
    stats.bytesFetched,
    asked.reduce((sum, [, from, to]) => sum + (to - from) + 1, 0),
  );
  assert.ok(stats.bytesFetched < bytes.length / 10, `${stats.bytesFetched} of ${bytes.length}`);

  let [running, most] = [0, 0];
  bucket.fault = async () => {
    most = Math.max(most, ++running);
    await new Promise((resolve) => setTimeout(resolve, 20));
    running--;
  };
  assert.equal(await archive.count('absent', { onStats }), 0);
  assert.ok(stats.bytesFetched < bytes.length / 2, `${stats.bytesFetched} of ${bytes.length}`);
  assert.ok(most > 2, 'several requests at a time');
  const { stderr } = await clp(space, 'search', url, 'absent', '--stats');
  assert.match(stderr, /^network +\d+ requests, [\d.]+ kB fetched$/m);
});

test('neighbouring reads become one request, and distant ones do not', async () => {
  const bytes = randomBytes(1 << 20);
  const fetched = [];
  const fetch = async (start, end) => fetched.push([start, end]) && bytes.subarray(start, end);
  const reader = new RangeReader(bytes.length, fetch, []);
  const check = async (at, size) =>
    assert.deepEqual(await reader.read(at, size), bytes.subarray(at, at + size));
  await Promise.all([check(50_000, 30_000), check(0, 40_000), check(500_000, 10)]);
  await Promise.all([check(500_010, 1000), check(bytes.length - 5, 10), check(bytes.length, 1)]);
  assert.deepEqual(fetched, [
    [0, 80_000],
    [500_000, 516_384],
    [bytes.length - 5, bytes.length],
  ]);
});

test('a prefix is a store, through every page of its listing', async (t) => {
  const space = new Workspace(t, { 'ir.log': '{"n":7}\n' });
  const store = bucket.fresh();
  const keys = ['a.clp', 'b.clp', 'c.clp', 'set/d.clp', 'set/e.clp'];
  for (const key of [...keys, '.hidden/x.clp', '.y.clp', 'other.txt'])
    await putArchive(space, store + key, `${key}\n`);
  await putArchive(space, `${store.slice(0, -1)}-sibling/z.clp`, 'sibling\n');
  await convert(space.path('ir.log'), `${store}z.clp.zst`);
  bucket.pageSize = 2;
  assert.deepEqual(await messagesIn(store), [...keys, '{"n":7}']);
  assert.equal(bucket.requests.filter(({ query }) => query.has('list-type')).length, 5);
  assert.deepEqual(await messagesIn(`${store}set`), keys.slice(3));
  assert.equal(String(await restoredBytes(`${store}set/`)), 'set/d.clp\nset/e.clp\n');
});

test('errors, throttling and cut connections do not change the answer', async (t) => {
  const space = new Workspace(t);
  const { text, url } = await largeArchive(space);
  const log = await bucket.put(`${bucket.fresh()}a.log`, text);
  const faults = ['error', 'cut', 'throttle', undefined, 'reset', 'cut', undefined];
  const tries = new Map();
  bucket.fault = ({ key, headers }) => {
    const id = `${key} ${headers.range?.split('-')[1] ?? ''}`;
    const [place, left] = tries.get(id) ?? [tries.size, 3];
    tries.set(id, [place + 1, left - 1]);
    return left > 0 ? faults[place % faults.length] : undefined;
  };
  const store = url.slice(0, -'a.clp'.length);
  assert.deepEqual(
    await messagesIn(store, '99 took'),
    linesOf(text).filter((line) => line.includes('99 took')),
  );
  assert.equal(String(await restoredBytes(url)), text);
  let cuts = 0;
  bucket.fault = () => (cuts++ < 12 ? 'cut' : undefined);
  assert.equal(String(await restoredBytes(await space.store(log))), text);
  assert.ok(bucket.requests.some(({ headers }) => /^bytes=[1-9]\d+-$/.test(headers.range)));
});

test('a server that keeps failing is an error, and an abort does not wait for a silent one', async (t) => {
  const space = new Workspace(t);
  const { url } = await largeArchive(space);
  const archive = await openArchive(url);
  const controller = new AbortController();
  bucket.fault = () => controller.abort(new Error('enough')) ?? 'hang';
  await assert.rejects(archive.count('job 5', { signal: controller.signal }), /^Error: enough$/);
  bucket.fault = () => 'throttle';
  const { status, stdout, stderr } = await clp(space, 'search', url, '-c', 'job');
  assert.deepEqual([status, stdout], [2, '']);
  assert.equal(stderr, `clp: cannot read ${url}: the server says 503 SlowDown: Injected\n`);
});

test('an object that changes during a read is an error, and the next read gets the new one', async (t) => {
  const space = new Workspace(t);
  const { url, text } = await largeArchive(space);
  const archive = await openArchive(url);
  await putArchive(space, url, timedLines(0, 5));
  const changed = {
    code: 'CLP_BUSY',
    message: /\.(clp|log) was changed or removed while it was read/,
  };
  await assert.rejects(archive.count('job 5'), changed);
  assert.equal(await archive.count('job'), 5);

  const log = await bucket.put(`${bucket.fresh()}a.log`, text);
  bucket.fault = async ({ headers: { range } }) => {
    if (range === undefined) return 'cut';
    if (range.endsWith('-')) await bucket.put(log, text.replaceAll('job', 'JOB'));
  };
  const errors = [];
  const stored = await space.store(log, { onError: (error) => errors.push(error) });
  assert.throws(() => {
    throw errors[0];
  }, changed);
  assert.ok(text.startsWith(String(await restoredBytes(stored))));
});

test('a missing bucket, key, permission or credential is named', async (t) => {
  const space = new Workspace(t, { 'a.log': 'a\n' });
  const fails = async (args, message) =>
    assert.deepEqual(await clp(space, ...args), {
      status: 2,
      stdout: '',
      stderr: `clp: ${message}\n`,
    });
  await fails(['s', 's3://none/a.clp'], 'cannot read s3://none/a.clp: there is no bucket none');
  await fails(['s', 's3://none/'], 'cannot list s3://none/: there is no bucket none');
  await fails(
    ['c', 's3://none/a.clp', 'a.log'],
    'cannot write s3://none/a.clp: there is no bucket none',
  );
  await fails(
    ['x', 's3://logs/no/a.clp'],
    'cannot read s3://logs/no/a.clp: the bucket logs has no key no/a.clp',
  );
  await assert.rejects(openArchive('s3://logs/no.clp'), { code: 'CLP_NOT_FOUND' });
  await assert.rejects(openArchive('s3://key:secret@logs/a.clp'), {
    message: /^an S3 URL must be(?!.*secret)/,
  });
  await assert.rejects(decompress('a.clp', 's3://logs/out/'), {
    message: /must be a local path/,
  });
  bucket.fault = () => 'deny';
  await assert.rejects(openArchive('s3://logs/a.clp'), {
    message: /need s3:GetObject in the bucket logs/,
  });
  await assert.rejects(messagesIn('s3://logs/a/'), {
    message: /need s3:ListBucket in the bucket logs/,
  });
  await assert.rejects(compress('s3://logs/a.clp', Buffer.from('a')), {
    message: /need s3:PutObject/,
  });
  bucket.fault = undefined;
  t.after(() => (process.env.AWS_ACCESS_KEY_ID = 'S3RVER'));
  process.env.AWS_ACCESS_KEY_ID = 'WRONG';
  await assert.rejects(openArchive('s3://logs/a.clp'), {
    message: /credentials were refused \(403 InvalidAccessKeyId/,
  });
  delete process.env.AWS_ACCESS_KEY_ID;
  await assert.rejects(openArchive('s3://logs/a.clp'), { message: /no usable AWS credentials/ });
});

test("the endpoint and the keys may come from a profile, with no region and a host's name", async (t) => {
  const endpoint = bucket.endpoint.replace('127.0.0.1', 'localhost');
  const space = new Workspace(t, {
    config: `[profile minio]\nendpoint_url = ${endpoint}\naws_access_key_id = S3RVER\naws_secret_access_key = S3RVER\n`,
  });
  const url = await putArchive(space, `${bucket.fresh()}a.clp`, 'found\n');
  const before = { ...process.env };
  t.after(() => delete Object.assign(process.env, before).AWS_PROFILE);
  for (const name of [
    'ENDPOINT_URL',
    'ENDPOINT_URL_S3',
    'ACCESS_KEY_ID',
    'SECRET_ACCESS_KEY',
    'REGION',
  ])
    delete process.env[`AWS_${name}`];
  Object.assign(process.env, { AWS_PROFILE: 'minio', AWS_CONFIG_FILE: space.path('config') });
  assert.deepEqual(await clp(space, 's', url), { status: 0, stdout: 'found\n', stderr: '' });
});

test('objects are inputs as files are: walked, filtered, unpacked, and stored once', async (t) => {
  const space = new Workspace(t);
  const prefix = bucket.fresh();
  const objects = {
    'a.log': 'a\n',
    'empty.log': '',
    'old/b.log.gz': gzipSync('b\n'),
    'tmp/c.log': 'c\n',
  };
  for (const [key, content] of Object.entries(objects)) await bucket.put(prefix + key, content);
  const run = () => compress(space.path('store'), prefix.slice(0, -1), { exclude: 'tmp' });
  assert.equal((await run()).sources, 3);
  assert.equal((await run()).skipped, 3);
  await bucket.put(`${prefix}a.log`, 'a\nmore\n');
  assert.equal((await run()).inputBytes, 5);
  const root = prefix.slice('s3://'.length);
  assert.deepEqual(await space.restored('store'), {
    [`${root}a.log`]: 'a\nmore\n',
    [`${root}empty.log`]: '',
    [`${root}old/b.log`]: 'b\n',
  });
  assert.equal((await compress(space.path('e.clp'), `${prefix}empty.log`)).sources, 1);
  const events = await collect(parse(prefix, { include: '*.gz' }));
  assert.deepEqual(
    events.map(({ source, message }) => [source, message]),
    [[`${prefix}old/b.log`, 'b']],
  );
});

test('following a prefix gives what is put there later', async (t) => {
  const space = new Workspace(t);
  const store = bucket.fresh();
  await putArchive(space, `${store}a.clp`, timedLines(0, 1));
  const archive = await openArchive(store);
  const events = archive.follow({ since: 0, limit: 2 });
  assert.match((await events.next()).value.message, /job 0/);
  await putArchive(space, `${store}b.clp`, timedLines(1, 2));
  assert.match((await collect(events))[0].message, /job 1/);
  assert.equal(bucket.requests.filter(({ query }) => query.has('list-type')).length, 2);
});

test('the AWS SDK is loaded only for an s3 URL', (t) => {
  const space = new Workspace(t, { 'a.log': 'a\n' });
  const { stdout } = runScript(
    space,
    `const loaded = () => console.log(Object.keys(require.cache).some((path) => /@aws-sdk|@smithy/.test(path)));
    await clp.compress('a.clp', 'a.log');
    await (await clp.openArchive('a.clp')).count('a');
    await (await clp.createWriter('store')).close();
    loaded();
    await clp.openArchive('s3://logs/a.clp', { signal: AbortSignal.timeout(100) }).catch(loaded);`,
  );
  assert.equal(stdout, 'false\ntrue\n');
});
