// One line on a terminal's stderr that says how far a long run has come.
import { writeSync } from "node:fs";
import { PROGRESS, type Progress } from "../capture/progress.js";

const QUIET_MS = 700;
const REDRAW_MS = 100;
const CLEAR_LINE = "\r\x1b[K";

let drawnAt = performance.now() + QUIET_MS;
let isDrawn = false;
let stage = "";

/** Jobs do not yield to the event loop, so the write must be synchronous. */
function draw(text: string): void {
  if (!process.stderr.isTTY || performance.now() - drawnAt < REDRAW_MS) return;
  writeSync(process.stderr.fd, CLEAR_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
  drawnAt = performance.now();
  isDrawn = true;
}

/** Names the part of a job that reads its capture more than once. */
export function showStage(name: string): void {
  stage = `${name}: `;
  draw(name);
}

export function watchCaptures(): void {
  PROGRESS.subscribe((message: unknown): void => {
    const { frames, share } = message as Progress;
    draw(
      `${stage}${frames.toLocaleString("en-US")} packets${share === undefined ? "" : `, ${Math.floor(100 * share)}%`}`,
    );
  });
}

/** Call it before anything else is printed. */
export function clearProgress(): void {
  if (isDrawn) writeSync(process.stderr.fd, CLEAR_LINE);
  isDrawn = false;
}
