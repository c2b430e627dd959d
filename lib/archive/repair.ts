// Saves the intact blocks of a damaged archive into a new one.
import { stat } from 'node:fs/promises';
import { attempt, ClpError, codeOf } from '../errors';
import { isBareIr, isZstd } from '../ir/names';
import { encodeName } from '../names';
import { native, type Workers } from '../native';
import { checkPath, invalid, type TaskOptions } from '../options';
import { BufferPool } from '../pipeline';
import { type ByteSource, openSource } from '../storage/byte-source';
import { ARCHIVE_SUFFIX } from '../storage/store';
import { isUrl } from '../storage/url';
import { findBlocks } from './block-finder';
import { sumOf } from './catalog';
import { decodeBlock, DECODED_BYTES } from './decode';
import { type Destination, openDestination } from './destination';
import { type BlockEntry, checkFileHeader, FILE_HEADER_BYTES } from './layout';
import { walkLive } from './live-blocks';
import { type LostLines, Mender } from './mender';
import { ArchiveReader, StoredBlock } from './reader';
import { ArchiveWriter } from './writer';

export interface RepairOptions extends Pick<TaskOptions, 'signal'> {
  /** Replace the output if it exists. */
  force?: boolean;
}

export interface RepairResult {
  /** What was saved. */
  blocks: number;
  events: number;
  /** What is known to be lost. */
  lost: LostLines[];
  /** The index is gone too, so that more may be lost than is known: the ends of sources, or whole ones. */
  indexLost: boolean;
}

/** Gives undefined for damage. What needs a newer release must not pass for that. */
async function unlessDamaged<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (codeOf(error) === 'CLP_DAMAGED') return undefined;
    throw error;
  }
}

/** A damaged header is passed over, but not one that is intact and of a later format. */
async function isLive(source: ByteSource): Promise<boolean> {
  const header = await source.read(0, FILE_HEADER_BYTES);
  return (
    header.length === FILE_HEADER_BYTES &&
    native.checksum(header.subarray(0, -4)) === header.readUInt32LE(FILE_HEADER_BYTES - 4) &&
    checkFileHeader(source.name, header).live
  );
}

async function save(
  source: ByteSource,
  destination: Destination,
  workers: Workers,
  signal: AbortSignal | undefined,
): Promise<RepairResult> {
  const live = (await isLive(source)) ? await walkLive(source, FILE_HEADER_BYTES) : undefined;
  const index =
    live && !live.damage && !live.doubtful
      ? live.entries
      : await unlessDamaged(ArchiveReader.readIndex(source));
  const pool = new BufferPool(Infinity, DECODED_BYTES);
  const archive = ArchiveReader.withoutIndex(source);
  const keep = async (entry: BlockEntry) => {
    signal?.throwIfAborted();
    const block = new StoredBlock(archive, entry);
    const content = await unlessDamaged(block.readContent());
    const decoded = content && (await unlessDamaged(decodeBlock(block, content, workers, pool)));
    if (decoded?.buffer) pool.give(decoded.buffer);
    return decoded && { entry, content };
  };
  // With the index, even a block whose header or catalog is damaged can be saved.
  async function* byIndex(entries: BlockEntry[]) {
    for (const entry of entries) yield await keep(entry);
  }
  const writer = await ArchiveWriter.start(await destination.begin());
  const mender = new Mender();
  const saved = { blocks: 0, events: 0 };
  for await (const kept of index ? byIndex(index) : findBlocks(source, keep)) {
    if (!kept?.content) continue;
    await writer.addBlock({
      ...kept.entry,
      ...kept.content,
      sources: mender.take(kept.entry.sources),
    });
    saved.blocks++;
    saved.events += sumOf(kept.entry.sources, 'events');
  }
  const start = await source.read(0, 4);
  if (saved.blocks === 0 && (isBareIr(start) || isZstd(start)))
    throw new ClpError(
      'CLP_NOT_ARCHIVE',
      `${source.name} is no clp archive. To save the whole events of an IR stream, run "clp compress NEW.clp STREAM --allow-incomplete"`,
    );
  if (saved.blocks === 0)
    throw new ClpError(
      'CLP_DAMAGED',
      `${source.name} has no intact block, so nothing can be saved`,
    );
  await writer.finish();
  return {
    ...saved,
    lost: mender.losses(index?.flatMap((entry) => entry.sources)),
    indexLost: !index,
  };
}

/** Writes every intact block of `archive`, which is left as it is, to the new archive `output`. */
export async function repair(
  archive: string,
  output: string,
  { force, signal }: RepairOptions = {},
): Promise<RepairResult> {
  if (!checkPath('the output', output).endsWith(ARCHIVE_SUFFIX))
    throw invalid('the output', `a path that ends in ${ARCHIVE_SUFFIX}`, output);
  const source = await openSource(checkPath('the archive', archive), signal);
  const workers = native.openWorkers(1);
  let destination: Destination | undefined;
  try {
    const stats = isUrl(archive)
      ? undefined
      : await attempt(`read ${archive}`, stat(encodeName(archive)));
    destination = await openDestination(output, {
      mode: force ? 'replace' : 'create',
      remedy: 'use --force to replace it',
      mayReplaceLive: true,
      signal,
    });
    if (stats ? destination.holds(archive, stats, []) : archive === output)
      throw invalid('the output', 'another file than the archive', output);
    const result = await save(source, destination, workers, signal);
    await destination.commit((stats?.mode ?? 0o666) & 0o666);
    return result;
  } finally {
    native.closeWorkers(workers);
    await destination?.close();
    await source.close();
  }
}
