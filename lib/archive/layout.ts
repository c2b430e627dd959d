// The bytes around the blocks' heads and bodies, as docs/format.md gives them:
//   archive = file header | block ... | index | footer
//   block   = block header | catalog | head | body | originals
import { ClpError, damaged, nativeError, newerFormat } from '../errors';
import { refuseUpstreamFile } from '../ir/names';
import { native } from '../native';
import {
  type Catalog,
  isCount,
  loadCatalog,
  type SourcePart,
  storeCatalog,
  sumOf,
} from './catalog';

const VERSION = 1;
const LIVE_FLAG = 1;
const FILE_MAGIC = Buffer.from('\x89CLPN\r\n\x1a', 'latin1');
export const BLOCK_MAGIC = Buffer.from('\xf5CLPBLK\xc1', 'latin1');
const FOOTER_MAGIC = Buffer.from('\xf5CLPEND\xc1', 'latin1');

export const FILE_HEADER_BYTES = 16;
export const BLOCK_HEADER_BYTES = 72;
export const FOOTER_BYTES = 24;

/** All that a block's header and catalog say. The index repeats it for every block. */
export interface BlockEntry extends Catalog {
  offset: number;
  catalogBytes: number;
  headBytes: number;
  bodyBytes: number;
  originalsBytes: number;
  catalogChecksum: number;
  headChecksum: number;
  bodyChecksum: number;
  originalsChecksum: number;
  /** Nanoseconds. With no timed event, the minimum is above the maximum. */
  minTime: bigint;
  maxTime: bigint;
}

export type BlockHeader = Omit<BlockEntry, keyof Catalog>;

const WORD_FIELDS = [
  'catalogBytes',
  'headBytes',
  'bodyBytes',
  'originalsBytes',
  'catalogChecksum',
  'headChecksum',
  'bodyChecksum',
  'originalsChecksum',
] as const;

export const headOffset = (block: BlockHeader): number =>
  block.offset + BLOCK_HEADER_BYTES + block.catalogBytes;
export const blockEnd = (block: BlockHeader): number =>
  headOffset(block) + block.headBytes + block.bodyBytes + block.originalsBytes;

/** Ends a header or the footer with the checksum of its other bytes. */
function seal(bytes: Buffer): Buffer {
  bytes.writeUInt32LE(native.checksum(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}

function isSealed(bytes: Buffer): boolean {
  return native.checksum(bytes.subarray(0, -4)) === bytes.readUInt32LE(bytes.length - 4);
}

export function packSized(bytes: Buffer): Buffer {
  if (bytes.length > native.maxBlockBytes) {
    throw new ClpError(
      'CLP_INPUT',
      'the inputs are too many for one archive, which takes about a million files; add them to a store in several runs',
    );
  }
  const size = Buffer.alloc(4);
  size.writeUInt32LE(bytes.length);
  return Buffer.concat([size, native.packFrame(bytes)]);
}

export const unpackSized = (stored: Buffer): Buffer =>
  native.unpackFrame(stored.subarray(4), stored.readUInt32LE(0));

export function encodeFileHeader(live: boolean): Buffer {
  const bytes = Buffer.alloc(FILE_HEADER_BYTES);
  FILE_MAGIC.copy(bytes);
  bytes.writeUInt16LE(VERSION, 8);
  bytes.writeUInt16LE(live ? LIVE_FLAG : 0, 10);
  return seal(bytes);
}

export const isArchive = (start: Buffer): boolean =>
  start.subarray(0, FILE_MAGIC.length).equals(FILE_MAGIC);

export function checkFileHeader(archive: string, bytes: Buffer): { live: boolean } {
  refuseUpstreamFile(archive, bytes);
  const magic = bytes.subarray(0, FILE_MAGIC.length);
  if (bytes.length === 0 || !magic.equals(FILE_MAGIC.subarray(0, magic.length))) {
    throw new ClpError(
      'CLP_NOT_ARCHIVE',
      `${archive} is ${bytes.length === 0 ? 'empty, so it is ' : ''}not a clp archive; ` +
        'make one with "clp compress ARCHIVE.clp INPUT"',
    );
  }
  if (bytes.length < FILE_HEADER_BYTES) throw damaged(archive, 'it is cut short');
  // The version comes first, since a later one may lay out the rest differently.
  const version = bytes.readUInt16LE(8);
  if (version > VERSION) throw newerFormat(archive, `format version ${version}`);
  if (!isSealed(bytes) || version !== VERSION)
    throw damaged(archive, "its header's checksum is wrong");
  const flags = bytes.readUInt16LE(10);
  if (flags > LIVE_FLAG) throw newerFormat(archive, `header flags ${flags}`);
  return { live: flags === LIVE_FLAG };
}

export interface NewBlock extends Catalog, Pick<BlockEntry, 'minTime' | 'maxTime'> {
  head: Buffer;
  body: Buffer;
  originals?: Buffer;
}

/** The bytes of a block. Only its entry depends on `offset`. */
export function frameBlock(block: NewBlock, offset: number): { entry: BlockEntry; bytes: Buffer } {
  const {
    head,
    body,
    originals = Buffer.alloc(0),
    minTime,
    maxTime,
    sources,
    keyPrefixes,
    spans,
  } = block;
  const catalog = packSized(Buffer.from(JSON.stringify(storeCatalog(block))));
  const entry: BlockEntry = {
    offset,
    catalogBytes: catalog.length,
    headBytes: head.length,
    bodyBytes: body.length,
    originalsBytes: originals.length,
    catalogChecksum: native.checksum(catalog),
    headChecksum: native.checksum(head),
    bodyChecksum: native.checksum(body),
    originalsChecksum: native.checksum(originals),
    minTime,
    maxTime,
    sources,
    keyPrefixes,
    spans,
  };
  return {
    entry,
    bytes: Buffer.concat([encodeBlockHeader(entry), catalog, head, body, originals]),
  };
}

export function encodeBlockHeader(block: BlockEntry): Buffer {
  const bytes = Buffer.alloc(BLOCK_HEADER_BYTES);
  let at = BLOCK_MAGIC.copy(bytes);
  for (const field of WORD_FIELDS) at = bytes.writeUInt32LE(block[field], at);
  for (const field of ['bytes', 'events', 'timedEvents'] as const) {
    at = bytes.writeUInt32LE(sumOf(block.sources, field), at);
  }
  at = bytes.writeBigInt64LE(block.minTime, at);
  bytes.writeBigInt64LE(block.maxTime, at);
  return seal(bytes);
}

/** Gives undefined if the bytes, which lie at `offset`, are no intact header. */
export function decodeBlockHeader(bytes: Buffer, offset: number): BlockHeader | undefined {
  if (
    bytes.length !== BLOCK_HEADER_BYTES ||
    !bytes.subarray(0, 8).equals(BLOCK_MAGIC) ||
    !isSealed(bytes)
  )
    return undefined;
  const words = WORD_FIELDS.map((field, i) => [field, bytes.readUInt32LE(8 + 4 * i)]);
  const [minTime, maxTime] = [20, 12].map((back) =>
    bytes.readBigInt64LE(BLOCK_HEADER_BYTES - back),
  );
  return { offset, minTime, maxTime, ...Object.fromEntries(words) } as BlockHeader;
}

/** Gives undefined if the catalog is damaged. */
export function decodeCatalog(header: BlockHeader, bytes: Buffer): BlockEntry | undefined {
  if (native.checksum(bytes) !== header.catalogChecksum) return undefined;
  try {
    return loadEntry(
      { ...(JSON.parse(unpackSized(bytes).toString()) as object), ...header },
      header.offset,
    );
  } catch {
    return undefined;
  }
}

/** A block's item in the index. As text it takes far less memory, until the index is written. */
export function encodeIndexEntry(block: BlockEntry): Buffer {
  const times = { minTime: String(block.minTime), maxTime: String(block.maxTime) };
  return Buffer.from(JSON.stringify({ ...block, ...times, ...storeCatalog(block) }));
}

/** The index and the footer. */
export function encodeEnding(entries: readonly Buffer[]): Buffer {
  const items = entries.flatMap((entry, i) => (i === 0 ? [entry] : [Buffer.from(','), entry]));
  const index = packSized(Buffer.concat([Buffer.from('{"blocks":['), ...items, Buffer.from(']}')]));
  const footer = Buffer.alloc(FOOTER_BYTES);
  FOOTER_MAGIC.copy(footer);
  footer.writeBigUInt64LE(BigInt(index.length), 8);
  footer.writeUInt32LE(native.checksum(index), 16);
  return Buffer.concat([index, seal(footer)]);
}

/** `bytes` are the last of an archive of `size` bytes. */
export function decodeFooter(
  archive: string,
  bytes: Buffer,
  size: number,
): { indexOffset: number; indexChecksum: number } {
  if (bytes.length < FOOTER_BYTES || !bytes.subarray(0, 8).equals(FOOTER_MAGIC)) {
    throw damaged(archive, 'it has no footer, so it was cut short or added to');
  }
  const indexOffset = size - FOOTER_BYTES - Number(bytes.readBigUInt64LE(8));
  if (!isSealed(bytes) || indexOffset < FILE_HEADER_BYTES)
    throw damaged(archive, 'its footer is wrong');
  return { indexOffset, indexChecksum: bytes.readUInt32LE(16) };
}

function loadEntry(stored: Record<string, unknown>, offset: number): BlockEntry | undefined {
  const sources = loadCatalog(stored)?.sources;
  const isWord = (value: unknown): boolean => isCount(value) && value < 2 ** 32;
  if (
    !sources ||
    stored.offset !== offset ||
    !WORD_FIELDS.every((field) => isWord(stored[field]))
  ) {
    return undefined;
  }
  const bytes = sumOf(sources, 'bytes');
  const plausible = (part: SourcePart): boolean =>
    part.timedEvents <= part.events && part.events <= part.bytes && part.lines <= part.bytes;
  if (bytes > native.maxBlockBytes || !sources.every(plausible)) return undefined;
  if ((bytes === 0) !== (stored.headBytes === 0)) return undefined;
  const time = (value: unknown): bigint => BigInt.asIntN(64, BigInt(value as string));
  const entry = {
    ...stored,
    minTime: time(stored.minTime),
    maxTime: time(stored.maxTime),
    sources,
  };
  return entry as BlockEntry;
}

/** Checks that the blocks lie end to end, from the file header to `indexOffset`. */
export function decodeIndex(archive: string, bytes: Buffer, indexOffset: number): BlockEntry[] {
  const malformed = (): ClpError => damaged(archive, 'its index is malformed');
  try {
    const text = unpackSized(bytes).toString();
    let offset = FILE_HEADER_BYTES;
    const blocks = (JSON.parse(text) as { blocks: Record<string, unknown>[] }).blocks.map(
      (stored) => {
        const entry = loadEntry(stored, offset);
        if (!entry) throw malformed();
        offset = blockEnd(entry);
        return entry;
      },
    );
    if (offset !== indexOffset) throw damaged(archive, 'bytes are missing from it, or were added');
    return blocks;
  } catch (error) {
    const known = nativeError(error, archive, 'in the index, ');
    throw known instanceof ClpError ? known : malformed();
  }
}
