// Table-driven CRCs, all least significant bit first (RFC 1662 appendix C, RFC 4815 section 2.1).
// The tables are filled at start-up, which spares their flash.
import { HAS_FCS32, HAS_QOS, HAS_ROHC, HAS_SEGMENTS } from "../config";
import { load8 } from "./bytes";

const HAS_CRC8: bool = HAS_ROHC || HAS_QOS;
const HAS_CRC32: bool = HAS_SEGMENTS || HAS_FCS32;
const SMALL_TABLE: i32 = HAS_ROHC ? 256 : 1;
export const CRC3_TABLE = memory.data(SMALL_TABLE);
export const CRC7_TABLE = memory.data(SMALL_TABLE);
const CRC8_TABLE = memory.data(HAS_CRC8 ? 256 : 1);
const FCS32_TABLE = memory.data(HAS_CRC32 ? 1024 : 4, 4);

export const CRC3_INITIAL: u32 = 0x07;
export const CRC7_INITIAL: u32 = 0x7f;
export const CRC8_INITIAL: u32 = 0xff;

function divide(value: u32, polynomial: u32, bits: u32): u32 {
  for (; bits > 0; bits--) value = (value >> 1) ^ (value & 1 ? polynomial : 0);
  return value;
}

export function fillCrcTables(): void {
  for (let byte: u32 = 0; byte < 256; byte++) {
    if (HAS_ROHC) {
      store<u8>(CRC3_TABLE + byte, divide(byte, 0x06, 8));
      store<u8>(CRC7_TABLE + byte, divide(byte, 0x79, 8));
    }
    if (HAS_CRC8) store<u8>(CRC8_TABLE + byte, divide(byte, 0xe0, 8));
    if (HAS_CRC32) store<u32>(FCS32_TABLE + byte * 4, divide(byte, 0xedb88320, 8));
  }
}

/** Adds the low byte of `byte` to a CRC of at most 8 bits. */
export function crcByte(table: usize, crc: u32, byte: u32): u32 {
  return load8(table + ((crc ^ byte) & 0xff));
}

export function crcBytes(table: usize, crc: u32, data: usize, size: u32): u32 {
  for (const end = data + size; data < end; data++) crc = crcByte(table, crc, load8(data));
  return crc;
}

export function crc8(crc: u32, data: usize, size: u32): u32 {
  return crcBytes(CRC8_TABLE, crc, data, size);
}

export function fcs32Byte(fcs: u32, byte: u32): u32 {
  return (fcs >> 8) ^ load<u32>(((fcs ^ byte) & 0xff) << 2, FCS32_TABLE);
}

export function crc8Byte(crc: u32, byte: u32): u32 {
  return crcByte(CRC8_TABLE, crc, byte);
}

/** The finished FCS-32 of some bytes. */
export function fcs32(data: usize, size: u32): u32 {
  let fcs = u32.MAX_VALUE;
  for (const end = data + size; data < end; data++) fcs = fcs32Byte(fcs, load8(data));
  return ~fcs;
}
