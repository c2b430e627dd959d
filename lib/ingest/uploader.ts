// Sends a writer's finished archives to S3, one after another, beside all its other work.
import { basename } from 'node:path';
import { ClpError, ioError } from '../errors';
import { openFile } from '../storage/byte-source';
import { makeDirectoryNow } from '../storage/directory';
import { parseArchiveName } from '../storage/store';
import { claim, type StoreFile, survey } from './housekeeping';
import { Timer } from './timer';
import { awaitsUpload, forget, ledgerOf, noteUploaded, readLedger } from './upload-ledger';

const [FIRST_DELAY_MS, MAX_DELAY_MS] = [1000, 300_000];
const CHUNK_BYTES = 1 << 20;

export interface UploadInfo {
  path: string;
  url: string;
  archiveBytes: number;
}

/** The day on which the archive began, in UTC, and its name. Each try gives the same. */
function keyOf(path: string): string {
  const day = new Date(parseArchiveName(path)?.time ?? 0).toISOString().slice(0, 10);
  return `${day.replaceAll('-', '/')}/${basename(path)}`;
}

async function send(path: string, url: string): Promise<UploadInfo> {
  const upload = new (await import('../storage/remote/s3-upload')).S3Upload(url, undefined);
  const source = await openFile(path);
  try {
    for (let at = 0; at < source.size; at += CHUNK_BYTES)
      await upload.write(await source.read(at, Math.min(CHUNK_BYTES, source.size - at)));
    await upload.commit();
    return { path, url, archiveBytes: source.size };
  } finally {
    await upload.close();
    await source.close();
  }
}

export class Uploader {
  readonly #ledger: string;
  #running: Promise<void> | undefined;
  /** There may be an archive that the present round has not seen. */
  #again = false;
  #closed = false;
  /** The rounds that have failed in a row. */
  #failures = 0;
  /** A round starts after it, so that an archive that cannot be sent does not hold up the others. */
  #lastTried: string | undefined;
  readonly #retry = new Timer(() => {
    this.#start();
  });

  /** `target` ends in a slash. From now on, no process deletes an archive that has not been sent. */
  constructor(
    private readonly store: string,
    private readonly prefix: string,
    private readonly target: string,
    private readonly notices: { upload(info: UploadInfo): void; error(error: unknown): void },
  ) {
    makeDirectoryNow((this.#ledger = ledgerOf(store, prefix)));
  }

  /** Looks for work, unless it is waiting after a failure. */
  wake(): void {
    if (this.#failures === 0) this.#start();
  }

  /** Makes a last try at what is left. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#running;
    this.#retry.clear();
    await this.#round().catch((error: unknown) => {
      if (!(error instanceof ClpError)) throw error;
      throw new ClpError(
        error.code,
        `${error.message}. The events are safe in ${this.store}, and the next writer will upload them`,
      );
    });
  }

  #start(): void {
    this.#again = true;
    if (!this.#closed) this.#running ??= this.#run();
  }

  async #run(): Promise<void> {
    try {
      while (this.#again && !this.#closed) {
        this.#again = false;
        await this.#round();
        this.#failures = 0;
      }
    } catch (error) {
      const delay = Math.min(FIRST_DELAY_MS * 2 ** this.#failures++, MAX_DELAY_MS);
      this.#retry.set(delay * (1 - Math.random() / 2));
      if (!this.#closed) this.notices.error(error);
    } finally {
      this.#running = undefined;
    }
  }

  async #round(): Promise<void> {
    const { store } = this;
    try {
      // The ledger is read first, so that a receipt is never newer than the list of archives.
      const sent = await readLedger(this.#ledger);
      const files = await survey(store);
      makeDirectoryNow(this.#ledger);
      const waiting = files.filter(
        ({ path, kind, prefix }) =>
          kind === 'finished' && prefix === this.prefix && !sent.has(basename(path)),
      );
      for (const { path } of files) sent.delete(basename(path));
      for (const gone of sent) await forget(this.#ledger, gone);
      const first = waiting.findIndex(({ path }) => path === this.#lastTried) + 1;
      for (const found of [...waiting.slice(first), ...waiting.slice(0, first)])
        await this.#upload(found);
    } catch (error) {
      throw ioError(`upload from ${store}`, error);
    }
  }

  /** Under its lock, so that of several writers only one sends it. */
  async #upload(found: StoreFile): Promise<void> {
    const { path } = found;
    this.#lastTried = path;
    const file = claim(found, false);
    try {
      if (!file || !awaitsUpload(path)) return;
      const info = await send(path, this.target + keyOf(path));
      await noteUploaded(path);
      this.notices.upload(info);
    } finally {
      file?.close();
    }
  }
}
