// A comparison as one page that needs nothing else: no script, font or image.
import { byCompressor, byFraming, type Trial } from "../compare/ranking.js";
import { breakEvenText } from "../infer/break-even.js";
import type { CompareReport, LossCurve } from "../jobs/compare.js";
import { barChart, lineChart } from "./charts.js";
import { Markup, markup } from "./markup.js";
import { change, whole } from "./numbers.js";
import { advice, delayText, TRIAL_HEADINGS, trialCells } from "./trials.js";

const STYLE = new Markup(`
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 48rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; overflow-wrap: anywhere }
h2 { font-size: 1.2rem; margin: 2.2rem 0 0 }
p { margin: .4rem 0 .8rem }
.advice { border-left: 4px solid #0072b2; background: #0072b218; padding: .6rem 1rem }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .6rem; text-align: right; border-bottom: 1px solid #8884; white-space: nowrap }
th:first-child, td:first-child { text-align: left }
summary { cursor: pointer; margin: 1rem 0 .4rem }
`);

function table(headings: string[], rows: string[][]): Markup {
  const body = rows.map((cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`);
  return markup`<div class="scroll"><table><tr>${headings.map((cell) => markup`<th>${cell}</th>`)}</tr>${body}</table></div>`;
}

function bytesSection(results: Trial[]): Markup {
  const bars = byCompressor(results).map(({ compress, bytes }, index) => ({
    label: compress,
    value: bytes.line,
    note: `${whole(bytes.line)} (${change(bytes.delivered, bytes.line)})`,
    isMarked: index === 0,
  }));
  return markup`<h2>Bytes by scheme</h2>
<p>Line bytes in both directions, framing included, beside the bytes of IP that they carry.</p>
${barChart("Bytes by scheme", bars)}`;
}

function delaySection(results: Trial[]): Markup {
  const bars = byFraming(results).flatMap(({ framing, compress, voiceDelayMs: value }, index) =>
    value === null
      ? []
      : [{ label: framing, value, note: `${delayText(value)} ms with ${compress}`, isMarked: index === 0 }],
  );
  const body =
    bars.length === 0
      ? markup`<p>There is nothing to draw: the capture has no real-time flow, or the carrier no choice of framing.</p>`
      : markup`<p>The time within which 99% of voice packets arrive.</p>${barChart("Voice delay by framing", bars)}`;
  return markup`<h2>Voice delay by framing</h2>${body}`;
}

function lossSection(curves: LossCurve[]): Markup {
  const series = curves.map(({ compress, points }) => ({
    label: compress,
    points: points.map(({ loss, delivered }) => ({ x: 100 * loss, y: 100 * delivered })),
  }));
  const headings = ["Scheme", ...(series[0]?.points.map(({ x }) => `${x.toFixed(0)}% loss`) ?? [])];
  const rows = series.map(({ label, points }) => [label, ...points.map(({ y }) => `${y.toFixed(1)}%`)]);
  return markup`<h2>Packets delivered against loss rate</h2>
<p>A scheme falls below <code>none</code> where one lost frame costs further packets. A replayed capture never
retransmits, so a scheme that leaves repair to TCP does worse here than on a live link.</p>
${lineChart("Packets delivered against loss rate", "Frames lost, %", series)}${table(headings, rows)}`;
}

function trialsSection(title: string, trials: Trial[]): Markup[] {
  if (trials.length === 0) return [];
  return [markup`<details><summary>${title}</summary>${table(TRIAL_HEADINGS, trials.map(trialCells))}</details>`];
}

/** `line` describes the simulated line. */
export function comparisonPage(name: string, line: string, report: CompareReport): string {
  const { results, recommended, elsewhere, lossCurves, breakEven, warnings } = report;
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>thinlink: ${name}</title>
<style>${STYLE}</style>
<h1>${name}</h1>
<p>${whole(recommended.packets.sent)} packets, replayed by thinlink over a simulated line: ${line}.</p>
<p class="advice">${advice(recommended)}</p>
${breakEven ? [markup`<p>${breakEvenText(breakEven)}</p>`] : []}
${warnings.map((warning) => markup`<p>Warning: ${warning}.</p>`)}
${bytesSection(results)}
${delaySection(results)}
${lossSection(lossCurves)}
${trialsSection("Every combination, best first", results)}
${trialsSection("On other carriers", elsewhere)}
</html>
`.text;
}
