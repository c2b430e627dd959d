// Passes over the part of a grown file that a store has, up to where its new tail begins.
import { ClpError } from '../errors';
import { native, type Rules, type Workers } from '../native';
import { lineEnd } from './encoding/codec';
import type { KnownFile } from './known-files';
import { Peekable } from './peekable';
import type { InputSource, Resumption, SourceReader } from './source';

/** More than an event can hold. */
const WINDOW_BYTES = 2 << 20;

/** Passes `lines` lines. Returns the last of them: all that an event can reach back over. */
async function passLines(text: Peekable, lines: number, source: InputSource): Promise<Buffer> {
  const window: Buffer[] = [];
  let held = 0;
  for (let left = lines; left > 0;) {
    const chunk = await text.chunk();
    if (chunk.length === 0) break;
    let end = chunk.length;
    const count = native.countLines(chunk);
    if (count >= left) for (end = 0; left > 0; left--) end = lineEnd(chunk, end);
    else left -= count;
    text.unread(chunk.subarray(end));
    window.push(chunk.subarray(0, end));
    for (held += end; held - window[0].length >= WINDOW_BYTES; window.shift()) {
      held -= window[0].length;
      source.decoder?.takeOriginals(window[0].length);
    }
  }
  return Buffer.concat(window);
}

/**
 * If the stored part ends within a line, the tail begins again with the last event before it, which
 * that line may continue, so that no match is split. Otherwise it begins at the end, and inherits
 * the last event's time and level.
 */
export async function resume(
  source: InputSource & { reader: SourceReader },
  known: KnownFile,
  { rules, cutter }: { rules: Rules | undefined; cutter: Workers },
): Promise<InputSource> {
  const text = new Peekable(source.reader);
  const opening = await text.peek(native.probeBytes);
  const passed = await passLines(text, known.lines, source);
  const ahead = await text.peek(native.probeBytes);
  // Nothing is stored until the file is known to begin as it did when it was compared.
  for (let size = native.probeBytes; !source.fingerprinter?.checked; size *= 2) {
    if ((await text.peek(size)).length < size) break;
  }
  if (source.fingerprinter?.checked !== known.digest) {
    throw new ClpError(
      'CLP_INPUT',
      `${source.name} was rewritten while it was read, and is left for the next run`,
    );
  }
  const window = passed.subarray(text.position > passed.length ? lineEnd(passed, 0) : 0);
  const probed = native.probeSource(
    Buffer.concat([opening, Buffer.from('\n'), window, ahead]),
    Math.floor(source.mtime / 1000),
    rules,
  );
  const cut = await native.findCut(cutter, window, probed.profile, undefined);
  // A tail can replace only what the one before it holds.
  const repeated = known.unfinished
    ? Math.min(window.length - cut.offset, text.position - known.offset)
    : 0;
  const again = window.subarray(window.length - repeated);
  text.unread(again);
  source.decoder?.takeOriginals(passed.length - again.length);
  const line = known.lines - native.countLines(again) + 1;
  const resumption: Resumption = {
    follows: known.link,
    offset: text.position,
    line,
    probed,
    state: cut.state,
  };
  return { ...source, reader: text, resumption };
}
