// Draws ratio against speed as SVG.

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [720, 400, 60, 690, 24, 345];
const SPEEDS = [2, 5, 10, 20, 50, 100, 200, 500, 1000];

/** @param {{ name: string, speed: number, ratio: number }[]} points */
function drawChart(points) {
  const highest = 10 * Math.ceil(Math.max(...points.map(({ ratio }) => ratio)) / 10);
  const span = Math.log(SPEEDS[SPEEDS.length - 1] / SPEEDS[0]);
  const x = (/** @type {number} */ speed) =>
    Math.round(LEFT + ((RIGHT - LEFT) * Math.log(speed / SPEEDS[0])) / span);
  const y = (/** @type {number} */ ratio) =>
    Math.round(BOTTOM - ((BOTTOM - TOP) * ratio) / highest);
  const ratios = Array.from({ length: highest / 10 + 1 }, (_, i) => 10 * i);
  const parts = [
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    ...SPEEDS.map(
      (speed) =>
        `<path d="M${x(speed)} ${TOP}V${BOTTOM}" stroke="#e5e5e5"/><text x="${x(speed)}" y="${BOTTOM + 18}">${speed}</text>`,
    ),
    ...ratios.map(
      (ratio) =>
        `<path d="M${LEFT} ${y(ratio)}H${RIGHT}" stroke="#e5e5e5"/><text x="${LEFT - 16}" y="${y(ratio) + 4}">${ratio}</text>`,
    ),
    `<text x="${(LEFT + RIGHT) / 2}" y="${HEIGHT - 14}">MB of text.log compressed per second of CPU</text>`,
    `<text transform="translate(20 ${(TOP + BOTTOM) / 2}) rotate(-90)">Compression ratio</text>`,
    ...points.map(({ name, speed, ratio }) => {
      const colour = name.startsWith('clp') ? '#0b62d6' : '#555';
      const labelAt = y(ratio) + (/fast|-1$/.test(name) ? 19 : -10);
      return `<g fill="${colour}"><circle cx="${x(speed)}" cy="${y(ratio)}" r="5"/><text x="${x(speed)}" y="${labelAt}">${name}</text></g>`;
    }),
  ];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" font-family="sans-serif" font-size="13" text-anchor="middle">\n${parts.join('\n')}\n</svg>\n`;
}

module.exports = { drawChart };
