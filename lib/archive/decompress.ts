import { WriteStream } from 'node:fs';
import { ClpError, ioError } from '../errors';
import { checkPath, type TaskOptions } from '../options';
import { abortable } from '../pipeline';
import { compileSourceFilter, type SourceFilter } from '../query/sources';
import type { SourcePart } from './catalog';
import { type ArchiveLocation, Collection } from './collection';
import { type DecodedBlock, decodeBlocks } from './decode';
import { Restorer } from './restore';
import { planRestore } from './restore-plan';

export interface DecompressOptions extends TaskOptions, SourceFilter {
  /** Overwrite files that exist. */
  force?: boolean;
  /** Called for each source that gets a suffix, because another has its name. */
  onWarning?: (message: string) => void;
}

export interface DecompressResult {
  /** Files and streams. */
  sources: number;
  bytes: number;
}

async function writeAll(
  blocks: AsyncIterable<DecodedBlock>,
  stream: NodeJS.WritableStream,
  signal?: AbortSignal,
): Promise<void> {
  // Other streams may keep a chunk after its callback, when its buffer holds the next block.
  const letsGo = stream instanceof WriteStream || stream === process.stdout;
  const ignore = (): void => undefined; // the callback gets the error too
  stream.on('error', ignore);
  for await (const { runs } of blocks) {
    for (const { bytes } of runs) {
      const written = new Promise<void>((resolve, reject) => {
        stream.write(letsGo ? bytes : Buffer.from(bytes), (error) => {
          if (error) reject(ioError('write the output', error));
          else resolve();
        });
      });
      await abortable(written, signal);
    }
  }
  stream.off('error', ignore);
}

/**
 * Restores sources below a directory, with their paths, times and permissions, or writes their
 * bytes to a stream in stored order. The stream is left open.
 */
export async function decompress(
  archive: ArchiveLocation,
  destination: string | NodeJS.WritableStream,
  options: DecompressOptions = {},
): Promise<DecompressResult> {
  const isStream =
    typeof (destination as Partial<NodeJS.WritableStream> | undefined)?.write === 'function';
  const directory = isStream ? undefined : checkPath('the destination', destination);
  const filter = await compileSourceFilter(options);
  const wanted = (part: SourcePart): boolean => filter?.(part) ?? true;
  const task = { threads: options.threads, signal: options.signal };
  const result = { sources: 0, bytes: 0 };
  let entries = 0;
  const collection = await Collection.open(archive);
  async function* counted(): AsyncGenerator<DecodedBlock> {
    for await (const decoded of decodeBlocks(collection, wanted, task)) {
      for (const part of decoded.block.entry.sources.filter(wanted)) {
        entries++;
        result.sources += part.kind === 'file' && part.offset === 0 ? 1 : 0;
        result.bytes += part.bytes;
      }
      yield decoded;
    }
  }
  try {
    if (directory === undefined) {
      await writeAll(counted(), destination as NodeJS.WritableStream, options.signal);
    } else {
      const plan = await planRestore(collection.archives(task), wanted, options.onWarning);
      await new Restorer(directory, plan, options.force ?? false).restore(counted());
    }
  } finally {
    await collection.close();
  }
  if (entries === 0) {
    const message = filter
      ? 'no source matches; "clp info" lists them'
      : 'the store has no archives';
    throw new ClpError('CLP_NOT_FOUND', message);
  }
  return result;
}
