// Bar and line charts as plain SVG.
import { type Markup, markup } from "./markup.js";

export interface Bar {
  label: string;
  value: number;
  /** Printed after the bar. */
  note: string;
  isMarked?: boolean | undefined;
}

export interface Series {
  label: string;
  /** Both in percent. */
  points: { x: number; y: number }[];
}

export const CHART_WIDTH: number = 720;
export const ROW_HEIGHT: number = 26;
const LABEL_WIDTH = 130;
const NOTE_WIDTH = 230;
const MARKED = "#0072b2";
const UNMARKED = "#9fb3c1";
/** Okabe and Ito's colours, which people with colour blindness can tell apart. Dashes extend them. */
const COLOURS = [MARKED, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777"];
const DASHES = ["none", "7 4", "2 3"];
const PLOT = { left: 56, top: 12, width: 530, height: 260 };
const TICKS = 5;

export function svg(title: string, height: number, contents: Markup[]): Markup {
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${CHART_WIDTH} ${height}" role="img" aria-label="${title}" font-family="system-ui, sans-serif" font-size="14" fill="currentColor">
${contents}
</svg>`;
}

/** A row a bar, the first at `top`, all to the scale of the longest. */
export function barRows(bars: Bar[], top: number): Markup[] {
  const scale = (CHART_WIDTH - LABEL_WIDTH - NOTE_WIDTH) / Math.max(Number.MIN_VALUE, ...bars.map((bar) => bar.value));
  return bars.map(({ label, value, note, isMarked }, index) => {
    const [y, width] = [top + index * ROW_HEIGHT, Math.max(1, value * scale || 0)];
    return markup`<text x="${LABEL_WIDTH - 8}" y="${y + 17}" text-anchor="end">${label}</text>
<rect x="${LABEL_WIDTH}" y="${y + 3}" width="${width}" height="${ROW_HEIGHT - 7}" fill="${isMarked ? MARKED : UNMARKED}"/>
<text x="${LABEL_WIDTH + width + 8}" y="${y + 17}">${note}</text>`;
  });
}

export function barChart(title: string, bars: Bar[]): Markup {
  return svg(title, bars.length * ROW_HEIGHT, barRows(bars, 0));
}

/** Percentages up to 100 against percentages from 0. */
export function lineChart(title: string, xTitle: string, series: Series[]): Markup {
  const points = series.flatMap((each) => each.points);
  const xs = [...new Set(points.map(({ x }) => x))];
  const span = Math.max(1, Math.ceil((100 - Math.min(...points.map(({ y }) => y))) / TICKS)) * TICKS;
  const xAt = (x: number): number => PLOT.left + (PLOT.width * x) / Math.max(1, ...xs);
  const yAt = (y: number): number => PLOT.top + (PLOT.height * (100 - y)) / span;
  const [right, bottom] = [PLOT.left + PLOT.width, PLOT.top + PLOT.height];
  const grid = Array.from({ length: TICKS + 1 }, (_, index) => 100 - (index * span) / TICKS).map(
    (y) => markup`<path d="M${PLOT.left} ${yAt(y)}H${right}" stroke="#8884"/>
<text x="${PLOT.left - 8}" y="${yAt(y) + 5}" text-anchor="end">${y}%</text>`,
  );
  const axis = xs.map((x) => markup`<text x="${xAt(x)}" y="${bottom + 20}" text-anchor="middle">${x}</text>`);
  const curves = series.map(({ label, points: own }, index) => {
    const [colour = MARKED, dash = "none"] = [COLOURS[index % COLOURS.length], DASHES[index % DASHES.length]];
    const y = PLOT.top + 8 + index * 22;
    const path = own.map((point) => markup`${xAt(point.x)},${yAt(point.y)}`);
    return markup`<g fill="none" stroke="${colour}" stroke-width="2.5" stroke-dasharray="${dash}">
<polyline points="${path}"/><path d="M${right + 14} ${y}h30"/></g><text x="${right + 50}" y="${y + 5}">${label}</text>`;
  });
  const caption = markup`<text x="${(PLOT.left + right) / 2}" y="${bottom + 42}" text-anchor="middle">${xTitle}</text>`;
  return svg(title, Math.max(bottom + 50, 22 * series.length + 24), [...grid, ...axis, ...curves, caption]);
}
