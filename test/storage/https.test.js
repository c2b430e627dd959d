const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const https = require('node:https');
const { test } = require('node:test');
const { inspect } = require('node:util');
const { gzipSync } = require('node:zlib');
const { compress, openArchive } = require('../..');
const { clp } = require('../support/s3');
const { needs, restoredBytes, timedLines, Workspace } = require('../support/workspace');
const { messagesIn } = require('../support/writers');

const QUERY = '?X-Amz-Credential=SECRET%2F1&X-Amz-Signature=SECRET';

/** Gives the server's origin. */
async function serve(t, handler, tls) {
  const server = (tls ? https : http).createServer(tls ?? {}, handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
}

function sendRange(request, response, bytes, headers = { etag: '"1"' }) {
  const [, from, to] = /(\d+)-(\d*)/.exec(request.headers.range ?? '') ?? [];
  if (from === undefined) return response.writeHead(200, headers).end(bytes);
  const end = Math.min(to ? Number(to) + 1 : Infinity, bytes.length);
  response.writeHead(206, {
    ...headers,
    'content-range': `bytes ${from}-${end - 1}/${bytes.length}`,
  });
  response.end(bytes.subarray(Number(from), end));
}

test(
  'a signed https URL is read, and its secrets are in no output',
  needs('openssl'),
  async (t) => {
    const space = new Workspace(t, { 'a.log': timedLines(0, 100), 'bad.clp': 'no archive' });
    space.shell(`clp c a.clp a.log; clp convert a.log a.clp.zst
    openssl req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1`);
    const origin = await serve(
      t,
      (request, response) => {
        const name = request.url.slice(1, -QUERY.length);
        const allowed = request.method === 'GET' && request.url.endsWith(QUERY);
        if (name === 'moved') response.writeHead(302, { location: `/a.clp${QUERY}` }).end();
        else if (name === 'unsafe')
          response.writeHead(302, { location: `http://127.0.0.1:1/${QUERY}` }).end();
        else if (!allowed || !fs.existsSync(space.path(name)))
          response.writeHead(403).end(request.url);
        else sendRange(request, response, space.read(name, null));
      },
      { key: space.read('key'), cert: space.read('cert') },
    );
    const url = (name) => `${origin.replace('//', '//user:SECRET@')}/${name}${QUERY}`;
    const untrusted = await openArchive(url('a.clp')).catch((error) => error);
    assert.match(untrusted.message, /self.signed certificate/);
    assert.doesNotMatch(inspect(untrusted), /SECRET/);
    process.env.NODE_EXTRA_CA_CERTS = space.path('cert');
    for (const [args, status, expected] of [
      [['search', url('a.clp'), 'job 42 '], 0, /job 42 took/],
      [['search', url('moved'), '-c'], 0, /^100\n/],
      [['search', url('a.clp.zst'), '-H', 'job 42 '], 0, /^https:\/\/127.0.0.1:\d+\/a:.*job 42/],
      [['verify', url('a.clp')], 0, /\d\/a\.clp: ok/],
      [['compress', 'b.clp', url('a.log')], 0, /100 events/],
      [['info', 'b.clp'], 0, /https:\/\/127.0.0.1:\d+\/a\.log/],
      [
        ['search', url('gone.clp')],
        2,
        /gone\.clp: the server says 403 Forbidden.*may have expired/,
      ],
      [['search', url('unsafe')], 2, /not https/],
      [['search', url('bad.clp')], 2, /bad\.clp is not/],
      [['compress', url('a.clp'), 'a.log'], 2, /can only be read/],
      [['convert', 'a.log', url('a')], 2, /ends in \.clp\.zst/],
      [['ingest', url('a')], 2, /must be a local path/],
      [['search', 'job', url('a.clp')], 2, /The archive comes first/],
      [['compress', 'c.clp', `--files-from=${url('a')}`], 2, /cannot read/],
      [['search', url('a.clp').replace('SECRET@', 'SECRET/#@')], 2, /percent-encoded/],
      [['ingest', 'store', '--follow', url('a.log')], 2, /must be a local path/],
      [['compress', 'gs://logs/a/', 'a.log'], 2, /looks like a URL/],
      [['compress', 's3:/logs/a.clp', 'a.log'], 2, /looks like a URL/],
      [[url('a.clp')], 2, /unknown command/],
    ]) {
      const run = await clp(space, ...args);
      assert.equal(run.status, status, run.stderr);
      assert.match(run.stdout + run.stderr, expected);
      assert.doesNotMatch(run.stdout + run.stderr, /SECRET/);
    }
    assert.deepEqual(await space.restored('b.clp'), {
      [`${origin.slice(8)}/a.log`]: space.read('a.log'),
    });
  },
);

test('a server may know no ranges, give no length, or pack what it sends', async (t) => {
  const space = new Workspace(t);
  const text = timedLines(0, 20_000);
  const archive = fs.readFileSync(await space.store(Buffer.from(text), { blockBytes: 100_000 }));
  const origin = await serve(t, (request, response) => {
    if (request.url === '/whole.clp') response.end(archive);
    else if (request.url === '/packed.log')
      sendRange(request, response, gzipSync(text), { 'content-encoding': 'gzip' });
    else response.write(request.url === '/chunked.clp' ? archive : text, () => response.end());
  });
  for (const name of ['whole.clp', 'chunked.clp'])
    assert.equal(String(await restoredBytes(`${origin}/${name}`)), text);
  for (const name of ['packed.log', 'chunked.log'])
    assert.equal(String(await restoredBytes(await space.store(`${origin}/${name}`))), text);
});

test('a cut download goes on only if a version shows that it is the same file', async (t) => {
  const space = new Workspace(t);
  const text = timedLines(0, 1000);
  const origin = await serve(t, (request, response) => {
    response.writeHead(200, request.url === '/known.log' ? { etag: '"1"' } : {});
    if (request.headers.range) response.end(text);
    else response.write(text.slice(0, 5000), () => setTimeout(() => response.destroy(), 50));
  });
  assert.equal(String(await restoredBytes(await space.store(`${origin}/known.log`))), text);
  await assert.rejects(compress(space.path('a.clp'), `${origin}/unknown.log`), {
    code: 'CLP_INPUT',
    message: /^cannot read http.*unknown\.log: /,
  });
});

test('two URLs that differ in their queries alone are two archives', async (t) => {
  const space = new Workspace(t);
  const paths = [await space.store(Buffer.from('a\n')), await space.store(Buffer.from('b\n'))];
  const origin = await serve(t, (request, response) =>
    sendRange(request, response, fs.readFileSync(paths[request.url.at(-1)])),
  );
  const urls = [`${origin}/get?id=0`, `${origin}/get?id=1`];
  assert.deepEqual(await messagesIn(urls), ['a', 'b']);
  assert.equal(String(await restoredBytes(urls)), 'a\nb\n');
});
