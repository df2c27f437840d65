// The peers' figures, and thinlink's as last recorded.
import { existsSync } from "node:fs";
import { projectPath, projectText } from "../tools/project.js";

/** By key, such as `codec.voice-v4`. For every one, lower is better. */
export type Figures = Record<string, number>;

export interface Target {
  key: string;
  label: string;
  peer: number | null;
  peerName: string;
  target: number;
}

interface Peers {
  captures: Record<string, { compress: number; decompress: number; send: number; receive: number; lineBytes: number }>;
  targets: Target[];
}

export const PEERS: Peers = JSON.parse(projectText("bench/peers.json"));
export const RECORDED_PATH: string = "bench/recorded.json";
export const SMALL_BOARDS: string[] = ["microbit", "hifive1"];

export function recorded(): Figures {
  return existsSync(projectPath(RECORDED_PATH)) ? JSON.parse(projectText(RECORDED_PATH)) : {};
}

export function samplePath(name: string): string {
  return projectPath("examples/captures", `${name}.pcap`);
}

/** The smallest preset that has ROHC for a capture. */
export function presetFor(capture: string): string {
  return /^(voice|coap)/.test(capture) ? "voice" : "tcp";
}
