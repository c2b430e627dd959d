// The flags of `clp search`, and the options of the API that they stand for.
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Level, PrintOptions } from '../index';
import {
  collect,
  COLOR_CHOICES,
  incompleteOption,
  labelOption,
  parseCount,
  sourceOption,
  threadsOption,
  timezoneOption,
} from './arguments';
import { outputIsTerminal } from './output';

export interface SearchFlags {
  regexp?: string[];
  kql?: string;
  ignoreCase?: boolean;
  fixedStrings?: boolean;
  extendedRegexp?: boolean;
  lineRegexp?: boolean;
  invertMatch?: boolean;
  lines?: boolean;
  unwrap?: boolean;
  sort?: 'time';
  reverse?: boolean;
  timezone?: string;
  since?: string;
  until?: string;
  tge?: number;
  tle?: number;
  source?: string[];
  label?: Record<string, string>;
  minLevel?: Level;
  count?: boolean;
  filesWithMatches?: boolean;
  maxCount?: number;
  lineNumber?: boolean;
  afterContext?: number;
  beforeContext?: number;
  context?: number;
  withFilename?: boolean;
  filename: boolean;
  color?: string;
  json?: boolean;
  fields?: string[];
  csv?: boolean;
  format?: string;
  countBy?: string;
  histogram?: string;
  quiet?: boolean;
  stats?: boolean;
  threads?: number;
}

function parseMilliseconds(text: string): number {
  if (!/^-?\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be epoch milliseconds.');
  return Number(text);
}

function parseKqlFlag(query: string, earlier: string | undefined): string {
  if (earlier !== undefined)
    throw new InvalidArgumentError('Give --kql once, and join the queries with AND or OR.');
  return query;
}

/** Splits at the commas that have no backslash. */
function collectFields(list: string, earlier: string[] = []): string[] {
  return [...earlier, ...(list.match(/(?:\\.|[^,])+/gs) ?? []).map((name) => name.trim())];
}

/** A flag that replaces the usual output, and so rules out the others that do. */
function answerOption(flags: string, description: string): Option {
  const option = new Option(flags, description);
  const answers = ['fields', 'format', 'countBy', 'histogram', 'count', 'filesWithMatches'];
  return option.conflicts(answers.filter((name) => name !== option.attributeName()));
}

/** With `only`, just the flags of those names. */
export function addSearchFlags(command: Command, only?: ReadonlySet<string>): Command {
  if (only) {
    for (const option of addSearchFlags(command.createCommand()).options)
      if (only.has(option.attributeName())) command.addOption(option);
    return command;
  }
  const levels = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] satisfies Level[];
  return command
    .optionsGroup('Matching:')
    .option(
      '-e, --regexp <query>',
      'a query; repeatable, and then every argument is an archive',
      collect,
    )
    .option('--kql <query>', 'a query on fields; then every argument is an archive', parseKqlFlag)
    .option('-i, --ignore-case', 'ignore case')
    .option('-F, --fixed-strings', 'the query has no wildcards or escapes')
    .addOption(
      new Option('-E, --extended-regexp', 'the query is a regular expression (RE2)').conflicts(
        'fixedStrings',
      ),
    )
    .option('-x, --line-regexp', 'the query must match a whole line')
    .option('-v, --invert-match', 'select what the query does not match')
    .option('--lines', 'match and print single lines instead of whole events')
    .option('--unwrap', "in container logs, match and print the application's own lines")
    .optionsGroup('Filters:')
    .option('--since <time>', 'at or after an ISO date, an epoch, or an age such as 15m')
    .option('--until <time>', 'before that time')
    .addOption(timezoneOption('these dates'))
    .addOption(
      new Option('--tge <ms>', 'at or after these epoch milliseconds')
        .argParser(parseMilliseconds)
        .conflicts('since'),
    )
    .addOption(
      new Option('--tle <ms>', 'at or before these epoch milliseconds')
        .argParser(parseMilliseconds)
        .conflicts('until'),
    )
    .addOption(sourceOption())
    .addOption(labelOption('only sources with this label'))
    .addOption(new Option('--min-level <level>', 'this level or above').choices(levels))
    .optionsGroup('Output:')
    .option('-c, --count', 'print only the total number of matches')
    .option('-l, --files-with-matches', 'print only the names of sources with a match')
    .option('-m, --max-count <n>', 'stop after this many matches in all', parseCount)
    .addOption(
      new Option('--sort <order>', 'merge sources and archives by time, the oldest first').choices([
        'time',
      ]),
    )
    .option('--reverse', 'sort by time, the newest first; with -m, it stops early')
    .option('-n, --line-number', 'print line numbers')
    .option('-A, --after-context <n>', 'also print this many events after each match', parseCount)
    .option('-B, --before-context <n>', 'also print this many events before each match', parseCount)
    .option('-C, --context <n>', 'both -A and -B', parseCount)
    .option('-H, --with-filename', 'print source names (default: if there are several)')
    .option('-h, --no-filename', 'never print source names')
    .addOption(
      new Option('--color <when>', 'colour the matches (default: auto)').choices(COLOR_CHOICES),
    )
    .option('--json', 'print each event as one line of JSON')
    .option('-q, --quiet', 'print nothing, and stop at the first match')
    .optionsGroup('Answers:')
    .addOption(
      answerOption('--fields <a,b.c>', 'print these fields as JSON lines').argParser(collectFields),
    )
    .addOption(
      answerOption(
        '--format <string>',
        "print each event as in '{ts:timestamp} {level} {msg}'",
      ).conflicts(['json', 'csv']),
    )
    .addOption(answerOption('--count-by <field>', 'count by a field, a label, level or source'))
    .addOption(answerOption('--histogram <interval>', 'count by time, as in 5m'))
    .addOption(new Option('--csv', 'print fields or counts as CSV').conflicts('json'))
    .optionsGroup('Options:')
    .option('--stats', 'tell standard error what was skipped, read and rebuilt')
    .addOption(incompleteOption())
    .addOption(threadsOption());
}

export function optionsOf(flags: SearchFlags, text: string[] | undefined): PrintOptions {
  const { NO_COLOR, TERM } = process.env;
  const wantsColor = outputIsTerminal() && !NO_COLOR && TERM !== 'dumb';
  return {
    text,
    kql: flags.kql,
    fields: flags.fields,
    csv: flags.csv,
    format: flags.format,
    fixed: flags.fixedStrings,
    regex: flags.extendedRegexp,
    ignoreCase: flags.ignoreCase,
    wholeLine: flags.lineRegexp,
    invert: flags.invertMatch,
    lines: flags.lines,
    unwrap: flags.unwrap,
    sort: flags.sort,
    reverse: flags.reverse,
    timezone: flags.timezone,
    since: flags.since ?? flags.tge,
    until: flags.until ?? (flags.tle === undefined ? undefined : flags.tle + 1),
    source: flags.source,
    labels: flags.label,
    minLevel: flags.minLevel,
    limit: flags.quiet ? Math.min(flags.maxCount ?? 1, 1) : flags.maxCount,
    before: flags.beforeContext ?? flags.context,
    after: flags.afterContext ?? flags.context,
    sourceNames: flags.filename ? flags.withFilename : false,
    lineNumbers: flags.lineNumber,
    color: flags.color === 'always' || (flags.color !== 'never' && wantsColor),
  };
}
