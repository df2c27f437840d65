import { CRC3_INITIAL, CRC3_TABLE, CRC7_INITIAL, CRC7_TABLE, crcByte } from "../../../base/crc";
import { TcpFlow } from "./flow";

/** The CRC-3 or CRC-7 of the whole header, in its own order (RFC 6846 section 8.2). Its size is in words. */
export function tcpHeaderCrc(flow: TcpFlow, bits: u32): u32 {
  const table = bits == 3 ? CRC3_TABLE : CRC7_TABLE;
  let crc = bits == 3 ? CRC3_INITIAL : CRC7_INITIAL;
  const end = flow.header + flow.headerSize;
  for (let at = flow.header; at < end; at += 4) {
    const word = load<u32>(at);
    crc = crcByte(table, crcByte(table, crc, word), word >> 8);
    crc = crcByte(table, crcByte(table, crc, word >> 16), word >> 24);
  }
  return crc;
}
