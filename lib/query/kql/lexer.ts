// Cuts a KQL query into tokens, and reads the escapes of its keys and values.
import type { ClpError } from '../../errors';
import type { Path } from '../path';
import { escapeWildcards } from '../required-literals';
import { syntaxError } from '../syntax-error';

export interface Token {
  /** A symbol is its own type, and so are AND, OR and NOT, in capitals. */
  type: string;
  /** For `bare` and `quoted`: as it is written, without the quotes. */
  raw: string;
  /** Where the token starts and ends in the query. */
  offset: number;
  end: number;
}

/** A stretch of a key or a value. Only an unescaped one can be a wildcard or a dot. */
interface Piece {
  text: string;
  escaped: boolean;
}

const TOKEN = /([<>]=?|[():{}])|"((?:\\.|[^"\\])*)"|((?:\\.|[^ \t\r\n\\():<>"{}])+)/sy;
const PIECE = /((?:\\u[0-9a-fA-F]{4})+)|\\(.)|[*?.]|[^\\*?.]+/gs;
const CONTROLS: Record<string, string | undefined> = {
  t: '\t',
  r: '\r',
  n: '\n',
  b: '\b',
  f: '\f',
};
const ESCAPABLE = '\\"()<>{}@$!#*?.:';

export class Lexer {
  #at = 0;
  /** The token that `take` will give. */
  next: Token;

  constructor(readonly query: string) {
    this.next = this.#read();
  }

  take(): Token {
    const taken = this.next;
    this.next = this.#read();
    return taken;
  }

  takeIf(type: string): boolean {
    return this.next.type === type && Boolean(this.take());
  }

  /** Reads what `pattern` matches at `offset`, by rules of its own, and goes on after it. */
  rereadFrom(offset: number, pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.query.slice(offset));
    if (match) {
      this.#at = offset + match[0].length;
      this.next = this.#read();
    }
    return match;
  }

  error(offset: number, problem: string): ClpError {
    return syntaxError('KQL', this.query, offset, problem);
  }

  path(token: Token): Path {
    if (token.raw === '') return [''];
    const parts: Piece[][] = [[]];
    for (const piece of this.#pieces(token)) {
      if (piece.text === '.' && !piece.escaped) parts.push([]);
      else parts[parts.length - 1].push(piece);
    }
    return parts.map((pieces) => {
      if (pieces.length === 0)
        throw this.error(
          token.offset,
          'a part of this key is empty; write \\. for a dot in a name',
        );
      const name = pieces.map(({ text }) => text).join('');
      return name === '*' && !pieces[0].escaped ? null : name;
    });
  }

  /** The value as a wildcard pattern, and as plain text if it has no wildcard. */
  value(token: Token): { pattern: string; spelling: string | undefined } {
    const pieces = this.#pieces(token);
    const isWildcard = ({ text, escaped }: Piece): boolean =>
      !escaped && (text === '*' || text === '?');
    return {
      pattern: pieces
        .map((piece) => (isWildcard(piece) ? piece.text : escapeWildcards(piece.text)))
        .join(''),
      spelling: pieces.some(isWildcard) ? undefined : pieces.map(({ text }) => text).join(''),
    };
  }

  #pieces(token: Token): Piece[] {
    return [...token.raw.matchAll(PIECE)].map((match) => {
      const [units, escape] = [match.at(1), match.at(2)];
      if (units)
        return { text: Buffer.from(JSON.parse(`"${units}"`) as string).toString(), escaped: true };
      if (escape === undefined) return { text: match[0], escaped: false };
      const text = ESCAPABLE.includes(escape) ? escape : CONTROLS[escape];
      if (text !== undefined) return { text, escaped: true };
      const offset = token.offset + (token.type === 'quoted' ? 1 : 0) + match.index;
      throw this.error(offset, `\\${escape} is no escape; write \\\\ for a backslash`);
    });
  }

  #read(): Token {
    while (/[ \t\r\n]/.test(this.query.charAt(this.#at))) this.#at++;
    const offset = this.#at;
    if (offset === this.query.length) return { type: 'end', raw: '', offset, end: offset };
    TOKEN.lastIndex = offset;
    const match = TOKEN.exec(this.query);
    if (!match) {
      throw this.error(
        offset,
        this.query[offset] === '"' ? 'this quote is never closed' : 'a backslash ends the query',
      );
    }
    const end = (this.#at = TOKEN.lastIndex);
    const [symbol, quoted, bare = ''] = [match.at(1), match.at(2), match.at(3)];
    if (quoted !== undefined) return { type: 'quoted', raw: quoted, offset, end };
    const type = symbol ?? (/^(?:and|or|not)$/i.test(bare) ? bare.toUpperCase() : 'bare');
    return { type, raw: bare, offset, end };
  }
}
