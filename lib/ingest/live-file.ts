// The file that a writer adds its blocks to. It is locked for as long as the writer lives, and gets
// its name only with its first synced block, so that no reader meets one without a header.
import { dirname } from 'node:path';
import { encodeFileHeader } from '../archive/layout';
import { ClpError } from '../errors';
import { LIVE_IR_SUFFIX } from '../ir/names';
import { syncDirectory, syncDirectoryNow } from '../storage/directory';
import { LockedFile } from '../storage/locked-file';
import { ARCHIVE_SUFFIX } from '../storage/store';
import { IrFrames } from './ir-frames';
import type { StoreSettings } from './options';
import type { FramedBlock } from './sink';

/** Its methods throw the system's own errors. */
export class LiveFile {
  /** What has been synced. A write that fails is done again from here. */
  size = 0;
  /** Since it was last compacted. */
  newBlocks = 0;
  /** Its name no longer leads to it. */
  lost = false;
  #nameIsSynced = false;

  private constructor(
    public file: LockedFile,
    /** Only for an IR stream. */
    readonly frames: IrFrames | undefined,
  ) {}

  /** `path` is that of an archive. */
  static create(path: string, { mode, irKind }: Pick<StoreSettings, 'mode' | 'irKind'>): LiveFile {
    const own =
      irKind === undefined ? path : path.slice(0, -ARCHIVE_SUFFIX.length) + LIVE_IR_SUFFIX;
    const file = LockedFile.draft(own, mode === undefined ? undefined : { mode });
    return new LiveFile(file, irKind === undefined ? undefined : new IrFrames(irKind, 0));
  }

  async append(blocks: readonly FramedBlock[]): Promise<void> {
    await this.frames?.of(blocks);
    const bytes = this.#bytesOf(blocks);
    await this.file.write(bytes, this.size);
    await this.file.sync();
    this.#publish();
    if (!this.#nameIsSynced) await syncDirectory(dirname(this.file.path));
    this.#advance(bytes, blocks);
  }

  appendNow(blocks: readonly FramedBlock[]): void {
    const bytes = this.#bytesOf(blocks);
    this.file.writeNow(bytes, this.size);
    this.#publish();
    if (!this.#nameIsSynced) syncDirectoryNow(dirname(this.file.path));
    this.#advance(bytes, blocks);
  }

  /** Puts a synced draft with the same events in its place. No `append` may be under way. */
  replace(draft: LockedFile, size: number): void {
    this.#publish();
    draft.publish();
    this.file.close();
    [this.file, this.size, this.#nameIsSynced] = [draft, size, false];
  }

  close(): void {
    this.frames?.close();
    this.file.close();
  }

  #bytesOf(blocks: readonly FramedBlock[]): Buffer {
    if (this.frames) return Buffer.concat(this.frames.now(blocks));
    const pieces = blocks.map(({ bytes }) => bytes);
    if (this.size === 0) pieces.unshift(encodeFileHeader(true));
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }

  /** The system goes on writing to a file that has been deleted, and says nothing. */
  #publish(): void {
    this.lost = !this.file.isInPlace();
    if (this.lost)
      throw new ClpError(
        'CLP_NOT_FOUND',
        `${this.file.path} was removed or moved while it was written`,
      );
    this.file.publish();
  }

  #advance(bytes: Buffer, blocks: readonly FramedBlock[]): void {
    this.#nameIsSynced = true;
    this.size += bytes.length;
    this.newBlocks += blocks.length;
  }
}
