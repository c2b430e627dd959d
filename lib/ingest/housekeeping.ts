// Looks after the files of one store: finishes live ones, and deletes what retention says.
import { closeSync, fstatSync, openSync, readSync, type Stats, unlinkSync } from 'node:fs';
import { copyFile, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { checkFileHeader, FILE_HEADER_BYTES } from '../archive/layout';
import { attempt, ClpError, codeOf, ioError } from '../errors';
import { IR_SUFFIX, isZstd, LIVE_IR_SUFFIX } from '../ir/names';
import { encodeName } from '../names';
import type { EncodeOptions } from '../native';
import { listDirectory } from '../storage/directory';
import { isDraftName, LockedFile } from '../storage/locked-file';
import { isArchiveName, parseArchiveName } from '../storage/store';
import type { RotateInfo } from './base-writer';
import { rewriteIr } from './finish-ir';
import { expired, type RetentionPolicy } from './retention';
import { commit, rewrite } from './rewrite';
import { awaitsUpload, ledgerOf } from './upload-ledger';

/** Files are looked at on this thread, which is many times as fast, and so many in a turn. */
const FILES_IN_TURN = 100;

export interface StoreFile {
  path: string;
  /** A writer named it, with this prefix. */
  prefix: string | undefined;
  /** `other` is no archive, or one that this release cannot read. */
  kind: 'live' | 'finished' | 'draft' | 'other';
  stats: Stats | undefined;
}

function inspect(path: string): Pick<StoreFile, 'kind' | 'stats'> {
  let fd: number | undefined;
  try {
    const header = Buffer.alloc(FILE_HEADER_BYTES);
    const size = readSync((fd = openSync(encodeName(path), 'r')), header);
    const live =
      path.endsWith(IR_SUFFIX) && isZstd(header)
        ? path.endsWith(LIVE_IR_SUFFIX)
        : checkFileHeader(path, header.subarray(0, size)).live;
    return {
      kind: live ? 'live' : 'finished',
      stats: fstatSync(fd),
    };
  } catch {
    return { kind: 'other', stats: undefined };
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** The drafts and the archives in a directory, in the order of their names. */
export async function survey(directory: string): Promise<StoreFile[]> {
  const files: StoreFile[] = [];
  for (const { name, path, type } of await attempt(`list ${directory}`, listDirectory(directory))) {
    const other = {
      path,
      prefix: parseArchiveName(name)?.prefix,
      kind: 'other',
      stats: undefined,
    } as const;
    if (isDraftName(name) && type.isFile()) files.push({ ...other, kind: 'draft' });
    if (!isArchiveName(name) || type.isDirectory()) continue;
    if (files.push(type.isFile() ? { ...other, ...inspect(path) } : other) % FILES_IN_TURN === 0)
      await setImmediate();
  }
  return files;
}

/** Locks a file, if it is free and still the one that was surveyed. */
export function claim({ path, stats }: StoreFile, certain: boolean): LockedFile | undefined {
  const file = LockedFile.claim(path, certain);
  if (!stats || (file?.stats.ino === stats.ino && file.stats.mtimeMs === stats.mtimeMs))
    return file;
  file?.close();
  return undefined;
}

/** Returns the error that tells of the copy. */
async function keepCopy(path: string): Promise<{ copy: string; notice: ClpError }> {
  const copy = `${path}.damaged`;
  await copyFile(encodeName(path), encodeName(copy));
  const handle = await open(encodeName(copy));
  await handle.sync().finally(() => handle.close());
  const message = `${path} was damaged, or torn by a power cut. What is intact has been saved, and ${copy} is the file as it was`;
  return { copy, notice: new ClpError('CLP_DAMAGED', message) };
}

/** Makes a finished archive of what is intact, and keeps a copy of the whole beside it. */
async function salvage(path: string): Promise<never> {
  const { copy, notice } = await keepCopy(path);
  await (
    await import('../archive/repair')
  )
    .repair(copy, path, { force: true })
    .catch((error: unknown) => {
      if (codeOf(error) !== 'CLP_DAMAGED') throw error;
      unlinkSync(encodeName(path));
    });
  throw notice;
}

/** Compacts a live file that no one writes any more, and lets go of it. */
export async function finish(
  file: LockedFile,
  encoder: EncodeOptions,
): Promise<Omit<RotateInfo, 'recovered'>> {
  const { path } = file;
  try {
    const stream = path.endsWith(LIVE_IR_SUFFIX)
      ? await rewriteIr(file, encoder.effort)
      : undefined;
    const { draft, size, events, inputBytes, arrival } =
      stream ??
      (await rewrite([file], { encoder }).catch((error: unknown) => {
        if (codeOf(error) !== 'CLP_DAMAGED') throw error;
        return salvage(path);
      }));
    await commit(draft, arrival).finally(() => {
      draft.close();
    });
    const kept = stream?.fault ? await keepCopy(path) : undefined;
    // Until then the events are under two names, and readers take them once.
    if (stream) unlinkSync(encodeName(path));
    if (kept) throw kept.notice;
    return { path: draft.path, events, inputBytes, archiveBytes: size };
  } catch (error) {
    throw ioError(`compact ${path}`, error);
  } finally {
    file.close();
  }
}

/** Finishes the live files of dead writers, and removes their drafts. What it may not open is someone else's. */
export async function recover(
  files: readonly StoreFile[],
  encoder: EncodeOptions,
  notices: { rotate(info: RotateInfo): void; error(error: unknown): void },
): Promise<void> {
  for (const found of files) {
    if (found.kind !== 'draft' && !(found.kind === 'live' && found.prefix !== undefined)) continue;
    try {
      const file = claim(found, true);
      if (file && found.kind === 'live')
        notices.rotate({ ...(await finish(file, encoder)), recovered: true });
      else if (file) remove(file);
    } catch (error) {
      if (codeOf(error) !== 'EACCES') notices.error(ioError(`recover ${found.path}`, error));
    }
  }
}

export function remove(file: LockedFile): void {
  try {
    unlinkSync(encodeName(file.path));
  } catch (error) {
    // A writer that finds its new draft locked removes it too.
    if (codeOf(error) !== 'ENOENT') throw ioError(`remove ${file.path}`, error);
  } finally {
    file.close();
  }
}

/** Deletes the finished archives with a prefix that the policy does not keep. `held` tells if some have to wait for their upload. */
export async function applyRetention(
  files: readonly StoreFile[],
  prefix: string,
  policy: RetentionPolicy,
): Promise<{ removed: number; held?: string }> {
  const archives = files.flatMap((found) =>
    found.kind === 'finished' && found.prefix === prefix && found.stats
      ? [{ found, bytes: found.stats.size, arrival: found.stats.mtimeMs }]
      : [],
  );
  const outcome: { removed: number; held?: string } = { removed: 0 };
  for (const { found } of expired(archives, policy, Date.now())) {
    if (awaitsUpload(found.path)) {
      const ledger = ledgerOf(dirname(found.path), prefix);
      outcome.held = `retention keeps the archives that have not been uploaded; run a writer that uploads, or remove ${ledger}`;
      continue;
    }
    try {
      const file = claim(found, false);
      if (!file) continue;
      remove(file);
    } catch (error) {
      throw ioError(`remove ${found.path}`, error);
    }
    outcome.removed++;
    await setImmediate();
  }
  return outcome;
}
