const assert = require('node:assert/strict');
const { test } = require('node:test');
const { archiveOf, eventsOf, timesOf } = require('../support/events');
const { Random } = require('../support/random');
const { collect, messagesOf, needs, Workspace } = require('../support/workspace');

const linesOf = (...stamps) => stamps.map((stamp) => `${stamp} x\n`).join('');
/** The times of lines that begin with these stamps, to the minute. */
const read = async (t, stamps, options) =>
  timesOf(await eventsOf(t, linesOf(...stamps), options)).map((time) => time?.slice(0, 16));

test('the usual timestamps give the time', async (t) => {
  const cases = {
    '2024-03-01T10:00:07Z x': '2024-03-01T10:00:07.000Z',
    '2024-03-01T15:30:07.120+05:30 x': '2024-03-01T10:00:07.120Z',
    '2024-03-01 02:00:07 -0800 x': '2024-03-01T10:00:07.000Z',
    '2024-03-01 11:00:07.120 CET [7] LOG x': '2024-03-01T10:00:07.120Z',
    '[2024-03-01 10:00:07,120] INFO x': '2024-03-01T10:00:07.120Z',
    'INFO 2024-03-01 10:00:07 x': '2024-03-01T10:00:07.000Z',
    'time="2024-03-01T10:00:07Z" msg=x': '2024-03-01T10:00:07.000Z',
    'Mar  1 10:00:07 host sshd[1]: x': '2024-03-01T10:00:07.000Z',
    '<34>1 2024-03-01T10:00:07Z host x': '2024-03-01T10:00:07.000Z',
    'I0301 10:00:07.120000 1 a.go:1] x': '2024-03-01T10:00:07.120Z',
    '[Fri Mar 01 10:00:07.120000 2024] [notice] x': '2024-03-01T10:00:07.120Z',
    '10.0.0.1 - - [01/Mar/2024:11:00:07 +0100] "GET /"': '2024-03-01T10:00:07.000Z',
    '2024/03/01 10:00:07 [error] 1#1: x': '2024-03-01T10:00:07.000Z',
    '7:M 01 Mar 2024 10:00:07.120 * x': '2024-03-01T10:00:07.120Z',
    '2024-03-01T11:00:07.120+0100: 2.733: [GC]': '2024-03-01T10:00:07.120Z',
    '<34>Mar  1 10:00:07 host su: x': '2024-03-01T10:00:07.000Z',
    'Fri Mar  1 10:00:07 2024 x': '2024-03-01T10:00:07.000Z',
    'Wed Mar  1 05:00:07 EST 2023 x': '2023-03-01T10:00:07.000Z',
    'Wed Mar  1 10:00:07 IST 2023 x': '2023-03-01T10:00:07.000Z',
    'Fri Mar 01 2024 11:00:07 GMT+0100 (Central European Standard Time) x':
      '2024-03-01T10:00:07.000Z',
    '2024-03-01 11:00:07.120 +0100 CET m=+0.01 x': '2024-03-01T10:00:07.120Z',
    '[GIN] 2024/03/01 - 10:00:07 | 200 |': '2024-03-01T10:00:07.000Z',
    '[01/Mar/2024 10:00:07] "GET /" 200': '2024-03-01T10:00:07.000Z',
    'Mar 01, 2024 10:00:07 PM org.example.Main run': '2024-03-01T22:00:07.000Z',
    'Mar 1, 2024, 12:00:07\u202fAM x': '2024-03-01T00:00:07.000Z',
    '01-Mar-2024 10:00:07.120 INFO [main] x': '2024-03-01T10:00:07.120Z',
    '01-MAR-24 10:00:07 x': '2024-03-01T10:00:07.000Z',
    'March 1, 2024 12:00:07 PM x': '2024-03-01T12:00:07.000Z',
    '2024-03-01 07:00:07 -03 [7] LOG:  x': '2024-03-01T10:00:07.000Z',
    '240301  9:00:07 [Note] x': '2024-03-01T09:00:07.000Z',
    '240301 100007 148 INFO x': '2024-03-01T10:00:07.000Z',
    '20240301T100007Z x': '2024-03-01T10:00:07.000Z',
    '20240301-10:00:07:120|x': '2024-03-01T10:00:07.120Z',
    '2024-03-01\t10:00:07\tx': '2024-03-01T10:00:07.000Z',
    '2024-03-01 10:00 x': '2024-03-01T10:00:00.000Z',
    '03-01 10:00:07.120 1 2 I Tag: x': '2024-03-01T10:00:07.120Z',
    '192.0.2.1, -, 03/21/24, 7:00:07, W3SVC1, x': '2024-03-21T07:00:07.000Z',
    '3/21/2024 1:00:07 PM x': '2024-03-21T13:00:07.000Z',
    '3/21/2024 1:00:07 pm x': '2024-03-21T13:00:07.000Z',
    '3/21/2024 1:00 PM x': '2024-03-21T13:00:00.000Z',
    'Thu 03/21/2024 10:00:07.12 x': '2024-03-21T10:00:07.120Z',
    '21/03/2024 10:00:07 x': '2024-03-21T10:00:07.000Z',
    '21/3/2024 10:00:07 x': '2024-03-21T10:00:07.000Z',
    '01.03.2024 10:00:07 x': '2024-03-01T10:00:07.000Z',
    '21-03-2024 10:00:07 x': '2024-03-21T10:00:07.000Z',
    '2024-03-01 10:00:07 -10 degrees': '2024-03-01T10:00:07.000Z',
    '2024-03-01 20:00:07 +10 [7] LOG:  x': '2024-03-01T10:00:07.000Z',
    '2024-03-01 18:00:07 GMT+8 x': '2024-03-01T10:00:07.000Z',
    '2024-03-01 15:30:07 UTC+5:30 x': '2024-03-01T10:00:07.000Z',
    '2024-03-01 17:00:07 WIB x': '2024-03-01T10:00:07.000Z',
    '2024-03-01 1:00:07 p.m. x': '2024-03-01T13:00:07.000Z',
    '[I 240301 10:00:07 web:2271] x': '2024-03-01T10:00:07.000Z',
    'type=SYSCALL msg=audit(1709287207.120:45): x': '2024-03-01T10:00:07.120Z',
    'March 01, 2024 10:00 x': '2024-03-01T10:00:00.000Z',
    '24/03/01 10:00:07 INFO x': '2024-03-01T10:00:07.000Z',
    '1709287207 x': '2024-03-01T10:00:07.000Z',
    '1709287207.120 x': '2024-03-01T10:00:07.120Z',
    '1709287207120000 x': '2024-03-01T10:00:07.120Z',
    '12 node-3 status 1709287207120 x': '2024-03-01T10:00:07.120Z',
    '1969-12-31 23:59:59.999 x': '1969-12-31T23:59:59.999Z',
    '2024-03-01 10:00:60.000004 x': '2024-03-01T10:01:00.000Z',
    '2024-03-01 24:00:00 x': '2024-03-02T00:00:00.000Z',
    '2024-13-01 10:00:07 x': undefined,
    '3924-03-01 10:00:07 x': undefined,
    '10:00:07.120 [main] INFO x': undefined,
  };
  for (const [line, time] of Object.entries(cases)) {
    const events = await eventsOf(t, `${line}\n\tmore\n${line}\n`);
    assert.deepEqual(
      events.map((event) => event.message),
      [`${line}\n\tmore`, line],
    );
    assert.deepEqual(timesOf(events), [time, time], line);
  }
});

test('a time keeps its nanoseconds, whatever the length of its fraction', async (t) => {
  const fractions = ['123456789', '12345678', '1', '100000000', '000000001', '5'];
  const events = await eventsOf(
    t,
    fractions.map((digits) => `1970-01-01T00:00:00.${digits}Z x\n`).join(''),
  );
  assert.deepEqual(
    events.map((event) => event.timestampNs),
    fractions.map((digits) => BigInt(digits.padEnd(9, '0'))),
  );
});

test('a missing year comes from the mtime, and rolls over', async (t) => {
  const events = await eventsOf(t, 'Dec 31 23:59:59 a\nJan  1 00:00:01 b\nFeb 29 12:00:00 c\n');
  assert.deepEqual(timesOf(events), [
    '2023-12-31T23:59:59.000Z',
    '2024-01-01T00:00:01.000Z',
    '2024-02-29T12:00:00.000Z',
  ]);
});

test('an epoch is found one field away from its usual place', async (t) => {
  const events = await eventsOf(
    t,
    '1 a b 1709287207 x\n2 a b 1709287207 x\n3 a b 1709287207 x\n4 a 1709287207 x\n5 a b c 1709287207 x\n',
  );
  assert.deepEqual(timesOf(events), Array(5).fill('2024-03-01T10:00:07.000Z'));
});

test('a given year is that of the first date, and rolls over, across blocks too', async (t) => {
  const stamps = [
    'Jan 13 10:00:00',
    'Jul  1 10:00:00',
    'Dec 31 23:59:00',
    'Jan  1 00:00:00',
    'Dec 31 23:59:58',
    'Jan  1 00:01:00',
    'Feb 29 12:00:00',
    'Dec  1 00:00:00',
    'Jan 20 00:00:00',
  ];
  for (const blockBytes of [48, 1 << 20]) {
    assert.deepEqual(await read(t, stamps, { year: 2019, blockBytes }), [
      '2019-01-13T10:00',
      '2019-07-01T10:00',
      '2019-12-31T23:59',
      '2020-01-01T00:00',
      '2019-12-31T23:59',
      '2020-01-01T00:01',
      '2020-02-29T12:00',
      '2020-12-01T00:00',
      '2021-01-20T00:00',
    ]);
  }
  assert.deepEqual(await read(t, ['2024-03-01 10:00:00'], { year: 2019 }), ['2024-03-01T10:00']);
});

test('a time with no zone follows the timezone, through daylight saving', async (t) => {
  const stamps = [
    '2024-01-15 12:00:00',
    '2024-03-31 01:59:00',
    '2024-03-31 03:00:00',
    '2024-10-27 02:30:00',
    '2024-10-27 02:59:00',
    '2024-10-27 02:00:00',
    '2024-10-27 02:30:00',
    '2024-10-27 03:00:00',
    '2024-10-27 12:00:00Z',
    '2024-10-27 12:00:00 CST',
  ];
  const times = [
    '2024-01-15T11:00',
    '2024-03-31T00:59',
    '2024-03-31T01:00',
    '2024-10-27T00:30',
    '2024-10-27T00:59',
    '2024-10-27T01:00',
    '2024-10-27T01:30',
    '2024-10-27T02:00',
    '2024-10-27T12:00',
    '2024-10-27T11:00',
  ];
  const timezone = 'Europe/Berlin';
  for (const blockBytes of [64, 1 << 20])
    assert.deepEqual(await read(t, stamps, { timezone, blockBytes }), times);
  const records = stamps.map((time) => `${JSON.stringify({ time })}\n`).join('');
  assert.deepEqual(
    timesOf(await eventsOf(t, records, { timezone })).map((time) => time.slice(0, 16)),
    times,
  );
  assert.deepEqual(await read(t, ['2024-03-01 15:30:00', '1709287200'], { timezone: '+05:30' }), [
    '2024-03-01T10:00',
  ]);

  assert.deepEqual(
    await read(t, ['2024-11-03 01:30:00 CDT', '2024-11-03 01:40:00 CST'], {
      timezone: 'America/Chicago',
    }),
    ['2024-11-03T06:30', '2024-11-03T07:40'],
  );

  const archive = await archiveOf(t, linesOf(...stamps), { timezone });
  assert.deepEqual(
    await messagesOf(archive, { since: '2024-03-31 03:00', until: '2024-04-01', timezone }),
    ['2024-03-31 03:00:00 x'],
  );
  assert.equal(await archive.count({ until: '2024-01-15T11:30Z', timezone }), 1);
  for (const bad of ['Mars/Olympus', 'BST', 7]) {
    await assert.rejects(archiveOf(t, 'x', { timezone: bad }), {
      code: 'CLP_INVALID_ARGUMENT',
      message: /Europe\/Berlin/,
    });
  }
});

test('the lines that follow decide between day and month, or else there is a warning', async (t) => {
  const cases = [
    [['03/04/2024 10:00:00', '13/04/2024 10:00:00'], '2024-04-03T10:00', false],
    [['03/04/2024 10:00:00', '03/14/2024 10:00:00'], '2024-03-04T10:00', false],
    [
      ['03/04/2024 10:00:00', '03/04/2024 23:59:00', '04/04/2024 00:01:00'],
      '2024-04-03T10:00',
      false,
    ],
    [
      [...Array(9000).fill('03/04/2024 10:00:00'), '13/04/2024 10:00:00'],
      '2024-04-03T10:00',
      false,
    ],
    [['04/04/2024 10:00:00'], '2024-04-04T10:00', false],
    [['03/04/2024 10:00:00', '03/04/2024 10:00:01'], '2024-03-04T10:00', true],
    [['12/04/2024 10:00:00'], '2024-04-12T10:00', true],
  ];
  for (const [stamps, first, warns] of cases) {
    const warnings = [];
    const archive = await archiveOf(t, linesOf(...stamps), {
      onWarning: (message) => warnings.push(message),
    });
    assert.equal(
      timesOf(await collect(archive.search({ limit: 1 })))[0].slice(0, 16),
      first,
      stamps.at(-1),
    );
    assert.deepEqual(
      warnings.map((message) => message.includes('--timestamp-format')),
      warns ? [true] : [],
      stamps.at(-1),
    );
    assert.equal((await archive.info()).sources[0].dateOrderGuessed, warns || undefined);
  }
});

test('a timestamp format reads what date(1) writes by it', needs('date'), async (t) => {
  const space = new Workspace(t);
  const random = new Random(1);
  const seconds = random.list(40, () => 1e9 + random.below(1e9));
  space.write('instants', seconds.map((one) => `@${one}.120\n`).join(''));
  const formats = [
    '%d/%m/%Y %H:%M:%S.%3N',
    '%y.%j %T,%6N',
    '%A %-d %B %Y, %l:%M:%S.%3N %p',
    '[%Y%m%d%H%M%S%3N]',
    'at %s.%3N:',
    '%H.%M.%S.%N %e %b %y %z',
    '%FT%T.%3N%:z',
  ];
  for (const timestampFormat of formats) {
    const { stdout } = space.run(
      'date',
      ['-u', '-f', 'instants', `+${timestampFormat} x%n  more`],
      { env: { ...process.env, LC_ALL: 'C' } },
    );
    const archive = await archiveOf(t, stdout, { timestampFormat, onWarning: assert.fail });
    assert.deepEqual(
      (await collect(archive.search())).map((event) => event.timestamp?.getTime()),
      seconds.map((one) => one * 1000 + 120),
      timestampFormat,
    );
    assert.equal((await archive.info()).sources[0].timeFormat, timestampFormat);
  }
  const timestampFormat = '%d/%m/%Y %H:%M:%S';
  assert.deepEqual(await read(t, ['host 03/04/2024 10:00:00 PM'], { timestampFormat }), [
    '2024-04-03T22:00',
  ]);
  assert.deepEqual(
    timesOf(await eventsOf(t, '{"time":"03/04/2024 10:00:00"}\n', { timestampFormat })),
    ['2024-04-03T10:00:00.000Z'],
  );
  const warnings = [];
  assert.deepEqual(
    await read(t, ['2024-03-01 10:00:00'], {
      timestampFormat,
      onWarning: (message) => warnings.push(message),
    }),
    ['2024-03-01T10:00'],
  );
  assert.match(warnings.join(), /no source .* format/);
  await assert.rejects(archiveOf(t, 'x', { timestampFormat: '%Y %Q' }), {
    code: 'CLP_BAD_RULE',
    message: /%Q/,
  });
  await assert.rejects(archiveOf(t, 'x', { timestampFormat: 'yyyy-MM-dd' }), {
    code: 'CLP_BAD_RULE',
    message: /no date/,
  });
});

test('info shows the form of each source, and the share of its events that have a time', (t) => {
  const space = new Workspace(t, {
    'logs/a': 'banner\nMar  1 10:00:07 x\n',
    'logs/b': '{"ts":1709287207.12}\n',
    'logs/c': '3/21/2024 1:00:07 PM +0100 x\n',
    'logs/d': 'x\n',
  });
  space.clp('compress', 'a.clp', 'logs', '--year', '2021');
  const rows = space
    .clp('info', 'a.clp')
    .stdout.split('\n')
    .filter((line) => line.includes('logs/'));
  assert.deepEqual(
    rows.map((row) => row.trim().split(/ {2,}/).slice(2)),
    [
      ['50.0%', '%b %d %H:%M:%S (from 2021)', 'logs/a'],
      ['100.0%', 'epoch', 'logs/b'],
      ['100.0%', '%m/%d/%Y %I:%M:%S %p %z', 'logs/c'],
      ['0.0%', 'none', 'logs/d'],
    ],
  );
});
