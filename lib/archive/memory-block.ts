import type { NewBlock } from './layout';
import { type ArchiveReader, type BlockContent, StoredBlock } from './reader';

const NOTHING = Buffer.alloc(0);

/** A block that has just been made, and passes for the one at `offset` in an archive. It needs no checksums. */
export class MemoryBlock extends StoredBlock {
  readonly #content: BlockContent;

  constructor(
    archive: ArchiveReader,
    { head, body, minTime, maxTime, sources, keyPrefixes, spans }: NewBlock,
    offset: number,
  ) {
    const sizes = {
      catalogBytes: 0,
      headBytes: head.length,
      bodyBytes: body.length,
      originalsBytes: 0,
    };
    const checksums = {
      catalogChecksum: 0,
      headChecksum: 0,
      bodyChecksum: 0,
      originalsChecksum: 0,
    };
    super(archive, {
      offset,
      ...sizes,
      ...checksums,
      minTime,
      maxTime,
      sources,
      keyPrefixes,
      spans,
    });
    this.#content = { head, body, originals: NOTHING };
  }

  override readHead(): Promise<Buffer> {
    return Promise.resolve(this.#content.head);
  }

  override readBody(): Promise<Buffer> {
    return Promise.resolve(this.#content.body);
  }

  override readContent(): Promise<BlockContent> {
    return Promise.resolve(this.#content);
  }

  override readWhole(): Promise<BlockContent & { bytes: Buffer }> {
    return Promise.resolve({ ...this.#content, bytes: NOTHING });
  }

  override discard(): void {
    // It may be read again, and has no other copy.
  }
}
