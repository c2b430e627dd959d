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
 * If the stored part ends within a line, the tail begins again with the event of that line, so that
 * no match is split. Otherwise it begins at the end, and inherits the last event's time and level.
 */
export async function resume(
  source: InputSource & { reader: SourceReader },
  known: KnownFile,
  { rules, cutter }: { rules: Rules | undefined; cutter: Workers },
): Promise<InputSource> {
  const text = new Peekable(source.reader);
  const opening = await text.peek(native.probeBytes);
  const passed = await passLines(text, known.newlines, source);
  let ahead = await text.peek(native.probeBytes);
  for (
    let size = ahead.length;
    size === ahead.length && size > 0 && !source.fingerprinter?.checked;
  )
    ahead = await text.peek((size *= 2));
  if (source.fingerprinter?.checked !== known.digest) {
    throw new ClpError(
      'CLP_INPUT',
      `${source.name} was rewritten while it was read, and is left for the next run`,
    );
  }
  const passedFrom = text.position - passed.length;
  const window = passed.subarray(
    passedFrom <= known.offset ? known.offset - passedFrom : lineEnd(passed, 0),
  );
  const probed = native.probeSource(
    Buffer.concat([opening, Buffer.from('\n'), window, ahead]),
    Math.floor(source.mtime / 1000),
    rules,
  );
  const firstLine =
    known.unfinished && !probed.wrapper ? ahead.subarray(0, lineEnd(ahead, 0)) : Buffer.alloc(0);
  const cut = await native.findCut(
    cutter,
    Buffer.concat([window, firstLine]),
    probed.profile,
    undefined,
  );
  const again = window.subarray(
    !known.unfinished ? window.length : Math.min(cut.offset, window.length),
  );
  text.unread(again);
  source.decoder?.takeOriginals(passed.length - again.length);
  const line = known.newlines - native.countLines(again) + 1;
  const resumption: Resumption = {
    follows: known.link,
    offset: text.position,
    line,
    probed,
    state: cut.state,
  };
  return { ...source, reader: text, resumption };
}
