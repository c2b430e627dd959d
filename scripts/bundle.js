// Bundles the command line into dist/clp.js. Node takes about half a millisecond to load each file,
// and a search of a small archive takes less time than all of ours would.
const { chmodSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { build } = require('esbuild');
const { dependencies } = require('../package.json');
const { root } = require('./run');

/**
 * Commander loads child_process, at 7 ms, for subcommands that are programs. We have none.
 * @type {import('esbuild').Plugin}
 */
const withoutSubprograms = {
  name: 'without-subprograms',
  setup(bundler) {
    bundler.onResolve({ filter: /child_process$/ }, ({ path, importer }) =>
      importer.includes('node_modules/commander/') ? { path, namespace: 'empty' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents: '' }));
  },
};

const outfile = join(root, 'dist/clp.js');
const licence = readFileSync(join(root, 'node_modules/commander/LICENSE'), 'utf8');

build({
  absWorkingDir: root,
  entryPoints: ['lib/cli/main.ts'],
  outfile,
  bundle: true,
  external: Object.keys(dependencies),
  plugins: [withoutSubprograms],
  platform: 'node',
  target: 'node20.19',
  supported: { 'dynamic-import': false },
  minify: true,
  lineLimit: 120,
  footer: { js: `/* This file includes commander.\n\n${licence}*/` },
}).then(
  () => chmodSync(outfile, 0o755),
  () => (process.exitCode = 1),
);
