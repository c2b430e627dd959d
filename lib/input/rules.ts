// The options that say how to read logs, for `compress` and `parse`.
import { readFile } from 'node:fs/promises';
import { attempt, ClpError, codeOf } from '../errors';
import { encodeName } from '../names';
import { native, type Rules } from '../native';
import { checkPath, invalid } from '../options';
import { checkZone, listChanges } from '../zone';
import { decodeText } from './encoding/text';

export interface RuleOptions {
  /** The zone of times that name none: `Europe/Berlin`, `+05:30` or `local`. Default: UTC. */
  timezone?: string;
  /** The year of a source's first date, if the text has none. Default: from the file's mtime. */
  year?: number;
  /** How the timestamps are written, in strftime's notation. Default: the usual forms. */
  timestampFormat?: string;
  /** The path of a schema file of upstream CLP, or its text if that has several lines. */
  schema?: string;
  /** The characters that part the tokens of a line. They replace those of a schema. */
  delimiters?: string;
  /** A regular expression that matches at the start of each line that starts an event. */
  eventStart?: string;
}

type Warn = (message: string) => void;

const MAX_SCHEMA_BYTES = 1 << 18;
/** For `delimiters` with no schema. */
const USUAL_VARIABLES = 'int:-?\\d+\ndecimal:-?\\d+\\.\\d+\nword:.*\\d.*';

function checkText(name: string, value: unknown): Buffer | undefined {
  if (value === undefined) return undefined;
  if (typeof value !== 'string' || value === '' || !value.isWellFormed())
    throw invalid(name, 'some text', value);
  return Buffer.from(value);
}

async function readSchema(
  { schema, delimiters }: RuleOptions,
  warn: Warn,
): Promise<Buffer | undefined> {
  if (schema === undefined && delimiters === undefined) return undefined;
  let text = Buffer.from(USUAL_VARIABLES);
  if (schema !== undefined) {
    text = checkPath('schema', schema).includes('\n')
      ? Buffer.from(schema)
      : Buffer.from(
          await decodeText(await attempt(`read ${schema}`, readFile(encodeName(schema)))),
        );
  }
  if (text.length > MAX_SCHEMA_BYTES)
    throw new ClpError(
      'CLP_BAD_RULE',
      `the schema has over ${MAX_SCHEMA_BYTES >> 10} KiB, so it is likely another file`,
    );
  for (const [i, line] of text
    .toString()
    .split(/\r\n?|\n/)
    .entries()) {
    if (/^ *(?!delimiters:)\w+:/.test(line) && /[ \t]$/.test(line))
      warn(`line ${i + 1} of the schema ends in a space, which is a part of its pattern`);
  }
  const list = checkText('delimiters', delimiters)?.toString();
  if (list === undefined) return text;
  // Of several such lines, the last counts. A backslash is a character, except in a known escape.
  const escaped = list.replace(/\\[tnvfr\\]|[\\\n\r]/g, (found) =>
    found.length > 1 ? found : JSON.stringify(found).slice(1, -1),
  );
  return Buffer.concat([text, Buffer.from(`\ndelimiters:${escaped}\n`)]);
}

/** Gives undefined if the options have no rules. */
export async function compileRules(options: RuleOptions, warn: Warn): Promise<Rules | undefined> {
  return compileTimeRules(options, await readSchema(options, warn));
}

/** The same, with the schema read already. */
export function compileTimeRules(options: RuleOptions, schemaText?: Buffer): Rules | undefined {
  const { year, timezone, schema } = options;
  if (year !== undefined && !(Number.isInteger(year) && year >= 1900 && year <= 2200)) {
    throw invalid('year', 'from 1900 to 2200', year);
  }
  const zone = checkZone(timezone);
  const spec = {
    year,
    zone: zone && listChanges(zone),
    timestampFormat: checkText('timestampFormat', options.timestampFormat),
    eventStart: checkText('eventStart', options.eventStart),
    schema: schemaText,
  };
  if (Object.values(spec).every((rule) => rule === undefined)) return undefined;
  try {
    return native.compileRules({ ...spec, schemaNamesFields: schema !== undefined });
  } catch (error) {
    if (codeOf(error) !== 'CLP_BAD_RULE') throw error;
    const { rule, message } = error as Error & {
      rule: 'timestampFormat' | 'eventStart' | 'schema';
    };
    const where = {
      timestampFormat: 'the timestamp format is not valid: ',
      eventStart: 'the expression for the start of events is not valid: ',
      schema: schema === undefined || schema.includes('\n') ? 'the schema, ' : `${schema}, `,
    };
    throw new ClpError('CLP_BAD_RULE', where[rule] + message);
  }
}
