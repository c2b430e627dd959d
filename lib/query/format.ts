// Format strings in the syntax of YScope's log viewer: `{field[:formatter[:options]]}`.
import dayjs from 'dayjs';
import utc from 'dayjs/plugin/utc';
import { invalid } from '../options';
import { displayText, isJsonNumber } from './json-text';
import { parsePath } from './path';
import { syntaxError } from './syntax-error';
import { parseEpoch, parseIso, toDate } from './time';

dayjs.extend(utc);

export interface Format {
  /** The names of its fields, in order. */
  fields: string[];
  /** `values` has the JSON text of each field, or undefined for one that is missing. */
  render: (values: readonly (string | undefined)[]) => string;
}

/** Gives undefined for a value that it does not apply to, which is then shown as it is. */
type Formatter = (json: string) => string | undefined;

function timestampFormatter(layout = 'YYYY-MM-DDTHH:mm:ssZ'): Formatter {
  return (json) => {
    const text = displayText(json);
    const time = parseIso(text) ?? parseEpoch(text);
    // A number too small to tell its unit is milliseconds, as in the viewer.
    const date =
      time === undefined ? new Date(isJsonNumber(json) ? Number(json) : NaN) : toDate(time);
    return Number.isNaN(date.getTime()) ? undefined : dayjs.utc(date).format(layout);
  };
}

function round(json: string): string | undefined {
  const rounded = Math.round(Number(json));
  return isJsonNumber(json) && Number.isSafeInteger(rounded) ? String(rounded) : undefined;
}

const unescape = (text: string): string => text.replace(/\\(.)/gs, '$1');

const TOKEN =
  /((?:\\.|[^\\{}])+)|\{((?:\\.|[^\\{}:])*)(?::((?:\\.|[^\\{}:])*)(?::((?:\\.|[^\\{}])*))?)?\}/sy;

export function compileFormat(format: unknown): Format {
  if (typeof format !== 'string') throw invalid('format', 'a string', format);
  const fail = (offset: number, problem: string): Error =>
    syntaxError('format', format, offset, problem);
  const fields: string[] = [];
  const pieces: Format['render'][] = [];
  for (let at = 0; at < format.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(format);
    if (!match)
      throw fail(at, `this ${format[at]} stands alone; put a backslash before it to print it`);
    const [literal, field = '', name, options] = [1, 2, 3, 4].map((group) => match.at(group));
    if (literal !== undefined) {
      // A newline is implied at the end, so the viewer's own "\n" there adds none.
      const last = TOKEN.lastIndex === format.length;
      const text = literal.replace(
        /\\(.)/gs,
        (_, escaped: string) => ({ n: '\n', t: '\t' })[escaped] ?? escaped,
      );
      pieces.push(() => (last ? text.replace(/\n$/, '') : text));
      continue;
    }
    if (field === '') throw fail(at + 1, 'expected the name of a field');
    parsePath('a field of the format', field);
    let formatter: Formatter | undefined;
    if (name === 'timestamp')
      formatter = timestampFormatter(options ? unescape(options) : undefined);
    else if (name === 'round' && !options) formatter = round;
    else if (name !== undefined)
      throw fail(at + field.length + 2, 'expected timestamp, timestamp:LAYOUT or round');
    const index = fields.push(field) - 1;
    pieces.push((values) => {
      const json = values[index];
      return json === undefined ? '' : (formatter?.(json) ?? displayText(json));
    });
  }
  return { fields, render: (values) => pieces.map((piece) => piece(values)).join('') };
}
