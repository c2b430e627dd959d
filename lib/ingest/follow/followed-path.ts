// Reads one path as it grows, through rotation by renaming and by copying and truncating.
import { stat } from 'node:fs/promises';
import { ifPresent } from '../../errors';
import { containerLabelsOf } from '../../input/container-labels';
import { isSameFile } from '../../input/walk';
import { encodeName } from '../../names';
import type { BaseWriter } from '../base-writer';
import { warnIfUnsearchable } from '../unsearchable';
import type { Checkpoint } from './checkpoint';
import type { Content } from './content';
import { type Feed, Generation, newCursor } from './generation';
import { openAll } from './rotated-names';

const MAX_GENERATIONS = 16;
/** A renamed file that has been quiet for so long is taken to have its last line, newline or not. */
const QUIET_MS = 1000;
/** The checkpoint is saved at the first pause after the first time, and in any case after the second. */
const [SAVE_MS, MAX_SAVE_MS] = [2000, 60_000];

interface OpenFile {
  content: Content;
  generation: Generation;
  grewAt: number;
}

export interface FollowContext {
  writer: BaseWriter;
  signal: AbortSignal;
  onWarning(message: string): void;
}

export class FollowedPath {
  readonly #feed: Feed;
  #since: number;
  /** The newest is last. */
  readonly #generations: Generation[];
  #current: OpenFile | undefined;
  /** Its program may not have opened the new file yet, or may never. */
  #renamed: OpenFile | undefined;
  #unsavedSince: number | undefined;
  #missed = false;
  #started = false;

  /** `since` is for a first run, as in `FollowState`. */
  constructor(
    readonly path: string,
    private readonly checkpoint: Checkpoint,
    since: number,
    private readonly context: FollowContext,
  ) {
    this.#feed = {
      ...context,
      source: { source: path, labels: containerLabelsOf(path) },
      save: () => this.#save(),
      onStart: (start) => {
        warnIfUnsearchable(path, start, context.onWarning.bind(context));
      },
    };
    this.#since = checkpoint.saved?.since ?? since;
    this.#generations =
      checkpoint.saved?.cursors.map((cursor) => new Generation(cursor, this.#feed)) ?? [];
  }

  async poll(): Promise<void> {
    if (this.#renamed) await this.#pollRenamed(this.#renamed);
    const grew = this.#current && (await this.#pollCurrent(this.#current));
    if (!this.#current) await this.#open();
    const waited = performance.now() - (this.#unsavedSince ?? Infinity);
    if (waited < (grew ? MAX_SAVE_MS : SAVE_MS)) return;
    await this.context.writer.flush();
    for (const generation of this.#generations) generation.noteStored();
    await this.#save();
    this.#unsavedSince = undefined;
  }

  async close(): Promise<void> {
    try {
      for (const generation of this.#generations)
        await generation.pause(generation === this.#current?.generation);
      await this.#save();
    } finally {
      for (const file of [this.#current, this.#renamed]) await file?.content.close();
    }
  }

  #save(): Promise<void> {
    return this.checkpoint.save({
      since: this.#since,
      cursors: this.#generations.map(({ cursor }) => cursor),
    });
  }

  /** Gives undefined if the file has been emptied. */
  async #read(file: OpenFile): Promise<boolean | undefined> {
    const size = await file.generation.readOn(file.content);
    if (!size) return size === 0 ? false : undefined;
    file.grewAt = performance.now();
    this.#unsavedSince ??= file.grewAt;
    return true;
  }

  async #pollRenamed(file: OpenFile): Promise<void> {
    const grew = await this.#read(file);
    if (grew !== undefined && performance.now() - file.grewAt < QUIET_MS) return;
    await file.generation.pause();
    if (grew !== undefined && (await file.content.stat()).nlink > 0) return;
    this.#renamed = undefined;
    await file.content.close();
  }

  async #pollCurrent(file: OpenFile): Promise<boolean> {
    const named = await ifPresent(stat(encodeName(this.path)));
    const grew = file.content.packed ? false : await this.#read(file);
    if (this.context.signal.aborted) return false;
    if (grew !== undefined && named && isSameFile(named, file.content.stats)) {
      this.#since = Math.max(this.#since, Math.min(named.mtimeMs, Date.now()));
      return grew;
    }
    this.#current = undefined;
    file.generation.release();
    const ended = grew === undefined ? file : this.#renamed;
    if (grew !== undefined) this.#renamed = { ...file, grewAt: performance.now() };
    await ended?.content.close();
    return true;
  }

  /** Opens the path, after reading whatever was rotated away from it unseen. */
  async #open(): Promise<void> {
    if (this.#missed && !(await ifPresent(stat(encodeName(this.path))))) return;
    const { current, rotated } = await openAll(this.path, this.#since);
    try {
      await this.#resume(current, rotated);
    } finally {
      for (const content of [current, ...rotated])
        if (content !== this.#current?.content) await content?.close();
    }
    this.#missed = !current;
    await this.#save();
    if (this.#current) await this.#pollCurrent(this.#current);
  }

  async #resume(content: Content | undefined, rotated: Content[]): Promise<void> {
    const warn = (what: string): void => {
      this.context.onWarning(`${this.path} ${what}`);
    };
    if (content && this.#renamed && isSameFile(content.stats, this.#renamed.content.stats)) {
      [this.#current, this.#renamed] = [this.#renamed, undefined];
      return;
    }
    const last = this.#generations.at(-1);
    if (!content && !last) warn('does not exist yet; waiting for it');
    if (content?.packed) warn('is packed, so it is not followed; store it with "clp compress"');
    const resumed =
      content && last !== this.#renamed?.generation && (await last?.compare(content)) === 'same'
        ? last
        : undefined;
    const found = await this.#readRotated(rotated, content, resumed);
    if (!this.#started && last && !resumed && !found.has(last))
      warn(
        'was replaced while it was not followed. The earlier file is not beside it, so what that had gained is not stored',
      );
    this.#started = true;
    if (content) this.#current = { content, generation: this.#newest(resumed), grewAt: 0 };
  }

  /** Returns the generations that it has found among the files. */
  async #readRotated(
    rotated: Content[],
    current: Content | undefined,
    resumed: Generation | undefined,
  ): Promise<Set<Generation>> {
    const known = this.#generations.filter((one) => one !== resumed).reverse();
    const taken = [current, this.#renamed?.content];
    const found = new Set<Generation>();
    for (const content of rotated) {
      if (taken.some((one) => one && isSameFile(one.stats, content.stats))) continue;
      // It may be a copy of the current file, which is about to be truncated.
      if (resumed?.cursor.opening[1] && (await resumed.compare(content)) !== 'other') continue;
      const generation = await this.#recognise(content, known);
      found.add(generation ?? known[0]);
      await generation?.readOn(content);
      this.context.signal.throwIfAborted();
      await generation?.pause();
      // Only so many generations are remembered, so the files before this one must not come up again.
      this.#since = Math.max(
        this.#since,
        Math.min(content.stats.mtimeMs, current?.stats.mtimeMs ?? 0),
      );
    }
    for (const one of known) if (one !== this.#renamed?.generation) await one.pause();
    return found;
  }

  /** Gives undefined if the content has nothing new. */
  async #recognise(
    content: Content,
    known: readonly Generation[],
  ): Promise<Generation | undefined> {
    for (const one of known.filter(({ cursor }) => cursor.opening[1] > 0)) {
      const likeness = await one.compare(content);
      if (likeness === 'same') return one;
      // What was written between the copy and the truncation has been read, and is not in the copy.
      if (likeness === 'shorter' && one === known[0]) return undefined;
    }
    return this.#newest(undefined);
  }

  #newest(known: Generation | undefined): Generation {
    const generations = this.#generations;
    const generation = known ?? new Generation(newCursor(), this.#feed);
    if (known) generations.splice(generations.indexOf(known), 1);
    generations.push(generation);
    const spare = generations.findIndex((one) => one !== this.#renamed?.generation);
    if (generations.length > MAX_GENERATIONS) generations.splice(spare, 1);
    return generation;
  }
}
