// Reads a source that is an IR stream. Its events are known, so it gives blocks and not text.
import { report } from '../errors';
import { IrDecoder } from '../ir/decoder';
import type { EncodeOptions } from '../native';
import type { TextBatch } from './batcher';
import { isCutShort } from './packing/faults';
import { Peekable } from './peekable';
import type { InputSource, SourceReader } from './source';
import type { SourceSettings } from './sources';

export async function* readIrBatches(
  source: InputSource,
  reader: SourceReader,
  {
    onError,
    signal,
    blockBytes,
    encoder,
  }: Pick<SourceSettings, 'onError' | 'signal'> & { blockBytes: number; encoder: EncodeOptions },
): AsyncGenerator<TextBatch> {
  const { name = source.name, allowIncomplete, stored } = source.ir ?? {};
  const [bytes, decoder] = [new Peekable(reader), new IrDecoder(name)];
  const resumption = stored && (source.resumption = { follows: stored.link, offset: 0, line: 1 });
  const take = async (last: boolean): Promise<TextBatch> => {
    const { blocks, skipped } = await decoder.take(
      encoder,
      stored && resumption ? stored.lines + 1 - resumption.line : 0,
    );
    if (resumption && skipped) {
      resumption.offset += skipped.bytes;
      resumption.line += skipped.newlines;
    }
    const fingerprint = last ? source.fingerprinter?.fingerprint : undefined;
    return {
      buffer: Buffer.alloc(0),
      segments: [],
      parts: [{ source, fingerprint }],
      encoded: blocks,
    };
  };
  try {
    try {
      for (let chunk = await bytes.take(4); chunk.length > 0; chunk = await bytes.chunk()) {
        for (const pieces = decoder.feed(chunk); !(await pieces.next()).done;) {
          const batch = decoder.heldBytes >= blockBytes ? await take(false) : undefined;
          if (batch?.encoded?.length) yield batch;
        }
      }
      const fault = decoder.verdict(allowIncomplete);
      if (fault) onError(fault);
    } catch (error) {
      signal?.throwIfAborted();
      const fault = isCutShort(error) ? decoder.verdict(allowIncomplete) : error;
      if (fault) report(fault, onError);
    }
    if (decoder.hasPreamble) yield await take(true);
  } finally {
    decoder.close();
  }
}
