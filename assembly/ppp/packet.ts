// Control packets (RFC 1661 section 5) and how they are queued for the line at hand.
import { Counter } from "../abi";
import { load8, load16, store16 } from "../base/bytes";
import { Writer } from "../base/cursor";
import { drop } from "../base/report";
import { line } from "./line";

export enum ControlProtocol {
  Lcp = 0xc021,
  Pap = 0xc023,
  Chap = 0xc223,
  Ipcp = 0x8021,
  Ipv6cp = 0x8057,
  Mplscp = 0x8281,
}

export enum Code {
  ConfigureRequest = 1,
  ConfigureAck = 2,
  ConfigureNak = 3,
  ConfigureReject = 4,
  TerminateRequest = 5,
  TerminateAck = 6,
  CodeReject = 7,
  ProtocolReject = 8,
  EchoRequest = 9,
  EchoReply = 10,
  DiscardRequest = 11,
}

/** A received packet, read in place. */
export namespace Packet {
  export const HEADER_SIZE: u32 = 4;
  const IDENTIFIER: usize = 1;
  export const LENGTH: usize = 2;

  export function isWhole(packet: usize, available: u32): bool {
    if (available < HEADER_SIZE) return false;
    return size(packet) >= HEADER_SIZE && size(packet) <= available;
  }

  export function code(packet: usize): u32 {
    return load8(packet);
  }

  export function identifier(packet: usize): u32 {
    return load8(packet + IDENTIFIER);
  }

  export function size(packet: usize): u32 {
    return load16(packet + LENGTH);
  }

  export function data(packet: usize): usize {
    return packet + HEADER_SIZE;
  }

  export function dataSize(packet: usize): u32 {
    return size(packet) - HEADER_SIZE;
  }
}

let building: usize = 0;
let lastIdentifier: u32 = 0;

export function nextIdentifier(): u32 {
  return ++lastIdentifier & 0xff;
}

/** Points the Writer at the data of a new packet. With the queue full, all writes fail. */
export function beginPacket(code: Code, identifier: u32, mostData: u32): void {
  const size = Packet.HEADER_SIZE + mostData;
  building = line().controlQueue.reserve(size);
  Writer.open(building, building ? size : 0);
  Writer.write8(code);
  Writer.write8(identifier);
  Writer.write16(0);
}

export function queuePacket(protocol: ControlProtocol): void {
  if (Writer.failed) {
    drop(Counter.DropControlQueueFull);
    return;
  }
  const size = u32(Writer.at - building);
  store16(building + Packet.LENGTH, size);
  line().controlQueue.commit(building, size, protocol);
}

export function sendPacket(protocol: ControlProtocol, code: Code, identifier: u32, data: usize, size: u32): void {
  beginPacket(code, identifier, size);
  Writer.writeBytes(data, size);
  queuePacket(protocol);
}

/** A Code-Reject or Protocol-Reject quotes at most this much, which fits any peer's MRU. */
export const QUOTED_BYTES: u32 = 56;
