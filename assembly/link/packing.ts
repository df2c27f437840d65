import { Counter, Scheme } from "../abi";
import { Frame } from "../base/frame";
import { count } from "../base/report";
import { Schemes } from "../compress/schemes";
import { isLabelled } from "../wire/mpls";
import { plainProtocol } from "./delivery";

/** Puts an IP packet in a frame, compressed if one of the schemes takes it. */
export function pack(frame: Frame, schemes: u32, version: u32, packet: usize, size: u32, room: u32): void {
  frame.carry(plainProtocol(version), packet, size);
  count(Counter.PacketsSent, 1);
  Schemes.compress(isLabelled(version) ? schemes & Scheme.Mpls : schemes, frame, room);
}
