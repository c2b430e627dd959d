// Parses KQL (docs/kql.md) into filters, and the steps that combine them in postfix order.
import { MAX_PATH_PARTS, type Path } from '../path';
import { Lexer, type Token } from './lexer';
import { parseTimeLiteral } from './time-literal';

/** In the order of `Relation` and `KqlStep::Kind` in native/query/kql.h. */
export const RELATIONS = ['exists', ':', '<', '<=', '>', '>='] as const;
export const STEP_KINDS = ['filter', 'NOT', 'AND', 'OR'] as const;

export interface Filter {
  path: Path;
  relation: (typeof RELATIONS)[number];
  pattern?: string;
  spelling?: string;
  time?: bigint;
}

export interface Kql {
  filters: Filter[];
  /** The operand is a filter's number, or how many results to combine. `NOT` is "none of them". */
  steps: { kind: (typeof STEP_KINDS)[number]; operand: number }[];
  /** It has `a OR b AND c` without brackets. */
  ambiguous: boolean;
}

const MAX_DEPTH = 200;
const TIME_CALL = /^\(\s*(?:"([^"]*)"\s*(?:,\s*"([^"]*)"\s*)?|([^")]*))\)/;

const isText = (token: Token): boolean => token.type === 'bare' || token.type === 'quoted';

class Parser {
  readonly kql: Kql = { filters: [], steps: [], ambiguous: false };
  readonly #lexer: Lexer;
  #depth = 0;

  constructor(query: string) {
    this.#lexer = new Lexer(query);
    this.#query([], 'end');
  }

  /** A whole query, with `prefix` before each key, and then `closer`. */
  #query(prefix: Path, closer: string): void {
    this.#disjunction(() => {
      this.#clause(prefix);
    });
    this.#close(closer);
  }

  #disjunction(operand: () => void): void {
    let alternatives = 0;
    do {
      let conditions = 0;
      do {
        this.#negation(operand);
        conditions++;
      } while (this.#lexer.takeIf('AND'));
      this.kql.ambiguous ||= alternatives > 0 && conditions > 1;
      this.#combine('AND', conditions);
      alternatives++;
    } while (this.#lexer.takeIf('OR'));
    this.#combine('OR', alternatives);
  }

  #negation(operand: () => void): void {
    if (++this.#depth > MAX_DEPTH)
      throw this.#lexer.error(this.#lexer.next.offset, 'the query nests too deeply');
    if (this.#lexer.takeIf('NOT')) {
      this.#negation(operand);
      this.#combine('NOT', 1);
    } else {
      operand();
    }
    this.#depth--;
  }

  #clause(prefix: Path): void {
    const lexer = this.#lexer;
    if (lexer.takeIf('(')) {
      this.#query(prefix, ')');
      return;
    }
    const first = this.#text('a key or a value');
    const relation = RELATIONS.find((one) => one === lexer.next.type);
    const path = [...prefix, ...(relation ? lexer.path(first) : [null])];
    if (path.length > MAX_PATH_PARTS)
      throw lexer.error(first.offset, `a key may have ${MAX_PATH_PARTS} parts at most`);
    if (relation) lexer.take();
    if (!relation) this.#filter(path, ':', first);
    else if (relation === ':' && lexer.takeIf('{')) this.#query(path, '}');
    else if (relation === ':' && lexer.takeIf('(')) this.#list(path);
    else this.#filter(path, relation, this.#text('a value'));
  }

  /** What follows `key: (`. The values may have operators between them, or one before them all. */
  #list(path: Path): void {
    const lexer = this.#lexer;
    const start = lexer.next.offset;
    const { filters, steps } = this.kql;
    const [filterCount, stepCount] = [filters.length, steps.length];
    const operator = (['AND', 'OR', 'NOT'] as const).find((one) => lexer.takeIf(one));
    let values = 0;
    for (; isText(lexer.next); values++) this.#filter(path, ':', lexer.take());
    if (lexer.next.type === ')' || values > 1 || operator === 'AND' || operator === 'OR') {
      this.#combine(operator ?? 'OR', values);
    } else {
      [filters.length, steps.length] = [filterCount, stepCount];
      lexer.rereadFrom(start, /^/);
      this.#disjunction(() => {
        if (lexer.takeIf('(')) this.#list(path);
        else this.#filter(path, ':', this.#text('a value'));
      });
    }
    this.#close(')');
  }

  #filter(path: Path, relation: Filter['relation'], token: Token): void {
    const { next } = this.#lexer;
    const isCall = token.type === 'bare' && next.type === '(' && next.offset === token.end;
    let filter: Filter;
    if (isCall && /^(?:timestamp|date)$/i.test(token.raw)) {
      filter = { path, relation, time: this.#time(token) };
    } else if (relation === ':' && token.raw === '*') {
      filter = { path, relation: 'exists' };
    } else {
      filter = { path, relation, ...this.#lexer.value(token) };
    }
    this.kql.steps.push({ kind: 'filter', operand: this.kql.filters.push(filter) - 1 });
  }

  #time(name: Token): bigint {
    const call = this.#lexer.rereadFrom(name.end, TIME_CALL);
    if (!call)
      throw this.#lexer.error(
        name.end,
        `expected ${name.raw}("text") or ${name.raw}("text", "pattern")`,
      );
    const time = parseTimeLiteral((call.at(1) ?? call[3]).trim(), call.at(2));
    if (time === undefined || time !== BigInt.asIntN(64, time)) {
      const expected =
        call.at(2) === undefined ? 'such as "2024-03-01T10:00:00Z"' : 'that fits the pattern';
      throw this.#lexer.error(
        name.end + 1,
        `expected a time ${expected}, in the years 1678 to 2261`,
      );
    }
    return time;
  }

  #combine(kind: 'NOT' | 'AND' | 'OR', operand: number): void {
    if (operand !== 1 || kind === 'NOT') this.kql.steps.push({ kind, operand });
  }

  #text(expected: string): Token {
    const { next } = this.#lexer;
    if (isText(next)) return this.#lexer.take();
    const advice = next.raw === '' ? '' : `; put "${next.raw}" in quotes to use it as one`;
    throw this.#lexer.error(next.offset, `expected ${expected}${advice}`);
  }

  #close(closer: string): void {
    const { next } = this.#lexer;
    if (this.#lexer.takeIf(closer)) return;
    const expected = `expected AND, OR or ${closer === 'end' ? 'the end of the query' : `"${closer}"`}`;
    let advice = '';
    if (/^[=!]=?$/.test(next.raw))
      advice = '; compare with a colon, as in "key: value" or "NOT key: value"';
    else if (isText(next) || next.type === ':')
      advice = '; put quotes around a key or value that has spaces or colons';
    throw this.#lexer.error(next.offset, expected + advice);
  }
}

/** Throws `CLP_BAD_QUERY`, with the place of the mistake. */
export function parseKql(query: string): Kql {
  return new Parser(query).kql;
}
