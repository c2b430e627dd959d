import { EventEmitter } from 'node:events';
import { ClpError, nativeError } from '../errors';
import { Batcher, BLOCK_BYTES, type TextBatch } from '../input/batcher';
import type { Input } from '../input/source';
import { measure, walk, type WalkOptions } from '../input/walk';
import { type EncodedBlock, type EncodeOptions, native } from '../native';
import {
  checkChoice,
  checkLabels,
  checkPath,
  checkThreads,
  invalid,
  type Labels,
  type TolerantOptions,
} from '../options';
import { mapAhead } from '../pipeline';
import { parsePath, toNativePath } from '../query/path';
import { Destination, type WriteMode } from './destination';
import { ArchiveWriter } from './writer';

const EFFORTS = ['fast', 'default', 'max'] as const;

export interface CompressOptions extends TolerantOptions {
  /** `fast` trades size for speed, and `max` the reverse. */
  level?: (typeof EFFORTS)[number];
  /** Given to every source, for searches to filter by. */
  labels?: Labels;
  /** The name of an input that is a stream or bytes. Default: `stdin`. */
  name?: string;
  /** The path of the time in JSON records, such as `meta.created`. Default: the usual keys. */
  timestampKey?: string;
  /** The path of the level in JSON records. Default: the usual keys. */
  levelKey?: string;
  /** Add to the archive if it exists. */
  append?: boolean;
  /** Replace the archive if it exists. */
  force?: boolean;
  /** Called after each block. */
  onProgress?: (progress: CompressProgress) => void;
  /** Called for each input that is skipped on purpose, and each line that is stored in pieces. */
  onWarning?: (message: string) => void;
}

export interface CompressProgress {
  inputBytes: number;
  /** What this run has added to the archive. */
  archiveBytes: number;
  /** What the inputs held at the start. Undefined if one is a stream. */
  totalBytes: number | undefined;
}

export interface CompressResult {
  /** The archive file. In a store, it has a new name. */
  path: string;
  inputBytes: number;
  /** What this run has added to the archive. */
  archiveBytes: number;
  /** Files and streams. */
  sources: number;
  events: number;
}

function checkInputs(inputs: unknown): Input[] {
  const list: unknown[] = Array.isArray(inputs) ? inputs : [inputs];
  if (list.length === 0) throw invalid('inputs', 'at least one path, stream or buffer', inputs);
  return list.map((input) => {
    if (typeof input === 'string') return checkPath('an input', input);
    // A stream that fails before its turn would end the process. Reading it gives the error again.
    if (input instanceof EventEmitter) input.on('error', () => undefined);
    if (input instanceof Uint8Array || Symbol.asyncIterator in Object(input)) return input as Input;
    throw invalid('an input', 'a path, a stream or bytes', input);
  });
}

function writeModeOf({ append, force }: CompressOptions): WriteMode {
  if (append && force) {
    throw new ClpError(
      'CLP_INVALID_ARGUMENT',
      'choose append or force: one keeps the archive, and the other replaces it',
    );
  }
  if (append) return 'append';
  return force ? 'replace' : 'create';
}

function encodeOptionsOf(options: CompressOptions): EncodeOptions {
  const pathOf = (name: 'timestampKey' | 'levelKey') =>
    options[name] === undefined ? undefined : toNativePath(parsePath(name, options[name]));
  return {
    effort: checkChoice('level', options.level ?? 'default', EFFORTS),
    simd: process.env.CLP_SIMD !== '0',
    timeKey: pathOf('timestampKey'),
    levelKey: pathOf('levelKey'),
  };
}

/** Encodes the inputs on `threads` threads, and yields the blocks of each batch in order. */
async function* encodeAll(
  inputs: Input[],
  walking: WalkOptions,
  settings: {
    threads: number;
    encoding: EncodeOptions;
    blockBytes: number;
    signal: AbortSignal | undefined;
  },
): AsyncGenerator<[TextBatch, EncodedBlock[]]> {
  const { threads, encoding } = settings;
  // A spare buffer is filled while the threads are busy. One thread means one block in memory.
  const batcher = new Batcher({
    ...walking,
    ...settings,
    buffers: threads === 1 ? 1 : threads + 1,
  });
  const workers = native.openWorkers(threads);
  const encode = async (batch: TextBatch): Promise<[TextBatch, EncodedBlock[]]> => {
    try {
      return [batch, await native.encode(workers, batch.buffer, batch.segments, encoding)];
    } catch (error) {
      throw nativeError(error);
    } finally {
      batcher.release(batch);
    }
  };
  try {
    yield* mapAhead(batcher.read(walk(inputs, walking)), threads + 2, encode);
  } finally {
    native.closeWorkers(workers);
  }
}

/** `compress`, with the size of its blocks as a parameter. */
export async function compressInBlocks(
  archive: string,
  input: Input | readonly Input[],
  options: CompressOptions,
  blockBytes: number,
): Promise<CompressResult> {
  const { signal, onProgress } = options;
  const inputs = checkInputs(input);
  const labels = checkLabels(options.labels);
  const streamName = checkPath('name', options.name ?? 'stdin');
  const settings = {
    threads: checkThreads(options),
    encoding: encodeOptionsOf(options),
    blockBytes,
    signal,
  };
  signal?.throwIfAborted();
  const destination = await Destination.open(
    checkPath('the archive', archive),
    writeModeOf(options),
  );
  try {
    const failures: ClpError[] = [];
    const walking: WalkOptions = {
      streamName,
      skips: (path, stats, parents) => destination.holds(path, stats, parents),
      onError: options.onError ?? ((error) => failures.push(error)),
      onWarning: options.onWarning ?? (() => undefined),
    };
    const totalBytes = onProgress && (await measure(inputs, walking));
    const writer = await ArchiveWriter.start(destination.file, destination.earlier);
    const sizeBefore = destination.earlier?.source.size ?? 0;
    const added = (): number => Math.max(writer.size - sizeBefore, 0);
    const result = { path: destination.file.path, inputBytes: 0, sources: 0, events: 0 };
    let permissions: number | undefined;
    for await (const [batch, blocks] of encodeAll(inputs, walking, settings)) {
      signal?.throwIfAborted();
      for (const part of await writer.add(batch, blocks, labels)) {
        const isFile = part.kind === 'file';
        permissions = (permissions ?? 0o666) & (isFile ? (part.mode ?? 0o666) : 0o666);
        result.inputBytes += part.bytes;
        result.events += part.events;
        result.sources += isFile && part.offset === 0 ? 1 : 0;
      }
      onProgress?.({ inputBytes: result.inputBytes, archiveBytes: added(), totalBytes });
    }
    const reasons = failures
      .map((failure) => `${failure.message}; `)
      .slice(0, 10)
      .join('');
    if (permissions === undefined) {
      throw new ClpError(
        'CLP_INPUT',
        `${reasons}there was nothing to store, so no archive was written`,
      );
    }
    await writer.finish();
    signal?.throwIfAborted();
    await destination.commit(permissions);
    if (failures.length > 0) {
      throw new ClpError('CLP_INPUT', `${reasons}the rest is stored in ${result.path}`, {
        cause: failures,
      });
    }
    return { ...result, archiveBytes: added() };
  } finally {
    await destination.close();
  }
}

/**
 * Stores files, directories, streams or bytes. An `archive` that ends in `.clp` is one file, and
 * any other is a store that gains an archive. It resolves once the archive is synced to disk.
 *
 * If an input cannot be read, the rest is stored. The failure goes to `onError`, or, without one,
 * rejects the promise at the end.
 */
export function compress(
  archive: string,
  inputs: Input | readonly Input[],
  options: CompressOptions = {},
): Promise<CompressResult> {
  return compressInBlocks(archive, inputs, options, BLOCK_BYTES);
}
