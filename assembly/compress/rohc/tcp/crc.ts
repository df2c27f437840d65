// The CRC over a whole header, in its own order (RFC 6846 section 8.2). Every header is whole words.
import { CRC3_INITIAL, CRC3_TABLE, CRC7_INITIAL, CRC7_TABLE, crcByte, crcBytes } from "../../../base/crc";
import { ROHC_FAST_PATH } from "../../../config";
import { TcpFlow } from "./flow";

/**
 * The fast path. The CRC-3 polynomial divides x^7 + 1, so a word can be folded onto the next: its
 * bits move on by 32 - 28 places, and the four that fall out come back 7 places later.
 */
function foldOnto(word: u32, next: u32): u32 {
  return (word >> 4) ^ ((word & 15) << 3) ^ next;
}

function foldedCrc3(at: usize, end: usize): u32 {
  let word = load<u32>(at) ^ CRC3_INITIAL;
  for (at += 4; at + 16 <= end; at += 16) {
    // Four words share one bounds check in C.
    word = foldOnto(foldOnto(word, load<u32>(at)), load<u32>(at + 4));
    word = foldOnto(foldOnto(word, load<u32>(at + 8)), load<u32>(at + 12));
  }
  for (; at < end; at += 4) word = foldOnto(word, load<u32>(at));
  const crc = crcByte(CRC3_TABLE, crcByte(CRC3_TABLE, 0, word), word >> 8);
  return crcByte(CRC3_TABLE, crcByte(CRC3_TABLE, crc, word >> 16), word >> 24);
}

export function tcpHeaderCrc(flow: TcpFlow, bits: u32): u32 {
  if (bits == 7) return crcBytes(CRC7_TABLE, CRC7_INITIAL, flow.header, flow.headerSize);
  if (ROHC_FAST_PATH) return foldedCrc3(flow.header, flow.header + flow.headerSize);
  return crcBytes(CRC3_TABLE, CRC3_INITIAL, flow.header, flow.headerSize);
}
