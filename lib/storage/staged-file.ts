// A file is written inside a private, hidden directory beside its path, and moved there once it is
// whole and synced. So a crash leaves nothing that looks finished. The directory's name is fixed,
// which makes it a lock as well, and the file's name says which process holds it.
import { type FileHandle, mkdir, open, readdir, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { ClpError, codeOf, ifPresent, ioError } from '../errors';
import { encodeName } from '../names';
import { listDirectory, syncDirectory } from './directory';
import { publish } from './publish';

const SUFFIX = '.writing';

export function isStagingName(name: string): boolean {
  return name.startsWith('.') && name.endsWith(`.clp${SUFFIX}`);
}

function hasEnded(owner: string, stagedAt: number): boolean {
  const [, pid, host] = /^(\d+)@(.*)$/.exec(owner) ?? [];
  if (host !== hostname()) return false;
  // A restarted container gives its process the same id again.
  if (Number(pid) === process.pid) return stagedAt < performance.timeOrigin;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Removes a staging directory whose writer has died. `emptyToo` also takes one with no file yet. */
async function removeIfAbandoned(directory: string, emptyToo: boolean): Promise<void> {
  const path = encodeName(directory);
  const [owners, stats] = await Promise.all([ifPresent(readdir(path)), ifPresent(stat(path))]);
  if (!owners || !stats || (owners.length === 0 && !emptyToo)) return;
  if (owners.every((owner) => hasEnded(owner, stats.mtimeMs))) {
    await rm(path, { recursive: true, force: true });
  }
}

/** Removes what killed runs have left in a store. What cannot be removed does no harm. */
export async function removeAbandoned(store: string): Promise<void> {
  for (const { name, path } of await listDirectory(store)) {
    if (isStagingName(name)) await removeIfAbandoned(path, false).catch(() => undefined);
  }
}

export class StagedFile {
  private constructor(
    readonly path: string,
    private readonly directory: string,
    private readonly temporary: string,
    private readonly file: FileHandle,
  ) {}

  static async create(path: string): Promise<StagedFile> {
    const directory = join(dirname(path), `.${basename(path)}${SUFFIX}`);
    const temporary = join(directory, `${process.pid}@${hostname()}`);
    const busy = new ClpError(
      'CLP_BUSY',
      `another process is writing ${path}; wait for it, or remove ${directory} if there is none`,
    );
    try {
      await removeIfAbandoned(directory, true);
      await mkdir(encodeName(directory), 0o700);
      const file = await open(encodeName(temporary), 'wx');
      if ((await readdir(encodeName(directory))).length === 1) {
        return new StagedFile(path, directory, temporary, file);
      }
      // Two writers took over the same abandoned directory.
      await file.close();
      await rm(encodeName(temporary));
      throw busy;
    } catch (error) {
      throw codeOf(error) === 'EEXIST' ? busy : ioError(`write ${path}`, error);
    }
  }

  async write(bytes: Buffer): Promise<void> {
    try {
      await this.file.writeFile(bytes);
    } catch (error) {
      throw ioError(`write ${this.path}`, error);
    }
  }

  /** Puts the file in place, durably, with no permission that `mode` or the umask lacks. */
  async commit(mode: number, replace: boolean): Promise<void> {
    try {
      const created = (await this.file.stat()).mode & 0o777;
      if ((created & mode) !== created) await this.file.chmod(created & mode);
      await this.file.sync();
      await publish(this.temporary, this.path, replace);
      await syncDirectory(dirname(this.path));
    } catch (error) {
      throw ioError(`write ${this.path}`, error);
    }
  }

  /** Must be called in the end, whether or not the file was committed. */
  async close(): Promise<void> {
    await this.file.close();
    await rm(encodeName(this.directory), { recursive: true, force: true });
  }
}
