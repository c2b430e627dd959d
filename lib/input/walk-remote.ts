// Finds what a URL names as an input: one object, or all those below a prefix.
import { report } from '../errors';
import { matchesAlong } from '../glob';
import { relativeParts } from '../names';
import { RemoteObject } from '../storage/remote/remote-object';
import { isPrefix } from '../storage/remote/session';
import { asPrefix, withoutSecrets } from '../storage/url';
import { readChunks } from './source';
import type { Found, WalkOptions } from './walk';

function foundAt(
  url: string,
  { size = 0, modified = Date.now() }: { size?: number; modified?: number },
  included: boolean,
  signal: AbortSignal | undefined,
): Found {
  const object = new RemoteObject(url);
  return {
    path: object.name,
    // No file has these numbers, so it is never the same as one.
    stats: {
      size,
      mtimeMs: modified,
      mode: 0o644,
      ino: NaN,
      dev: NaN,
      isFile: () => true,
      isDirectory: () => false,
    },
    included,
    download: () => readChunks(object.stream(0, Infinity, signal)),
  };
}

async function* below(prefix: string, options: WalkOptions): AsyncGenerator<Found, void> {
  const { include, exclude, signal } = options;
  const depth = relativeParts(prefix).length - 1;
  let any = false;
  for await (const listed of (await import('../storage/remote/s3')).list(prefix, {
    deep: true,
    signal,
  })) {
    const { url, size } = listed;
    any = true;
    // Consoles make an empty object to stand for a folder.
    if ((url.endsWith('/') && size === 0) || (exclude && matchesAlong(exclude, url, depth)))
      continue;
    if (!include || matchesAlong(include, url, depth)) yield foundAt(url, listed, true, signal);
  }
  if (!any) options.onWarning(`there are no objects below ${prefix}`);
}

async function* at(url: string, options: WalkOptions): AsyncGenerator<Found, void> {
  const { include, signal } = options;
  const probe = new RemoteObject(url);
  if (await isPrefix(url, () => probe.read(0, 1, signal), signal))
    return yield* below(asPrefix(url), options);
  yield foundAt(url, probe.facts ?? {}, include?.(relativeParts(probe.name)) ?? true, signal);
}

export async function* walkRemote(url: string, options: WalkOptions): AsyncGenerator<Found, void> {
  if (options.exclude?.(relativeParts(withoutSecrets(url)))) return;
  try {
    for await (const found of at(url, options))
      if (!options.skips?.(found.path, found.stats, [])) yield found;
  } catch (error) {
    report(error, options.onError);
  }
}
