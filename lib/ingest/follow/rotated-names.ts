// The names that log rotators give to the earlier files of a path.
import { stat } from 'node:fs/promises';
import { basename, dirname, extname, resolve } from 'node:path';
import { ifPresent } from '../../errors';
import { encodeName } from '../../names';
import { listDirectory } from '../../storage/directory';
import { Content } from './content';

const PACKED = /\.(?:gz|zst|xz|bz2)$/;

/** As app.log.1, app.log-20240301.gz, app.log.old, app.1.log and app-2024-03-01.log are of app.log. */
export function isRotatedFrom(path: string, other: string): boolean {
  const [name, rotated] = [basename(path), basename(other).replace(PACKED, '')];
  const stem = basename(name, extname(name));
  if (resolve(dirname(path)) !== resolve(dirname(other)) || !rotated.startsWith(stem)) return false;
  if (rotated.startsWith(name) && /^[._-](?:\d[\dT:._-]*|old)$/.test(rotated.slice(name.length)))
    return true;
  const infix = rotated.slice(stem.length, rotated.length - extname(name).length);
  return rotated.endsWith(extname(name)) && /^(?:\.\d+|[._-]\d{4}-?\d\d[\dT:._-]*)$/.test(infix);
}

/** Those that were changed at `since` or later, the oldest first. */
async function listRotated(path: string, since: number): Promise<{ path: string; ino: number }[]> {
  const entries = (await ifPresent(listDirectory(dirname(path)))) ?? [];
  const names = new Set(entries.map(({ name }) => name));
  const found = [];
  for (const entry of entries) {
    // While a file is being packed, both are there.
    if (
      !isRotatedFrom(path, entry.path) ||
      (PACKED.test(entry.name) && names.has(entry.name.replace(PACKED, '')))
    )
      continue;
    const stats = await ifPresent(stat(encodeName(entry.path)));
    // gzip keeps a file's time, but some keep only its seconds.
    const from = stats && stats.mtimeMs % 1000 === 0 ? since - 1000 : since;
    if (stats?.isFile() && stats.mtimeMs >= from)
      found.push({ path: entry.path, mtime: stats.mtimeMs, ino: stats.ino });
  }
  return found
    .reverse()
    .sort((a, b) => a.mtime - b.mtime)
    .map(({ path: name, ino }) => ({ path: name, ino }));
}

/** Opens a path and its rotated files as they were at one moment, since a rotation renames them all. */
export async function openAll(
  path: string,
  since: number,
): Promise<{ current: Content | undefined; rotated: Content[] }> {
  for (;;) {
    const opened: (Content | undefined)[] = [];
    let steady = false;
    try {
      opened.push(await Content.open(path));
      for (const file of await listRotated(path, since)) opened.push(await Content.open(file.path));
      const again = [await ifPresent(stat(encodeName(path))), ...(await listRotated(path, since))];
      steady =
        again.length === opened.length &&
        again.every((file, i) => file?.ino === opened[i]?.stats.ino);
      if (steady)
        return { current: opened[0], rotated: opened.slice(1).filter((one) => one !== undefined) };
    } finally {
      for (const content of steady ? [] : opened) await content?.close();
    }
  }
}
