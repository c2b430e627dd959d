const assert = require('node:assert/strict');
const { test } = require('node:test');
const { gzipSync } = require('node:zlib');
const { openArchive } = require('../..');
const { Random } = require('../support/random');
const {
  BIN,
  collect,
  needs,
  restoredBytes,
  timedLines,
  Workspace,
} = require('../support/workspace');

const logOf = (word) =>
  `2024-03-01 10:00:07 WARN ${word} 5\r\n\tat ${word}\n{"time":1709287208000,"user":"${word}"}\n${timedLines(0, 3000)}2024-03-02 10:00:07 ERROR ${word}`;
const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

async function answersOf(path, word) {
  const archive = await openArchive(path);
  const queries = [
    {},
    { text: '2024-03-01 10:00:07 WARN *', wholeLine: true },
    { text: word },
    { kql: `user: "${word}"` },
  ];
  const answers = await Promise.all(queries.map((query) => collect(archive.search(query))));
  await archive.close();
  return answers.map((events) =>
    events.map(({ bytes, timestampNs, level, line }) => [String(bytes), timestampNs, level, line]),
  );
}

async function assertAsUtf8(space, word, bytes, options) {
  const expected = await answersOf(await space.store(Buffer.from(logOf(word))), word);
  assert.deepEqual(
    expected.map((events) => events.length),
    [3003, 1, 3, 1],
  );
  const path = await space.store(bytes, { blockBytes: 50_000, onWarning: assert.fail, ...options });
  assert.deepEqual(await answersOf(path, word), expected);
  return path;
}

test('a byte-order mark and UTF-16 give the results of plain UTF-8, and their own bytes back', async (t) => {
  const space = new Workspace(t);
  const word = 'größe 大小 😀 \u0a0a\u0100';
  const text = logOf(word);
  for (const bytes of [
    Buffer.from(`\ufeff${text}`),
    ...[text, `\ufeff${text}`].flatMap((one) => [Buffer.from(one, 'utf16le'), utf16be(one)]),
  ]) {
    assert.deepEqual(await restoredBytes(await assertAsUtf8(space, word, bytes)), bytes);
  }
  const marked = Buffer.from(`\ufeff${text}`, 'utf16le');
  assert.deepEqual(
    await restoredBytes(await assertAsUtf8(space, word, gzipSync(marked), { encoding: 'gbk' })),
    marked,
  );
});

test('a legacy encoding does too, as iconv writes it', needs('iconv'), async (t) => {
  const space = new Workspace(t);
  const cases = [
    ['windows-1252', 'CP1252', '€ “größe”'],
    ['latin1', 'ISO-8859-1', 'café'],
    ['KOI8-R', 'KOI8-R', 'ошибка'],
    ['sjis', 'CP932', '表示エラー ⅰ'],
    ['gbk', 'GBK', '错误'],
    ['gb18030', 'GB18030', '错误 😀'],
    ['big5', 'BIG5', '錯誤'],
    ['euc-kr', 'EUC-KR', '오류'],
    ['iso-2022-jp', 'ISO-2022-JP', 'エラー'],
  ];
  for (const [encoding, theirs, word] of cases) {
    const { stdout: bytes } = space.run('iconv', ['-f', 'UTF-8', '-t', theirs], {
      input: Buffer.from(logOf(word)),
      encoding: 'buffer',
    });
    assert.deepEqual(
      await restoredBytes(await assertAsUtf8(space, word, bytes, { encoding })),
      bytes,
      encoding,
    );
  }
  await assert.rejects(space.store(Buffer.from('x'), { encoding: 'ebcdic' }), {
    code: 'CLP_INVALID_ARGUMENT',
    message: /windows-1252/,
  });
});

test('any bytes come back under any encoding', async (t) => {
  const space = new Workspace(t);
  const encodings = [
    'utf-16le',
    'utf-16be',
    'windows-1252',
    'windows-1253',
    'shift_jis',
    'gb18030',
    'big5',
    'euc-jp',
    'iso-2022-jp',
    'x-user-defined',
  ];
  for (let seed = 0; seed < 60; seed++) {
    const random = new Random(seed);
    const pieces = [
      '\n',
      '\n\0',
      '\0\n',
      'a\0b\0',
      'plain ',
      '\x1b$B',
      '\x1b(B',
      '\xd8\xd8',
      '\xff\xfe',
    ].map((piece) => Buffer.from(piece, 'latin1'));
    const piece = () =>
      random.oneIn(1 + (seed % 7) ** 3)
        ? random.bytes(1 + random.below(3))
        : random.pick(pieces.slice(seed % 11 === 0 ? 3 : 0));
    const bytes = Buffer.concat(random.list(random.pick([1, 9, 999, 50_000]), piece));
    const path = await space.store(bytes, {
      encoding: encodings[seed % encodings.length],
      blockBytes: random.pick([3000, 1 << 20]),
    });
    assert.ok((await restoredBytes(path)).equals(bytes), `seed ${seed}`);
  }
  for (const mark of ['efbbbf', 'fffe', 'feff', 'fffe41', 'fffe0000410000']) {
    assert.equal(
      (await restoredBytes(await space.store(Buffer.from(mark, 'hex')))).toString('hex'),
      mark,
    );
  }
});

test('a file that is not UTF-8 is stored exactly, with one warning', async (t) => {
  const bytes = Buffer.from(`${timedLines(0, 999)}caf\xe9\n`.repeat(5), 'latin1');
  const space = new Workspace(t, { old: bytes, fine: 'größe\n' });
  const warnings = [];
  const path = await space.store([space.path('old'), space.path('fine')], {
    blockBytes: 9999,
    onWarning: (message) => warnings.push(message),
  });
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /old is not valid UTF-8.*--encoding/);
  assert.deepEqual(await restoredBytes(path, { source: 'old' }), bytes);
  const { status, stdout } = space.shell(
    'clp c -q x.clp old --encoding windows-1252; clp s x.clp café -c; clp info x.clp --json',
  );
  assert.deepEqual([status, stdout[0]], [0, '5']);
  const { inputBytes, sources } = JSON.parse(stdout.slice(1));
  assert.deepEqual([inputBytes, sources[0].encoding], [bytes.length, 'windows-1252']);
});

test('plain text that was added to UTF-16 gets a warning', async (t) => {
  const bytes = Buffer.concat([Buffer.from('\ufeffone\r\n', 'utf16le'), Buffer.from('two.\r\n')]);
  const warnings = [];
  const path = await new Workspace(t).store(bytes, {
    onWarning: (message) => warnings.push(message),
  });
  assert.match(warnings.join(), /not all valid utf-16le/);
  assert.deepEqual(await restoredBytes(path), bytes);
});

test('a legacy encoding works in a Node that cannot require ES modules', (t) => {
  const space = new Workspace(t, { a: Buffer.from('\x80\n', 'latin1') });
  const flags = process.features.require_module ? ['--no-experimental-require-module'] : [];
  assert.equal(
    space.run(process.execPath, [...flags, BIN, 'c', 'a.clp', 'a', '--encoding', 'cp1252']).stderr,
    '',
  );
  assert.equal(space.clp('search', 'a.clp').stdout, '€\n');
});
