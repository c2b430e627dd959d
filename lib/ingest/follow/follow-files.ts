// Stores files as they grow, until it is told to stop.
import { setMaxListeners } from 'node:events';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { refuseUrl } from '../../storage/url';
import { ClpError, ifPresent, ioError } from '../../errors';
import { encodeName } from '../../names';
import type { StoreWriter } from '../writer';
import { catchUpWithStore, Checkpoint } from './checkpoint';
import { type FollowContext, FollowedPath } from './followed-path';
import { isRotatedFrom } from './rotated-names';

const POLL_MS = 100;
/** The clock of a file system lags by up to a tick. */
const CLOCK_LAG_MS = 20;

/** Rotated files among the paths, as a shell gives for app.log*, are read on the first run as that path's past. */
async function firstTimeOf(path: string, paths: readonly string[]): Promise<number> {
  let since = Date.now() - CLOCK_LAG_MS;
  for (const other of paths.filter((one) => isRotatedFrom(path, one)))
    since = Math.min(since, (await ifPresent(stat(encodeName(other))))?.mtimeMs ?? since);
  return since;
}

/** A path that cannot be read at the start is an error. Later, as in the middle of a rotation, it is tried again. */
async function keepFollowing(followed: FollowedPath, context: FollowContext): Promise<void> {
  const { signal } = context;
  let last: string | undefined;
  for (let polls = 0; !signal.aborted; polls++) {
    try {
      await followed.poll();
      last = undefined;
    } catch (thrown) {
      if (thrown === signal.reason) break;
      const error = ioError(`read ${followed.path}`, thrown);
      if (polls === 0 || !(error instanceof ClpError)) throw error;
      if (error.message !== last) context.onWarning(`${error.message}. It will be tried again`);
      last = error.message;
    }
    await setTimeout(POLL_MS, undefined, { signal }).catch(() => undefined);
  }
}

export async function followFiles(
  writer: StoreWriter,
  given: readonly string[],
  { signal: stop, onWarning }: { signal: AbortSignal; onWarning: (message: string) => void },
): Promise<void> {
  for (const path of given) refuseUrl('a file to follow', path, 'store it with "clp compress"');
  const distinct = [...new Map(given.map((path) => [resolve(path), path])).values()];
  const paths = distinct.filter((path) => !distinct.some((other) => isRotatedFrom(other, path)));
  const failure = new AbortController();
  const context = { writer, signal: AbortSignal.any([stop, failure.signal]), onWarning };
  setMaxListeners(0, context.signal);
  const checkpoints: Checkpoint[] = [];
  try {
    for (const path of paths)
      checkpoints.push(await Checkpoint.open(writer.directory, writer.prefix, path));
    await catchUpWithStore(
      writer.directory,
      checkpoints.flatMap(({ saved }) => saved?.cursors ?? []),
    );
    const follow = async (path: string, i: number): Promise<void> => {
      const followed = new FollowedPath(
        path,
        checkpoints[i],
        await firstTimeOf(path, distinct),
        context,
      );
      await keepFollowing(followed, context).finally(() => followed.close());
    };
    await Promise.all(
      paths.map((path, i) =>
        follow(path, i).catch((error: unknown) => {
          failure.abort(error);
        }),
      ),
    );
    failure.signal.throwIfAborted();
  } finally {
    for (const checkpoint of checkpoints) checkpoint.close();
  }
}
