// What every request shares: when it is tried again, when it is given up, and what its failure says.
import { setTimeout as sleep } from 'node:timers/promises';
import { ClpError, codeOf, reasonOf } from '../../errors';
import { abortable } from '../../pipeline';
import { isS3, parseS3 } from '../url';

const ATTEMPTS = 7;
const FIRST_DELAY_MS = 50;
/** How long a server may be silent. */
export const PATIENCE_MS = 30_000;

/** What an operation has asked of the network. */
export interface Traffic {
  requests: number;
  bytesFetched: number;
}

/** The server has answered, but not with success. `reason` is S3's code, or HTTP's text. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly reason: string,
    detail = '',
    /** The same request may well succeed. */
    readonly passing = status === 408 || status === 429 || (status >= 500 && status !== 501),
  ) {
    super(`${status} ${reason}${detail && `: ${detail.replace(/\.$/, '')}`}`);
  }
}

export const statusOf = (error: unknown): number | undefined =>
  error instanceof Refusal ? error.status : undefined;

export const connectionError = (message: string): Error =>
  Object.assign(new Error(message), { code: 'ECONNRESET' });

function mayPass(error: unknown): boolean {
  if (error instanceof Refusal) return error.passing;
  return /^(?:E(?:CONN\w+|PIPE|TIMEDOUT|AI_AGAIN|(?:HOST|NET)UNREACH)|ERR_STREAM_PREMATURE_CLOSE)$/.test(
    codeOf(error) ?? '',
  );
}

/** After so many failures in a row, waits for the next attempt, or throws `error`. */
export async function backOff(
  error: unknown,
  failures: number,
  signal: AbortSignal | undefined,
): Promise<void> {
  signal?.throwIfAborted();
  if (failures >= ATTEMPTS || !mayPass(error)) throw error;
  const delay = FIRST_DELAY_MS * 2 ** (failures - 1) * (0.5 + Math.random());
  await sleep(delay, undefined, { signal }).catch(() => undefined);
  signal?.throwIfAborted();
}

/** One try at a request. `end` must come last, and cuts its connection if that is still in use. */
export class Attempt {
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;

  constructor(private readonly outer: AbortSignal | undefined) {
    outer?.throwIfAborted();
    outer?.addEventListener('abort', this.end);
  }

  /** Only the time spent here counts, so a slow consumer is not taken for a silent server. */
  async wait<T>(work: Promise<T>, patience = PATIENCE_MS): Promise<T> {
    const timer = setTimeout(() => {
      this.#controller.abort(connectionError(`no answer for ${Math.round(patience / 1000)} s`));
    }, patience);
    return abortable(work, this.signal).finally(() => {
      clearTimeout(timer);
    });
  }

  readonly end = (): void => {
    this.outer?.removeEventListener('abort', this.end);
    this.#controller.abort();
  };
}

export async function withRetries<T>(
  request: (signal: AbortSignal) => Promise<T>,
  signal: AbortSignal | undefined,
  patience?: number,
): Promise<T> {
  for (let failures = 1; ; failures++) {
    const attempt = new Attempt(signal);
    try {
      return await attempt.wait(request(attempt.signal), patience);
    } catch (error) {
      attempt.end();
      await backOff(error, failures, signal);
    } finally {
      attempt.end();
    }
  }
}

const PERMISSIONS = { read: 's3:GetObject', list: 's3:ListBucket', write: 's3:PutObject' };
type Action = keyof typeof PERMISSIONS;

function explainRefusal(
  action: Action,
  name: string,
  { status, reason, message }: Refusal,
): string {
  if (!isS3(name)) {
    const expired = status === 401 || status === 403;
    return `the server says ${message}${expired ? '. Check its password, or whether its signature may have expired' : ''}`;
  }
  const { bucket, key } = parseS3(name);
  if (reason === 'NoSuchBucket') return `there is no bucket ${bucket}`;
  if (status === 404 && action === 'read') return `the bucket ${bucket} has no key ${key}`;
  if (/AccessKey|Signature|Token/.test(reason))
    return `the credentials were refused (${message}). Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE`;
  if (status === 403)
    return `access is denied (${message}). The credentials need ${PERMISSIONS[action]} in the bucket ${bucket}`;
  return `the server says ${message}`;
}

/** The error for the user. It has no `cause`, since that may hold the whole URL. */
export function failureOf(
  action: Action,
  name: string,
  error: unknown,
  signal: AbortSignal | undefined,
): unknown {
  if (signal?.aborted) return signal.reason;
  if (error instanceof ClpError || !(error instanceof Error)) return error;
  let why = reasonOf(error) || (codeOf(error) ?? error.name);
  if (error instanceof Refusal) why = explainRefusal(action, name, error);
  else if (error.name === 'CredentialsProviderError')
    why = `there are no usable AWS credentials (${why}). Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE`;
  else if (isS3(name) && ['ENOTFOUND', 'ECONNREFUSED'].includes(codeOf(error) ?? ''))
    why += '. Check the network, AWS_ENDPOINT_URL and AWS_REGION';
  else if (codeOf(error) === 'ERR_INVALID_URL')
    why = 'the endpoint is no URL. Check AWS_ENDPOINT_URL, as in http://minio:9000';
  const missing = error instanceof Refusal && error.status === 404;
  return new ClpError(missing ? 'CLP_NOT_FOUND' : 'CLP_IO', `cannot ${action} ${name}: ${why}`);
}
