// The compressed packet (RFC 1144 section 3.2.2) and the state that both ends keep.
import { load16 } from "../../base/bytes";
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

export function writeNumber(value: u32): void {
  if (value == 0 || value > 0xff) {
    Writer.write8(0);
    Writer.write16(value);
  } else {
    Writer.write8(value);
  }
}

export function readNumber(): u32 {
  const first = Reader.read8();
  return first != 0 ? first : Reader.read16();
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

  get ip(): usize {
    return changetype<usize>(this) + offsetof<Slot>();
  }

  get tcp(): usize {
    return this.ip + Ipv4.size(this.ip);
  }

  get lastDataSize(): u32 {
    return load16(this.ip + Ipv4.TOTAL_LENGTH) - this.headerSize;
  }

  save(packet: usize, headerSize: u32): void {
    this.headerSize = headerSize;
    memory.copy(this.ip, packet, headerSize);
  }
}

const SLOT_BYTES: u32 = offsetof<Slot>() + HEADER_BYTES;
export const TABLE_BYTES: u32 = HAS_VJ ? VJ_SLOTS * SLOT_BYTES : 4;

export function slotAt(table: usize, index: u32): Slot {
  return changetype<Slot>(table + index * SLOT_BYTES);
}
