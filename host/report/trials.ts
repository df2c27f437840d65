// The words and cells that the terminal and the page of a comparison share.
import type { Trial } from "../compare/ranking.js";
import { change, savedShare, whole } from "./numbers.js";

/** The first is text, and the rest are numbers. */
export const TRIAL_HEADINGS: string[] = ["Options", "Line bytes", "Saved", "Voice ms, 99%", "Lost", "Wrong", "Skipped"];

export function delayText(delayMs: number | null): string {
  return delayMs === null ? "-" : delayMs < 1000 ? delayMs.toFixed(1) : whole(delayMs);
}

export function trialCells({ options, bytes, packets, voiceDelayMs }: Trial): string[] {
  const counts = [packets.lost, packets.wrong, packets.skipped].map(whole);
  const saved = savedShare(bytes.delivered, bytes.line);
  return [options || "(none)", whole(bytes.line), saved, delayText(voiceDelayMs), ...counts];
}

export function advice({ options, bytes, voiceDelayMs }: Trial): string {
  const delay = voiceDelayMs === null ? "" : `, and 99% of voice arrives within ${delayText(voiceDelayMs)} ms`;
  const taken = `${whole(bytes.delivered)} bytes of IP take ${whole(bytes.line)} on the line`;
  return `Use ${options || "the defaults"}: ${taken}, ${change(bytes.delivered, bytes.line)}${delay}.`;
}
