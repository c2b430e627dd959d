// Files under flock. Whoever writes, compacts, merges or deletes a file of a store holds its lock, so
// that a file that can be locked is in no one's hands.
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../errors';
import { encodeName } from '../names';
import { native } from '../native';
import { randomHex } from './store';

const [write, datasync] = [promisify(fs.write), promisify(fs.fdatasync)];
const DRAFT_SUFFIX = '.draft';

export const isDraftName = (name: string): boolean =>
  name.startsWith('.') && name.endsWith(DRAFT_SUFFIX);

interface Access {
  mode: number;
  uid?: number;
  gid?: number;
}

function setAccess(fd: number, { mode, uid = -1, gid = -1 }: Access): void {
  try {
    fs.fchmodSync(fd, mode & 0o777);
    fs.fchownSync(fd, uid, gid);
  } catch {
    // Some file systems have no modes, and only the superuser can give a file away.
  }
}

/** Its methods throw the system's own errors. */
export class LockedFile {
  #draft: string | undefined;
  #closed = false;

  private constructor(
    readonly path: string,
    private readonly fd: number,
    /** As it was when it was opened. */
    readonly stats: fs.Stats,
  ) {}

  /**
   * Gives undefined if the file has gone, or is someone else's. Where the file system has no locks, it
   * gives the file only if that need not be `certain`.
   */
  static claim(path: string, certain: boolean): LockedFile | undefined {
    let fd: number;
    try {
      fd = openForLock(path);
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw error;
    }
    const outcome = native.tryLock(fd);
    const file = new LockedFile(path, fd, fs.fstatSync(fd));
    if ((outcome === 'locked' || (outcome === 'unsupported' && !certain)) && file.isInPlace())
      return file;
    file.close();
    return undefined;
  }

  /** A new file, which has a hidden name until it is published as `path`. */
  static draft(path: string, like?: Access): LockedFile {
    const draft = join(
      dirname(path),
      `.${basename(path).slice(0, 50)}.${randomHex(4)}${DRAFT_SUFFIX}`,
    );
    const fd = fs.openSync(encodeName(draft), 'wx', like ? 0o600 : 0o666);
    const outcome = native.tryLock(fd);
    if (like) setAccess(fd, like);
    const file = new LockedFile(path, fd, fs.fstatSync(fd));
    file.#draft = draft;
    if (outcome === 'busy' || !file.isInPlace()) {
      // Before it was locked, it was taken for one that a dead writer had left.
      file.close();
      return LockedFile.draft(path, like);
    }
    return file;
  }

  /** Whether its name still leads to it. */
  isInPlace(): boolean {
    try {
      const named = fs.statSync(encodeName(this.#draft ?? this.path));
      return named.ino === this.stats.ino && named.dev === this.stats.dev;
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return false;
      throw error;
    }
  }

  async write(bytes: Buffer, position: number): Promise<void> {
    for (let done = 0; done < bytes.length;)
      done += (await write(this.fd, bytes, done, bytes.length - done, position + done))
        .bytesWritten;
  }

  sync(): Promise<void> {
    return datasync(this.fd);
  }

  /** `write` and `sync`, for a process that is about to exit. */
  writeNow(bytes: Buffer, position: number): void {
    for (let done = 0; done < bytes.length;)
      done += fs.writeSync(this.fd, bytes, done, bytes.length - done, position + done);
    fs.fdatasyncSync(this.fd);
  }

  setModified(milliseconds: number): void {
    fs.futimesSync(this.fd, new Date(), new Date(milliseconds));
  }

  /** Moves a draft, which must be synced, over whatever has its path. The directory is left to sync. */
  publish(): void {
    if (this.#draft !== undefined) fs.renameSync(encodeName(this.#draft), encodeName(this.path));
    this.#draft = undefined;
  }

  /** A draft is removed. No write may be under way. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    try {
      if (this.#draft !== undefined) fs.unlinkSync(encodeName(this.#draft));
    } catch {
      // The next writer tries again.
    }
    fs.closeSync(this.fd);
  }
}

/** NFS locks only what is open for writing. */
function openForLock(path: string): number {
  try {
    return fs.openSync(encodeName(path), 'r+');
  } catch (error) {
    if (codeOf(error) !== 'EACCES') throw error;
    return fs.openSync(encodeName(path), 'r');
  }
}
