// Reads what a store holds from the indexes of its own archives. Those of its datasets do not count.
import { codeOf, report } from '../errors';
import { type KnownFile, KnownFiles } from '../input/known-files';
import { mapAhead } from '../pipeline';
import type { ByteSource } from '../storage/byte-source';
import { linkTo } from './catalog';
import { ArchiveReader } from './reader';

const OPENED_AT_ONCE = 8;

export async function readKnownFiles(
  openers: readonly (() => Promise<ByteSource>)[],
  { signal, onWarning }: { signal: AbortSignal | undefined; onWarning: (message: string) => void },
): Promise<KnownFiles> {
  const known = new KnownFiles();
  const byLink = new Map<string, KnownFile>();
  const readIndex = async (open: () => Promise<ByteSource>) => {
    const opening = open().then((source) => ArchiveReader.open(source));
    await opening.then(
      (archive) => archive.release(),
      () => undefined,
    );
    return { indexed: opening };
  };
  for await (const { indexed } of mapAhead(openers, OPENED_AT_ONCE, readIndex)) {
    signal?.throwIfAborted();
    try {
      const archive = await indexed;
      for (const part of archive.blocks.flatMap(({ entry }) => entry.sources)) {
        const {
          name,
          fileBytes,
          digest,
          opening,
          encoding,
          followsAt: offset = 0,
          unfinished = false,
        } = part;
        if (part.kind === 'directory') known.directories.add(name);
        const before = byLink.get(part.follows ?? '');
        if (before && part.kind === 'name') before.name = name;
        else if (before) known.followed.add(before.link);
        if (fileBytes === undefined || digest === undefined || opening === undefined) continue;
        const lines = part.line - 1 + (part.bytes > 0 && unfinished ? part.lines - 1 : part.lines);
        byLink.set(linkTo(part), {
          name,
          fileBytes,
          digest,
          opening,
          link: linkTo(part),
          encoding,
          offset,
          lines,
          unfinished,
        });
      }
    } catch (error) {
      // A writer's retention has removed it, or it is an IR stream.
      if (codeOf(error) === 'CLP_NOT_FOUND' || codeOf(error) === 'CLP_NOT_ARCHIVE') continue;
      report(error, ({ message }) => {
        onWarning(`${message}. Its files will be stored again`);
      });
    }
  }
  for (const file of byLink.values()) known.add(file);
  return known;
}
