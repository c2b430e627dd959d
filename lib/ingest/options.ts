// The options of a writer, and their checks.
import { type ReadOptions, encodeOptionsOf } from '../input/reading';
import { compileTimeRules } from '../input/rules';
import { checkIrKind, type IrOptions } from '../ir/encoder';
import { EFFORTS, type EncodeOptions, type Rules } from '../native';
import { checkChoice, checkLabels, checkNames, checkPath, invalid, type Labels } from '../options';
import { type Level, LEVELS } from '../query/query';
import { type Duration, toMilliseconds } from '../query/time';
import { asPrefix, isS3, parseS3 } from '../storage/url';
import { checkZone } from '../zone';
import type { RetentionPolicy } from './retention';
import type { RotationPolicy } from './rotation';

/** Bytes as a number, or a string such as `64MB` or `1GiB`. */
export type Size = number | string;

export interface SourceOptions {
  /** The name of the events' source. */
  source?: string;
  /** They are added to the writer's. Keep them to a few values, since each set is a source. */
  labels?: Labels;
}

export interface FlushDeadline {
  /** Counted from the first event of the level that is not on disk. */
  hard?: Duration;
  /** Counted from the last event of any level, while one of this level is not on disk. */
  soft?: Duration;
}

/** What all writers take. */
export interface IntakeOptions
  extends
    SourceOptions,
    Pick<ReadOptions, 'timezone' | 'timestampFormat' | 'eventStart' | 'timestampKey' | 'levelKey'> {
  /** Events are on disk within this time. Default: 1 s. */
  flushInterval?: Duration;
  /** Shorter deadlines. Each holds for its level and those above, and a bare duration is a hard one. */
  flushDeadlines?: Partial<Record<Level, Duration | FlushDeadline>>;
  /** `append` refuses an event that would take what is not on disk past this. Default: 256 MiB. */
  maxBufferedBytes?: Size;
}

export interface RetainOptions {
  maxFiles?: number;
  /** Of archives on disk. */
  maxBytes?: Size;
  /** Since an archive's newest event arrived. */
  maxAge?: Duration;
}

export interface IrWriterOptions extends IntakeOptions, IrOptions {
  /** `fast` trades size for speed, and `max` the reverse. */
  level?: (typeof EFFORTS)[number];
}

export interface WriterOptions extends IrWriterOptions {
  /** With `ir`, the files are IR streams, for upstream CLP's tools. */
  format?: 'archive' | 'ir';
  /** What the archives' names start with, and the default source. Default: `log`. */
  prefix?: string;
  /** The archives' permissions, as in `0o640`. Default: by the umask. */
  mode?: number;
  /** Default: at 256 MiB, or after a day. */
  rotate?: {
    /** Of log text. */
    maxBytes?: Size;
    /** Since the archive's first event arrived. */
    maxAge?: Duration;
    /** On the hour, or at midnight, in `timezone`. */
    every?: 'hour' | 'day';
  };
  /** Default: nothing is deleted. */
  retain?: RetainOptions;
  /** Each finished archive is sent to this `s3://bucket/prefix/`, and retention waits for that. */
  upload?: string;
}

export interface ClientOptions extends IntakeOptions {
  /** How long a flush waits for the listener before it fails. Default: 10 s. */
  timeout?: Duration;
}

export interface Deadline {
  hard: number;
  soft: number;
}

export interface IntakeSettings {
  source: string;
  labels: Labels;
  flushInterval: number;
  /** By the level's number, if any was given. */
  deadlines: Deadline[] | undefined;
  maxBufferedBytes: number;
  rules: Rules | undefined;
  encoder: EncodeOptions;
}

export interface StoreSettings {
  prefix: string;
  mode: number | undefined;
  /** Only for IR streams, from `checkIrKind`. */
  irKind: number | undefined;
  /** For compaction. */
  encoder: EncodeOptions;
  retention: RetentionPolicy | undefined;
  /** It ends in a slash. */
  upload: string | undefined;
}

const DEFAULT_PREFIX = 'log';
export const DEFAULT_ARCHIVE_BYTES = 256 << 20;
const DAY_MS = 86_400_000;

// prettier-ignore
const INTAKE_OPTIONS: Record<keyof IntakeOptions, true> = {
  source: true, labels: true, flushInterval: true, flushDeadlines: true, maxBufferedBytes: true,
  timezone: true, timestampFormat: true, eventStart: true, timestampKey: true, levelKey: true,
};
const WRITER_OPTIONS = Object.keys({
  ...INTAKE_OPTIONS,
  format: true,
  irKind: true,
  prefix: true,
  mode: true,
  level: true,
  rotate: true,
  retain: true,
  upload: true,
} satisfies Record<keyof WriterOptions, true>);

export function checkSize(name: string, size: Size | undefined, fallback: number): number {
  if (size === undefined) return fallback;
  const [, count, unit = '', binary = ''] =
    /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?))?b?$/i.exec(String(size)) ?? ([] as undefined[]);
  const bytes = Math.floor(
    Number(count) * (binary ? 1024 : 1000) ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0),
  );
  if (!(bytes >= 1)) throw invalid(name, 'a size such as 4096, 64MB or 1GiB', size);
  return bytes;
}

const checkDuration = (name: string, duration: Duration | undefined, fallback: number): number =>
  duration === undefined ? fallback : toMilliseconds(name, duration);

export function checkPrefix(prefix: unknown): string {
  if (typeof prefix !== 'string' || !/^\w[\w.-]{0,99}$/.test(prefix))
    throw invalid('prefix', 'a name of letters, digits, dots, dashes and underscores', prefix);
  return prefix;
}

function checkDeadlines(given: IntakeOptions['flushDeadlines']): Deadline[] | undefined {
  if (given === undefined) return undefined;
  checkNames('flushDeadlines', given, LEVELS);
  let deadline = { hard: Infinity, soft: Infinity };
  const next = (level: Level): Deadline => {
    const [name, own] = [`flushDeadlines.${level}`, given[level] ?? {}];
    const { hard, soft } =
      typeof own === 'object'
        ? checkNames(name, own, ['hard', 'soft'])
        : { hard: own, soft: undefined };
    return (deadline = {
      hard: checkDuration(name, hard, deadline.hard),
      soft: checkDuration(name, soft, deadline.soft),
    });
  };
  return [deadline, ...LEVELS.map(next)];
}

function checkIntake(options: IntakeOptions, source: string, effort: number): IntakeSettings {
  const maxBufferedBytes = checkSize('maxBufferedBytes', options.maxBufferedBytes, 256 << 20);
  if (maxBufferedBytes < 4096)
    throw invalid('maxBufferedBytes', 'at least 4096', options.maxBufferedBytes);
  return {
    source: checkPath('source', options.source ?? source),
    labels: checkLabels(options.labels),
    flushInterval: checkDuration('flushInterval', options.flushInterval, 1000),
    deadlines: checkDeadlines(options.flushDeadlines),
    maxBufferedBytes,
    rules: compileTimeRules(options),
    encoder: encodeOptionsOf(options, effort),
  };
}

function checkRotation({ rotate = {}, timezone }: WriterOptions): RotationPolicy {
  const { maxBytes, maxAge, every } = checkNames('rotate', rotate, ['maxBytes', 'maxAge', 'every']);
  const unset = (maxBytes ?? maxAge ?? every) === undefined;
  return {
    maxBytes: checkSize('rotate.maxBytes', maxBytes, unset ? DEFAULT_ARCHIVE_BYTES : Infinity),
    maxAge: checkDuration('rotate.maxAge', maxAge, unset ? DAY_MS : Infinity),
    period:
      every === undefined
        ? undefined
        : [DAY_MS / 24, DAY_MS][checkChoice('rotate.every', every, ['hour', 'day'])],
    zone: checkZone(timezone),
  };
}

export function checkRetention(retain: RetainOptions = {}): RetentionPolicy | undefined {
  const { maxFiles, maxBytes, maxAge } = checkNames('retain', retain, [
    'maxFiles',
    'maxBytes',
    'maxAge',
  ]);
  if ((maxFiles ?? maxBytes ?? maxAge) === undefined) return undefined;
  if (maxFiles !== undefined && !(Number.isSafeInteger(maxFiles) && maxFiles >= 1))
    throw invalid('retain.maxFiles', 'a whole number from 1', maxFiles);
  return {
    maxFiles: maxFiles ?? Infinity,
    maxBytes: checkSize('retain.maxBytes', maxBytes, Infinity),
    maxAge: checkDuration('retain.maxAge', maxAge, Infinity),
  };
}

function checkUpload(upload: unknown): string | undefined {
  if (upload === undefined) return undefined;
  if (typeof upload !== 'string' || !isS3(upload))
    throw invalid('upload', 's3://bucket/prefix/', upload);
  parseS3(upload);
  return asPrefix(upload);
}

export function checkWriterOptions(options: WriterOptions): {
  intake: IntakeSettings;
  store: StoreSettings;
  rotation: RotationPolicy;
} {
  const { mode, level = 'default' } = checkNames('options', options, WRITER_OPTIONS);
  if (mode !== undefined && !(Number.isInteger(mode) && mode >= 0 && mode <= 0o777 && mode & 0o400))
    throw invalid('mode', 'permissions that let the owner read, such as 0o640', mode);
  const prefix = checkPrefix(options.prefix ?? DEFAULT_PREFIX);
  const effort = checkChoice('level', level, EFFORTS);
  const isIr = checkChoice('format', options.format ?? 'archive', ['archive', 'ir']) === 1;
  if (!isIr && options.irKind !== undefined)
    throw invalid('format', "'ir' for irKind to apply", options.format);
  // The greatest effort would hold up a flush, so it is left to compaction. Blocks for IR are not kept.
  const intake = checkIntake(
    options,
    prefix,
    Math.min(effort, EFFORTS.indexOf(isIr ? 'fast' : 'default')),
  );
  return {
    intake,
    store: {
      prefix,
      mode,
      irKind: isIr ? checkIrKind(options) : undefined,
      encoder: { ...intake.encoder, effort },
      retention: checkRetention(options.retain),
      upload: checkUpload(options.upload),
    },
    rotation: checkRotation(options),
  };
}

export function checkClientOptions(options: ClientOptions): {
  intake: IntakeSettings;
  timeout: number;
} {
  checkNames('options', options, [...Object.keys(INTAKE_OPTIONS), 'timeout']);
  return {
    intake: checkIntake(options, DEFAULT_PREFIX, EFFORTS.indexOf('default')),
    timeout: checkDuration('timeout', options.timeout, 10_000),
  };
}

export function checkIrWriterOptions(options: IrWriterOptions): {
  intake: IntakeSettings;
  irKind: number;
  effort: number;
} {
  checkNames('options', options, [...Object.keys(INTAKE_OPTIONS), 'irKind', 'level']);
  return {
    intake: checkIntake(options, DEFAULT_PREFIX, EFFORTS.indexOf('fast')),
    irKind: checkIrKind(options),
    effort: checkChoice('level', options.level ?? 'default', EFFORTS),
  };
}
