// Where `compress` writes: a new file, an archive that is replaced or extended, or a store.
import type { Stats } from 'node:fs';
import { lstat, mkdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { attempt, ClpError, ifPresent } from '../errors';
import type { KnownFiles } from '../input/known-files';
import { isSameFile } from '../input/walk';
import { decodeName, encodeName } from '../names';
import { openFile } from '../storage/byte-source';
import { isDraftName } from '../storage/locked-file';
import { alreadyExists } from '../storage/publish';
import { isStagingName, removeAbandoned, StagedFile } from '../storage/staged-file';
import { ARCHIVE_SUFFIX, ArchiveNamer, isArchiveName, listStore } from '../storage/store';
import { encodeFileHeader, FILE_HEADER_BYTES } from './layout';
import { ArchiveReader } from './reader';

export type WriteMode = 'create' | 'replace' | 'append';

const statOf = (path: string): Promise<Stats | undefined> =>
  attempt(`write ${path}`, ifPresent(stat(encodeName(path))));

const makeDirectory = (path: string): Promise<unknown> =>
  attempt(`create ${path}`, mkdir(encodeName(path), { recursive: true }));

export class Destination {
  /** The archive that is being extended. */
  earlier: ArchiveReader | undefined;
  /** It is a store that held archives before this run. */
  hadArchives = false;
  #existing: Stats | undefined;
  #file: StagedFile | undefined;
  #lock: StagedFile | undefined;

  private constructor(
    private readonly target: string,
    private readonly mode: WriteMode,
    private readonly store: Stats | undefined,
  ) {}

  static async open(
    target: string,
    mode: WriteMode,
    remedy = 'use --append to add to it, or --force to replace it',
  ): Promise<Destination> {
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
      return new Destination(target, 'create', await statOf(target));
    }
    return Destination.openFile(target, mode, remedy);
  }

  /** One file, whatever its name. */
  static async openFile(target: string, mode: WriteMode, remedy: string): Promise<Destination> {
    const found = await statOf(target);
    if (mode === 'create' && (await ifPresent(lstat(encodeName(target))))) {
      throw alreadyExists(target, remedy);
    }
    await makeDirectory(dirname(target));
    // A link to an archive stays a link.
    const linked = found && (await lstat(encodeName(target))).isSymbolicLink();
    const path = linked ? decodeName(await realpath(encodeName(target), 'buffer')) : target;
    const destination = new Destination(path, mode, undefined);
    destination.#file = await StagedFile.create(path);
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

  /** A writer would go on adding to a live file that had been replaced. */
  async refuseLiveFile(): Promise<void> {
    if (!this.#existing?.isFile()) return;
    const source = await openFile(this.target);
    const header = await source.read(0, FILE_HEADER_BYTES).finally(() => source.close());
    if (header.equals(encodeFileHeader(true)))
      throw new ClpError(
        'CLP_BUSY',
        `${this.target} is the live file of a writer; add to its store instead`,
      );
  }

  /** For a store: waits for its turn, and reads what files it has. */
  async knownFiles(task: {
    signal: AbortSignal | undefined;
    onWarning: (message: string) => void;
  }): Promise<KnownFiles | undefined> {
    if (!this.store) return undefined;
    this.#lock = await (await import('../storage/store-lock')).lockStore(this.target, task);
    return (await import('./known')).readKnownFiles(await listStore(this.target, false), task);
  }

  /** The file to write. In a store it is named now, so that a tail sorts after its start. */
  async begin(): Promise<StagedFile> {
    if (this.#file) return this.#file;
    const others = await listStore(this.target, false);
    this.hadArchives = others.length > 0;
    return (this.#file = await StagedFile.create(
      join(this.target, new ArchiveNamer(others).next()),
    ));
  }

  /** Whether a file that was found among the inputs is this run's output, or the store's. */
  holds(path: string, stats: Stats, parents: readonly Stats[]): boolean {
    const { store } = this;
    if (stats.isDirectory()) return isStagingName(basename(path));
    if (isDraftName(basename(path))) return true;
    if (!store) return this.#existing !== undefined && isSameFile(stats, this.#existing);
    return isArchiveName(basename(path)) && parents.some((parent) => isSameFile(parent, store));
  }

  /** `permissions` are those that all the inputs share. Returns the archive's path. */
  async commit(permissions: number): Promise<string> {
    const file = await this.begin();
    const kept = this.earlier ? (this.#existing?.mode ?? 0) : 0o777;
    const replace = this.mode !== 'create' && this.#existing !== undefined;
    await file.commit((permissions & kept) | 0o400, replace);
    return file.path;
  }

  async close(): Promise<void> {
    await this.earlier?.release();
    await this.#file?.close();
    await this.#lock?.close();
  }
}
