const assert = require('node:assert/strict');
const fs = require('node:fs');
const { Readable } = require('node:stream');
const { test } = require('node:test');
const zstd = require('zstd-napi');
const { openArchive } = require('../..');
const { native } = require('../../dist/native');
const { Random, randomEvents, textOf } = require('../support/random');
const { collect, messagesOf, restoredBytes, Workspace } = require('../support/workspace');

async function assertRoundTrip(space, bytes, options) {
  const path = await space.store(bytes, options);
  assert.ok((await restoredBytes(path)).equals(bytes), 'the bytes differ');
  return path;
}

test('any bytes come back, in blocks of any size', async (t) => {
  const space = new Workspace(t);
  for (let seed = 0; seed < 60; seed++) {
    const random = new Random(seed);
    const pieces = random.list(random.below(8), () => {
      if (random.oneIn(4)) return random.bytes(random.below(3000));
      const text = Buffer.from(textOf(randomEvents(random, random.below(300))));
      return text.subarray(random.below(40));
    });
    const level = random.pick(['fast', 'default', 'max']);
    await assertRoundTrip(space, Buffer.concat(pieces), {
      level,
      blockBytes: 300 + random.below(20000),
    });
  }
});

test('odd numbers keep their spelling, and are found by it', async (t) => {
  const spellings =
    '007 -0 +5 1.50 1. .5 1e3 0x00ff DEADbeef 18446744073709551615 -9223372036854775809'.split(' ');
  spellings.push('1234567890'.repeat(6));
  const lines = spellings.map((spelling) => `value <${spelling}> seen`);
  const archive = await new Workspace(t).open(`${lines.join('\n')}\n`.repeat(40));
  for (const [i, spelling] of spellings.entries()) {
    assert.deepEqual(await messagesOf(archive, `<${spelling}>`), Array(40).fill(lines[i]));
  }
});

test('placeholder bytes are data', async (t) => {
  const archive = await new Workspace(t).open('a\x001\nb\x112\nc\x123\nd\x134\ne\\5\n');
  for (const line of ['a\x001', 'b\x112', 'c\x123', 'd\x134', 'e\\5']) {
    assert.deepEqual(await messagesOf(archive, line.slice(1), { fixed: true }), [line]);
  }
});

test('line ends of every kind come back', async (t) => {
  const space = new Workspace(t);
  for (const text of ['', '\n', '\n\n\n', 'a', 'a\r\nb\r\n', 'a\rb\r', 'a\r\nb\nc\r\n\nd', '\r']) {
    await assertRoundTrip(space, Buffer.from(text));
  }
});

test('binary data grows by at most 1% and 1 kB over plain Zstandard', async (t) => {
  const space = new Workspace(t);
  const random = new Random(1);
  const log = Buffer.from(textOf(randomEvents(random, 500)));
  const inputs = [
    random.bytes(1 << 20),
    Buffer.concat([Buffer.alloc(1 << 20), log]),
    Buffer.from(random.bytes(200_000).map((byte) => byte | 0x80)),
    Buffer.from(random.bytes(200_000).toString('base64').replace(/.{76}/g, '$&\n')),
    fs.readFileSync(process.execPath).subarray(0, 3 << 20),
  ];
  for (const bytes of inputs) {
    const { size } = fs.statSync(await assertRoundTrip(space, bytes));
    const plain = zstd.compress(bytes, { compressionLevel: 3 }).length;
    assert.ok(size <= plain * 1.01 + 1000, `${size} bytes against ${plain}`);
  }
});

test('huge and varied lines come back, and are searched', async (t) => {
  const space = new Workspace(t);
  const random = new Random(2);
  const word = (n) => n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
  for (const text of [
    `${'a long line 17 '.repeat(700_000)}needle\n`,
    `${random.list(100_000, () => random.below(1e6)).join(' ')} needle\n`,
    `${random.list(200_000, () => random.below(10)).join(',')} needle\n`,
    `${random.list(200_000, word).join('\n')}\nthe needle\n`,
  ]) {
    const archive = await openArchive(
      await assertRoundTrip(space, Buffer.from(`first\n${text}last`)),
    );
    assert.equal(await archive.count(' needle'), 1);
    assert.equal(
      (await collect(archive.search('last', { wholeLine: true }))).at(-1).line,
      text.split('\n').length + 1,
    );
    await archive.close();
  }
});

test('a line of over 128 MiB is stored in pieces, with a warning', async (t) => {
  const bytes = Buffer.alloc(140 << 20, 'x');
  bytes.write('\nend\n', bytes.length - 5);
  const warnings = [];
  const path = await assertRoundTrip(new Workspace(t), bytes, {
    onWarning: (text) => warnings.push(text),
  });
  assert.match(warnings.join(), /line of over 128 MiB/);
  const archive = await openArchive(path);
  assert.deepEqual(
    (await collect(archive.search('end'))).map((event) => event.line),
    [2],
  );
  await archive.close();
});

test('the archive does not depend on threads, SIMD or the sizes of reads', async (t) => {
  const space = new Workspace(t);
  const text = Buffer.from(textOf(randomEvents(new Random(3), 5000)));
  const file = space.write('app.log', text);
  const build = async (input, threads) =>
    fs.readFileSync(await space.store(input, { threads, blockBytes: 30_000 }));
  const expected = await build(file, 1);
  assert.deepEqual(await build(file, 7), expected);
  t.diagnostic(`this CPU has SIMD: ${native.hasSimd}`);
  process.env.CLP_SIMD = '0';
  t.after(() => delete process.env.CLP_SIMD);
  assert.deepEqual(await build(file, 2), expected);

  t.mock.method(Date, 'now', () => 1e12); // a stream's mtime
  const chunks = Array.from({ length: Math.ceil(text.length / 777) }, (_, i) =>
    text.subarray(i * 777, (i + 1) * 777),
  );
  assert.deepEqual(await build(Readable.from(chunks), 2), await build(text, 2));
});
