import type { Instance } from "../core/instance.js";
import type { TrafficClass } from "../generated/abi.js";
import type { Side } from "../ip/directions.js";

export interface Delivery {
  /** The side that sent it. */
  from: Side;
  bytes: Uint8Array;
  /** The size on the line of the frames that brought it. */
  lineBytes: number;
}

/** Two cores and the simulated line between them. Times are in microseconds. */
export interface Transport {
  readonly ends: readonly [Instance, Instance];
  /** Both ends take packets of every kind. */
  readonly isUp: boolean;
  /** A packet still waits in a core, though the lines may be silent. */
  readonly hasBacklog: boolean;
  readonly mtu: number;
  /** Bytes put on the line so far, in both directions. */
  readonly lineBytes: number;
  /** For each Headerless member, the packets that had it. Only for an assisted link. */
  readonly headerless?: Map<number, number>;

  /** Moves the clock to `now`, and returns the packets that have arrived. */
  advance(now: number): Delivery[];
  classify(from: Side, packet: Uint8Array): TrafficClass;
  /** False if the side cannot take a packet of this class yet. */
  offer(from: Side, packet: Uint8Array, now: number, trafficClass: TrafficClass): boolean;
  /** Puts what there is on the line. Returns when the line next needs attention, or infinity. */
  pump(now: number): number;
  /** When a timer next runs out, or infinity. */
  nextTimer(now: number): number;
}
