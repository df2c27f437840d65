// A scenario, and its text for native/scenario.c.
import type { Credentials } from "../host/core/endpoint.js";
import { lowerFirst, type Settings, stepsFor } from "../host/core/settings.js";
import { Credential, TrafficClass } from "../host/generated/abi.js";
import { stackOf, withStack } from "../host/ip/labels.js";
import { type Traffic, trafficOf } from "./traffic.js";

interface Options {
  /** Two stand-alone codecs in place of a link. */
  codec?: boolean;
  lineRate?: number;
  /** The seeds include the link's coming up, its upkeep and its going down. */
  setup?: boolean;
  /** The seeds also have what the target itself sent, as on a line that is looped back. */
  looped?: boolean;
  /** The target then wants a secret that no input knows, so nothing may open or be delivered. */
  locked?: boolean;
  /** The inputs are IP packets, and each must arrive as it was. */
  roundTrip?: boolean;
  /** Packets go in ROHC's other forms where they have one. */
  assisted?: boolean;
  /** In a soak, no end is reset. */
  steady?: boolean;
  /** In a soak, pauses of this length follow each round of packets. */
  idleMs?: number;
  /** In a soak, one flow has only long packets. */
  longPackets?: boolean;
}

/** Two ends and what they send. The fuzzer's inputs go to the target. */
export interface Scenario extends Options {
  /** Default: full. */
  preset?: string;
  traffic?: Traffic;
  /** A soak of it is this many times as long as the others. */
  lengthFactor?: number;
  /** For both ends. */
  settings?: Settings;
  target?: Settings;
  peer?: Settings;
  credentials?: Credentials;
}

const NUMBERED_CLASSES = [TrafficClass.Auto, TrafficClass.Bulk, TrafficClass.Auto, TrafficClass.Interactive];

function line(word: string, side: number, id: number, value: number, bytes: Uint8Array | string = ""): string {
  return `${word} ${side} ${id} ${value} x${Buffer.from(bytes).toString("hex")}\n`;
}

function endLines(side: number, settings: Settings, credentials: Credentials): string[] {
  const known = Object.entries(Credential).flatMap(([name, id]) => {
    const value = credentials[lowerFirst(name) as keyof Credentials];
    return value === undefined ? [] : [line("credential", side, Number(id), 0, value)];
  });
  return [...stepsFor(settings).map(({ call, id, value }) => line(call, side, id, value)), ...known];
}

function labelled(bytes: Uint8Array, index: number): Uint8Array {
  const depth = 1 + ((index >> 6) % 3);
  return withStack(
    stackOf(Array.from({ length: depth }, (_, at) => ({ label: 100 + at, exp: (index >> 3) % 8 }))),
    bytes,
  );
}

export function scriptOf(scenario: Scenario): string {
  const {
    preset: _preset,
    lengthFactor: _factor,
    traffic,
    settings,
    target,
    peer,
    credentials = {},
    ...options
  } = scenario;
  const packets = (traffic ? trafficOf(traffic) : []).map(({ side, afterMs, bytes }, index) =>
    line(
      "packet",
      side,
      NUMBERED_CLASSES[(index >> 4) % 4] ?? 0,
      afterMs,
      settings?.mplsInput ? labelled(bytes, index) : bytes,
    ),
  );
  return [
    ...Object.entries(options).map(([name, value]) => line(name, 0, 0, Number(value))),
    ...[target, peer].flatMap((own, side) => endLines(side, { ...settings, ...own }, credentials)),
    ...packets,
  ].join("");
}
