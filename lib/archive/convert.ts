// Writes logs, or the events of archives, as one IR stream.
import { stat } from 'node:fs/promises';
import { nativeError } from '../errors';
import { BLOCK_BYTES } from '../input/batcher';
import { Doubts } from '../input/doubts';
import { checkInputs, type ReadOptions } from '../input/reading';
import type { Input } from '../input/source';
import { Sources } from '../input/sources';
import type { FileStats } from '../input/walk';
import { checkIrKind, IrEncoder, type IrInput, type IrOptions } from '../ir/encoder';
import { IR_SUFFIX } from '../ir/names';
import { encodeName } from '../names';
import { EFFORTS, native } from '../native';
import { checkChoice, checkPath, invalid } from '../options';
import { isWritable, writeAll } from '../storage/writable';
import { type ArchiveLocation, Collection } from './collection';
import { groupInputs } from './convert-inputs';
import { type Destination, openDestination } from './destination';
import { encodeAll, encodeSettingsOf } from './encode';
import type { StoredBlock } from './reader';
import { ReplacedLines } from './search/replaced-lines';

export interface ConvertOptions extends ReadOptions, IrOptions {
  /** `fast` trades size for speed, and `max` the reverse. */
  level?: (typeof EFFORTS)[number];
  /** Replace the output if it exists. */
  force?: boolean;
}

export interface ConvertResult {
  events: number;
  /** Of the stream, in Zstandard. */
  bytes: number;
}

async function* storedBlocks(
  location: ArchiveLocation,
  options: ConvertOptions,
): AsyncGenerator<IrInput & { block?: StoredBlock }> {
  const opened = await Collection.open(location, { signal: options.signal });
  try {
    const collection = await opened.listed(options);
    const replaced = new ReplacedLines(collection);
    const read = async (block: StoredBlock) => ({
      block,
      ...(await block.readContent()),
      lineLimits: (await replaced.linesLeftIn(block))?.map((lines) => Math.min(lines, 2 ** 32 - 1)),
    });
    yield* collection.mapBlocks(options, 2, read, { wanted: ({ parts }) => parts.length > 0 });
  } finally {
    await opened.close();
  }
}

/** Without `onError`, the first input that cannot be read ends it. */
async function* blocksOfLogs(
  input: Input,
  options: ConvertOptions,
  skips: (path: string, stats: FileStats) => boolean,
): AsyncGenerator<IrInput & { block?: StoredBlock }> {
  const {
    onError = (error) => {
      throw error;
    },
  } = options;
  const settings = await encodeSettingsOf({ ...options, level: 'fast' }, BLOCK_BYTES, onError);
  const doubts = new Doubts(settings.onWarning, options.timestampFormat);
  const cutter = native.openWorkers(1);
  try {
    for await (const [batch, blocks] of encodeAll(
      new Sources({ ...settings, skips }, cutter).of([input]),
      {
        ...settings,
        cutter,
      },
    )) {
      for (const block of blocks) doubts.take(batch, block.sources);
      yield* blocks;
    }
  } finally {
    native.closeWorkers(cutter);
  }
  doubts.finish();
}

/**
 * Writes the events of logs, archives and stores, one input after another, as an IR stream in Zstandard.
 * A `Writable` is left open.
 */
export async function convert(
  input: Input | readonly Input[],
  output: string | NodeJS.WritableStream,
  options: ConvertOptions = {},
): Promise<ConvertResult> {
  const inputs = checkInputs(input);
  if (!isWritable(output) && !checkPath('the output', output).endsWith(IR_SUFFIX))
    throw invalid('the output, which comes last,', `a path that ends in ${IR_SUFFIX}`, output);
  const encoder = new IrEncoder(
    checkIrKind(options),
    checkChoice('level', options.level ?? 'default', EFFORTS),
  );
  const result = { events: 0, bytes: 0 };
  const counted = ({ frame, events }: { frame: Buffer; events: number }): { bytes: Buffer } => {
    options.signal?.throwIfAborted();
    result.events += events;
    result.bytes += frame.length;
    return { bytes: frame };
  };
  async function* frames(): AsyncGenerator<{ bytes: Buffer }> {
    const isOutput = (path: string, stats: FileStats): boolean =>
      destination?.holds(path, stats, []) ?? false;
    for (const group of await groupInputs(inputs, { ...options, isOutput })) {
      const blocks =
        'archives' in group
          ? storedBlocks(group.archives, options)
          : blocksOfLogs(group.logs, options, isOutput);
      for await (const { block, ...content } of blocks) {
        const job = encoder.run(encoder.step(content));
        yield counted(await (block?.run(job) ?? job));
      }
    }
    yield counted(await encoder.run(encoder.step()));
  }
  let destination: Destination | undefined;
  try {
    if (isWritable(output)) {
      await writeAll(frames(), output, options.signal);
      return result;
    }
    destination = await openDestination(output, {
      mode: options.force ? 'replace' : 'create',
      remedy: 'use --force to replace it',
      single: true,
      signal: options.signal,
    });
    const file = await destination.begin();
    for await (const { bytes } of frames()) await file.write(bytes);
    await destination.commit(await permissionsOf(inputs));
    return result;
  } catch (error) {
    throw nativeError(error);
  } finally {
    encoder.close();
    await destination?.close();
  }
}

/** Those that all the named files share. */
async function permissionsOf(inputs: readonly Input[]): Promise<number> {
  let shared = 0o666;
  for (const input of inputs.filter((one) => typeof one === 'string'))
    shared &= (await stat(encodeName(input)).catch(() => undefined))?.mode ?? 0o666;
  return shared;
}
