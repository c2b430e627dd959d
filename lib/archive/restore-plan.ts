// Gives each source its own path below the output directory, before anything is written.
import { damaged } from '../errors';
import { relativeParts } from '../names';
import type { SourcePart } from './catalog';
import type { ArchiveReader } from './reader';

export interface PlannedFile {
  /** Relative to the output directory. */
  path: string;
  source: SourcePart;
  size: number;
}

export interface RestorePlan {
  /** By `keyOf`. */
  files: Map<string, PlannedFile>;
  /** Every directory that is needed, each after its parent, with its source if it has one. */
  directories: Map<string, SourcePart | undefined>;
}

export function keyOf(archive: ArchiveReader, part: SourcePart): string {
  return `${part.id} ${archive.source.name}`;
}

function addSource(plan: RestorePlan, archive: ArchiveReader, source: SourcePart): void {
  const parts = relativeParts(source.name.replaceAll('\0', ''));
  const isDirectory = source.kind === 'directory';
  for (let depth = 1; depth < parts.length + (isDirectory ? 1 : 0); depth++) {
    const path = parts.slice(0, depth).join('/');
    const itself = depth === parts.length;
    if (itself || !plan.directories.has(path))
      plan.directories.set(path, itself ? source : undefined);
  }
  if (isDirectory) return;
  const key = keyOf(archive, source);
  const file = plan.files.get(key) ?? { path: parts.join('/') || 'unnamed', source, size: 0 };
  if (source.offset !== file.size) {
    throw damaged(archive.source.name, `a part of ${source.name} is missing or out of order`);
  }
  file.size += source.bytes;
  plan.files.set(key, file);
}

/** Numbers the files that would take the path of an earlier file, or of a directory. */
function separate(plan: RestorePlan, onWarning?: (message: string) => void): void {
  const taken = new Set(plan.directories.keys());
  const clashing = [...plan.files.values()].filter(
    ({ path }) => taken.has(path) || !taken.add(path),
  );
  const lastSuffix = new Map<string, number>();
  for (const file of clashing) {
    let suffix = (lastSuffix.get(file.path) ?? 0) + 1;
    while (taken.has(`${file.path}.${suffix}`)) suffix++;
    lastSuffix.set(file.path, suffix);
    file.path += `.${suffix}`;
    taken.add(file.path);
    onWarning?.(
      `another source is named ${file.source.name}, so this one is restored as ${file.path}`,
    );
  }
}

export async function planRestore(
  archives: AsyncIterable<ArchiveReader>,
  wanted: (part: SourcePart) => boolean,
  onWarning?: (message: string) => void,
): Promise<RestorePlan> {
  const plan: RestorePlan = { files: new Map(), directories: new Map() };
  const seen = new Set<string>();
  for await (const archive of archives) {
    if (seen.has(archive.source.name)) continue;
    seen.add(archive.source.name);
    for (const { entry } of archive.blocks) {
      for (const part of entry.sources.filter(wanted)) addSource(plan, archive, part);
    }
  }
  separate(plan, onWarning);
  return plan;
}
