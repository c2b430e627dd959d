// An S3 server for the tests of one file, behind a proxy that records requests and injects faults. The
// proxy also enforces what S3 does and s3rver does not: conditions, MD5s, sizes of parts, and aborts.
const { createHash } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { buffer } = require('node:stream/consumers');
const { after, before, beforeEach } = require('node:test');
const { BUCKET, environmentFor, startS3 } = require('../../scripts/s3-server');
const { watch } = require('./writers');

const refusal = (status, code) => ({
  status,
  headers: { 'content-type': 'application/xml' },
  body: Buffer.from(`<Error><Code>${code}</Code><Message>Injected</Message></Error>`),
});

/** What `fault` may give, beside `cut`, `reset`, `lose` and `hang`. */
const REFUSALS = {
  error: refusal(500, 'InternalError'),
  throttle: refusal(503, 'SlowDown'),
  deny: refusal(403, 'AccessDenied'),
  unsupported: refusal(501, 'NotImplemented'),
};

class Bucket {
  /** Each with its `method`, `key`, `query`, `headers` and `bytes`. */
  requests = [];
  /** Takes a request, and may give the name of a fault. */
  fault;
  /** The most keys in a page of a listing. */
  pageSize;
  /** The sizes of the parts of each upload that is neither complete nor aborted. */
  uploads = new Map();
  #prefixes = 0;

  async start() {
    this.directory = fs.mkdtempSync(join(tmpdir(), 'clp-s3-'));
    this.server = await startS3(this.directory);
    this.proxy = http.createServer((request, response) => {
      this.#relay(request, response).catch(() => response.destroy());
    });
    await once(this.proxy.listen(0, '127.0.0.1'), 'listening');
    this.endpoint = `http://127.0.0.1:${this.proxy.address().port}`;
    for (const name of Object.keys(process.env))
      if (name.startsWith('AWS_')) delete process.env[name];
    Object.assign(process.env, environmentFor(this.endpoint, this.directory));
  }

  async stop() {
    this.proxy.close().closeAllConnections();
    this.server.child.kill('SIGKILL');
    await once(this.server.child, 'exit');
    fs.rmSync(this.directory, { recursive: true, force: true });
  }

  /** The URL of a prefix that no other test has. */
  fresh() {
    return `s3://${BUCKET}/t${this.#prefixes++}/`;
  }

  // These three go straight to the server, without the SDK.

  async put(url, content) {
    const { status } = await this.#ask('PUT', pathOf(url), {}, Buffer.from(content));
    if (status !== 200) throw new Error(`PUT ${url}: ${status}`);
    return url;
  }

  async get(url) {
    const { status, body } = await this.#ask('GET', pathOf(url));
    return status === 200 ? body : undefined;
  }

  async list(prefix) {
    const key = prefix.slice(`s3://${BUCKET}/`.length);
    const { body } = await this.#ask('GET', `/${BUCKET}?prefix=${key}`);
    return [...String(body).matchAll(/<Key>(.*?)<\/Key>/g)].map((m) => m[1].slice(key.length));
  }

  async #ask(method, path, headers = {}, body = undefined) {
    const target = { host: '127.0.0.1', port: this.server.port, method, path, headers };
    const [response] = await once(http.request(target).end(body), 'response');
    // s3rver promises a byte of an empty object.
    if (response.headers['content-range']?.endsWith('/0'))
      return response.destroy() && refusal(416, 'InvalidRange');
    return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
  }

  async #relay(request, response) {
    const { method, headers } = request;
    const url = new URL(request.url, this.endpoint);
    const body = await buffer(request);
    const key = decodeURIComponent(url.pathname).split('/').slice(2).join('/');
    const seen = { method, key, query: url.searchParams, headers, bytes: body.length };
    this.requests.push(seen);
    const fault = await this.fault?.(seen);
    if (fault === 'hang') return;
    if (fault === 'reset') return response.destroy();
    const answer = REFUSALS[fault] ?? (await this.#serve(method, url, headers, body));
    if (fault === 'lose') return response.destroy();
    response.writeHead(answer.status, answer.headers);
    if (fault !== 'cut') return response.end(answer.body);
    response.write(answer.body.subarray(0, answer.body.length >> 1), () => response.destroy());
  }

  async #serve(method, url, { ...headers }, body) {
    const { pathname, searchParams: query } = url;
    const id = query.get('uploadId');
    const parts = this.uploads.get(id);
    if (id && !parts) return refusal(404, 'NoSuchUpload');
    if (id && method === 'DELETE')
      return this.uploads.delete(id) && { status: 204, body: Buffer.of() };
    if (
      method === 'PUT' &&
      headers['content-md5'] !== createHash('md5').update(body).digest('base64')
    )
      return refusal(400, 'InvalidDigest');
    if (headers['if-match'] ?? headers['if-none-match']) {
      const { etag } = (await this.#ask('HEAD', pathname)).headers;
      if (etag !== headers['if-match']) return refusal(412, 'PreconditionFailed');
    }
    if (id && method === 'PUT') parts[query.get('partNumber') - 1] = body.length;
    if (id && method === 'POST' && parts.slice(0, -1).some((size) => size < 5 << 20))
      return refusal(400, 'EntityTooSmall');
    if (query.has('list-type') && this.pageSize) query.set('max-keys', this.pageSize);
    delete headers.expect;
    const answer = await this.#ask(method, pathname + url.search, headers, body);
    if (query.has('uploads')) this.uploads.set(/<UploadId>(.*?)</.exec(answer.body)?.[1], []);
    if (id && method === 'POST') this.uploads.delete(id);
    return answer;
  }
}

const pathOf = (url) => url.slice('s3:/'.length).split('/').map(encodeURIComponent).join('/');

function useBucket() {
  const bucket = new Bucket();
  let started;
  before(() => (started = bucket.start()));
  beforeEach(async () => {
    await started;
    Object.assign(bucket, {
      requests: [],
      fault: undefined,
      pageSize: undefined,
      uploads: new Map(),
    });
  });
  after(() => bucket.stop());
  return bucket;
}

/** As `space.clp`, but the servers in this process can answer meanwhile. */
async function clp(space, ...args) {
  const run = watch(space.start(...args));
  run.child.stdin.end();
  return { status: await run.ended, stdout: run.stdout, stderr: run.stderr };
}

module.exports = { clp, useBucket };
