#!/usr/bin/env node
// scripts/bundle.js makes dist/clp.js of this.
// Each command's file defines its flags, and loads the library only when it runs.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError } from 'commander';
import { commandLine } from './arguments';
import { defineCompress } from './compress';
import { defineDecompress } from './decompress';
import { defineInfo } from './info';
import { EXIT_ERROR, fail, watchOutput } from './output';
import { defineRepair } from './repair';
import { defineSearch } from './search';
import { defineVerify } from './verify';

async function main(): Promise<void> {
  const manifest = readFileSync(join(__dirname, '../package.json'), 'utf8');
  const { version, description } = JSON.parse(manifest) as Record<string, string>;
  const program = new Command('clp')
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .showHelpAfterError('Add --help to see the usage.')
    .configureOutput({
      outputError: (text, write) => {
        write(text.replace(/^error: /, 'clp: '));
      },
    })
    .addHelpText(
      'after',
      `
Examples:
  clp compress logs.clp /var/log/app
  clp search logs.clp 'timeout after * ms' --since 2h
  clp decompress logs.clp restored`,
    );
  for (const define of [
    defineCompress,
    defineSearch,
    defineDecompress,
    defineInfo,
    defineVerify,
    defineRepair,
  ]) {
    define(program);
  }
  watchOutput();
  await program.parseAsync(commandLine(), { from: 'user' });
}

main().catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT_ERROR;
  else fail(error);
});
