// Cuts logs into events, templates and variables, with no archive.
import { ClpError, nativeError } from './errors';
import { Batcher, type TextBatch } from './input/batcher';
import { Doubts } from './input/doubts';
import { checkInputs, encodeOptionsOf, type ReadOptions, sourceSettingsOf } from './input/reading';
import type { Input, InputSource } from './input/source';
import { Sources } from './input/sources';
import { native, type ParsedText } from './native';
import { checkThreads } from './options';
import { mapAhead } from './pipeline';
import { levelOf, messageOf, TIMED_BIT } from './query/event-parts';
import type { Level } from './query/query';
import { toDate } from './query/time';

export type ParseOptions = ReadOptions;

export interface ParsedVariable {
  /** That of its rule or capture. With no schema: `int`, `decimal`, `hex`, `time` or `word`. */
  name: string;
  value: string;
}

export interface ParsedEvent {
  /** The text, without its last line end. */
  message: string;
  /** The message with `<name>` in the place of each variable. */
  template: string;
  variables: ParsedVariable[];
  timestamp: Date | undefined;
  /** Nanoseconds since 1970. */
  timestampNs: bigint | undefined;
  level: Level | undefined;
  /** The name of the file or stream. */
  source: string;
  /** The number of its first line in its source, from 1. */
  line: number;
  /** The same, with `timestampNs` as a string. */
  toJSON(): Record<string, unknown>;
}

/** Small, since nothing is gained by more, and events come a batch at a time. */
const BATCH_BYTES = 1 << 20;

function toJSON(this: ParsedEvent): Record<string, unknown> {
  return { ...this, timestampNs: this.timestampNs?.toString(), toJSON: undefined };
}

/** `lines` has the number of the next line of each source. */
function* eventsOf(
  { buffer, parts }: TextBatch,
  { events, times, variables, names }: ParsedText,
  lines: WeakMap<InputSource, number>,
): Generator<ParsedEvent> {
  let [start, variable] = [0, 0];
  for (const [i, time] of times.entries()) {
    const [end, variablesEnd, part, newlines, traits] = events.subarray(5 * i, 5 * i + 5);
    const message = messageOf(buffer.subarray(start, end));
    const found: ParsedVariable[] = [];
    let template = '';
    for (; variable < variablesEnd; variable++) {
      const [from, to, name] = [
        variables[3 * variable],
        variables[3 * variable + 1],
        names[variables[3 * variable + 2]],
      ];
      template += `${buffer.toString('utf8', start, from)}<${name}>`;
      found.push({ name, value: buffer.toString('utf8', from, (start = to)) });
    }
    template += messageOf(buffer.subarray(start, (start = end)));
    const { source } = parts[part];
    const line = lines.get(source) ?? 1;
    lines.set(source, line + newlines);
    const timestampNs = traits & TIMED_BIT ? time : undefined;
    const timestamp = timestampNs === undefined ? undefined : toDate(timestampNs);
    const event = {
      message,
      template,
      variables: found,
      timestamp,
      timestampNs,
      level: levelOf(traits),
      source: source.name,
      line,
    };
    yield Object.defineProperty(event, 'toJSON', { value: toJSON }) as ParsedEvent;
  }
}

/**
 * Yields the events of files, directories, streams or bytes, read as `compress` reads them. Without
 * `onError`, an input that cannot be read is an error at the end, after the events of the others.
 */
export async function* parse(
  input: Input | readonly Input[],
  options: ParseOptions = {},
): AsyncIterableIterator<ParsedEvent> {
  const inputs = checkInputs(input);
  const [threads, encoder] = [checkThreads(options), encodeOptionsOf(options, 0)];
  const failures: Error[] = [];
  const settings = await sourceSettingsOf(
    options,
    options.onError ?? ((error) => failures.push(error)),
  );
  const doubts = new Doubts(settings.onWarning, options.timestampFormat);
  const [cutter, workers] = [native.openWorkers(1), native.openWorkers(threads)];
  const readIr = ({ name }: InputSource): never[] => {
    settings.onError(
      new ClpError(
        'CLP_INPUT',
        `${name} is an IR stream, whose events are parsed already; read it with openArchive`,
      ),
    );
    return [];
  };
  const batcher = new Batcher({
    ...settings,
    cutter,
    blockBytes: BATCH_BYTES,
    buffers: Infinity,
    readIr,
  });
  const work = async (batch: TextBatch) => ({
    batch,
    parsed: await native.parse(workers, batch.buffer, batch.segments, encoder),
  });
  const lines = new WeakMap<InputSource, number>();
  try {
    for await (const { batch, parsed } of mapAhead(
      batcher.read(new Sources(settings, cutter).of(inputs)),
      threads,
      work,
    )) {
      options.signal?.throwIfAborted();
      doubts.take(batch, parsed.sources);
      yield* eventsOf(batch, parsed, lines);
      batcher.release(batch);
    }
  } catch (error) {
    throw nativeError(error);
  } finally {
    for (const pool of [cutter, workers]) native.closeWorkers(pool);
  }
  doubts.finish();
  if (failures.length > 0) throw failures[0];
}
