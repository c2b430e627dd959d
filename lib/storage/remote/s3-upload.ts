// Writes one object of a size that is not known beforehand. The SDK's lib-storage is not used, since
// its parts are all of one size, which caps either the object or the saving of memory.
import { createHash, randomUUID } from 'node:crypto';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  type CompletedPart,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  type S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { ClpError } from '../../errors';
import { failureOf, PATIENCE_MS, statusOf, withRetries } from './requests';
import { addressOf, call, head } from './s3';

const PARTS_AT_ONCE = 3;
const MAX_PARTS = 10_000;
/** The slowest line on which a part still arrives in time. */
const MIN_BYTES_PER_MS = 20;
/** Joining the parts of a large object can take minutes. */
const COMPLETE_MS = 600_000;
const CLEAN_UP_MS = 10_000;
/** The name of the metadata by which an upload knows its own object. */
const MARK = 'clp-upload';

/** From 8 MiB, which is above S3's least, it doubles so that 10,000 parts hold more than 5 TiB. */
export const partBytes = (number: number): number => 2 ** (23 + Math.floor((number - 1) / 1000));

/** What has to be at the key when the upload ends: nothing, or the object with this ETag. */
export type Condition = { IfNoneMatch: '*' } | { IfMatch: string };

type Request<Output> = (client: S3Client, options: { abortSignal: AbortSignal }) => Promise<Output>;

const bodyOf = (Body: Buffer) => ({
  Body,
  ContentMD5: createHash('md5').update(Body).digest('base64'),
});

/** Calls must not overlap, and `close` must come last. */
export class S3Upload {
  readonly #address: { Bucket: string; Key: string };
  readonly #metadata = { [MARK]: randomUUID() };
  readonly #stop = new AbortController();
  readonly #signal: AbortSignal;
  #held: Buffer[] = [];
  #heldBytes = 0;
  #uploadId: string | undefined;
  readonly #parts: Promise<CompletedPart>[] = [];
  #committed = false;

  constructor(
    readonly url: string,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.#address = addressOf(url);
    this.#signal = AbortSignal.any([this.#stop.signal, ...(signal ? [signal] : [])]);
  }

  /** The caller may reuse `bytes` afterwards. */
  async write(bytes: Buffer): Promise<void> {
    try {
      for (let at = 0; at < bytes.length;) {
        const size = partBytes(this.#parts.length + 1);
        if (this.#heldBytes === size) await this.#sendPart();
        const piece = Buffer.from(bytes.subarray(at, at + size - this.#heldBytes));
        this.#held.push(piece);
        this.#heldBytes += piece.length;
        at += piece.length;
      }
    } catch (error) {
      throw failureOf('write', this.url, error, this.signal);
    }
  }

  /** Makes the object appear, whole. Returns false, and leaves the key alone, if the condition fails. */
  async commit(condition?: Condition): Promise<boolean> {
    try {
      const finish = await this.#lastStep();
      // A server that knows no conditions leaves a moment between the caller's check and this.
      await finish(condition).catch((error: unknown) => {
        if (!condition || statusOf(error) !== 501) throw error;
        return finish(undefined);
      });
    } catch (error) {
      // If only the answer was lost, the next try has run into our own object.
      const doubtful = statusOf(error) === 412 || statusOf(error) === 404;
      const found = doubtful ? await head(this.url, this.signal) : undefined;
      if (found?.Metadata?.[MARK] !== this.#metadata[MARK]) {
        if (statusOf(error) === 412) return false;
        throw failureOf('write', this.url, error, this.signal);
      }
    }
    return (this.#committed = true);
  }

  /** Aborts the upload unless it was committed, so that the bucket is not billed for its parts. */
  async close(): Promise<void> {
    this.#stop.abort();
    await Promise.allSettled(this.#parts);
    const UploadId = this.#uploadId;
    this.#uploadId = undefined;
    if (UploadId === undefined || this.#committed) return;
    const command = new AbortMultipartUploadCommand({ ...this.#address, UploadId });
    await withRetries(
      (abortSignal) => call((client) => client.send(command, { abortSignal })),
      AbortSignal.timeout(CLEAN_UP_MS),
    ).catch(() => undefined); // the failure that led here is the one to tell
  }

  #send<Output>(request: Request<Output>, patience: number): Promise<Output> {
    return withRetries(
      (abortSignal) => call((client) => request(client, { abortSignal })),
      this.#signal,
      patience,
    );
  }

  #takeHeld(): { body: ReturnType<typeof bodyOf>; patience: number } {
    const bytes = Buffer.concat(this.#held);
    [this.#held, this.#heldBytes] = [[], 0];
    return { body: bodyOf(bytes), patience: PATIENCE_MS + bytes.length / MIN_BYTES_PER_MS };
  }

  async #sendPart(): Promise<void> {
    const PartNumber = this.#parts.length + 1;
    if (PartNumber > MAX_PARTS)
      throw new ClpError('CLP_IO', `${this.url} is larger than S3 allows; make several archives`);
    const create = new CreateMultipartUploadCommand({ ...this.#address, Metadata: this.#metadata });
    const UploadId = (this.#uploadId ??= (
      await this.#send((client, options) => client.send(create, options), PATIENCE_MS)
    ).UploadId);
    await this.#parts.at(-PARTS_AT_ONCE);
    const { body, patience } = this.#takeHeld();
    const command = new UploadPartCommand({ ...this.#address, UploadId, PartNumber, ...body });
    const part = this.#send((client, options) => client.send(command, options), patience).then(
      ({ ETag }) => ({ ETag, PartNumber }),
    );
    part.catch(() => undefined); // it is thrown in its turn
    this.#parts.push(part);
  }

  /** Sends what is left, and gives the request that makes the object. A small one is a single PUT. */
  async #lastStep(): Promise<(condition: Condition | undefined) => Promise<unknown>> {
    if (this.#parts.length === 0) {
      const { body, patience } = this.#takeHeld();
      const input = { ...this.#address, ...body, Metadata: this.#metadata };
      return (condition) => {
        const command = new PutObjectCommand({ ...input, ...condition });
        return this.#send((client, options) => client.send(command, options), patience);
      };
    }
    await this.#sendPart();
    const MultipartUpload = { Parts: await Promise.all(this.#parts) };
    const input = { ...this.#address, UploadId: this.#uploadId, MultipartUpload };
    return (condition) => {
      const command = new CompleteMultipartUploadCommand({ ...input, ...condition });
      return this.#send((client, options) => client.send(command, options), COMPLETE_MS);
    };
  }
}
