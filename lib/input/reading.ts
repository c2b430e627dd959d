// Checks the options with which `compress` and `parse` read their inputs.
import { EventEmitter } from 'node:events';
import type { ClpError } from '../errors';
import { compileGlobs } from '../glob';
import type { EncodeOptions } from '../native';
import { checkPath, invalid, type TolerantOptions } from '../options';
import { parsePath, toNativePath } from '../query/path';
import { checkEncoding } from './encoding/codec';
import { compileRules, type RuleOptions } from './rules';
import type { Input } from './source';
import type { SourceSettings } from './sources';

export interface ReadOptions extends RuleOptions, TolerantOptions {
  /** The name of an input that is a stream or bytes. Default: `stdin`. */
  name?: string;
  /** Only files that match one of these globs, or lie in a directory that does. */
  include?: string | readonly string[];
  /** No file or directory that matches one of these globs. */
  exclude?: string | readonly string[];
  /** With `false`, gzip, tar and the like are taken as they are. */
  unpack?: boolean;
  /** That of sources with no byte-order mark, such as `windows-1252`. Default: UTF-8 or UTF-16. */
  encoding?: string;
  /** The path of the time in JSON records, such as `meta.created`. Default: the usual keys. */
  timestampKey?: string;
  /** The path of the level in JSON records. Default: the usual keys. */
  levelKey?: string;
  /** Called for each input that is skipped on purpose, or may have been misread. */
  onWarning?: (message: string) => void;
}

export function checkInputs(inputs: unknown): Input[] {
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

/** `onError` gets each failure once, though a member and the tar around it may both run into it. */
export async function sourceSettingsOf(
  options: ReadOptions,
  onError: (error: ClpError) => void,
): Promise<SourceSettings> {
  const { onWarning = () => undefined } = options;
  let last: string | undefined;
  return {
    streamName: checkPath('name', options.name ?? 'stdin'),
    include: await compileGlobs('include', options.include),
    exclude: await compileGlobs('exclude', options.exclude),
    unpack: options.unpack ?? true,
    encoding: await checkEncoding(options.encoding),
    rules: await compileRules(options, onWarning),
    signal: options.signal,
    allowIncomplete: options.allowIncomplete ?? false,
    onError(error) {
      if (error.message !== last) onError(error);
      last = error.message;
    },
    onWarning,
  };
}

export function encodeOptionsOf(options: ReadOptions, effort: number): EncodeOptions {
  const pathOf = (name: 'timestampKey' | 'levelKey') =>
    options[name] === undefined ? undefined : toNativePath(parsePath(name, options[name]));
  return {
    effort,
    simd: process.env.CLP_SIMD !== '0',
    timeKey: pathOf('timestampKey'),
    levelKey: pathOf('levelKey'),
  };
}
