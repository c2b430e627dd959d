import type { Command } from 'commander';
import { untilSignal, warn, write } from './output';
import { withArchive } from './reading';
import { splitArguments } from './search';
import { addSearchFlags, optionsOf, type SearchFlags } from './search-flags';

/** The flags of a search that need no end and no other order. */
// prettier-ignore
const FLAGS = new Set([
  'regexp', 'kql', 'ignoreCase', 'fixedStrings', 'extendedRegexp', 'lineRegexp', 'invertMatch', 'lines',
  'unwrap', 'since', 'timezone', 'source', 'label', 'minLevel', 'maxCount', 'lineNumber', 'withFilename',
  'filename', 'color', 'json', 'fields', 'format', 'csv', 'threads',
]);

async function run(words: string[], flags: SearchFlags): Promise<void> {
  const { paths, text } = splitArguments('tail', words, flags);
  await withArchive(paths, flags, async (archive) => {
    await untilSignal(async (signal) => {
      const options = { ...optionsOf(flags, text), follow: true, signal, onWarning: warn };
      if (flags.json && !flags.fields) {
        for await (const event of archive.search(options))
          await write(Buffer.from(`${JSON.stringify(event)}\n`));
      } else {
        for await (const chunk of archive.print(options)) await write(chunk);
      }
    });
  });
}

export function defineTail(program: Command): void {
  const command = program
    .command('tail')
    .helpOption('--help', 'display help for command')
    .summary('show matching events as they are stored')
    .description(
      'Show the matching events that are stored from now on, across rotations. With --since, those already there come first.',
    )
    .usage('[options] <store...> [query]')
    .argument('<store...>', 'stores, and then a query as for clp search');
  addSearchFlags(command, FLAGS)
    .addHelpText(
      'after',
      `
Examples:
  clp tail store timeout
  clp tail store --min-level warn --since 10m`,
    )
    .action(run);
}
