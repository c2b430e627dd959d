// Takes a writer's events and blocks: it holds them to the bound, and decides on flushes and rotations.
import { ClpError } from '../errors';
import { native } from '../native';
import { randomHex } from '../storage/store';
import { BatchEncoder } from './batch-encoder';
import { Deadlines } from './deadlines';
import { EVENT_BYTES, type NewEvent } from './event-batch';
import type { IntakeSettings } from './options';
import { Outbox, type OutboxHooks } from './outbox';
import { Rotation, type RotationPolicy } from './rotation';
import type { FramedBlock, Sink } from './sink';
import { Timer } from './timer';
import { WriterSources } from './writer-source';

export const newWriterId = (): string => randomHex(8);

const NEVER: RotationPolicy = {
  maxBytes: Infinity,
  maxAge: Infinity,
  period: undefined,
  zone: undefined,
};

export class Intake {
  readonly outbox: Outbox;
  readonly sources: WriterSources;
  readonly rotation: Rotation;
  readonly deadlines: Deadlines;
  readonly #rotationTimer = new Timer(() => {
    this.endArchive();
  });

  constructor(
    id: string,
    sink: Sink,
    readonly settings: IntakeSettings,
    policy: RotationPolicy | undefined,
    hooks: Omit<OutboxHooks, 'onSealed'>,
  ) {
    this.outbox = new Outbox(
      sink,
      new BatchEncoder(id, settings.encoder),
      settings.maxBufferedBytes,
      {
        ...hooks,
        onSealed: () => {
          this.deadlines.clear();
        },
      },
    );
    this.sources = new WriterSources(settings);
    this.rotation = new Rotation(policy ?? NEVER);
    const newLevels = (): number => {
      const news = this.outbox.openBatch?.takeNews();
      return news ? news.levels | native.findLevels(news.text, settings.encoder) : 0;
    };
    this.deadlines = new Deadlines(settings, newLevels, () => {
      this.outbox.start();
    });
  }

  get hasRoom(): boolean {
    return this.outbox.bufferedBytes < this.outbox.highWater;
  }

  checkRoom(bytes: number): void {
    const { bufferedBytes } = this.outbox;
    if (bufferedBytes + bytes <= this.settings.maxBufferedBytes) return;
    throw new ClpError(
      'CLP_OVERLOADED',
      `the writer refuses ${bytes} more bytes, since ${bufferedBytes} are not on disk yet and maxBufferedBytes is ` +
        `${this.settings.maxBufferedBytes}; when append returns false, await drain()`,
    );
  }

  add(event: NewEvent, attributeSize: number, now: number): void {
    this.#count(event.size, now);
    const bytes = event.size + attributeSize;
    this.outbox.reserve(bytes, bytes + EVENT_BYTES).add(event, attributeSize, now);
    this.deadlines.note();
    if (!this.hasRoom) this.outbox.start();
  }

  /** Takes a block that another writer has encoded. */
  addBlock(block: FramedBlock): void {
    this.#count(block.textBytes, Date.now());
    this.outbox.addBlock(block);
  }

  endArchive(): void {
    this.#rotationTimer.clear();
    this.rotation.reset();
    this.outbox.addRotation();
  }

  /** What has not been flushed is lost. */
  close(): Promise<void> {
    this.#rotationTimer.clear();
    this.deadlines.clear();
    return this.outbox.close();
  }

  #count(bytes: number, now: number): void {
    const { rotation } = this;
    if (rotation.endsBefore(bytes, now)) this.endArchive();
    const first = rotation.isEmpty;
    rotation.add(bytes, now);
    if (first) this.#rotationTimer.set(rotation.dueAt - now);
  }
}
