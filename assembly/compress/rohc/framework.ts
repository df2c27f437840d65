// What all profiles' packets share (RFC 5795 section 5.2): type octets, the CID and the IR CRC.
import { Protocol } from "../../abi";
import { load8, store8 } from "../../base/bytes";
import { CRC8_INITIAL, crc8 } from "../../base/crc";
import { Reader, Writer } from "../../base/cursor";
import { readVariable, variableOctets, writeVariable } from "./encoding/variable";

export const PADDING: u32 = 0xe0;
export const ADD_CID: u32 = 0xe0;
export const FEEDBACK: u32 = 0xf0;
export const IR_DYN: u32 = 0xf8;
export const IR: u32 = 0xfc;
/** In an IR packet of the RFC 3095 profiles: the dynamic chain is present. */
export const IR_HAS_DYNAMIC: u32 = 0x01;
export const SEGMENT: u32 = 0xfe;
export const SEGMENT_IS_FINAL: u32 = 0x01;
export const HIGHEST_SMALL_CID: u32 = 15;

export function protocolFor(largeCids: bool): Protocol {
  return largeCids ? Protocol.RohcLargeCid : Protocol.RohcSmallCid;
}

export function isFeedback(octet: u32): bool {
  return (octet & 0xf8) == FEEDBACK;
}

export function isAddCid(octet: u32): bool {
  return (octet & 0xf0) == ADD_CID;
}

/** Writes a header's first octet with the CID before or after it. */
export function writeStart(cid: u32, first: u32, largeCids: bool): void {
  if (!largeCids && cid != 0) Writer.write8(ADD_CID | cid);
  Writer.write8(first);
  if (largeCids) writeVariable(cid);
}

export function readLargeCid(): u32 {
  return variableOctets(Reader.peek8()) > 2 ? Reader.fail() : readVariable();
}

/** What `readStart` found. */
export namespace Start {
  export let at: usize = 0;
  export let cid: u32 = 0;
  export let first: u32 = 0;
  export let hasLargeCid: bool = false;
}

export function readStart(largeCids: bool): void {
  Start.at = Reader.at;
  Start.hasLargeCid = largeCids;
  Start.cid = 0;
  let first = Reader.read8();
  if (largeCids) {
    Start.cid = readLargeCid();
  } else if (isAddCid(first) && first != PADDING) {
    Start.cid = first & 15;
    first = Reader.read8();
  }
  Start.first = first;
  // Padding, feedback and segments cannot stand here.
  if (first >= ADD_CID && (first < IR_DYN || first >= SEGMENT)) Reader.fail();
}

/** The CRC-8 of the bytes from `start` to `end`, with the octet at `crcAt` taken as zero. */
export function crcWithout(crcAt: usize, start: usize, end: usize): u32 {
  const octet = load8(crcAt);
  store8(crcAt, 0);
  const crc = crc8(CRC8_INITIAL, start, u32(end - start));
  store8(crcAt, octet);
  return crc;
}
