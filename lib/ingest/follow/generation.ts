// One of the files that a followed path has stood for. It is known by its content, so that it is
// found again after it was renamed, copied or packed.
import type { Position } from '../../archive/catalog';
import { native } from '../../native';
import type { BaseWriter } from '../base-writer';
import type { EventCutter } from '../event-cutter';
import type { SourceOptions } from '../options';
import { newSourceId } from '../writer-source';
import type { Content } from './content';

const [OPENING_BYTES, RECENT_BYTES, CHUNK_BYTES] = [1024, 256, 256 << 10];

/** Some bytes of the file. */
type Mark = [offset: number, size: number, checksum: number];

/** What is saved of it. */
export interface Cursor {
  /** That of its source. */
  id: number;
  /** How far it is known to be stored. */
  stored: Position;
  opening: Mark;
  recent: Mark;
}

const markOf = (offset: number, bytes: Buffer): Mark => [
  offset,
  bytes.length,
  native.checksum(bytes),
];

export const newCursor = (): Cursor => {
  const nothing = markOf(0, Buffer.alloc(0));
  return {
    id: newSourceId(),
    stored: { offset: 0, event: 0, line: 1 },
    opening: nothing,
    recent: nothing,
  };
};

export interface Feed {
  writer: BaseWriter;
  source: SourceOptions;
  signal: AbortSignal;
  /** Is awaited before bytes are stored that a saved cursor could not be matched with. */
  save(): Promise<void>;
  /** Gets the first bytes of each file. */
  onStart(start: Buffer): void;
}

export class Generation {
  #read: number;
  #cutter: EventCutter | undefined;

  constructor(
    readonly cursor: Cursor,
    private readonly feed: Feed,
  ) {
    this.#read = cursor.stored.offset;
  }

  /** `shorter` means that the content begins as this did, and ends before what has been read. */
  async compare(content: Content): Promise<'same' | 'shorter' | 'other'> {
    const has = async ([offset, size, checksum]: Mark): Promise<boolean | undefined> => {
      const bytes = await content.read(offset, size);
      return bytes.length < size ? undefined : native.checksum(bytes) === checksum;
    };
    if (!(await has(this.cursor.opening))) return 'other';
    const recent = await has(this.cursor.recent);
    if (recent === false) return 'other';
    return recent && (this.#read === 0 || (await content.read(this.#read - 1, 1)).length > 0)
      ? 'same'
      : 'shorter';
  }

  /** Hands the writer all that is new. Gives its size, or undefined if the content is no longer this file's. */
  async readOn(content: Content): Promise<number | undefined> {
    const { cursor, feed } = this;
    const start = this.#read;
    while (!feed.signal.aborted) {
      // Each read repeats the end of the last, since a file may be emptied and grow again between two.
      const [offset, size, checksum] = cursor.recent;
      const again = offset + size === this.#read ? size : 0;
      const bytes = await content.read(this.#read - again, again + CHUNK_BYTES);
      if (again > 0 && native.checksum(bytes.subarray(0, again)) !== checksum) return undefined;
      if (bytes.length === again) break;
      if (this.#read === 0) feed.onStart(bytes);
      if (cursor.opening[1] < OPENING_BYTES) {
        const opening = await content.read(
          0,
          Math.min(OPENING_BYTES, this.#read + bytes.length - again),
        );
        if (native.checksum(opening.subarray(0, cursor.opening[1])) !== cursor.opening[2])
          return undefined;
        cursor.opening = markOf(0, opening);
        await feed.save();
      }
      this.#cutter ??= feed.writer.openCutter(feed.source, { ...cursor.stored, id: cursor.id });
      this.#cutter.push(bytes.subarray(again));
      this.#read += bytes.length - again;
      const recent = bytes.subarray(-RECENT_BYTES);
      cursor.recent = markOf(this.#read - recent.length, recent);
      await feed.writer.drain();
    }
    return this.#read - start;
  }

  /** Hands over its last event now, so that it comes before those of the next file. */
  release(): void {
    this.#cutter?.release();
  }

  /** Call it after a flush. */
  noteStored(): void {
    if (this.#cutter) this.cursor.stored = this.#cutter.source.position;
  }

  /** Stores a last line that has no newline, unless it is `kept` for the next run. It may be read on later. */
  async pause(kept = false): Promise<void> {
    const cutter = this.#cutter;
    if (!cutter) return;
    if (kept) cutter.dropUnfinished();
    this.feed.writer.closeCutter(cutter);
    await this.feed.writer.flush();
    this.noteStored();
    this.#cutter = undefined;
    this.#read = this.cursor.stored.offset;
  }
}
