// LOWPAN_TCPHC's compressed header (draft-aayadi-6lowpan-tcphc-01 sections 5.2 and 6):
//
//   110 Id Seq Ack W CWR ECE F P T S | CID | sequence | acknowledgment | window | checksum |
//   timestamp bitmap, TSval, TSecr | SACK left edge less the acknowledgment, SACK length
import { load8, load16, load32, store8, store16, store32 } from "../../../base/bytes";
import { Reader, Writer } from "../../../base/cursor";
import { Tcp, TcpOption } from "../../../wire/tcp";

/** Figure 8. It has no form for a 16-bit CID, so that code is a setting. */
export const FULL_HEADER: u32 = 0x01;

const DISPATCH: u32 = 0xc000;
const LONG_CID: u32 = 0x1000;
const SEQUENCE_SHIFT: u32 = 10;
const ACKNOWLEDGMENT_SHIFT: u32 = 8;
const WINDOW_SHIFT: u32 = 6;
/** CWR and ECE lie this much lower than in TCP's flags. */
const ECN_SHIFT: u32 = 2;
const FIN: u32 = 0x08;
const PUSH: u32 = 0x04;
const TIMESTAMP: u32 = 0x02;
const SACK: u32 = 0x01;

/** The options that are rebuilt: each behind two NOPs, the timestamp first. */
const TIMESTAMP_START: u32 = 0x0101080a;
const SACK_START: u32 = 0x0101050a;
const OPTION_SIZE: u32 = 12;
const NOT_COMPRESSIBLE: u32 = 4;

/** A set of the bytes of the dynamic fields has a bit for each, the least significant byte lowest. */
export namespace Bytes {
  export const SEQUENCE: u32 = 0;
  export const ACKNOWLEDGMENT: u32 = 4;
  /** These two make the timestamp bitmap. */
  export const ECHO: u32 = 8;
  export const VALUE: u32 = 12;
  export const WINDOW: u32 = 16;
  /** They make a header mostly compressed. */
  export const ALL: u32 = 0x3ffff;
}

/** The bytes from the highest that differs down. */
function lowBytesTo(a: u32, b: u32): u32 {
  return 15 >> (clz(a ^ b) >> 3);
}

/** The bytes that differ, as the W field names them. */
export function windowChanges(a: u32, b: u32): u32 {
  return u32(((a ^ b) & 0xff) != 0) | (u32((a ^ b) > 0xff) << 1);
}

/** The dynamic fields of a segment. Without a timestamp option, both of its values are 0. */
@unmanaged
export class Fields {
  sequence: u32;
  acknowledgment: u32;
  value: u32;
  echo: u32;
  window: u32;

  take(header: usize): void {
    this.sequence = Tcp.sequence(header);
    this.acknowledgment = load32(header + Tcp.ACKNOWLEDGMENT);
    this.window = load16(header + Tcp.WINDOW);
    const option = findTimestamp(header);
    this.value = option ? load32(option + Tcp.TSVAL) : 0;
    this.echo = option ? load32(option + Tcp.TSECHO) : 0;
  }

  /** The Bytes that a receiver who holds `other` needs. */
  changesFrom(other: Fields): u32 {
    return (
      (lowBytesTo(this.sequence, other.sequence) << Bytes.SEQUENCE) |
      (lowBytesTo(this.acknowledgment, other.acknowledgment) << Bytes.ACKNOWLEDGMENT) |
      (lowBytesTo(this.echo, other.echo) << Bytes.ECHO) |
      (lowBytesTo(this.value, other.value) << Bytes.VALUE) |
      (windowChanges(this.window, other.window) << Bytes.WINDOW)
    );
  }
}

function findTimestamp(header: usize): usize {
  const end = header + Tcp.size(header);
  for (let at = header + Tcp.SIZE; at + Tcp.TIMESTAMP_SIZE <= end && load8(at) != TcpOption.Eol; ) {
    const size = load8(at + Tcp.OPTION_LENGTH);
    if (load8(at) == TcpOption.Timestamp && size == Tcp.TIMESTAMP_SIZE) return at;
    at += load8(at) == TcpOption.Nop ? 1 : max(size, Tcp.OPTION_DATA);
  }
  return 0;
}

/** The T and S bits, or NOT_COMPRESSIBLE. */
function optionBits(header: usize): u32 {
  const end = header + Tcp.size(header);
  let at = header + Tcp.SIZE;
  let bits: u32 = 0;
  if (at + OPTION_SIZE <= end && load32(at) == TIMESTAMP_START) {
    bits = TIMESTAMP;
    at += OPTION_SIZE;
  }
  if (at == end) return bits;
  if (at + OPTION_SIZE != end || load32(at) != SACK_START) return NOT_COMPRESSIBLE;
  const left = load32(at + 4);
  const spans = (left - load32(header + Tcp.ACKNOWLEDGMENT)) | (load32(at + 8) - left);
  return spans <= 0xffff ? bits | SACK : NOT_COMPRESSIBLE;
}

/** Seq and Ack: 0, 1, 2 or 4 bytes. */
function numberCode(bytes: u32): u32 {
  return bytes & 12 ? 3 : bytes & 2 ? 2 : bytes & 1;
}

function numberBytes(code: u32): u32 {
  return (0xf310 >> ((code & 3) * 4)) & 15;
}

/** Writes those bytes of a field that the low four bits name. */
function writeSome(field: u32, bytes: u32): void {
  for (bytes <<= 28; bytes != 0; bytes <<= 1, field <<= 8) {
    if (i32(bytes) < 0) Writer.write8(field >> 24);
  }
}

function readSome(reference: u32, bytes: u32): u32 {
  let shift: u32 = 24;
  for (bytes <<= 28; bytes != 0; bytes <<= 1, shift -= 8) {
    if (i32(bytes) < 0) reference = (reference & ~(0xff << shift)) | (Reader.read8() << shift);
  }
  return reference;
}

export function writeCid(cid: u32, isLong: bool): void {
  writeSome(cid, isLong ? 3 : 1);
}

export function readCid(isLong: bool): u32 {
  return isLong ? Reader.read16() : Reader.read8();
}

export namespace Compressed {
  /** Whether the header just read took anything from its reference. */
  export let isRelative: bool = false;

  export function isOctet(octet: u32): bool {
    return octet >> 5 == DISPATCH >> 13;
  }

  export function hasLongCid(encoding: u32): bool {
    return (encoding & LONG_CID) != 0;
  }

  export function windowBytes(encoding: u32): u32 {
    return (encoding >> WINDOW_SHIFT) & 3;
  }

  /** Whether the format can rebuild this header exactly. */
  export function holds(header: usize): bool {
    return (
      (load16(header + Tcp.DATA_OFFSET) & ((Tcp.RESERVED << 8) | Tcp.URG | Tcp.ACK | Tcp.RST | Tcp.SYN)) == Tcp.ACK &&
      load16(header + Tcp.URGENT_POINTER) == 0 &&
      optionBits(header) != NOT_COMPRESSIBLE
    );
  }

  /** Sends at least the Bytes named. */
  export function write(header: usize, fields: Fields, bytes: u32, cid: u32, isLong: bool): void {
    const flags = load8(header + Tcp.FLAGS);
    const options = optionBits(header);
    const sequence = numberCode(bytes >> Bytes.SEQUENCE);
    const acknowledgment = numberCode(bytes >> Bytes.ACKNOWLEDGMENT);
    Writer.write16(
      DISPATCH |
        (isLong ? LONG_CID : 0) |
        (sequence << SEQUENCE_SHIFT) |
        (acknowledgment << ACKNOWLEDGMENT_SHIFT) |
        ((bytes >> Bytes.WINDOW) << WINDOW_SHIFT) |
        ((flags & Tcp.ECN_FLAGS) >> ECN_SHIFT) |
        (flags & Tcp.FIN ? FIN : 0) |
        (flags & Tcp.PSH ? PUSH : 0) |
        options,
    );
    writeCid(cid, isLong);
    writeSome(fields.sequence, numberBytes(sequence));
    writeSome(fields.acknowledgment, numberBytes(acknowledgment));
    writeSome(fields.window, bytes >> Bytes.WINDOW);
    Writer.write16(load16(header + Tcp.CHECKSUM));
    if (options & TIMESTAMP) {
      Writer.write8(bytes >> Bytes.ECHO);
      writeSome(fields.value, bytes >> Bytes.VALUE);
      writeSome(fields.echo, bytes >> Bytes.ECHO);
    }
    if (options & SACK) {
      const block = header + Tcp.size(header) - Tcp.SACK_BLOCK;
      Writer.write16(load32(block) - fields.acknowledgment);
      Writer.write16(load32(block + 4) - load32(block));
    }
  }

  /** Reads what follows the CID, and writes the header. */
  export function read(encoding: u32, ports: u32, reference: Fields): void {
    const header = Writer.at;
    if (Writer.left() < Tcp.SIZE) {
      Writer.failed = true;
      return;
    }
    Writer.at += Tcp.SIZE;
    store32(header + Tcp.PORTS, ports);
    store32(header + Tcp.SEQUENCE, readSome(reference.sequence, numberBytes(encoding >> SEQUENCE_SHIFT)));
    const acknowledgment = readSome(reference.acknowledgment, numberBytes(encoding >> ACKNOWLEDGMENT_SHIFT));
    store32(header + Tcp.ACKNOWLEDGMENT, acknowledgment);
    store16(header + Tcp.WINDOW, readSome(reference.window, windowBytes(encoding)));
    store32(header + Tcp.CHECKSUM, Reader.read16() << 16);
    isRelative = ((encoding >> WINDOW_SHIFT) & 0x3f) != 0x3f;
    if (encoding & TIMESTAMP) {
      const bitmap = Reader.read8();
      if (bitmap != 0xff) isRelative = true;
      Writer.write32(TIMESTAMP_START);
      Writer.write32(readSome(reference.value, bitmap >> 4));
      Writer.write32(readSome(reference.echo, bitmap));
    }
    if (encoding & SACK) {
      const left = acknowledgment + Reader.read16();
      Writer.write32(SACK_START);
      Writer.write32(left);
      Writer.write32(left + Reader.read16());
    }
    const flags = (encoding & FIN ? Tcp.FIN : 0) | (encoding & PUSH ? Tcp.PSH : 0);
    store8(header + Tcp.DATA_OFFSET, u32(Writer.at - header) << 2);
    store8(header + Tcp.FLAGS, Tcp.ACK | flags | ((encoding << ECN_SHIFT) & Tcp.ECN_FLAGS));
  }
}
