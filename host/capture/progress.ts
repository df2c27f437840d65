// How far the capture being read has come. Jobs are synchronous and do not print, so this is how the
// command line hears of it.
import { type Channel, channel } from "node:diagnostics_channel";

export interface Progress {
  frames: number;
  /** From 0 to 1; undefined for a pipe. */
  share: number | undefined;
}

export const PROGRESS: Channel = channel("thinlink.capture");
