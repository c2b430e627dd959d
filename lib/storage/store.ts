// A store is a directory of archives, with its subdirectories.
import { attempt } from '../errors';
import { listDirectory } from './directory';

export const ARCHIVE_SUFFIX = '.clp';

/** The paths of a store's archives, in the order of their names. Hidden names are passed over. */
export async function listStore(directory: string, withDatasets = true): Promise<string[]> {
  const paths: string[] = [];
  for (const { name, path, type } of await attempt(`list ${directory}`, listDirectory(directory))) {
    if (type.isDirectory()) {
      if (withDatasets && !name.startsWith('.'))
        for (const inner of await listStore(path)) paths.push(inner);
    } else if (name.endsWith(ARCHIVE_SUFFIX) && !name.startsWith('.')) {
      paths.push(path);
    }
  }
  return paths;
}

let lastNamed = 0;

const NAMED_AT = /(?:^|\/)(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\d)(\d{3}Z)-[^/]*$/;

/** A name that no other process will choose. It sorts by time, and after `others` even if the clock was set back. */
export function newArchiveName(others: readonly string[]): string {
  const [, ...fields] = NAMED_AT.exec(others.findLast((path) => NAMED_AT.test(path)) ?? '') ?? [];
  const latest = Date.parse(
    `${fields.slice(0, 3).join('-')}:${fields.slice(3, 5).join(':')}.${fields[5]}`,
  );
  lastNamed = Math.max(Date.now(), lastNamed + 1);
  const named = Math.max(lastNamed, (latest || 0) + 1);
  const time = new Date(named).toISOString().replace(/[-:.]/g, '');
  const random = Buffer.from(crypto.getRandomValues(new Uint8Array(4))).toString('hex');
  return `${time}-${random}${ARCHIVE_SUFFIX}`;
}
