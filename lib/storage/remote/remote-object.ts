// One object on S3 or on a web server. All that is read from it is of one version, and a download
// that is cut goes on where it was.
import type { Readable } from 'node:stream';
import { ClpError } from '../../errors';
import { isS3, withoutSecrets } from '../url';
import { Attempt, backOff, connectionError, failureOf, statusOf, type Traffic } from './requests';

/** A successful answer to a GET. */
export interface Reply {
  contentRange: string | undefined;
  contentLength: number | undefined;
  etag: string | undefined;
  /** Milliseconds since 1970. */
  modified: number | undefined;
  body: Readable;
}

export interface Facts {
  /** A web server need not tell it. */
  size: number | undefined;
  modified: number | undefined;
  /** Changes with the content, if the server gives any such thing. */
  version: string | undefined;
  servesRanges: boolean;
}

export class RemoteObject {
  readonly name: string;
  readonly #url: string;
  /** From the first answer. */
  facts: Facts | undefined;
  /** An answer has differed from the first. */
  stale = false;

  constructor(
    url: string,
    private readonly traffic: Traffic = { requests: 0, bytesFetched: 0 },
  ) {
    [this.#url, this.name] = [url, withoutSecrets(url)];
  }

  /**
   * The bytes from `start` up to `end`, or as many as there are. With `orAll`, a server that does not
   * serve ranges gives the rest too.
   */
  async *stream(
    start: number,
    end: number,
    signal: AbortSignal | undefined,
    orAll = false,
  ): AsyncGenerator<Buffer, void> {
    let at = start;
    let ranged = true;
    const stopOf = (facts: Facts | undefined): number =>
      Math.min(orAll && !facts?.servesRanges ? Infinity : end, facts?.size ?? Infinity);
    for (let failures = 1; ; failures++) {
      const attempt = new Attempt(signal);
      let body: Readable | undefined;
      try {
        const range = ranged && (at > 0 || end < Infinity) ? rangeOf(at, end) : undefined;
        const reply = await attempt.wait(this.#get(range, attempt.signal));
        body = reply.body.on('error', () => undefined); // reading it gives the error again
        const { size } = this.#check(reply);
        if (size === 0) return;
        const stop = stopOf(this.facts);
        let position = Number(/\d+/.exec(reply.contentRange ?? '0'));
        if (position > at) throw new Error('the server has sent another range than was asked for');
        const chunks = body[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
        // An answer that is read to its end leaves its connection for the next request.
        while (at < stop || reply.contentRange !== undefined || at === size) {
          const { done, value } = await attempt.wait(chunks.next());
          if (done) break;
          this.traffic.bytesFetched += value.length;
          const wanted = value.subarray(Math.max(at - position, 0), Math.max(stop - position, 0));
          position += value.length;
          if (wanted.length === 0) continue;
          [at, failures] = [at + wanted.length, 1];
          yield wanted;
        }
        if (at < stop && size !== undefined) throw connectionError('the answer was cut short');
        return;
      } catch (error) {
        const status = statusOf(error);
        if (this.facts && (status === 404 || status === 416)) throw this.changed();
        // An empty object has no range at all.
        if (status === 416 && ranged) {
          ranged = false;
          continue;
        }
        // Without a version, nothing would show that the rest belongs to what came before.
        const resumable = at === start || this.facts?.version !== undefined;
        await backOff(error, resumable ? failures : Infinity, signal).catch((last: unknown) => {
          throw failureOf('read', this.name, last, signal);
        });
        if (at >= stopOf(this.facts)) return;
      } finally {
        body?.destroy();
        attempt.end();
      }
    }
  }

  async read(start: number, end: number, signal: AbortSignal | undefined): Promise<Buffer> {
    const chunks = [];
    for await (const chunk of this.stream(start, end, signal)) chunks.push(chunk);
    return Buffer.concat(chunks);
  }

  changed(): ClpError {
    this.stale = true;
    return new ClpError(
      'CLP_BUSY',
      `${this.name} was changed or removed while it was read; try again`,
    );
  }

  async #get(range: string | undefined, signal: AbortSignal): Promise<Reply> {
    const { get } = await (isS3(this.#url) ? import('./s3') : import('./http'));
    this.traffic.requests++;
    return get(this.#url, range, signal);
  }

  #check({ contentRange, contentLength, etag, modified }: Reply): Facts {
    const total = contentRange === undefined ? contentLength : Number(contentRange.split('/')[1]);
    const size = Number.isSafeInteger(total) ? total : undefined;
    const version = etag ?? modified?.toString();
    const servesRanges = contentRange !== undefined;
    const first = (this.facts ??= { size, modified, version, servesRanges });
    if (version !== first.version || (size ?? first.size) !== (first.size ?? size))
      throw this.changed();
    return first;
  }
}

const rangeOf = (start: number, end: number): string =>
  `bytes=${start}-${end < Infinity ? end - 1 : ''}`;
