const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const { basename } = require('node:path');
const { test } = require('node:test');
const { compact, convert, createWriter, openArchive } = require('../..');
const { clp, useBucket } = require('../support/s3');
const { collect, Workspace } = require('../support/workspace');
const { archivesIn, eventually, messagesIn, numbered, watch } = require('../support/writers');

const bucket = useBucket();
const denyWrites = ({ method }) => method === 'PUT' && 'deny';

async function rotateEach(writer, messages) {
  for (const message of messages) {
    writer.append(message);
    await writer.rotate();
  }
}

for (const format of ['archive', 'ir']) {
  test(`each rotated ${format} file goes up under its date, and is found once`, async (t) => {
    const [store, upload] = [new Workspace(t).path('store'), bucket.fresh()];
    const writer = await createWriter(store, { upload: upload.slice(0, -1), format });
    for (const n of [0, 1]) {
      const [[{ path, url, archiveBytes }]] = await Promise.all([
        once(writer, 'upload'),
        rotateEach(writer, [`event ${n}`]),
      ]);
      const day = /-(\d{4})(\d\d)(\d\d)T/.exec(basename(path)).slice(1).join('/');
      assert.equal(url, `${upload}${day}/${basename(path)}`);
      assert.deepEqual(await bucket.get(url), fs.readFileSync(path));
      assert.equal(archiveBytes, fs.statSync(path).size);
    }
    writer.append('event 2');
    await writer.flush();
    const numbersIn = async (places) =>
      (await messagesIn(places)).map((text) => text.at(-1)).join('');
    assert.equal(await numbersIn(upload), '01');
    assert.equal(await numbersIn([upload, store]), '012');
    assert.equal(await numbersIn([store, upload]), '012');
    assert.equal((await convert([upload, store], `${store}.clp.zst`)).events, 3);
    await writer.close();
    assert.equal(await numbersIn(upload), '012');
    assert.equal(bucket.requests.filter(({ method }) => method === 'PUT').length, 3);
  });
}

test('retention waits through an outage, and uploads go on by themselves after it', async (t) => {
  const [store, upload] = [new Workspace(t).path('store'), bucket.fresh()];
  bucket.fault = denyWrites;
  const writer = await createWriter(store, { upload, retain: { maxFiles: 1 } });
  const errors = [];
  writer.on('error', ({ message }) => errors.push(message));
  await rotateEach(writer, numbered(0, 5));
  await eventually(() => errors.length > 0);
  assert.match(errors[0], /need s3:PutObject in the bucket logs/);
  assert.equal(archivesIn(store).length, 5);
  assert.ok(bucket.requests.length < 5, 'it backs off');
  bucket.fault = undefined;
  await eventually(() => archivesIn(store).length, 1);
  await writer.close();
  assert.deepEqual(await messagesIn([upload, store]), numbered(0, 5));
  assert.deepEqual(
    fs.readdirSync(`${store}/.uploads/log`),
    archivesIn(store).map((path) => basename(path)),
  );
});

test('no other process deletes or merges what has not been uploaded', async (t) => {
  const [store, upload] = [new Workspace(t).path('store'), bucket.fresh()];
  const first = await createWriter(store, { upload });
  await rotateEach(first, numbered(0, 2));
  await first.close();
  bucket.fault = denyWrites;
  const second = (await createWriter(store, { upload })).on('error', () => {});
  await rotateEach(second, numbered(2, 5));
  await assert.rejects(second.close(), {
    code: 'CLP_IO',
    message: /The events are safe in .*store/,
  });

  assert.equal((await compact(store)).archivesAfter, 4);
  const warnings = [];
  const retain = { maxFiles: 1 };
  await compact(store, { retain, onWarning: (message) => warnings.push(message) });
  const third = (await createWriter(store, { retain })).on('error', ({ message }) =>
    warnings.push(message),
  );
  await third.close();
  assert.equal(
    warnings.filter((message) => /have not been uploaded.*\.uploads\/log$/.test(message)).length,
    2,
  );
  assert.deepEqual(await messagesIn(store), numbered(2, 5));

  bucket.fault = undefined;
  await (await createWriter(store, { upload, retain })).close();
  assert.deepEqual(await messagesIn(upload), numbered(0, 5));
  assert.deepEqual(await messagesIn(store), ['event 4']);
});

test('after a kill in mid-upload, clp ingest sends all that the store has', async (t) => {
  const space = new Workspace(t);
  const upload = bucket.fresh();
  space.shell('echo event 0 | clp ingest store');
  bucket.fault = () => 'hang';
  const run = watch(space.start('ingest', 'store', '--upload', upload, '--flush-interval', '10'));
  run.child.stdin.write('event 1\n');
  await eventually(() => messagesIn(space.path('store')), numbered(0, 2));
  await eventually(() => bucket.requests.length, 1);
  await run.stop('SIGKILL');
  bucket.fault = denyWrites;
  const refused = await clp(space, 'ingest', 'store', '--upload', upload);
  assert.deepEqual(
    [refused.status, /the next writer will upload them/.test(refused.stderr)],
    [2, true],
  );
  bucket.fault = undefined;
  assert.deepEqual(await clp(space, 'ingest', 'store', '--upload', upload), {
    status: 0,
    stdout: '',
    stderr: '',
  });
  assert.deepEqual(await messagesIn(upload), numbered(0, 2));
});

test('an archive that is uploaded and deleted during a search is still found', async (t) => {
  const [store, upload] = [new Workspace(t).path('store'), bucket.fresh()];
  const writer = await createWriter(store);
  await rotateEach(writer, numbered(0, 12));
  await writer.close();
  const events = (await openArchive([upload, store], { threads: 1 })).search();
  const found = [(await events.next()).value];
  await (await createWriter(store, { upload, retain: { maxFiles: 1 } })).close();
  assert.equal(archivesIn(store).length, 1);
  found.push(...(await collect(events)));
  assert.deepEqual(found.map(({ message }) => message).sort(), numbered(0, 12).sort());
});

test('a writer takes only a directory as its store, and only S3 to upload to', async (t) => {
  const store = new Workspace(t).path('store');
  await assert.rejects(createWriter('s3://logs/a/'), { message: /local path.*--upload/ });
  await assert.rejects(createWriter(store, { upload: '/backup' }), {
    message: /^upload must be s3:/,
  });
  await assert.rejects(compact('s3://logs/a/'), { message: /lifecycle rules/ });
});

test('an archive that is always refused does not hold up the others', async (t) => {
  const [store, upload] = [new Workspace(t).path('store'), bucket.fresh()];
  bucket.fault = ({ method, key }) => method === 'PUT' && key === bucket.requests[0].key && 'deny';
  const writer = (await createWriter(store, { upload })).on('error', () => {});
  await rotateEach(writer, numbered(0, 3));
  await assert.rejects(writer.close(), { code: 'CLP_IO' });
  assert.deepEqual(await messagesIn(upload), numbered(1, 3));
});
