// Standard output, standard error and the exit code.
import { once } from 'node:events';
import { createWriteStream, fstatSync, writeSync } from 'node:fs';
import { ClpError, codeOf, reasonOf } from '../errors';
import { encodeName } from '../names';
import { isUrl, withoutSecrets } from '../storage/url';

export const EXIT_NO_MATCH = 1;
export const EXIT_ERROR = 2;

let output: NodeJS.WritableStream | undefined;

/** Node's own stream for a file ignores a short write, which is how a full disk first shows. */
export function standardOutput(): NodeJS.WritableStream {
  output ??= fstatSync(1).isFile()
    ? createWriteStream('', { fd: 1, autoClose: false }).on('error', onOutputError)
    : process.stdout.on('error', onOutputError);
  return output;
}

/** A reader that has left, as `head` does, is no error. Either way there is no more to do. */
function onOutputError(error: Error): never {
  if (codeOf(error) !== 'EPIPE')
    fail(new ClpError('CLP_IO', `cannot write the output: ${reasonOf(error)}`));
  process.exit();
}

export const outputIsTerminal = (): boolean =>
  fstatSync(1).isCharacterDevice() && process.stdout.isTTY;

/**
 * Writes directly for as long as that works, since Node's streams take as long to load as a small search
 * takes. Returns whether it is done with `data`.
 */
export async function write(data: string | Buffer): Promise<boolean> {
  const bytes = typeof data === 'string' ? encodeName(data) : data;
  let done = 0;
  try {
    while (!output && done < bytes.length) done += writeSync(1, bytes, done);
  } catch (error) {
    if (codeOf(error) !== 'EAGAIN') onOutputError(error as Error);
  }
  if (done === bytes.length) return true;
  const stream = standardOutput();
  if (!stream.write(bytes.subarray(done))) await once(stream, 'drain');
  return false;
}

/** A URL may be given in the wrong place, and so come into any message. */
export const hideSecrets = (message: string): string =>
  process.argv
    .map((word) => word.replace(/^--[\w-]+=/, ''))
    .filter(isUrl)
    .reduce((text, url) => text.split(url).join(withoutSecrets(url)), message);

export function warn(message: string): void {
  const clearLine = process.stderr.isTTY ? '\r\x1b[K' : '';
  process.stderr.write(encodeName(`${clearLine}clp: ${hideSecrets(message)}\n`));
}

/** Reports an error, and makes the exit code say so. */
export function fail(error: unknown): void {
  warn(error instanceof Error ? error.message : String(error));
  process.exitCode = EXIT_ERROR;
}

/** Runs `work` until it ends or a signal aborts it. After a signal it cleans up, and dies of it. */
export async function interruptible(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const name = await untilSignal(work);
  if (name === undefined) return;
  warn('interrupted');
  process.kill(process.pid, name);
}

/** For work that a signal is the usual way to end. Gives the signal if the work was aborted by it. */
export async function untilSignal(
  work: (signal: AbortSignal) => Promise<void>,
): Promise<NodeJS.Signals | undefined> {
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
  const controller = new AbortController();
  const stopListening = (): void => {
    for (const name of signals) process.off(name, abort);
  };
  const abort = (name: NodeJS.Signals): void => {
    stopListening(); // a second signal ends the process at once
    controller.abort(name);
  };
  for (const name of signals) process.on(name, abort);
  try {
    await work(controller.signal);
    return undefined;
  } catch (error) {
    if (error !== controller.signal.reason) throw error;
    return error as NodeJS.Signals;
  } finally {
    stopListening();
  }
}
