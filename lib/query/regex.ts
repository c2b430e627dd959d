// Regular expressions in RE2's syntax, which take time in proportion to the line.
import { RE2JS } from 're2js';
import { ClpError } from '../errors';
import { decodeName, encodeName } from '../names';

export class RegexMatcher {
  readonly #expressions: RE2JS[];

  constructor(
    sources: readonly string[],
    ignoreCase: boolean,
    private readonly wholeLine: boolean,
  ) {
    this.#expressions = sources.map((source) => {
      try {
        return RE2JS.compile(source, ignoreCase ? RE2JS.CASE_INSENSITIVE : 0);
      } catch (cause) {
        const reason = (cause as Error).message.replace('error parsing regexp: ', '');
        const message = `the regular expression is not valid RE2: ${reason}`;
        throw new ClpError('CLP_BAD_QUERY', message, { cause });
      }
    });
  }

  /** Whether any line of an event matches. */
  matches(event: Buffer): boolean {
    const lines = event.toString().split('\n');
    return lines.some((line, i) => {
      const ended = i < lines.length - 1;
      if (!ended && line === '') return false;
      // `$` matches before the "\r" of "\r\n", but an expression may still ask for that "\r".
      const bare = ended && line.endsWith('\r') ? line.slice(0, -1) : line;
      return this.#expressions.some((one) =>
        this.wholeLine ? one.testExact(bare) : one.test(bare) || (bare !== line && one.test(line)),
      );
    });
  }

  /** The start and end of each match in an event, in bytes. */
  spans(event: Buffer): number[] {
    const text = decodeName(event);
    const found: [number, number][] = [];
    for (const { 1: line, index } of text.matchAll(/([^\n]*?)(?:\r?\n|$)/g)) {
      for (const matcher of this.#expressions.map((expression) => expression.matcher(line))) {
        if (this.wholeLine && matcher.matches()) found.push([index, index + line.length]);
        while (!this.wholeLine && matcher.find())
          found.push([index + matcher.start(), index + matcher.end()]);
      }
    }
    const offsets: number[] = [];
    let done = 0;
    for (const span of found.sort((a, b) => a[0] - b[0])) {
      if (span[1] <= Math.max(span[0], done)) continue;
      for (const index of [Math.max(span[0], done), span[1]]) {
        offsets.push((offsets.at(-1) ?? 0) + encodeName(text.slice(done, index)).length);
        done = index;
      }
    }
    return offsets;
  }
}
