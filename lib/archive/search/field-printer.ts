// Prints chosen fields of results: as JSON lines, as CSV, or through a format string.
import { ClpError } from '../../errors';
import { checkStrings, invalid } from '../../options';
import { displayText, toCsvLine } from '../../query/json-text';
import type { Path } from '../../query/path';
import { StoredEvent } from './event';
import { fieldsOf } from './fields';
import type { Hits } from './hits';

export interface FieldLayout {
  /** With `fields`, print CSV with a heading instead of JSON lines. */
  csv?: boolean;
  /** Print each event through a format string, such as `{ts:timestamp} {level} {msg}`. */
  format?: string;
}

type Values = readonly (string | undefined)[];

export class FieldPrinter {
  private constructor(
    readonly fields: readonly string[],
    private readonly lineOf: (values: Values) => string,
    private heading = '',
  ) {}

  static async create({
    fields,
    csv,
    format,
  }: FieldLayout & { fields?: readonly string[] }): Promise<FieldPrinter> {
    if (format !== undefined) {
      if (fields !== undefined || csv)
        throw new ClpError('CLP_INVALID_ARGUMENT', 'a format cannot be used with fields or CSV');
      const compiled = (await import('../../query/format')).compileFormat(format);
      return new FieldPrinter(compiled.fields, (values) => `${compiled.render(values)}\n`);
    }
    const names = [...new Set(checkStrings('fields', fields ?? []))];
    if (names.length === 0) throw invalid('fields', 'at least one name', fields);
    if (csv) {
      const toCells = (values: Values): string[] =>
        values.map((json) => (json === undefined ? '' : displayText(json)));
      return new FieldPrinter(names, (values) => toCsvLine(toCells(values)), toCsvLine(names));
    }
    const keys = names.map((name) => `${JSON.stringify(name)}:`);
    const toPairs = (values: Values): string[] =>
      values.flatMap((json, i) => (json === undefined ? [] : keys[i] + json));
    return new FieldPrinter(names, (values) => `{${toPairs(values).join(',')}}\n`);
  }

  /** `paths` are those of `fields`. */
  print(hits: Hits, paths: readonly Path[]): Buffer {
    const lines = hits.units.map((unit) =>
      this.lineOf(fieldsOf(hits, unit, paths, () => new StoredEvent(hits, unit))),
    );
    const text = this.heading + lines.join('');
    this.heading = '';
    return Buffer.from(text);
  }
}
