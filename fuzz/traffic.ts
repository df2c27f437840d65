// Valid packets for the seeds: the example captures, and the tests' flows whose every field changes.
import { pathToFileURL } from "node:url";
import { Capture } from "../host/capture/reader.js";
import { Directions } from "../host/ip/directions.js";
import { IpPacket } from "../host/ip/packet.js";
import { projectPath } from "../tools/project.js";

export interface Sent {
  side: number;
  afterMs: number;
  bytes: Uint8Array;
}

export interface Dice {
  word(): number;
  below(limit: number): number;
  chance(share: number): boolean;
  pick<T>(...choices: T[]): T;
}

export type Traffic = "mixed" | "datagrams" | "tcp" | "voice" | "ipv6" | "little";

function testModule(path: string): Promise<unknown> {
  return import(pathToFileURL(projectPath("test", path)).href);
}

const random = (await testModule("support/random.js")) as { Dice: new (seed: number) => Dice };
const datagramFlows = (await testModule("support/traffic.js")) as {
  changingTraffic(dice: Dice, count: number): Iterable<{ packet: Uint8Array; afterMs: number }>;
};
const tcpFlows = (await testModule("rohc-tcp/traffic.js")) as {
  changingTraffic(dice: Dice, count: number): Uint8Array[];
};
const builders = (await testModule("support/packets.js")) as {
  callPacket(number: number, change: object): Uint8Array;
};

export const Dice: new (seed: number) => Dice = random.Dice;

const BURST = 48;
const LONGEST = 1280;
/** The target receives most of it. */
const sideOf = (burst: number): number => Number(burst % 4 !== 3);

function captured(name: string, count: number): Sent[] {
  const directions = new Directions();
  const packets: Sent[] = [];
  for (const { bytes } of new Capture(projectPath("examples", "captures", `${name}.pcap`)).ipPackets(LONGEST)) {
    if (
      packets.push({
        side: 1 - directions.sideOf(new IpPacket(bytes)),
        afterMs: packets.length % 2 ? 0 : 40,
        bytes,
      }) === count
    )
      break;
  }
  return packets;
}

function bursts(count: number, make: (dice: Dice) => Uint8Array[]): Sent[] {
  const dice = new Dice(count);
  return Array.from({ length: count }, (_, burst) =>
    make(dice).map((bytes, index) => ({ side: sideOf(burst), afterMs: index % 3 ? 0 : 60, bytes })),
  ).flat();
}

const datagrams = (count: number): Sent[] =>
  bursts(count, (dice) => [...datagramFlows.changingTraffic(dice, BURST)].map(({ packet }) => packet));
const segments = (count: number): Sent[] => bursts(count, (dice) => tcpFlows.changingTraffic(dice, BURST));
const call = (count: number, change: object): Sent[] =>
  Array.from({ length: count }, (_, number) => ({ side: 1, afterMs: 20, bytes: builders.callPacket(number, change) }));

const MAKERS: Record<Traffic, () => Sent[]> = {
  mixed: () => [...captured("call-with-upload", 120), ...captured("mqtt-v6", 48), ...datagrams(4), ...segments(4)],
  datagrams: () => [
    ...captured("voice-v4", 48),
    ...captured("coap-v6", 48),
    ...captured("voice-v6", 48),
    ...datagrams(24),
  ],
  tcp: () => [...captured("keystrokes-v4-no-options", 96), ...captured("mqtt-v4", 96), ...segments(20)],
  voice: () => [...call(200, { sum: "off" }), ...captured("voice-v4-jumping-id", 96), ...datagrams(8)],
  ipv6: () =>
    [
      ...captured("coap-v6", 96),
      ...captured("mqtt-v6", 192),
      ...call(8, { version: 6, size: 400 }),
      ...datagrams(24),
      ...segments(24),
    ].filter(({ bytes }) => (bytes[0] ?? 0) >> 4 === 6),
  little: () => captured("call-with-upload", 8),
};
const made = new Map<Traffic, Sent[]>();

export function trafficOf(kind: Traffic): Sent[] {
  if (!made.has(kind)) made.set(kind, MAKERS[kind]());
  return made.get(kind) ?? [];
}
