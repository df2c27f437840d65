import { Counter } from "../abi";
import { count } from "../base/report";
import { Schemes } from "../compress/schemes";
import { outgoing } from "./buffers";
import { plainProtocol } from "./delivery";

/** Puts an IP packet in the outgoing frame, compressed if one of the schemes takes it. */
export function pack(schemes: u32, version: u32, packet: usize, size: u32, room: u32): void {
  outgoing.carry(plainProtocol(version), packet, size);
  count(Counter.PacketsSent, 1);
  Schemes.compress(schemes, outgoing, room);
}
