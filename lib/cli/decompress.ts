import type { Command } from 'commander';
import { incompleteOption, labelOption, sourceOption, threadsOption } from './arguments';
import { interruptible, standardOutput, warn } from './output';

interface Flags {
  source?: string[];
  label?: Record<string, string>;
  force?: boolean;
  threads?: number;
}

async function run(
  archive: string,
  directory: string | undefined,
  { label, ...flags }: Flags,
): Promise<void> {
  const { decompress } = await (await import('./writing')).load.decompress();
  const options = { ...flags, labels: label, onWarning: warn };
  if (directory === undefined || directory === '-') {
    await decompress(archive, standardOutput(), options);
    return;
  }
  await interruptible(async (signal) => {
    await decompress(archive, directory, { ...options, signal });
  });
}

export function defineDecompress(program: Command): void {
  program
    .command('decompress')
    .alias('x')
    .description('restore the original files')
    .argument('<archive>', 'an archive or a store')
    .argument('[outdir]', 'where to restore the paths (default: all bytes to standard output)')
    .addOption(sourceOption())
    .addOption(labelOption('only sources with this label'))
    .option('-f, --force', 'overwrite files that exist')
    .addOption(incompleteOption())
    .addOption(threadsOption())
    .addHelpText(
      'after',
      `
Examples:
  clp decompress logs.clp restored
  clp decompress logs.clp --source 'api/*.log' | less`,
    )
    .action(run);
}
