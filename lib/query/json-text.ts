// Field values travel as JSON text, so that numbers keep their exact spelling.

export function isJsonNumber(text: string): boolean {
  return /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/.test(text);
}

/** Records are read leniently. What is not JSON, such as NaN, becomes a string. */
export function toValidJson(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    return JSON.stringify(text.startsWith('"') ? text.slice(1, -1) : text);
  }
}

/** A string without its quotes and escapes, and any other value as it is written. */
export function displayText(json: string): string {
  return json.startsWith('"') ? (JSON.parse(json) as string) : json;
}

/** A line of CSV. A spreadsheet would run text that starts like a formula, so that gets a quote. */
export function toCsvLine(cells: readonly string[]): string {
  const toCell = (text: string): string => {
    const inert = /^\s*[=+\-@]|^[\t\r]/.test(text) && !isJsonNumber(text) ? `'${text}` : text;
    return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
  };
  // A lone empty cell is quoted, or readers would skip its line.
  return `${cells.map(toCell).join(',') || '""'}\n`;
}
