// What the transports that join two Endpoints have in common.
import type { Endpoint } from "../core/endpoint.js";
import { Result, Setting, Status, type TrafficClass } from "../generated/abi.js";
import type { Side } from "../ip/directions.js";
import type { LineOptions } from "./wire.js";

/** 192.0.2.1 and 192.0.2.2, which are reserved for examples. */
export const ADDRESSES: readonly [number, number] = [0xc0000201, 0xc0000202];
const CONTROL_FRAMES_BYTES = 512;

/** Lengthens the restart timer if it is too short for a line, and returns the longest trip one way. */
export function fitRestartTimer(end: Endpoint, { baud, delayMs }: LineOptions): number {
  // A reply may wait behind a whole frame of escapes in each direction.
  const oneWayMs = Math.ceil(delayMs + ((2 * end.setting(Setting.Mru) + CONTROL_FRAMES_BYTES) * 10000) / baud);
  end.configure({ restartMs: Math.max(end.setting(Setting.RestartMs), 2 * oneWayMs) });
  return oneWayMs;
}

export class EndpointPair {
  lineBytes: number = 0;

  constructor(readonly ends: readonly [Endpoint, Endpoint]) {}

  get hasBacklog(): boolean {
    return this.ends.some((end) => end.status(Status.Backlog) === 1);
  }

  get mtu(): number {
    return this.ends[0].setting(Setting.Mru);
  }

  classify(from: Side, packet: Uint8Array): TrafficClass {
    return this.ends[from].classify(packet);
  }

  offer(from: Side, packet: Uint8Array, _now: number, trafficClass: TrafficClass): boolean {
    return this.ends[from].send(packet, trafficClass) === Result.Ok;
  }

  nextTimer(now: number): number {
    const nowMs = Math.floor(now / 1000);
    return (nowMs + Math.max(1, Math.min(this.ends[0].tick(nowMs), this.ends[1].tick(nowMs)))) * 1000;
  }
}
