// Writes sources below a directory. A file gets its name only once it is whole, and no link that is
// already there is ever followed.
import { chmod, lstat, mkdir, open, rm, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { attempt, ClpError, ifPresent, ioError } from '../errors';
import { encodeName } from '../names';
import { alreadyExists, publish } from '../storage/publish';
import type { SourcePart } from './catalog';
import type { DecodedBlock } from './decode';
import { keyOf, type PlannedFile, type RestorePlan } from './restore-plan';

/** Half a microsecond keeps the time from being rounded down into the millisecond before. */
const secondsOf = ({ mtime }: SourcePart): number | Date =>
  mtime < 0 ? new Date(mtime) : mtime / 1000 + 5e-7;

export class Restorer {
  /** The files that are not whole yet. */
  readonly #partial = new Map<PlannedFile, { temporary: string; written: number }>();
  readonly #createdDirectories: [path: string, source: SourcePart][] = [];
  #nextTemporary = 0;

  constructor(
    private readonly root: string,
    private readonly plan: RestorePlan,
    private readonly force: boolean,
  ) {}

  async restore(blocks: AsyncIterable<DecodedBlock>): Promise<void> {
    const { files, directories } = this.plan;
    if (files.size + directories.size > 0) await this.#makeDirectories(await this.#checkPaths());
    try {
      for await (const { block, runs } of blocks) {
        const empty = block.entry.sources.filter((part) => part.bytes === 0);
        for (const { part, bytes } of [
          ...runs,
          ...empty.map((part) => ({ part, bytes: Buffer.alloc(0) })),
        ]) {
          // An archive that a store has gained since the plan was made is left out.
          const key = keyOf(block.archive, part);
          const file = files.get(key);
          if (file && (await this.#append(file, bytes))) files.delete(key);
        }
      }
    } finally {
      for (const { temporary } of this.#partial.values())
        await rm(encodeName(temporary), { force: true });
    }
    for (const { source } of files.values()) {
      throw new ClpError(
        'CLP_IO',
        `the archive of ${source.name} changed while it was read; try again`,
      );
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
    for (const relative of this.plan.directories.keys()) {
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
    for (const file of this.plan.files.values()) {
      const { path, stats } = await look(file.path);
      if (stats?.isDirectory())
        throw alreadyExists(path, 'it is a directory, and a file is needed there');
      if (stats && !this.force) throw alreadyExists(path);
    }
    return existing;
  }

  async #makeDirectories(existing: Set<string>): Promise<void> {
    await attempt(`create ${this.root}`, mkdir(encodeName(this.root), { recursive: true }));
    for (const [relative, source] of this.plan.directories) {
      if (existing.has(relative)) continue;
      const path = join(this.root, relative);
      await attempt(
        `create ${path}`,
        mkdir(encodeName(path), ((source?.mode ?? 0o777) & 0o777) | 0o700),
      );
      if (source) this.#createdDirectories.push([path, source]);
    }
  }

  /** Returns whether the file is now whole. */
  async #append(file: PlannedFile, bytes: Buffer): Promise<boolean> {
    const path = join(this.root, file.path);
    const { mode } = file.source;
    const begun = this.#partial.get(file);
    const partial = begun ?? {
      temporary: join(
        dirname(path),
        `.clp-${process.pid}-${Date.now()}-${this.#nextTemporary++}.partial`,
      ),
      written: 0,
    };
    try {
      const handle = await open(
        encodeName(partial.temporary),
        begun ? 'a' : 'wx',
        mode === null ? 0o666 : 0o600,
      );
      this.#partial.set(file, partial);
      try {
        for (let done = 0; done < bytes.length;)
          done += (await handle.write(bytes, done)).bytesWritten;
        partial.written += bytes.length;
        if (partial.written < file.size) return false;
        if (mode !== null) await handle.chmod(mode & 0o777);
        await handle.utimes(new Date(), secondsOf(file.source));
      } finally {
        await handle.close();
      }
      await publish(partial.temporary, path, this.force);
    } catch (error) {
      throw ioError(`write ${path}`, error);
    }
    return this.#partial.delete(file);
  }
}
