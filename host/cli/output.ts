// Results go to stdout, warnings to stderr.
import { inputName } from "../capture/input.js";
import { Counter, CounterDocs } from "../generated/abi.js";
import { whole } from "../report/numbers.js";
import { clearProgress } from "./progress.js";

export { change, counted, savedShare, whole } from "../report/numbers.js";

/** The first `textColumns` columns are set left, and the rest right. */
export function table(rows: string[][], textColumns: number): string[] {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(width(column)) : cell.padStart(width(column));
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}

export function upperFirst(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

export function countList(title: string, rows: [number, string][]): string[] {
  const width = Math.max(...rows.map(([count]) => whole(count).length));
  return rows.length === 0
    ? []
    : ["", title, ...rows.map(([count, text]) => `  ${whole(count).padStart(width)}  ${text}`)];
}

export function dropLines(drops: Record<string, number>): string[] {
  const explain = (reason: string): string => CounterDocs[Counter[`Drop${upperFirst(reason)}` as keyof typeof Counter]];
  return countList(
    "Refused:",
    Object.entries(drops).map(([reason, count]) => [count, explain(reason)]),
  );
}

export function printReport<Report extends { warnings: string[] }>(
  path: string,
  report: Report,
  asJson: boolean | undefined,
  describe: (report: Report) => string[],
): void {
  clearProgress();
  for (const warning of report.warnings) console.error(`thinlink: warning: ${inputName(path)}: ${warning}`);
  console.log(asJson ? JSON.stringify(report, null, 2) : describe(report).join("\n"));
}
