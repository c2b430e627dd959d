import { closeSync, type Dirent, fsyncSync, mkdirSync, openSync, readdir } from 'node:fs';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../errors';
import { decodeName, encodeName } from '../names';

export interface DirectoryEntry {
  name: string;
  /** The directory's path as it was given, and then the name. */
  path: string;
  type: Pick<Dirent, 'isDirectory' | 'isFile' | 'isSymbolicLink'>;
}

/** The entries of a directory, in the order of their names' bytes. */
export async function listDirectory(path: string): Promise<DirectoryEntry[]> {
  const prefix = path.endsWith('/') ? path : `${path}/`;
  const entries = await promisify(readdir)(encodeName(path), {
    withFileTypes: true,
    encoding: 'buffer',
  });
  return entries
    .sort((a, b) => Buffer.compare(a.name, b.name))
    .map((type) => {
      const name = decodeName(type.name);
      return { name, path: prefix + name, type };
    });
}

const cannotSync = (error: unknown): boolean =>
  ['EINVAL', 'ENOTSUP', 'EISDIR', 'EACCES', 'EPERM'].includes(codeOf(error) ?? '');

/** Makes a directory's list of names durable, where the file system can. */
export async function syncDirectory(path: string): Promise<void> {
  try {
    const directory = await (await import('node:fs/promises')).open(encodeName(path));
    await directory.sync().finally(() => directory.close());
  } catch (error) {
    if (!cannotSync(error)) throw error;
  }
}

export function syncDirectoryNow(path: string): void {
  let fd: number | undefined;
  try {
    fsyncSync((fd = openSync(encodeName(path), 'r')));
  } catch (error) {
    if (!cannotSync(error)) throw error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** A new directory outlasts a power cut only if its parent is synced. */
export function makeDirectoryNow(directory: string): void {
  try {
    mkdirSync(encodeName(directory));
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return;
    if (codeOf(error) !== 'ENOENT' || dirname(directory) === directory) throw error;
    makeDirectoryNow(dirname(directory));
    mkdirSync(encodeName(directory), { recursive: true });
  }
  syncDirectoryNow(dirname(directory));
}
