import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Duration, Level } from '../index';
import { irKindOption, labelOption, levelOption, retentionOptions, timeOptions } from './arguments';
import type { IngestFlags } from './ingesting';

type Deadlines = IngestFlags['flushDeadline'];

function parseMode(text: string): number {
  if (!/^(?:0o?)?[0-7]{3}$/.test(text))
    throw new InvalidArgumentError('It must be octal, as in 640.');
  return parseInt(text.slice(-3), 8);
}

/** A short time may be bare milliseconds. A long one must have its unit. */
const parseShortTime = (text: string): Duration => (/^\d+$/.test(text) ? Number(text) : text);

function collectDeadline(text: string, earlier: Deadlines): Deadlines {
  const match = /^(\w+)=([^,]+)(?:,([^,]+))?$/.exec(text);
  if (!match)
    throw new InvalidArgumentError(
      'It must be level=hard or level=hard,soft, as in error=100ms,10ms.',
    );
  return {
    ...earlier,
    [match[1] as Level]: {
      hard: parseShortTime(match[2]),
      soft: match[3] ? parseShortTime(match[3]) : undefined,
    },
  };
}

export function defineIngest(program: Command): void {
  const command = program
    .command('ingest')
    .summary('store logs as they are written')
    .description(
      'Store standard input, growing files or what other processes send, as searchable archives. It closes cleanly on SIGTERM and SIGINT.',
    )
    .argument('[store]', 'a directory, which is created if need be')
    .optionsGroup('Input (default: standard input):')
    .option('--follow <path...>', 'files to read as they grow, through rotations and restarts')
    .option('--listen <socket>', 'take the events of client writers on this Unix socket')
    .option('--name <name>', 'the name of standard input (default: stdin)')
    .addOption(labelOption('a label for every source'))
    .optionsGroup('Rotation (default: at 256MiB, or after 1d):')
    .option('--rotate-size <size>', 'at this much log text, as in 100MB')
    .option('--rotate-age <time>', 'this long after its first event, as in 15m')
    .addOption(
      new Option('--rotate-every <period>', 'on the hour, or at midnight').choices(['hour', 'day']),
    )
    .optionsGroup('Retention (default: keep everything):');
  for (const option of retentionOptions()) command.addOption(option);
  command.option(
    '--upload <url>',
    'send finished archives to s3://bucket/prefix/ before any is deleted',
  );
  command.optionsGroup('Times and levels:');
  for (const option of timeOptions()) command.addOption(option);
  command
    .option('--event-start <regex>', 'what the first line of an event starts with')
    .optionsGroup('Options:')
    .option(
      '--flush-interval <time>',
      'events are on disk within this time (default: 1s)',
      parseShortTime,
    )
    .option(
      '--flush-deadline <level=hard[,soft]>',
      'sooner for this level and above; repeatable',
      collectDeadline,
    )
    .option('--max-buffered <size>', 'the most that may wait for the disk (default: 256MiB)')
    .option('--prefix <name>', "what the archives' names start with (default: log)")
    .option('--mode <octal>', "the archives' permissions, as in 640", parseMode)
    .addOption(
      new Option('--format <format>', "ir writes streams for upstream CLP's tools").choices([
        'archive',
        'ir',
      ]),
    )
    .addOption(irKindOption())
    .addOption(levelOption())
    .addOption(
      new Option(
        '--connect <socket>',
        'send standard input to a listener instead of a store',
      ).conflicts([
        'follow',
        'listen',
        'rotateSize',
        'rotateAge',
        'rotateEvery',
        'retainFiles',
        'retainSize',
        'retainAge',
        'upload',
        'prefix',
        'format',
        'irKind',
        'mode',
        'level',
      ]),
    )
    .option('--stop', 'with --connect, only ask the listener to stop')
    .addHelpText(
      'after',
      `
Examples:
  app | clp ingest store --rotate-size 100MB --retain-age 30d
  clp ingest store --follow /var/log/app.log /var/log/syslog
  app | clp ingest store --upload s3://logs/app/ --retain-files 5
  clp ingest store --listen /run/app/logs.sock`,
    )
    .action(async (store: string | undefined, flags: IngestFlags) => {
      const { ingest } = await (await import('./writing')).load.ingest();
      await ingest(store, flags);
    });
}
