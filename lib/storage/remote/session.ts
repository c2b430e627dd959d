// The URLs that one open archive, or one run, reads. It remembers both ends of each object, where the
// header and the index are, so that a second pass costs no requests.
import { setMaxListeners } from 'node:events';
import { ClpError, codeOf } from '../../errors';
import type { ByteSource } from '../byte-source';
import { isArchiveName } from '../store';
import { asPrefix, isS3, parseS3 } from '../url';
import { RangeReader, type Span } from './range-reader';
import { RemoteObject } from './remote-object';
import type { Traffic } from './requests';
import type { ListedObject } from './s3';

const START_BYTES = 512;
/** An object up to this size is fetched whole, if a listing has told its size. */
const SMALL_BYTES = 32 << 10;
const MAX_REMEMBERED_BYTES = 32 << 20;
/** Of a server that serves no ranges, the whole answer has to be held. */
const MAX_WHOLE_BYTES = 1 << 30;

/** Enough for the usual index. A larger one takes one more request. */
const tailBytesOf = (size: number): number =>
  Math.min(Math.max(Math.ceil(size / 2000), 8 << 10), 1 << 20);

interface Opened {
  object: RemoteObject;
  size: number;
  ends: Span[];
  listedVersion: string | undefined;
}

const weightOf = ({ ends }: Opened): number =>
  ends.reduce((sum, { start, end }) => sum + end - start, 1024);

export class RemoteSession {
  readonly #traffic: Traffic = { requests: 0, bytesFetched: 0 };
  readonly #opened = new Map<string, Opened>();
  #rememberedBytes = 0;
  /** The URLs with secrets, by what is left of them without. */
  readonly #namesakes = new Map<string, string[]>();

  /** What has been asked of the network since the last call. */
  takeTraffic(): Traffic {
    const taken = { ...this.#traffic };
    Object.assign(this.#traffic, { requests: 0, bytesFetched: 0 });
    return taken;
  }

  isPrefix(url: string, signal: AbortSignal | undefined): Promise<boolean> {
    return isPrefix(url, () => this.open(url, undefined, signal), signal);
  }

  /** The archives of a store. As on a disk, hidden names are passed over. */
  async listStore(
    store: string,
    withDatasets: boolean,
    signal: AbortSignal | undefined,
  ): Promise<ListedObject[]> {
    const prefix = asPrefix(store);
    const options = { deep: withDatasets, signal, traffic: this.#traffic };
    const archives = [];
    for await (const object of (await import('./s3')).list(prefix, options)) {
      const parts = object.url.slice(prefix.length).split('/');
      if (isArchiveName(parts[parts.length - 1]) && !parts.some((part) => part.startsWith('.')))
        archives.push(object);
    }
    return archives;
  }

  /** The source holds no connection, so it need not be closed. */
  async open(
    url: string,
    listed: ListedObject | undefined,
    outer: AbortSignal | undefined,
  ): Promise<ByteSource> {
    // Many requests listen to it at once.
    const signal = outer && AbortSignal.any([outer]);
    if (signal) setMaxListeners(0, signal);
    let opened = this.#opened.get(url);
    if (!opened || opened.object.stale || opened.listedVersion !== listed?.version)
      this.#remember(url, (opened = await this.#fetchEnds(url, listed, signal)));
    const { object, size, ends } = opened;
    const reader = new RangeReader(size, (start, end) => object.read(start, end, signal), ends);
    return {
      name: this.#nameOf(url, object.name),
      size,
      identity: object.facts?.version,
      modified: object.facts?.modified,
      read: (offset, length) => reader.read(offset, length),
      close: () => Promise.resolve(),
    };
  }

  async #fetchEnds(
    url: string,
    listed: ListedObject | undefined,
    signal: AbortSignal | undefined,
  ): Promise<Opened> {
    const object = new RemoteObject(url, this.#traffic);
    const small = listed && listed.size <= SMALL_BYTES;
    const start = await readStart(object, small ? SMALL_BYTES : START_BYTES, signal);
    const { size = start.length } = object.facts ?? {};
    const ends: Span[] = [{ start: 0, end: start.length, bytes: start }];
    if (start.length < size) {
      const from = size <= SMALL_BYTES ? 0 : size - tailBytesOf(size);
      ends.push({ start: from, end: size, bytes: await object.read(from, size, signal) });
    }
    return { object, size, ends, listedVersion: listed?.version };
  }

  /** Archives are told apart by name, and two URLs may differ in their queries alone. */
  #nameOf(url: string, name: string): string {
    if (isS3(url)) return name;
    const urls = this.#namesakes.get(name) ?? [];
    this.#namesakes.set(name, urls);
    const number = urls.indexOf(url) + 1 || urls.push(url);
    return number > 1 ? `${name} (${number})` : name;
  }

  #remember(url: string, opened: Opened): void {
    this.#forget(url);
    for (const oldest of this.#opened.keys()) {
      if (this.#rememberedBytes <= MAX_REMEMBERED_BYTES) break;
      this.#forget(oldest);
    }
    this.#opened.set(url, opened);
    this.#rememberedBytes += weightOf(opened);
  }

  #forget(url: string): void {
    const opened = this.#opened.get(url);
    if (opened) this.#rememberedBytes -= weightOf(opened);
    this.#opened.delete(url);
  }
}

async function readStart(
  object: RemoteObject,
  bytes: number,
  signal: AbortSignal | undefined,
): Promise<Buffer> {
  const chunks = [];
  let size = 0;
  for await (const chunk of object.stream(0, bytes, signal, true)) {
    if ((size += chunk.length) > MAX_WHOLE_BYTES)
      throw new ClpError(
        'CLP_IO',
        `${object.name} is over 1 GiB, and its server does not serve ranges; download it first`,
      );
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/**
 * As with a directory, a prefix may be named without its last slash. `tryObject` reads from the object
 * of that name. Fails if there is neither.
 */
export async function isPrefix(
  url: string,
  tryObject: () => Promise<unknown>,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  if (isS3(url) && /(?:^|\/)$/.test(parseS3(url).key)) return true;
  try {
    await tryObject();
    return false;
  } catch (error) {
    if (codeOf(error) === 'CLP_NOT_FOUND' && (await hasObjectsBelow(url, signal))) return true;
    throw error;
  }
}

async function hasObjectsBelow(url: string, signal: AbortSignal | undefined): Promise<boolean> {
  if (!isS3(url)) return false;
  const objects = (await import('./s3')).list(asPrefix(url), { deep: true, signal });
  try {
    return !(await objects.next()).done;
  } catch (error) {
    if (codeOf(error) === 'CLP_NOT_FOUND') return false;
    throw error;
  }
}
