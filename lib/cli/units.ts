// Numbers and tables for people.

export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  let unit = 0;
  for (; bytes >= 999.95 && unit < units.length - 1; unit++) bytes /= 1000;
  return `${bytes.toFixed(unit === 0 ? 0 : 1)} ${units[unit]}`;
}

export function formatNumber(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** As in "1 event" and "1,200 events". */
export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatShare(part: number, whole: number): string {
  const share = whole === 0 ? 0 : (100 * part) / whole;
  return `${(part < whole ? Math.min(share, 99.9) : share).toFixed(1)}%`;
}

/** Shows control characters as escapes, so that a name or a template keeps to its line. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) =>
    character < ' '
      ? JSON.stringify(character).slice(1, -1)
      : `\\u00${character.charCodeAt(0).toString(16)}`,
  );
}

/** Indented lines in which every cell but the last is aligned to the right. */
export function formatTable(rows: string[][]): string {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, i) => (widths[i] = Math.max(widths.at(i) ?? 0, cell.length)));
  const align = (cell: string, i: number, row: string[]): string =>
    i < row.length - 1 ? cell.padStart(widths[i]) : cell;
  return rows.map((row) => `  ${row.map(align).join('  ')}\n`).join('');
}
