// Turns the reads of an object into few requests, since a request costs as much time as many
// kilobytes. Reads that are asked for together and lie close become one, and a small one fetches a
// little more, for the reads that follow.

const MIN_REQUEST_BYTES = 16 << 10;
const MAX_GAP_BYTES = 16 << 10;
const MAX_MERGED_BYTES = 8 << 20;
const [MAX_KEPT_SPANS, MAX_KEPT_SPAN_BYTES] = [4, 256 << 10];

/** Some bytes of the object, which may still be on their way. */
export interface Span {
  start: number;
  end: number;
  bytes: Buffer | Promise<Buffer>;
}

interface Read {
  start: number;
  end: number;
  resolve(bytes: Promise<Buffer>): void;
}

/** A copy, since a reader may free what it gets. */
async function slice(span: Span, start: number, end: number): Promise<Buffer> {
  return Buffer.from((await span.bytes).subarray(start - span.start, end - span.start));
}

export class RangeReader {
  #waiting: Read[] = [];
  #recent: Span[] = [];

  constructor(
    private readonly size: number,
    private readonly fetch: (start: number, end: number) => Promise<Buffer>,
    private readonly known: readonly Span[],
  ) {}

  read(start: number, length: number): Promise<Buffer> {
    const end = Math.min(start + length, this.size);
    if (end <= start) return Promise.resolve(Buffer.alloc(0));
    const span = [...this.known, ...this.#recent].find((s) => s.start <= start && end <= s.end);
    if (span) return slice(span, start, end);
    return new Promise((resolve) => {
      if (this.#waiting.push({ start, end, resolve }) === 1) setImmediate(this.#sendAll);
    });
  }

  readonly #sendAll = (): void => {
    const groups: { start: number; end: number; reads: Read[] }[] = [];
    for (const read of this.#waiting.splice(0).sort((a, b) => a.start - b.start)) {
      const last = groups.at(-1);
      const end = Math.min(Math.max(read.end, read.start + MIN_REQUEST_BYTES), this.size);
      if (last && read.start <= last.end + MAX_GAP_BYTES && end - last.start <= MAX_MERGED_BYTES) {
        last.end = Math.max(last.end, read.end);
        last.reads.push(read);
      } else {
        groups.push({ start: read.start, end, reads: [read] });
      }
    }
    for (const { start, end, reads } of groups) {
      const span = { start, end, bytes: this.fetch(start, end) };
      for (const read of reads) read.resolve(slice(span, read.start, read.end));
      if (end - start > MAX_KEPT_SPAN_BYTES) continue;
      this.#recent = [span, ...this.#recent].slice(0, MAX_KEPT_SPANS);
      span.bytes.catch(() => (this.#recent = this.#recent.filter((one) => one !== span)));
    }
  };
}
