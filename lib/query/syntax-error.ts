import { ClpError } from '../errors';

/** An error that shows the text with a mark under the place. `language` is what the text is. */
export function syntaxError(
  language: string,
  text: string,
  offset: number,
  problem: string,
): ClpError {
  const REACH = 60;
  const flat = text.replace(/\s/g, ' ');
  const before = (offset > REACH ? '...' : '') + flat.slice(Math.max(offset - REACH, 0), offset);
  const after = flat.slice(offset, offset + REACH) + (flat.length > offset + REACH ? '...' : '');
  const width = (part: string): number => Array.from(part).length;
  return new ClpError(
    'CLP_BAD_QUERY',
    `${language} syntax error at column ${width(text.slice(0, offset)) + 1}: ${problem}\n` +
      `  ${before}${after}\n  ${' '.repeat(width(before))}^`,
  );
}
