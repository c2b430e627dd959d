import { getSystemErrorMap } from 'node:util';

/** What went wrong. docs/api.md explains each. */
export type ErrorCode =
  | 'CLP_ADDON'
  | 'CLP_BAD_QUERY'
  | 'CLP_BAD_RULE'
  | 'CLP_BUSY'
  | 'CLP_CLOSED'
  | 'CLP_DAMAGED'
  | 'CLP_EXISTS'
  | 'CLP_INCOMPLETE'
  | 'CLP_INPUT'
  | 'CLP_INTERNAL'
  | 'CLP_INVALID_ARGUMENT'
  | 'CLP_IO'
  | 'CLP_NEWER_FORMAT'
  | 'CLP_NOT_ARCHIVE'
  | 'CLP_NOT_FOUND'
  | 'CLP_OUT_OF_MEMORY'
  | 'CLP_OVERLOADED'
  | 'CLP_UNSAFE_PATH';

/** Every failure but an abort. Its `code` is stable, and its message is for people. */
export class ClpError extends Error {
  override readonly name = 'ClpError';

  /** The command line's bundles each have a copy of this class. */
  static override [Symbol.hasInstance](value: unknown): value is ClpError {
    return value instanceof Error && value.name === 'ClpError';
  }

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

/** Takes the errors that an operation can go on past. Without one, the first is thrown. */
export type ErrorHandler = (error: ClpError) => void;

/** Hands a `ClpError` to `onError` if there is one, and throws anything else. */
export function report(error: unknown, onError: ErrorHandler | undefined): void {
  if (!(error instanceof ClpError) || !onError) throw error;
  onError(error);
}

export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : undefined;
}

/** The cause of a system error in words, without the call and the path that Node adds. */
export function reasonOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return (errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1]) ?? message;
}

/** Wraps a system error, as in "cannot read a.clp: permission denied". Others pass unchanged. */
export function ioError<Thrown>(action: string, error: Thrown): Thrown | ClpError {
  if (!(error instanceof Error && 'errno' in error)) return error;
  const code = codeOf(error) === 'ENOENT' ? 'CLP_NOT_FOUND' : 'CLP_IO';
  return new ClpError(code, `cannot ${action}: ${reasonOf(error)}`, { cause: error });
}

/** Awaits `work`, and wraps its failure with `ioError`. */
export async function attempt<T>(action: string, work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw ioError(action, error);
  }
}

/** Awaits `work`, which gives undefined if the file is not there. */
export async function ifPresent<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

export function damaged(archive: string, what: string): ClpError {
  return new ClpError(
    'CLP_DAMAGED',
    `${archive} is damaged: ${what}. Copy it again, or save the rest with "clp repair"`,
  );
}

export function newerFormat(archive: string, what: string): ClpError {
  return new ClpError(
    'CLP_NEWER_FORMAT',
    `${archive} needs a newer release of clp-node (${what}); upgrade to read it`,
  );
}

/** Turns what the addon throws into a `ClpError`. `archive` and `where` say what it was reading. */
export function nativeError(error: unknown, archive = 'the archive', where = ''): unknown {
  const code = codeOf(error);
  if (error instanceof ClpError || !code?.startsWith('CLP_')) return error;
  const { message } = error as Error;
  if (code === 'CLP_DAMAGED') return damaged(archive, `${where}${message}`);
  if (code === 'CLP_NEWER_FORMAT') return newerFormat(archive, message);
  return new ClpError(code as ErrorCode, message);
}
