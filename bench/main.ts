// `npm run bench` prints thinlink beside its peers, draws the README's chart, and fails if a figure is
// more than 3% worse than the recorded one. With --record it records them; with --check it writes nothing.
import { writeFileSync } from "node:fs";
import { table } from "../host/cli/output.js";
import { projectPath, projectText } from "../tools/project.js";
import { boardFigures } from "./boards.js";
import { byteFigures } from "./bytes.js";
import { chartOf } from "./chart.js";
import { type Figures, RECORDED_PATH, recorded } from "./data.js";
import { shown, TEXT_COLUMNS, tablesOf, withTables } from "./tables.js";

const TOLERANCE = 1.03;
const PAGE = "docs/performance.md";

function regressions(figures: Figures): string[] {
  return Object.entries(recorded())
    .filter(([key, before]) => (figures[key] ?? 0) > before * TOLERANCE)
    .map(([key, before]) => `${key} was ${shown(before)} and is ${shown(figures[key])}`);
}

const measured = Object.entries({ ...(await byteFigures()), ...(await boardFigures()) });
const figures = Object.fromEntries(measured.sort().map(([key, value]) => [key, Math.round(value * 100) / 100]));
for (const rows of Object.values(tablesOf(figures))) console.log(`\n${table(rows, TEXT_COLUMNS).join("\n")}`);
if (!process.argv.includes("--check")) writeFileSync(projectPath("docs/peers.svg"), chartOf(figures));

if (process.argv.includes("--record")) {
  const all = { ...recorded(), ...figures };
  writeFileSync(projectPath(RECORDED_PATH), `${JSON.stringify(all, null, 2)}\n`);
  writeFileSync(projectPath(PAGE), withTables(projectText(PAGE), all));
} else if (regressions(figures).length > 0) {
  console.error(`\nMore than 3% worse than ${RECORDED_PATH}:\n  ${regressions(figures).join("\n  ")}`);
  process.exitCode = 1;
}
