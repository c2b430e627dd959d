// What the readers of gzip, tar and zip share.
import type { Peekable } from '../peekable';
import type { FileFacts, SourceReader } from '../source';
import { cutShort } from './faults';

/** A file or directory in a tar or a zip. It is valid until the next is asked for. */
export interface Member extends Pick<FileFacts, 'name'> {
  mtime: number | undefined;
  mode: number | undefined;
  /** A directory has none. */
  reader: SourceReader | undefined;
}

export interface MemberNotes {
  /** Takes a member that holds no log of its own, as in "a link". */
  skipped(name: string, what: string): void;
  /** Takes a member that cannot be unpacked, as in "encrypted". */
  refused(name: string, what: string): void;
}

export async function takeWhole(input: Peekable, size: number, name: string): Promise<Buffer> {
  const bytes = await input.take(size);
  if (bytes.length < size) throw cutShort(name);
  return bytes;
}

/** Reads the next `size` bytes. */
export function readPart(input: Peekable, size: number, name: string): SourceReader {
  const end = input.position + size;
  return {
    async read(into) {
      if (input.position >= end) return 0;
      const read = await input.read(into.subarray(0, Math.min(end - input.position, into.length)));
      if (read === 0) throw cutShort(name);
      return read;
    },
  };
}

export async function skipTo(input: Peekable, position: number, name: string): Promise<void> {
  if (!(await input.skip(position - input.position))) throw cutShort(name);
}

/** Passes padding, and returns whether anything follows it. */
export async function passZeros(input: Peekable): Promise<boolean> {
  for (let bytes = await input.chunk(); bytes.length > 0; bytes = await input.chunk()) {
    if (bytes[0] === 0 && bytes.subarray(1).equals(bytes.subarray(0, -1))) continue;
    input.unread(bytes.subarray(bytes.findIndex(Boolean)));
    return true;
  }
  return false;
}
