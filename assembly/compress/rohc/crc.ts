// The CRC over an uncompressed header (RFC 3095 sections 5.8.7 and 5.9.2): first all CRC-STATIC
// octets, then all CRC-DYNAMIC ones.
import { load8 } from "../../base/bytes";
import { CRC3_INITIAL, CRC3_TABLE, CRC7_INITIAL, CRC7_TABLE, crcByte, crcBytes } from "../../base/crc";
import { HAS_LISTS } from "../../config";
import { Esp } from "../../wire/esp";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { Rtp } from "../../wire/rtp";
import { Udp } from "../../wire/udp";
import { Flow, UNKNOWN_CRC } from "./flow";
import { Header } from "./header";
import { crcOfExtensions } from "./lists/headers";
import { hasPorts, hasRtp, Profile } from "./profile";

function staticCrc(flow: Flow, table: usize, crc: u32): u32 {
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    const ip = Header.ip(index);
    const level = flow.level(index);
    if (level.version == 4) {
      crc = crcBytes(table, crc, ip, 2);
      crc = crcBytes(table, crc, ip + Ipv4.FLAGS, 4);
      crc = crcBytes(table, crc, ip + Ipv4.ADDRESSES, Ipv4.ADDRESSES_SIZE);
    } else {
      crc = crcBytes(table, crc, ip, 4);
      crc = crcBytes(table, crc, ip + Ipv6.NEXT_HEADER, 2 + Ipv6.ADDRESSES_SIZE);
    }
    if (HAS_LISTS && flow.hasLists) crc = crcOfExtensions(index, ip + level.headerSize, table, crc, false);
  }
  // The ports, or the SPI.
  if (flow.profile != Profile.Ip) crc = crcBytes(table, crc, Header.transport, 4);
  if (!hasRtp(flow.profile)) return crc;
  const rtp = Header.transport + Udp.SIZE;
  crc = crcByte(table, crc, load8(rtp));
  return crcBytes(table, crc, rtp + Rtp.SSRC, u32(Header.payload - rtp - Rtp.SSRC));
}

function crcPair(table: usize, crc: u32, at: usize): u32 {
  return crcByte(table, crcByte(table, crc, load8(at)), load8(at + 1));
}

function dynamicCrc(flow: Flow, table: usize, crc: u32): u32 {
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    const ip = Header.ip(index);
    const level = flow.level(index);
    if (level.version == 4) {
      crc = crcPair(table, crcPair(table, crc, ip + Ipv4.TOTAL_LENGTH), ip + Ipv4.ID);
      crc = crcPair(table, crc, ip + Ipv4.CHECKSUM);
    } else {
      crc = crcPair(table, crc, ip + Ipv6.PAYLOAD_LENGTH);
    }
    if (HAS_LISTS && flow.hasLists) crc = crcOfExtensions(index, ip + level.headerSize, table, crc, true);
  }
  const transport = Header.transport;
  if (!hasPorts(flow.profile))
    return flow.profile == Profile.Esp ? crcBytes(table, crc, transport + Esp.SEQUENCE, 4) : crc;
  crc = crcPair(table, crcPair(table, crc, transport + Udp.LENGTH), transport + Udp.CHECKSUM);
  if (!hasRtp(flow.profile)) return crc;
  crc = crcByte(table, crc, load8(transport + Udp.SIZE + Rtp.PAYLOAD_TYPE));
  crc = crcPair(table, crc, transport + Udp.SIZE + Rtp.SEQUENCE);
  crc = crcPair(table, crc, transport + Udp.SIZE + Rtp.TIMESTAMP);
  return crcPair(table, crc, transport + Udp.SIZE + Rtp.TIMESTAMP + 2);
}

/** The CRC-3 or CRC-7 of the header at hand. */
export function headerCrc(flow: Flow, bits: u32): u32 {
  if (bits == 3) {
    if (flow.staticCrc3 == UNKNOWN_CRC) flow.staticCrc3 = u8(staticCrc(flow, CRC3_TABLE, CRC3_INITIAL));
  } else if (flow.staticCrc7 == UNKNOWN_CRC) {
    flow.staticCrc7 = u8(staticCrc(flow, CRC7_TABLE, CRC7_INITIAL));
  }
  return dynamicCrc(flow, bits == 3 ? CRC3_TABLE : CRC7_TABLE, bits == 3 ? flow.staticCrc3 : flow.staticCrc7);
}
