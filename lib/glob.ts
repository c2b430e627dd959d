import { relativeParts } from './names';
import { checkStrings, invalid } from './options';

/** Takes the parts of a path. */
export type PathTest = (parts: readonly string[]) => boolean;

/**
 * A glob matches the end of a path, or all of it if the glob starts with a slash. `name` is what an
 * error calls the option. Gives undefined if there are no globs.
 */
export async function compileGlobs(
  name: string,
  value: string | readonly string[] = [],
): Promise<PathTest | undefined> {
  const globs = checkStrings(name, value);
  if (globs.length === 0) return undefined;
  const { default: picomatch } = await import('picomatch');
  const tests = globs.map((glob): PathTest => {
    if (glob === '') throw invalid(name, 'a name or a glob', glob);
    const matches = picomatch(relativeParts(glob).join('/') || '**', {
      dot: true,
      nonegate: true,
      flags: 's',
    });
    return (parts) =>
      (glob.startsWith('/') ? [0] : [...parts.keys()]).some((start) =>
        matches(parts.slice(start).join('/')),
      );
  });
  return (parts) => tests.some((test) => test(parts));
}

/** Whether the path passes, or a directory on it that is more than `depth` deep. */
export function matchesAlong(test: PathTest, path: string, depth = 0): boolean {
  const parts = relativeParts(path);
  return parts.some((_, i) => i >= depth && test(parts.slice(0, i + 1)));
}
