// Node 20's test runner takes no globs, and would also run the helpers in a folder named test.
const { filesIn, run } = require('./run');

run(
  process.execPath,
  ['--test', '--test-reporter=spec', ...process.argv.slice(2), ...filesIn('test', /\.test\.js$/)],
  {
    stdio: 'inherit',
  },
);
