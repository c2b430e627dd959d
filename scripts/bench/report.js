// Prints Markdown tables, and keeps the targets for the last one.

/**
 * @param {string} title
 * @param {string[]} heading
 * @param {(string | number)[][]} rows
 */
function printTable(title, heading, rows) {
  const cells = [heading, ...rows].map((row) =>
    row.map((cell) => String(cell).replaceAll('|', '\\|')),
  );
  const widths = heading.map((_, i) => Math.max(...cells.map((row) => row[i].length)));
  cells.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  console.log(`\n## ${title}\n`);
  for (const row of cells)
    console.log(`| ${row.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`);
}

class Targets {
  /** @type {string[][]} */
  #rows = [];

  /**
   * @param {string} what
   * @param {number} value
   * @param {'at least' | 'at most'} side
   * @param {number} bound
   */
  add(what, value, side, bound) {
    const met = side === 'at least' ? value >= bound : value <= bound;
    this.#rows.push([
      what,
      value.toFixed(value < 100 ? 2 : 0),
      `${side} ${bound}`,
      met ? 'met' : 'MISSED',
    ]);
  }

  /**
   * @param {string} what
   * @param {{ megabytes: number }[]} runs
   */
  addPeak(what, runs, limit = 250) {
    this.add(`Peak MB, ${what}`, Math.max(...runs.map((run) => run.megabytes)), 'at most', limit);
  }

  print() {
    printTable('Targets', ['Measure', 'Result', 'Target', ''], this.#rows);
  }
}

/** @param {number} value */
const seconds = (value) => `${value.toFixed(2)} s`;

module.exports = { printTable, seconds, Targets };
