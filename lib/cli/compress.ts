import { type Command, Option } from 'commander';
import type { CompressOptions, CompressProgress, CompressResult } from '../index';
import { labelOption, threadsOption } from './arguments';
import { fail, interruptible, warn, write } from './output';
import { formatBytes, formatCount } from './units';

interface Flags extends Pick<
  CompressOptions,
  'level' | 'threads' | 'name' | 'timestampKey' | 'levelKey' | 'append' | 'force'
> {
  label?: Record<string, string>;
  quiet?: boolean;
}

const BAR_WIDTH = 24;

function speedOf(bytes: number, startedAt: number): string {
  return `${formatBytes((1000 * bytes) / Math.max(Date.now() - startedAt, 1))}/s`;
}

function drawProgress({ inputBytes, totalBytes }: CompressProgress, startedAt: number): void {
  let line = `${formatBytes(inputBytes)}, ${speedOf(inputBytes, startedAt)}`;
  if (totalBytes) {
    const share = Math.min(inputBytes / totalBytes, 1);
    const bar = '#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
    line = `[${bar}] ${Math.floor(share * 100)}%  ${line}`;
  }
  process.stderr.write(`\r${line}\x1b[K`);
}

function summaryOf(
  { path, inputBytes, archiveBytes, sources, events }: CompressResult,
  startedAt: number,
): string {
  return (
    `${path}: ${formatBytes(inputBytes)} -> ${formatBytes(archiveBytes)}, ` +
    `ratio ${(inputBytes / archiveBytes).toFixed(1)}x, ${speedOf(inputBytes, startedAt)} ` +
    `(${formatCount(sources, 'source')}, ${formatCount(events, 'event')})\n`
  );
}

async function run(
  archive: string,
  inputs: string[],
  { label, quiet, ...flags }: Flags,
): Promise<void> {
  const { compress } = await import('../archive/compress');
  if (flags.name !== undefined && !inputs.includes('-')) {
    throw new Error('--name names standard input, so one of the inputs must be -');
  }
  if (inputs.indexOf('-') !== inputs.lastIndexOf('-'))
    throw new Error('standard input can be read only once');
  const showsProgress = !quiet && process.stderr.isTTY;
  const startedAt = Date.now();
  await interruptible(async (signal) => {
    const result = await compress(
      archive,
      inputs.map((input) => (input === '-' ? process.stdin : input)),
      {
        ...flags,
        labels: label,
        signal,
        onError: fail,
        onWarning: warn,
        onProgress: showsProgress
          ? (progress) => {
              drawProgress(progress, startedAt);
            }
          : undefined,
      },
    );
    if (showsProgress) process.stderr.write('\r\x1b[K');
    if (!quiet) await write(summaryOf(result, startedAt));
  });
}

export function defineCompress(program: Command): void {
  program
    .command('compress')
    .alias('c')
    .description('store logs in an archive')
    .argument('<archive>', 'a file ending in .clp, or a directory (a store) that gains an archive')
    .argument('<input...>', 'files, directories, or - for standard input')
    .addOption(
      new Option('--level <level>', 'speed against size').choices(['fast', 'default', 'max']),
    )
    .addOption(threadsOption())
    .addOption(labelOption('a label for every source'))
    .option(
      '--timestamp-key <path>',
      'where JSON records have their time (default: the usual keys)',
    )
    .option('--level-key <path>', 'where JSON records have their level (default: the usual keys)')
    .option('--name <name>', 'the name of standard input (default: stdin)')
    .addOption(new Option('--append', 'add to the archive if it exists').conflicts('force'))
    .option('-f, --force', 'replace the archive if it exists')
    .option('-q, --quiet', 'print only warnings and errors')
    .addHelpText(
      'after',
      `
Examples:
  clp compress logs.clp /var/log/app
  clp compress store app.log --label service=api
  journalctl | clp compress logs.clp - --name journal --append`,
    )
    .action(run);
}
