// The CRC over a whole header, in its own order (RFC 6846 section 8.2). Every header is whole words.
import { CRC3_INITIAL, CRC3_TABLE, CRC7_INITIAL, CRC7_TABLE, crcBytes } from "../../../base/crc";
import { ROHC_FAST_PATH } from "../../../config";
import { TcpFlow } from "./flow";

/**
 * The fast path. The CRC-3 polynomial divides x^7 + 1, so a word can be folded onto the next: its
 * bits move on by 32 - 28 places, and the four that fall out come back 7 places later.
 */
export function foldOnto(word: u32, next: u32): u32 {
  return (word >> 4) ^ ((word & 15) << 3) ^ next;
}

/** The table takes one octet, so the word moves on by 24 - 21 places and is folded into seven bits. */
export function crc3OfFolded(word: u32): u32 {
  word = (word >> 3) ^ ((word & 7) << 4);
  word = (word ^ (word >> 14) ^ (word >> 28)) & 0x3fff;
  return load<u8>(CRC3_TABLE + ((word ^ (word >> 7)) & 0x7f));
}

function foldedCrc3(at: usize, end: usize): u32 {
  let word = load<u32>(at) ^ CRC3_INITIAL;
  for (at += 4; at < end; at += 4) word = foldOnto(word, load<u32>(at));
  return crc3OfFolded(word);
}

export function tcpHeaderCrc(flow: TcpFlow, bits: u32): u32 {
  if (bits == 7) return crcBytes(CRC7_TABLE, CRC7_INITIAL, flow.header, flow.headerSize);
  if (ROHC_FAST_PATH) return foldedCrc3(flow.header, flow.header + flow.headerSize);
  return crcBytes(CRC3_TABLE, CRC3_INITIAL, flow.header, flow.headerSize);
}
