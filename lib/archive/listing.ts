// The files that some paths stand for, and what to read instead when one of a store's has gone.
import { dirname } from 'node:path';
import { report } from '../errors';
import { upstreamArchive } from '../ir/names';
import { encodeName } from '../names';
import type { TolerantOptions } from '../options';
import type { ByteSource } from '../storage/byte-source';
import { listDirectory } from '../storage/directory';
import type { RemoteSession } from '../storage/remote/session';
import { listStore } from '../storage/store';

export interface Place {
  path: string;
  isStore: boolean;
  /** Only if the path is a URL. */
  session?: RemoteSession;
}

export interface ListedFile {
  path: string;
  inStore: boolean;
  /** The same for the files that may be merged with each other, as `Seen` takes it. */
  scope: string;
  /** Only for the object at a URL. One in a store has the version that was listed. */
  remote?: { version?: string; open(signal: AbortSignal | undefined): Promise<ByteSource> };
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

async function filesAt(
  { path: place, isStore: inStore, session }: Place,
  signal: AbortSignal | undefined,
): Promise<Omit<ListedFile, 'scope'>[]> {
  if (session) {
    return (inStore ? await session.listStore(place, true, signal) : [undefined]).map((listed) => {
      const path = listed?.url ?? place;
      const open = (reading: AbortSignal | undefined) => session.open(path, listed, reading);
      return { path, inStore, remote: { version: listed?.version, open } };
    });
  }
  const paths = inStore ? await listStore(place) : [place];
  if (paths.length === 0) await refuseUpstreamDirectory(place);
  return paths.map((path) => ({ path, inStore }));
}

/** An archive is deleted only after its upload. So directories are listed first, and it is in one list or the other. Given `objects` stand in for a new listing of the URLs. */
export async function listFiles(
  places: readonly Place[],
  { onError, signal }: TolerantOptions,
  objects?: readonly ListedFile[],
): Promise<ListedFile[]> {
  const lists = places.map((): ListedFile[] => []);
  const remoteLast = [...places.entries()].sort(
    ([, a], [, b]) => Number(!!a.session) - Number(!!b.session),
  );
  for (const [i, place] of remoteLast) {
    try {
      if (objects && place.session)
        lists[i] = objects.filter(({ scope }) => scope.startsWith(`${i} `));
      else
        lists[i] = (await filesAt(place, signal)).map((file) => ({
          ...file,
          scope: `${i} ${dirname(file.path)}/`,
        }));
    } catch (error) {
      report(error, onError);
    }
  }
  return lists.flat();
}

/**
 * A merge writes its result over the first of some neighbours, and then removes the others in order.
 * So if the events of a file that has gone are anywhere, they are in the one that is now before it.
 */
export class Heirs {
  #listing: { directory: string; paths: Set<string>; given: Set<string> } | undefined;

  get wereAsked(): boolean {
    return this.#listing !== undefined;
  }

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
