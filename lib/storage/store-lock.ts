// Runs that add files to one store take turns, or each would find the same files new.
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { codeOf } from '../errors';
import { isStagedElsewhere, StagedFile } from './staged-file';

const [RETRY_MS, PATIENCE_MS] = [50, 2000];

/** Gives the lock, to be closed, or undefined if another machine has it and may never let go. */
export async function lockStore(
  store: string,
  { signal, onWarning }: { signal: AbortSignal | undefined; onWarning: (message: string) => void },
): Promise<StagedFile | undefined> {
  const path = join(store, 'lock.clp');
  for (let waited = 0; ; waited += RETRY_MS) {
    try {
      return await StagedFile.create(path);
    } catch (error) {
      if (codeOf(error) !== 'CLP_BUSY') throw error;
    }
    if (await isStagedElsewhere(path)) return undefined;
    if (waited === PATIENCE_MS) onWarning(`waiting for another run that is adding to ${store}`);
    await setTimeout(RETRY_MS);
    signal?.throwIfAborted();
  }
}
