// Where `compress` writes: a new file, an archive that is replaced or extended, or a store.
import type { Stats } from 'node:fs';
import { lstat, mkdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { attempt, ClpError, ifPresent } from '../errors';
import { isSameFile } from '../input/walk';
import { decodeName, encodeName } from '../names';
import { openFile } from '../storage/byte-source';
import { alreadyExists } from '../storage/publish';
import { isStagingName, removeAbandoned, StagedFile } from '../storage/staged-file';
import { ARCHIVE_SUFFIX, newArchiveName } from '../storage/store';
import { ArchiveReader } from './reader';

export type WriteMode = 'create' | 'replace' | 'append';

const statOf = (path: string): Promise<Stats | undefined> =>
  attempt(`write ${path}`, ifPresent(stat(encodeName(path))));

const makeDirectory = (path: string): Promise<unknown> =>
  attempt(`create ${path}`, mkdir(encodeName(path), { recursive: true }));

export class Destination {
  /** The archive that is being extended. */
  earlier: ArchiveReader | undefined;
  #existing: Stats | undefined;

  private constructor(
    readonly file: StagedFile,
    private readonly mode: WriteMode,
    private readonly store: Stats | undefined,
  ) {}

  static async open(target: string, mode: WriteMode): Promise<Destination> {
    const found = await statOf(target);
    if (found?.isDirectory() || !target.endsWith(ARCHIVE_SUFFIX)) {
      if (found && !found.isDirectory()) {
        throw new ClpError(
          'CLP_INVALID_ARGUMENT',
          `${target} is a file, and its name does not end in ${ARCHIVE_SUFFIX}. ` +
            'The archive comes first: clp compress ARCHIVE.clp INPUT...',
        );
      }
      await makeDirectory(target);
      await attempt(`list ${target}`, removeAbandoned(target));
      const store = await statOf(target);
      return new Destination(
        await StagedFile.create(join(target, newArchiveName())),
        'create',
        store,
      );
    }
    if (mode === 'create' && (await ifPresent(lstat(encodeName(target))))) {
      throw alreadyExists(target, 'use --append to add to it, or --force to replace it');
    }
    await makeDirectory(dirname(target));
    // A link to an archive stays a link.
    const linked = found && (await lstat(encodeName(target))).isSymbolicLink();
    const path = linked ? decodeName(await realpath(encodeName(target), 'buffer')) : target;
    const destination = new Destination(await StagedFile.create(path), mode, undefined);
    try {
      // Only now is it locked against other writers.
      destination.#existing = await statOf(path);
      if (destination.#existing && mode === 'append') {
        destination.earlier = await ArchiveReader.open(await openFile(path));
      }
      return destination;
    } catch (error) {
      await destination.close();
      throw error;
    }
  }

  /** Whether a file that was found among the inputs is this run's output, or the store's. */
  holds(path: string, stats: Stats, parents: readonly Stats[]): boolean {
    const { store } = this;
    if (stats.isDirectory()) return isStagingName(basename(path));
    if (!store) return this.#existing !== undefined && isSameFile(stats, this.#existing);
    return path.endsWith(ARCHIVE_SUFFIX) && parents.some((parent) => isSameFile(parent, store));
  }

  /** `permissions` are those that all the inputs share. */
  commit(permissions: number): Promise<void> {
    const kept = this.earlier ? (this.#existing?.mode ?? 0) : 0o777;
    const replace = this.mode !== 'create' && this.#existing !== undefined;
    return this.file.commit((permissions & kept) | 0o400, replace);
  }

  async close(): Promise<void> {
    await this.earlier?.release();
    await this.file.close();
  }
}
