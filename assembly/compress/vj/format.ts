// The compressed packet (RFC 1144 section 3.2.2) and the state that both ends keep.
import { load8, load16, store8, store16 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { HAS_VJ, VJ_SLOTS } from "../../config";
import { Ipv4 } from "../../wire/ipv4";

/** The change mask. */
export namespace Change {
  export const CONNECTION: u32 = 0x40;
  export const IP_ID: u32 = 0x20;
  export const PUSH: u32 = 0x10;
  export const SEQUENCE: u32 = 0x08;
  export const ACK: u32 = 0x04;
  export const WINDOW: u32 = 0x02;
  export const URGENT: u32 = 0x01;
  /** Sequence number and ack both advance by the last packet's data. */
  export const ECHOED: u32 = SEQUENCE | WINDOW | URGENT;
  /** The sequence number alone does. */
  export const UNIDIRECTIONAL: u32 = SEQUENCE | ACK | WINDOW | URGENT;
}

const LONGEST_NUMBER: u32 = 3;

/** Puts the low 16 bits of a value where there is room for three bytes, and returns where they end. */
export function putNumber(at: usize, value: u32): usize {
  if ((value & 0xffff) - 1 < 0xff) {
    store8(at, value);
    return at + 1;
  }
  store8(at, 0);
  store16(at + 1, value);
  return at + 3;
}

/** It may read past the packet's end, so the caller compares Reader.at with that afterwards. */
export function takeNumber(): u32 {
  const first = load8(Reader.at++);
  if (first != 0) return first;
  Reader.at += 2;
  return load16(Reader.at - 2);
}

/** The same two within the cursors' bounds, for IPHC. */
export function writeNumber(value: u32): void {
  if (Writer.left() >= LONGEST_NUMBER) Writer.at = putNumber(Writer.at, value);
  else Writer.failed = true;
}

export function readNumber(): u32 {
  const value = takeNumber();
  return Reader.at <= Reader.end ? value : Reader.fail();
}

export const NO_SLOT: u32 = 0x100;
/** IPv4 and TCP, each with the most options. */
const HEADER_BYTES: u32 = 120;

/** One connection: the headers of its last packet lie behind the record. */
@unmanaged
export class Slot {
  lastUsed: u32;
  /** 0 while the slot is free. */
  headerSize: u32;
  lastDataSize: u32;
  /** Where the TCP header lies. */
  tcp: usize;

  get ip(): usize {
    return changetype<usize>(this) + offsetof<Slot>();
  }

  save(packet: usize, headerSize: u32): void {
    this.headerSize = headerSize;
    this.lastDataSize = load16(packet + Ipv4.TOTAL_LENGTH) - headerSize;
    this.tcp = this.ip + Ipv4.size(packet);
    memory.copy(this.ip, packet, headerSize);
  }
}

const SLOT_BYTES: u32 = offsetof<Slot>() + HEADER_BYTES;
export const TABLE_BYTES: u32 = HAS_VJ ? VJ_SLOTS * SLOT_BYTES : 4;

export function slotAt(table: usize, index: u32): Slot {
  return changetype<Slot>(table + index * SLOT_BYTES);
}
