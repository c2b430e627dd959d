const assert = require('node:assert/strict');
const { test } = require('node:test');
const { RE2JS } = require('re2js');
const { requiredPatterns } = require('../../dist/query/required-literals');
const { Random } = require('../support/random');
const { messagesOf, Workspace } = require('../support/workspace');

test('the literals that a match needs are found', () => {
  assert.deepEqual(requiredPatterns('took \\d+ ms'), ['took ** ms']);
  assert.deepEqual(requiredPatterns('conn (?:refused|reset)\\?'), [
    'conn refused\\?',
    'conn reset\\?',
  ]);
  assert.deepEqual(requiredPatterns('colou?r'), ['colo*r']);
});

test('no line that a random expression matches is missed', async (t) => {
  const random = new Random(1);
  const lines = random.list(300, () =>
    random.list(random.below(7), () => random.pick([...'abAB1 ]{|*é'])).join(''),
  );
  const archive = await new Workspace(t).open(`${lines.join('\n')}\n`);
  // prettier-ignore
  const tokens = [
    'a', 'a', 'b', 'b', '1', 'é', ' ', '.', '*', '+', '?', '|', '(', ')', '(?:', '(?i)', '(?i:', '(?P<n>', '[ab]', '[^]a]',
    '[]|]', '[[:alpha:]]', '\\d', '\\x61', '\\141', '\\pL', '\\p{Lu}', '\\b', '\\|', '\\*', '{2}', '{0,1}', '{1,}', '{', '{,2}',
    '{01}', '^', '$', '\\Q*\\E', ']',
  ];
  let valid = 0;
  while (valid < 1500) {
    const source = random.list(1 + random.below(6), () => random.pick(tokens)).join('');
    let expression;
    try {
      expression = RE2JS.compile(source);
    } catch {
      continue;
    }
    valid++;
    assert.deepEqual(
      await messagesOf(archive, source, { regex: true }),
      lines.filter((line) => expression.test(line)),
      source,
    );
  }
});
