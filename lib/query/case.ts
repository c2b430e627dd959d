// Unicode's simple case folding, taken from the JavaScript engine's own tables.

/** No character past this has a case. */
const LAST_CASED = 0x1e943;
/** The only ASCII letters with a case outside ASCII: the Kelvin sign, and the long s. */
const OUTSIDE_ASCII: Record<string, string[] | undefined> = { k: ['\u212a'], s: ['\u017f'] };

let casedCharacters: string | undefined;

function listCasedCharacters(): string {
  const chunks = [];
  for (let first = 0; first <= LAST_CASED; first += 0x1000) {
    const all = String.fromCodePoint(...Array.from({ length: 0x1000 }, (_, i) => first + i));
    chunks.push(all.replace(/\P{Changes_When_Casemapped}+/gu, ''));
  }
  return chunks.join('');
}

function classOf(character: string): string[] {
  const [lower, upper] = [character.toLowerCase(), character.toUpperCase()];
  if (lower === upper) return [];
  if (character < '\x80') return [lower, upper, ...(OUTSIDE_ASCII[lower] ?? [])];
  casedCharacters ??= listCasedCharacters();
  return casedCharacters.match(new RegExp(character, 'giu')) ?? [];
}

/** For each character of `text` that has other cases, all of its cases. */
export function caseClassesOf(text: string): Buffer[][] {
  return [...new Set(text)]
    .map(classOf)
    .filter((members) => members.length > 1)
    .map((members) => members.map((one) => Buffer.from(one)));
}
