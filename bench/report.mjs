import { BATCHED, FLOOR, OTHER } from './compare.mjs';
import { DELAY_MS, WORKLOADS } from './workloads.mjs';

export function table(header, rows) {
  const widths = header.map((_, column) =>
    Math.max(3, ...[header, ...rows].map((row) => String(row[column]).length)),
  );
  const line = (cells) =>
    `| ${cells.map((cell, column) => String(cell).padEnd(widths[column])).join(' | ')} |`;
  return [line(header), line(widths.map((width) => '-'.repeat(width))), ...rows.map(line)].join('\n');
}

const namesIn = (results) =>
  Object.keys(Object.values(results)[0]).filter((name) => ![FLOOR, BATCHED, OTHER].includes(name));
const ratio = (times, name, measure) => times[name][measure] / times[FLOOR][measure];
const shown = (value) => value.toFixed(value < 10 ? 2 : 0);

/** Multiples of the floor: the best round, and the median in brackets. The fastest is bold. */
export function comparisonTable(results) {
  const names = namesIn(results);
  const rows = Object.entries(results).map(([workload, times]) => {
    const fastest = Math.min(...names.map((name) => times[name].best));
    const cells = names.map((name) => {
      const best = shown(ratio(times, name, 'best'));
      return `${times[name].best === fastest && names.length > 1 ? `**${best}**` : best} (${shown(ratio(times, name, 'median'))})`;
    });
    return [WORKLOADS[workload].title, shown(times[FLOOR].best), ...cells];
  });
  return [
    table(['Workload', 'Floor, ms', ...names], rows),
    ...batchedTable(results),
    ...otherCheckoutTable(results),
  ].join('\n\n');
}

/** Milliseconds, since the delay and not the floor sets the scale here. */
export function delayedTable(results) {
  const names = [FLOOR, ...namesIn(results)];
  const rows = Object.entries(results).map(([workload, times]) => {
    const { title, levels } = WORKLOADS[workload];
    return [title, levels * DELAY_MS, ...names.map((name) => shown(times[name].best))];
  });
  const header = [`Milliseconds, ${DELAY_MS} ms away`, 'One wait a level', ...names];
  return [table(header, rows), ...otherCheckoutTable(results)].join('\n\n');
}

function otherCheckoutTable(results) {
  const rows = Object.entries(results)
    .filter(([, times]) => times[OTHER])
    .map(([workload, { Holloway, [OTHER]: other }]) => [
      WORKLOADS[workload].title,
      shown(other.best),
      `${shown(Holloway.best / other.best)} (${shown(Holloway.median / other.median)})`,
    ]);
  return rows.length > 0
    ? [table(['Workload', `${OTHER}, ms`, 'Holloway, as a multiple of that'], rows)]
    : [];
}

/** Where writing many rows in each statement beats the floor, Holloway is set against that too. */
function batchedTable(results) {
  const rows = Object.entries(results)
    .filter(([, times]) => times[BATCHED])
    .map(([workload, times]) => [
      WORKLOADS[workload].title,
      shown(ratio(times, BATCHED, 'best')),
      shown(times.Holloway.best / times[BATCHED].best),
    ]);
  return rows.length > 0 ? [table(['Workload', BATCHED, 'Holloway, as a multiple of that'], rows)] : [];
}

const COLOURS = ['#d1495b', '#8d99ae', '#00798c', '#66b5c0', '#edae49', '#6a4c93'];
const [LABEL_WIDTH, PANEL_WIDTH, ROW_HEIGHT, TOP] = [330, 230, 30, 64];
const TICKS = [1, 2, 4, 8, 16, 32];

/** A dot for each contender on a logarithmic scale, with a panel for each database. */
export function chart(byDatabase) {
  const panels = Object.entries(byDatabase);
  const workloads = Object.keys(WORKLOADS).filter((workload) =>
    panels.some(([, results]) => results[workload]),
  );
  const names = namesIn(panels[0][1]);
  const [width, bottom] = [LABEL_WIDTH + panels.length * PANEL_WIDTH, TOP + workloads.length * ROW_HEIGHT];
  const y = (row) => TOP + (row + 0.5) * ROW_HEIGHT;
  const x = (panel, value) =>
    Math.round(LABEL_WIDTH + panel * PANEL_WIDTH + 20 + Math.max(-0.5, Math.min(5.5, Math.log2(value))) * 34);
  const text = (left, top, content, style = '') => `<text x="${left}" y="${top}"${style}>${content}</text>`;
  const dot = (left, top, index) =>
    `<circle cx="${left}" cy="${top}" r="${index === 0 ? 6 : 4}" fill="${COLOURS[index]}"/>`;

  const parts = [
    `<rect width="${width}" height="${bottom + 48}" fill="#fff"/>`,
    ...names.flatMap((name, index) => [dot(16 + index * 140, 16, index), text(27 + index * 140, 20, name)]),
    ...workloads.flatMap((workload, row) => [
      row % 2 === 0
        ? `<rect y="${TOP + row * ROW_HEIGHT}" width="${width}" height="${ROW_HEIGHT}" fill="#f4f5f7"/>`
        : [],
      text(10, y(row) + 4, WORKLOADS[workload].title),
    ]),
    ...panels.flatMap(([label, results], panel) => [
      text(x(panel, 1), TOP - 10, label, ' font-weight="bold"'),
      ...TICKS.flatMap((tick) => [
        `<path d="M${x(panel, tick)} ${TOP}V${bottom}" stroke="${tick === 1 ? '#555' : '#ddd'}"/>`,
        text(x(panel, tick), bottom + 16, `${tick}×`, ' text-anchor="middle"'),
      ]),
      ...workloads.flatMap((workload, row) =>
        results[workload]
          ? names
              .map((name, index) => dot(x(panel, ratio(results[workload], name, 'best')), y(row), index))
              .reverse()
          : [],
      ),
    ]),
    text(
      10,
      bottom + 38,
      'Time as a multiple of hand-written driver code, best round. Further left is faster.',
      ' fill="#555"',
    ),
  ];
  const opening = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${bottom + 48}" font-family="sans-serif" font-size="12">`;
  return `${[opening, ...parts.flat(), '</svg>'].join('\n')}\n`;
}
