// A store is a directory of archives, with its subdirectories.
import { attempt } from '../errors';
import { IR_SUFFIX } from '../ir/names';
import { listDirectory } from './directory';

export const ARCHIVE_SUFFIX = '.clp';

/** Whether a file of this name is part of its store. What it holds is told by its content. */
export const isArchiveName = (name: string): boolean =>
  !name.startsWith('.') && (name.endsWith(ARCHIVE_SUFFIX) || name.endsWith(IR_SUFFIX));

/** The paths of a store's archives, in the order of their names. Hidden names are passed over. */
export async function listStore(directory: string, withDatasets = true): Promise<string[]> {
  const paths: string[] = [];
  for (const { name, path, type } of await attempt(`list ${directory}`, listDirectory(directory))) {
    if (type.isDirectory()) {
      if (withDatasets && !name.startsWith('.'))
        for (const inner of await listStore(path)) paths.push(inner);
    } else if (isArchiveName(name)) {
      paths.push(path);
    }
  }
  return paths;
}

export const randomHex = (bytes: number): string =>
  Buffer.from(crypto.getRandomValues(new Uint8Array(bytes))).toString('hex');

const GENERATED =
  /(?:^|\/)(?:([^/]+)-)?(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\d)(\d{3}Z)-([0-9a-f]+)(?:\.live)?\.clp(?:\.zst)?$/;

/** Reads a name that `ArchiveNamer` gave. A writer's has a prefix, and one of `compress` has none. */
export function parseArchiveName(
  path: string,
): { prefix: string | undefined; time: number } | undefined {
  const match = GENERATED.exec(path);
  if (!match) return undefined;
  const time = Date.parse(
    `${match.slice(2, 5).join('-')}:${match.slice(5, 7).join(':')}.${match[7]}`,
  );
  return Number.isNaN(time) ? undefined : { prefix: match.at(1), time };
}

/** Gives names that no one else will choose. They sort by time, and after `others` even if the clock was set back. */
export class ArchiveNamer {
  /** Shared by all, so that names from one process sort in the order in which they were given. */
  static #lastNow = 0;
  #last = 0;

  constructor(
    others: readonly string[],
    private readonly id = randomHex(4),
    private readonly prefix?: string,
  ) {
    for (const named of others.map(parseArchiveName))
      if (named && named.prefix === prefix) this.#last = Math.max(this.#last, named.time);
  }

  next(): string {
    ArchiveNamer.#lastNow = Math.max(Date.now(), ArchiveNamer.#lastNow + 1);
    this.#last = Math.max(ArchiveNamer.#lastNow, this.#last + 1);
    const time = new Date(this.#last).toISOString().replace(/[-:.]/g, '');
    return `${this.prefix === undefined ? '' : `${this.prefix}-`}${time}-${this.id}${ARCHIVE_SUFFIX}`;
  }
}
