// The files that some paths stand for, and what to read instead when one of a store's has gone.
import { dirname } from 'node:path';
import { type ErrorHandler, report } from '../errors';
import { upstreamArchive } from '../ir/names';
import { encodeName } from '../names';
import { listDirectory } from '../storage/directory';
import { listStore } from '../storage/store';

export interface Place {
  path: string;
  isStore: boolean;
}

export interface ListedFile {
  path: string;
  inStore: boolean;
  /** The same for the files that may be merged with each other, as `Seen` takes it. */
  scope: string;
}

/** Upstream's archives are directories, and lie side by side in another. */
export async function refuseUpstreamDirectory(directory: string): Promise<void> {
  const list = (path: string) => listDirectory(path).catch(() => []);
  const entries = await list(directory);
  const inner = entries.find(({ name, type }) => type.isDirectory() && !name.startsWith('.'));
  const names = [...entries, ...(inner ? await list(inner.path) : [])].map(({ name }) => name);
  if (names.includes('metadata.db')) throw upstreamArchive(directory, 'clp');
  if (names.includes('table_metadata')) throw upstreamArchive(directory, 'clp-s');
}

export async function listFiles(
  places: readonly Place[],
  onError: ErrorHandler | undefined,
): Promise<ListedFile[]> {
  const files = [];
  for (const [i, { path: place, isStore: inStore }] of places.entries()) {
    try {
      const paths = inStore ? await listStore(place) : [place];
      if (paths.length === 0) await refuseUpstreamDirectory(place);
      for (const path of paths) files.push({ path, inStore, scope: `${i} ${dirname(path)}/` });
    } catch (error) {
      report(error, onError);
    }
  }
  return files;
}

/**
 * A merge writes its result over the first of some neighbours, and then removes the others in order.
 * So if the events of a file that has gone are anywhere, they are in the one that is now before it.
 */
export class Heirs {
  #listing: { directory: string; paths: Set<string>; given: Set<string> } | undefined;

  /** Gives the path itself if it is still listed, and nothing if its heir has been given already. */
  async of(gone: string): Promise<string | undefined> {
    const directory = dirname(gone);
    if (this.#listing?.directory !== directory || this.#listing.paths.has(gone)) {
      const paths = await listStore(gone.slice(0, gone.lastIndexOf('/') + 1), false).catch(
        () => [],
      );
      this.#listing = { directory, paths: new Set(paths), given: new Set() };
    }
    const { paths, given } = this.#listing;
    const name = encodeName(gone);
    let heir: string | undefined;
    for (const path of paths) {
      if (encodeName(path).compare(name) > 0) break;
      heir = path;
    }
    if (heir === undefined || given.has(heir)) return undefined;
    given.add(heir);
    return heir;
  }
}
