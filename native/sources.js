// Prints the addon's sources for binding.gyp, which has no globs.
const { readdirSync } = require('node:fs');

const sources = readdirSync(__dirname, { recursive: true }).filter((name) => name.endsWith('.cc'));
console.log(
  sources
    .map((name) => `native/${name.replaceAll('\\', '/')}`)
    .sort()
    .join(' '),
);
