// Finishes a live IR stream: its whole packets are packed anew, in large frames, with an end marker.
import { IrDecoder } from '../ir/decoder';
import { ZSTD_LEVELS } from '../ir/encoder';
import { IR_SUFFIX, LIVE_IR_SUFFIX } from '../ir/names';
import { native } from '../native';
import { openFile } from '../storage/byte-source';
import { LockedFile } from '../storage/locked-file';
import type { Rewritten } from './rewrite';

const [CHUNK_BYTES, FRAME_BYTES] = [1 << 20, 8 << 20];
const END_MARKER = Buffer.of(0);

/** The draft has the name of the finished stream. With a `fault`, it has only what came before that. */
export async function rewriteIr(
  { path, stats }: LockedFile,
  effort: number,
): Promise<Rewritten & { fault: boolean }> {
  const source = await openFile(path);
  const [decoder, workers] = [new IrDecoder(path), native.openWorkers(1)];
  let draft: LockedFile | undefined;
  try {
    const file = (draft = LockedFile.draft(
      path.slice(0, -LIVE_IR_SUFFIX.length) + IR_SUFFIX,
      stats,
    ));
    const totals = { size: 0, events: 0, inputBytes: 0 };
    let [pieces, packed]: [Buffer[], number] = [[], 0];
    const pack = async (ending: Buffer[]): Promise<void> => {
      const bare = Buffer.concat(pieces);
      const whole = bare.subarray(0, decoder.wholeBytes - packed);
      [pieces, packed] = [[Buffer.from(bare.subarray(whole.length))], decoder.wholeBytes];
      const frame = await native.packZstd(
        workers,
        Buffer.concat([whole, ...ending]),
        ZSTD_LEVELS[effort],
      );
      await file.write(frame, totals.size);
      totals.size += frame.length;
    };
    for (let at = 0; at < source.size; at += CHUNK_BYTES) {
      for await (const piece of decoder.feed(await source.read(at, CHUNK_BYTES))) {
        pieces.push(Buffer.from(piece));
        const { skipped } = await decoder.take(undefined, Infinity);
        totals.events += skipped?.events ?? 0;
        totals.inputBytes += skipped?.bytes ?? 0;
        if (decoder.wholeBytes - packed >= FRAME_BYTES) await pack([]);
      }
    }
    if (!decoder.hasPreamble) throw decoder.verdict(false) as Error;
    await pack([END_MARKER]);
    return { draft, ...totals, arrival: stats.mtimeMs, fault: decoder.fault !== undefined };
  } catch (error) {
    draft?.close();
    throw error;
  } finally {
    decoder.close();
    native.closeWorkers(workers);
    await source.close();
  }
}
