import type { IpPacket } from "./packet.js";

/** Which end of the link sends a packet. */
export type Side = 0 | 1;

export const SIDES: readonly Side[] = [0, 1];

export function other(side: Side): Side {
  return side === 0 ? 1 : 0;
}

/** Packets from the first packet's source go one way, the rest the other. */
export class Directions {
  private firstSource: string | undefined;

  sideOf(packet: IpPacket): Side {
    this.firstSource ??= packet.source;
    return packet.source === this.firstSource ? 0 : 1;
  }
}
