// Finds wildcard patterns such that every match of a regular expression matches one of them. The
// addon searches for those, so that few lines need the regular expression itself. Whatever is not
// plainly a required literal becomes a star, which is always safe.

const MAX_ALTERNATIVES = 16;
const ANYTHING = ['*'];
const REPEAT = /^(?:[*+?]|\{(\d+)(?:,\d*)?\})\??/;
const GROUP_OPENING = /^\((?:\?(?:P?<\w+>|[a-zA-Z-]*:))?/;
const FLAGS = /^\(\?[a-zA-Z-]*\)/;
const CLASS = /^\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]/su;
/** An escape that does not stand for its second character. */
const CLASS_ESCAPE = /^\\(?:[xpP]\{[^}]*\}|x..|[pP].|\d{1,3}|[a-zA-Z])/su;

export function escapeWildcards(text: string): string {
  return text.replace(/[\\*?]/g, '\\$&');
}

class Parser {
  constructor(private rest: string) {}

  alternatives(): string[] {
    const patterns = this.sequence();
    while (this.take(/^\|/)) patterns.push(...this.sequence());
    return patterns.length > MAX_ALTERNATIVES ? ANYTHING : patterns;
  }

  private take(token: RegExp): RegExpExecArray | null {
    const match = token.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length);
    return match;
  }

  private sequence(): string[] {
    let patterns = [''];
    while (!/^(?:[|)]|$)/.test(this.rest)) {
      let atom = this.atom();
      for (let repeat = this.take(REPEAT); repeat; repeat = this.take(REPEAT)) {
        const required = repeat[0].startsWith('+') || Number(repeat[1]) > 0;
        atom = required ? atom.map((pattern) => `${pattern}*`) : ANYTHING;
      }
      const ends = patterns.length * atom.length > MAX_ALTERNATIVES ? ANYTHING : atom;
      patterns = patterns.flatMap((start) => ends.map((end) => start + end));
    }
    return patterns;
  }

  private atom(): string[] {
    if (this.take(FLAGS)) return [''];
    if (this.take(GROUP_OPENING)) {
      const patterns = this.alternatives();
      this.take(/^\)/);
      return patterns;
    }
    if (this.take(CLASS) ?? this.take(CLASS_ESCAPE) ?? this.take(/^[.^$\n\ufffd]/u))
      return ANYTHING;
    return [escapeWildcards(this.take(/^\\?(.)/su)?.[1] ?? '')];
  }
}

/** `regex` must be valid RE2. If it sets the `i` flag anywhere, so must the search for the result. */
export function requiredPatterns(regex: string): string[] {
  // Quoted text and bare flags are not atoms: a repeat after them reaches back to what is before.
  if (regex.includes('\\Q') || /\(\?[a-zA-Z-]*\)[*+?{]/.test(regex)) return ANYTHING;
  return new Parser(regex).alternatives();
}

export function setsIgnoreCase(regex: string): boolean {
  return /\(\?[a-zA-Z]*i/.test(regex);
}
