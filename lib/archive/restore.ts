// Writes sources below a directory. A file gets its name only once it is whole, and no link that is
// already there is ever followed.
import { chmod, type FileHandle, lstat, mkdir, open, rm, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { attempt, ClpError, ifPresent } from '../errors';
import { encodeName } from '../names';
import { alreadyExists, publish } from '../storage/publish';
import type { SourcePart } from './catalog';
import type { Piece } from './restore-bytes';
import type { PlannedFile } from './restore-plan';

/** Half a microsecond keeps the time from being rounded down into the millisecond before. */
const secondsOf = ({ mtime }: SourcePart): number | Date =>
  mtime < 0 ? new Date(mtime) : mtime / 1000 + 5e-7;

export class Restorer {
  /** The files that are not whole yet. */
  readonly #partial = new Map<PlannedFile, string>();
  /** The one of them that was last written to. */
  #open: { file: PlannedFile; handle: FileHandle } | undefined;
  readonly #createdDirectories: [path: string, source: SourcePart][] = [];
  #nextTemporary = 0;

  constructor(
    private readonly root: string,
    private readonly files: readonly PlannedFile[],
    private readonly directories: ReadonlyMap<string, SourcePart | undefined>,
    private readonly force: boolean,
  ) {}

  async restore(pieces: AsyncIterable<Piece>): Promise<void> {
    if (this.files.length + this.directories.size > 0)
      await this.#makeDirectories(await this.#checkPaths());
    try {
      for await (const piece of pieces)
        await attempt(`write ${join(this.root, piece.file.path)}`, this.#append(piece));
    } finally {
      await this.#close().catch(() => undefined);
      for (const temporary of this.#partial.values())
        await rm(encodeName(temporary), { force: true });
    }
    for (const [path, source] of this.#createdDirectories.reverse()) {
      if (source.mode !== null)
        await attempt(`write ${path}`, chmod(encodeName(path), source.mode & 0o777));
      await attempt(`write ${path}`, utimes(encodeName(path), new Date(), secondsOf(source)));
    }
  }

  /** Throws if anything is in the way. Returns the directories that exist. */
  async #checkPaths(): Promise<Set<string>> {
    const existing = new Set(['.']);
    const look = async (relative: string) => {
      const path = join(this.root, relative);
      const parentExists = existing.has(dirname(relative));
      const stats = parentExists
        ? await attempt(`write ${path}`, ifPresent(lstat(encodeName(path))))
        : undefined;
      return { path, stats };
    };
    for (const relative of this.directories.keys()) {
      const { path, stats } = await look(relative);
      if (stats?.isSymbolicLink()) {
        throw new ClpError(
          'CLP_UNSAFE_PATH',
          `${path} is a link, which could lead out of ${this.root}; restore to another directory`,
        );
      }
      if (stats && !stats.isDirectory()) throw alreadyExists(path, 'a directory is needed there');
      if (stats) existing.add(relative);
    }
    for (const file of this.files) {
      const { path, stats } = await look(file.path);
      if (stats?.isDirectory())
        throw alreadyExists(path, 'it is a directory, and a file is needed there');
      if (stats && !this.force) throw alreadyExists(path);
    }
    return existing;
  }

  async #makeDirectories(existing: Set<string>): Promise<void> {
    await attempt(`create ${this.root}`, mkdir(encodeName(this.root), { recursive: true }));
    for (const [relative, source] of this.directories) {
      if (existing.has(relative)) continue;
      const path = join(this.root, relative);
      await attempt(
        `create ${path}`,
        mkdir(encodeName(path), ((source?.mode ?? 0o777) & 0o777) | 0o700),
      );
      if (source) this.#createdDirectories.push([path, source]);
    }
  }

  async #append({ file, bytes, last }: Piece): Promise<void> {
    const path = join(this.root, file.path);
    const { mode } = file.source;
    const begun = this.#partial.get(file);
    const temporary =
      begun ??
      join(dirname(path), `.clp-${process.pid}-${Date.now()}-${this.#nextTemporary++}.partial`);
    if (this.#open?.file !== file) await this.#close();
    this.#open ??= {
      file,
      handle: await open(encodeName(temporary), begun ? 'a' : 'wx', mode === null ? 0o666 : 0o600),
    };
    this.#partial.set(file, temporary);
    const { handle } = this.#open;
    for (let done = 0; done < bytes.length;) done += (await handle.write(bytes, done)).bytesWritten;
    if (!last) return;
    if (mode !== null) await handle.chmod(mode & 0o777);
    await handle.utimes(new Date(), secondsOf(file.source));
    await this.#close();
    await publish(temporary, path, this.force);
    this.#partial.delete(file);
  }

  async #close(): Promise<void> {
    const handle = this.#open?.handle;
    this.#open = undefined;
    await handle?.close();
  }
}
