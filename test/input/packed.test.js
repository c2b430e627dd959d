const assert = require('node:assert/strict');
const fs = require('node:fs');
const { Readable } = require('node:stream');
const { test } = require('node:test');
const { gzipSync } = require('node:zlib');
const zstd = require('zstd-napi');
const { compress } = require('../..');
const { Random } = require('../support/random');
const { BIN, needs, restoredBytes, timedLines, Workspace } = require('../support/workspace');

const LOG = timedLines(0, 20_000);
const FILES = {
  'in/app.log': LOG,
  'in/empty': '',
  [`in/${'long '.repeat(15)}/${'name '.repeat(15)}é.log`]: 'deep\n',
};
const under = (prefix, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${prefix}/${name}`, text]));
const PYTHON_ZIP = `python3 -c 'import sys, zipfile, pathlib
with zipfile.ZipFile(sys.stdout.buffer, "w", int(sys.argv[1])) as z:
  for p in sorted(pathlib.Path("in").rglob("*")):
    if p.is_file():
      with z.open(str(p), "w", force_zip64=len(sys.argv) > 2) as out: out.write(p.read_bytes())'`;

/** Compresses bytes, and gives what is restored and the errors. */
async function unpacked(space, bytes, options) {
  const errors = [];
  const path = await space
    .store(bytes, { onError: ({ message }) => errors.push(message), ...options })
    .catch(() => undefined);
  return { text: path ? String(await restoredBytes(path)) : '', errors };
}

test(
  'each packing is known by its content, in a file and on standard input',
  needs('zip', 'xz', 'bzip2'),
  async (t) => {
    const space = new Workspace(t, FILES);
    space.write(
      'half.zst',
      Buffer.concat(
        [LOG.slice(0, 999), LOG.slice(999)].map((half) => zstd.compress(Buffer.from(half))),
      ),
    );
    const packers = {
      'app.log.gz': [
        '(head -c 999 in/app.log | gzip; tail -c +1000 in/app.log >rest; gzip -c rest; head -c 99 /dev/zero)',
        { 'app.log': LOG },
      ],
      'app.log.zst': ['cat half.zst', { 'app.log': LOG }],
      'app.log.xz': ['xz -1c in/app.log', { 'app.log': LOG }],
      'app.log.bz2': ['bzip2 -c in/app.log', { 'app.log': LOG }],
      'gzip.txt': ['gzip -c in/app.log', { 'gzip.txt': LOG }],
      'gnu.tar': ['tar -c in', under('gnu.tar', FILES)],
      'pax.tgz': ['tar --format=pax -cz in', under('pax.tar', FILES)],
      'ustar.tar.xz': ['tar --format=ustar -cJ in', under('ustar.tar', FILES)],
      'twice.tar': [
        '(tar -c in/empty; tar -c in/app.log)',
        { 'twice.tar/in/empty': '', 'twice.tar/in/app.log': LOG },
      ],
      'seeking.zip': ['zip -qr z.zip in && cat z.zip', under('seeking.zip', FILES)],
      'piped.zip': ['zip -qr - in | cat', under('piped.zip', FILES)],
      'stored.zip': [`${PYTHON_ZIP} 0 | cat`, under('stored.zip', FILES)],
      'wide.zip': [`${PYTHON_ZIP} 8 wide | cat`, under('wide.zip', FILES)],
      'nested.zip': [
        'gzip -c in/app.log >a.gz && tar -czf b.tgz a.gz && zip -q - b.tgz',
        { 'nested.zip/b.tar/a': LOG },
      ],
    };
    for (const [name, [command, files]] of Object.entries(packers)) {
      const run = space.shell(
        `set -e; { ${command}; } >${name}; clp c -q ${name}.clp ${name}; cat ${name} | clp c -q ${name}.in.clp - --name ${name}`,
      );
      assert.deepEqual([run.status, run.stderr], [0, ''], name);
      assert.deepEqual(await space.restored(`${name}.clp`), files, name);
      assert.deepEqual(await space.restored(`${name}.in.clp`), files, name);
    }
    assert.equal(
      space.clp('search', 'pax.tgz.clp', 'job 7 ', '--until', '2024-03-02').stdout,
      `pax.tar/in/app.log:${timedLines(7, 8)}`,
    );
  },
);

test('a tar.zst is read in chunks of any size, with the times and modes of its members', async (t) => {
  const space = new Workspace(t, { 'in/a': timedLines(0, 300) });
  const odd = Buffer.from('in/caf\xe9\n', 'latin1');
  fs.writeFileSync(Buffer.concat([Buffer.from(`${space.root}/`), odd]), 'x');
  space.shell(
    'mkdir in/hollow; ln -s a in/link; chmod 640 in/a; touch -d @1700000000 in/a; tar -cf a.tar in',
  );
  const packed = zstd.compress(space.read('a.tar', null), { checksumFlag: true });
  const random = new Random(3);
  const chunks = [];
  for (let at = 0; at < packed.length;)
    chunks.push(packed.subarray(at, (at += 1 + random.below(40))));
  const warnings = [];
  await compress(space.path('a.clp'), Readable.from(chunks), {
    name: 'a.tar.zst',
    onWarning: (message) => warnings.push(message),
  });
  assert.deepEqual(warnings, ['skipped a.tar/in/link: it is a link, a pipe or a device']);
  assert.equal(space.shell('rm in/link; clp x a.clp out && diff -r in out/a.tar/in').status, 0);
  const { mode, mtimeMs } = fs.statSync(space.path('out/a.tar/in/a'));
  assert.deepEqual(
    [mode & 0o777, Math.floor(mtimeMs), fs.statSync(space.path('a.clp')).mode & 0o077],
    [0o640, 1.7e12, 0o040],
  );
});

test(
  'a cut or damaged file keeps what could be read, and reports the rest',
  needs('zip', 'xz'),
  async (t) => {
    const space = new Workspace(t, { a: LOG });
    space.shell('gzip -k a; xz -1k a; tar -cf a.tar a; tar -czf a.tgz a; zip -q a.zip a');
    space.write('a.zst', zstd.compress(Buffer.from(LOG), { checksumFlag: true }));
    for (const name of ['a.gz', 'a.xz', 'a.zst', 'a.tar', 'a.tgz', 'a.zip']) {
      const whole = space.read(name, null);
      const { text, errors } = await unpacked(space, whole.subarray(0, whole.length >> 1));
      assert.ok(LOG.startsWith(text) && text.length > LOG.length / 3, name);
      assert.equal(errors.length, 1, name);
      assert.match(errors[0], /^stdin is (cut short|damaged).*--no-unpack/, name);
    }
    for (const [name, at] of [
      ['a.gz', -6],
      ['a.zst', -2],
      ['a.zip', 15],
    ]) {
      const bytes = space.read(name, null);
      bytes[at < 0 ? bytes.length + at : at] ^= 1;
      const { text, errors } = await unpacked(space, bytes);
      assert.equal(text, LOG, name);
      assert.match(errors.join(), /damaged.*checksum/, name);
    }
    for (const name of ['a.gz', 'a.zst', 'a.tar', 'a.zip']) {
      const { text, errors } = await unpacked(
        space,
        Buffer.concat([space.read(name, null), Buffer.from(timedLines(0, 99))]),
      );
      assert.deepEqual([text, errors.length], [LOG, 1], name);
    }
  },
);

test('no cut and no flipped byte of a packed file passes in silence', needs('zip'), async (t) => {
  const text = timedLines(0, 20);
  const space = new Workspace(t, { a: text });
  space.shell('tar -czf a.tgz a; zip -q - a | cat >a.zip');
  space.write('a.zst', zstd.compress(Buffer.from(text), { checksumFlag: true }));
  const random = new Random(5);
  for (const name of ['a.tgz', 'a.zip', 'a.zst']) {
    for (let round = 0; round < 40; round++) {
      let bytes = space.read(name, null);
      const at = 8 + random.below(bytes.length - 8);
      if (round % 2) bytes = bytes.subarray(0, at);
      else bytes[at] ^= 1 << random.below(8);
      const got = await unpacked(space, bytes);
      assert.ok(got.text === text || got.errors.length > 0, `${name}, round ${round}`);
    }
  }
});

test(
  'a member that cannot be unpacked is named, and the others are stored',
  needs('zip'),
  async (t) => {
    const space = new Workspace(t, { a: LOG, b: LOG, c: 'c\n' });
    space.shell(
      'zip -q -P secret x.zip a; zip -q -Z bzip2 x.zip b; zip -q x.zip c; truncate -s 9M hole; echo x >>hole; tar -cSf x.tar hole c',
    );
    const { status, stderr } = space.clp('compress', 'x.clp', 'x.zip', 'x.tar');
    assert.equal(status, 2);
    assert.match(
      stderr,
      /x.zip holds a, which is encrypted.*\n.*holds b, which is packed.*\n.*x.tar holds hole, which is a sparse file/,
    );
    assert.deepEqual(await space.restored('x.clp'), { 'x.zip/c': 'c\n', 'x.tar/c': 'c\n' });
  },
);

test('packing that nests too deep or expands too far is refused', async (t) => {
  const space = new Workspace(t);
  const layered = (layers) => (layers === 0 ? Buffer.from('x\n') : gzipSync(layered(layers - 1)));
  assert.deepEqual(await unpacked(space, layered(6)), { text: 'x\n', errors: [] });
  assert.match((await unpacked(space, layered(7))).errors.join(), /more than 6 layers/);
  const terabyte = gzipSync(
    Buffer.concat(Array(1 << 14).fill(zstd.compress(Buffer.alloc(1 << 26, 'x\n'.padStart(4096))))),
  );
  const errors = [];
  const { inputBytes } = await compress(space.path('a.clp'), terabyte, {
    onError: ({ message }) => errors.push(message),
  });
  assert.match(errors.join(), /over 1000 times its size/);
  assert.ok(inputBytes < 200e6);
});

test('without xz the file is stored as it is, with the command to run', needs('xz'), async (t) => {
  const space = new Workspace(t, { a: LOG });
  space.shell('xz -1 a');
  const { status, stderr } = space.run(process.execPath, [BIN, 'c', 'a.clp', 'a.xz'], {
    env: { PATH: space.root },
  });
  assert.equal(status, 2);
  assert.match(stderr, /^clp: a.xz is stored still packed.*xz -dc FILE \| clp compress[^\n]*\n$/);
  assert.deepEqual(await space.restored('a.clp', null), { 'a.xz': space.read('a.xz', null) });
});

test('--no-unpack stores a packed file as it is, and text that looks packed is text', async (t) => {
  const files = {
    'a.gz': gzipSync(LOG),
    'b.gz': Buffer.from('BZh9 PK\n'),
    c: Buffer.from(`${'1'.repeat(257)}ustar\n`),
  };
  const space = new Workspace(t, files);
  assert.equal(
    space.shell('clp c -q x.clp a.gz --no-unpack && clp c -q x.clp b.gz c --append').stderr,
    '',
  );
  assert.deepEqual(await space.restored('x.clp', null), files);
});
