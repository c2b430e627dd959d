import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { attempt } from '../errors';
import { decodeText } from '../input/encoding/text';
import { decodeName, encodeName } from '../names';

/** The paths in a file, or in standard input for `-`: one on each line, or parted by NUL bytes. */
export async function readFileList(path: string): Promise<string[]> {
  const bytes = await attempt(
    `read ${path}`,
    path === '-' ? buffer(process.stdin) : readFile(encodeName(path)),
  );
  // Short names that are parted by NULs could pass for UTF-16, which would have a newline.
  const text = decodeName(
    bytes.includes('\n') || bytes[0] >= 0xef ? await decodeText(bytes) : bytes,
  );
  return text.split(text.includes('\0') ? '\0' : /\r?\n/).filter((name) => name !== '');
}
