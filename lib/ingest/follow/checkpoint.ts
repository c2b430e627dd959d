// How far a followed path has been stored. A hidden file in the store says which files it has stood
// for. The archives say how far each has come since, so that a crash neither loses nor repeats a line.
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { isCount, type Position } from '../../archive/catalog';
import { Collection } from '../../archive/collection';
import { attempt, ClpError, ifPresent, ioError } from '../../errors';
import { encodeName } from '../../names';
import { native } from '../../native';
import { LockedFile } from '../../storage/locked-file';
import { commit } from '../rewrite';
import type { Cursor } from './generation';

export interface FollowState {
  /** A rotated file that was last changed before this millisecond is not ours to read. */
  since: number;
  /** The newest is last. */
  cursors: Cursor[];
}

function parseState(text: string): FollowState | undefined {
  const isCursor = ({ id, stored, opening, recent }: Cursor): boolean =>
    [
      id,
      stored.offset,
      stored.event,
      stored.line,
      ...[0, 1, 2].flatMap((i) => [opening[i], recent[i]]),
    ].every(isCount);
  try {
    const state = JSON.parse(text) as FollowState;
    return Number.isFinite(state.since) && state.cursors.every(isCursor) ? state : undefined;
  } catch {
    return undefined;
  }
}

export class Checkpoint {
  private constructor(
    private readonly file: string,
    private readonly path: string,
    /** Its lock keeps a second follower away. */
    private held: LockedFile | undefined,
    readonly saved: FollowState | undefined,
  ) {}

  static async open(store: string, prefix: string, followed: string): Promise<Checkpoint> {
    const path = resolve(followed);
    const hash = [path, `${path}/`]
      .map((text) => native.checksum(encodeName(text)).toString(16))
      .join('');
    const file = join(store, `.follow-${prefix}-${hash}.json`);
    const held = LockedFile.claim(file, false);
    const text = await attempt(`read ${file}`, ifPresent(readFile(encodeName(file), 'utf8')));
    const saved = text === undefined ? undefined : parseState(text);
    if (text === undefined || (held && saved)) return new Checkpoint(file, path, held, saved);
    held?.close();
    throw held
      ? new ClpError(
          'CLP_DAMAGED',
          `${file} is damaged; remove it to store ${followed} from its start again`,
        )
      : new ClpError(
          'CLP_BUSY',
          `another process is following ${followed} into ${store}; stop it first`,
        );
  }

  async save(state: FollowState): Promise<void> {
    let draft: LockedFile | undefined;
    try {
      draft = LockedFile.draft(this.file);
      await draft.write(Buffer.from(JSON.stringify({ path: this.path, ...state })), 0);
      await commit(draft, undefined);
      [this.held, draft] = [draft, this.held];
    } catch (error) {
      throw ioError(`write ${this.file}`, error);
    } finally {
      draft?.close();
    }
  }

  close(): void {
    this.held?.close();
  }
}

/** Moves the cursors on to where the archives have their sources. What a damaged one had is stored again. */
export async function catchUpWithStore(store: string, cursors: readonly Cursor[]): Promise<void> {
  if (cursors.length === 0) return;
  const byId = new Map(cursors.map((cursor) => [cursor.id, cursor]));
  const collection = await Collection.open(store);
  for await (const blocks of collection.withEveryCopy().archives({ onError: () => undefined })) {
    for (const { id, offset, bytes, event, events, line, lines } of blocks.flatMap(
      ({ parts }) => parts,
    )) {
      const cursor = byId.get(id);
      const end: Position = { offset: offset + bytes, event: event + events, line: line + lines };
      if (cursor && end.offset > cursor.stored.offset) cursor.stored = end;
    }
  }
}
