// Base headers and extensions 0 to 2 (RFC 3095 sections 5.7.1 to 5.7.5 and 5.11.3 to 5.11.4).
// A field's bits in an extension are less significant than those in the base header, so the
// extension is read first and written last, and `Bits` grows and shrinks at its top.
import { RohcMode } from "../../../abi";
import { lowBits } from "../../../base/bytes";
import { Reader, Writer } from "../../../base/cursor";
import { Flow, NO_LEVEL } from "../flow";
import { writeStart } from "../framework";
import { Bits, Header } from "../header";
import { hasRtp } from "../profile";

export enum Type {
  Uo0,
  R0,
  R0Crc,
  Uo1,
  Uo1Id,
  Uo1Ts,
  R1,
  R1Id,
  R1Ts,
  Uor2,
  Uor2Id,
  Uor2Ts,
  UdpUo1,
  UdpR1,
  UdpUor2,
}

/** A base header as one big-endian number. A field is a shift and a width; the CRC is lowest. */
@unmanaged
export class Format {
  size: u8;
  /** The bits that name the format, in the first and second octet. */
  first: u8;
  second: u8;
  snShift: u8;
  snBits: u8;
  /** The one field, if any, that is timestamp or IP-ID. */
  fieldShift: u8;
  tsBits: u8;
  idBits: u8;
  /** 0 where the format has no such bit. */
  markerShift: u8;
  extensionShift: u8;
  crcBits: u8;
  /** What the extensions call +T and -T. */
  plus: u8;
  minus: u8;
}

export const TS: u8 = 0;
export const ID: u8 = 1;

// biome-ignore format: one format a row
const FORMATS = memory.data<u8>([
  //                 size first second  SN     field TS ID  M   X  CRC +T  -T
  /* UO-0         */ 1,   0x00, 0x00,   3, 4,  0,    0, 0,  0,  0, 3,  TS, TS,
  /*          */ 1,   0x00, 0x00,   0, 6,  0,    0, 0,  0,  0, 0,  TS, TS,
  /* R-0-CRC      */ 2,   0x40, 0x00,   7, 7,  0,    0, 0,  0,  0, 7,  TS, TS,
  /* UO-1         */ 2,   0x80, 0x00,   3, 4,  8,    6, 0,  7,  0, 3,  TS, TS,
  /* UO-1-ID      */ 2,   0x80, 0x00,   3, 4,  8,    0, 5,  0,  7, 3,  ID, TS,
  /* UO-1-TS      */ 2,   0xa0, 0x00,   3, 4,  8,    5, 0,  7,  0, 3,  TS, ID,
  /*          */ 2,   0x80, 0x00,   8, 6,  0,    6, 0,  7,  6, 0,  TS, TS,
  /* R-1-ID       */ 2,   0x80, 0x00,   8, 6,  0,    0, 5,  7,  6, 0,  ID, TS,
  /* R-1-TS       */ 2,   0x80, 0x20,   8, 6,  0,    5, 0,  7,  6, 0,  TS, ID,
  /* UOR-2        */ 3,   0xc0, 0x00,   8, 6,  15,   6, 0,  14, 7, 7,  TS, TS,
  /* UOR-2-ID     */ 3,   0xc0, 0x00,   8, 6,  16,   0, 5,  14, 7, 7,  ID, TS,
  /* UOR-2-TS     */ 3,   0xc0, 0x80,   8, 6,  16,   5, 0,  14, 7, 7,  TS, ID,
  /* UO-1, no RTP */ 2,   0x80, 0x00,   3, 5,  8,    0, 6,  0,  0, 3,  ID, ID,
  /* R-1, no RTP  */ 2,   0x80, 0x00,   8, 6,  0,    0, 7,  0,  7, 0,  ID, ID,
  /* UOR-2 no RTP */ 2,   0xc0, 0x00,   8, 5,  0,    0, 0,  0,  7, 7,  ID, ID,
]);

export function formatOf(type: Type): Format {
  return changetype<Format>(FORMATS + type * offsetof<Format>());
}

export const NO_EXTENSION: u32 = 4;
export const EXTENSION_SN_BITS: u32 = 3;

export function plusBits(extension: u32): u32 {
  return extension == 2 ? 11 : 3;
}

export function minusBits(extension: u32): u32 {
  return extension == 0 ? 0 : 8;
}

/** Without RTP, Extension 2's longer field is the outer header's IP-ID. */
export function carriesOuterId(format: Format, extension: u32): bool {
  return extension == 2 && format.plus == ID && format.minus == ID;
}

/** Which format a header has depends on the mode and on the flow's IP-IDs. */
export function identify(flow: Flow, first: u32, second: u32): Type {
  const isReliable = flow.mode == RohcMode.Reliable;
  if (first < 0x80) return !isReliable ? Type.Uo0 : first & 0x40 ? Type.R0Crc : Type.R0;
  const isType2 = first >= 0xc0;
  if (!hasRtp(flow.profile)) return isType2 ? Type.UdpUor2 : isReliable ? Type.UdpR1 : Type.UdpUo1;
  const plain = isType2 ? Type.Uor2 : isReliable ? Type.R1 : Type.Uo1;
  if (flow.idIndex == NO_LEVEL) return plain;
  const t = isType2 ? second & 0x80 : (isReliable ? second : first) & 0x20;
  return plain + (t ? 2 : 1);
}

/** The `count` bits of a value that lie above its lowest `below`. */
function slice(value: u32, below: u32, count: u32): u32 {
  return (value >> below) & ((1 << count) - 1);
}

function takeSn(count: u32): u32 {
  Bits.snCount -= count;
  return slice(Bits.sn, Bits.snCount, count);
}

function giveSn(value: u32, count: u32): void {
  Bits.sn |= slice(value, 0, count) << Bits.snCount;
  Bits.snCount += count;
}

function take(field: u32, count: u32): u32 {
  if (field == TS) {
    Bits.tsCount -= count;
    return slice(Bits.ts, Bits.tsCount, count);
  }
  Bits.idCount -= count;
  return slice(Bits.id, Bits.idCount, count);
}

function give(field: u32, value: u32, count: u32): void {
  if (field == TS) {
    Bits.ts |= slice(value, 0, count) << Bits.tsCount;
    Bits.tsCount += count;
  } else {
    Bits.id |= slice(value, 0, count) << Bits.idCount;
    Bits.idCount += count;
  }
}

/** `outerType` is an octet to send in place of the first, which then follows the CID; or 0. */
export function writeBase(format: Format, isExtended: bool, cid: u32, largeCids: bool, outerType: u32): void {
  let word = Bits.crc | (takeSn(format.snBits) << format.snShift);
  word |= (take(TS, format.tsBits) | take(ID, format.idBits)) << format.fieldShift;
  if (Header.marker) word |= 1 << u32(format.markerShift);
  if (isExtended) word |= 1 << u32(format.extensionShift);
  const size: u32 = format.size;
  const first = (word >> (8 * (size - 1))) | format.first;
  writeStart(cid, outerType ? outerType : first, largeCids);
  if (outerType) Writer.write8(first);
  if (size == 2) Writer.write8(word | format.second);
  else if (size == 3) Writer.write16(word | (u32(format.second) << 8));
}

export function readBaseWord(format: Format, first: u32): u32 {
  if (format.size == 1) return first;
  return format.size == 2 ? (first << 8) | Reader.read8() : (first << 16) | Reader.read16();
}

function hasBit(word: u32, shift: u32): bool {
  return shift != 0 && slice(word, shift, 1) != 0;
}

export function isExtended(format: Format, word: u32): bool {
  return hasBit(word, format.extensionShift);
}

export function isMarked(format: Format, word: u32): bool {
  return hasBit(word, format.markerShift);
}

export function unpackBase(format: Format, word: u32): void {
  giveSn(word >> format.snShift, format.snBits);
  if (format.tsBits) give(TS, word >> format.fieldShift, format.tsBits);
  if (format.idBits) give(ID, word >> format.fieldShift, format.idBits);
  Bits.crcCount = format.crcBits;
  Bits.crc = slice(word, 0, format.crcBits);
}

export function writeExtension(format: Format, extension: u32): void {
  const plusCount = plusBits(extension);
  const plus = carriesOuterId(format, extension) ? Bits.outerId & lowBits(plusCount) : take(format.plus, plusCount);
  const word = (((extension << EXTENSION_SN_BITS) | takeSn(EXTENSION_SN_BITS)) << plusCount) | plus;
  if (extension == 2) Writer.write16(word);
  else Writer.write8(word);
  if (extension != 0) Writer.write8(take(format.minus, minusBits(extension)));
}

export function readExtension(format: Format): void {
  const extension = Reader.peek8() >> 6;
  const plusCount = plusBits(extension);
  const word = extension == 2 ? Reader.read16() : Reader.read8();
  if (extension != 0) give(format.minus, Reader.read8(), minusBits(extension));
  giveSn(word >> plusCount, EXTENSION_SN_BITS);
  if (carriesOuterId(format, extension)) {
    Bits.outerId = word & lowBits(plusCount);
    Bits.outerIdCount = plusCount;
  } else {
    give(format.plus, word, plusCount);
  }
}
