// The static and dynamic chains of IR and IR-DYN packets (RFC 3095 sections 5.7.7 and 5.11.1,
// RFC 3843 section 3, RFC 4019 section 5.2.1).
import { Reader, Writer } from "../../../base/cursor";
import { ROHC_IP_HEADERS } from "../../../config";
import { isTunnel } from "../../../wire/ip";
import { Rtp } from "../../../wire/rtp";
import { Channel } from "../channel";
import { readVariable, writeVariable } from "../encoding/variable";
import { COMPRESSED_LEVELS, DF, Flow, Level, NBO, RND, SID } from "../flow";
import { Bits, Header } from "../header";
import { readList, writeList } from "../lists/encoding";
import { CSRC_POSITION, listCount } from "../lists/list";
import { extendsIpOnly, generatesSn, hasPorts, hasRtp, hasUdpLite, mayEndWith, Profile } from "../profile";

/** The top bit of the version field. */
const ENDS_CHAIN: u32 = 8;

const RTP_RX: u32 = 0x10;
const RX_X: u32 = 0x10;
const RX_MODE_SHIFT: u32 = 2;
const RX_TIS: u32 = 0x02;
const RX_TSS: u32 = 0x01;

function writeStaticIp(level: Level): void {
  Writer.write8(((u32(level.version) | (level.isLast ? ENDS_CHAIN : 0)) << 4) | (level.flowLabel >> 16));
  if (level.version == 6) Writer.write16(level.flowLabel);
  Writer.write8(level.protocol);
  Writer.writeBytes(level.addresses, level.addressesSize);
}

function readStaticIp(level: Level): void {
  const first = Reader.read8();
  level.version = u8((first >> 4) & ~ENDS_CHAIN);
  level.isLast = ((first >> 4) & ENDS_CHAIN) != 0;
  if (level.version == 6) level.flowLabel = ((first & 15) << 16) | Reader.read16();
  else if (level.version != 4) Reader.fail();
  level.protocol = u8(Reader.read8());
  Reader.readBytes(level.addresses, level.addressesSize);
}

export function writeStaticChain(flow: Flow): void {
  for (let index: u32 = 0; index < flow.levelCount; index++) writeStaticIp(flow.level(index));
  if (hasPorts(flow.profile)) Writer.write32(bswap(flow.ports));
  if (hasRtp(flow.profile) || flow.profile == Profile.Esp) Writer.write32(bswap(flow.source));
}

/** Reads into an empty flow that has its profile. False if the chain has too many IP headers. */
export function readStaticChain(flow: Flow): bool {
  const most = extendsIpOnly(flow.profile) ? ROHC_IP_HEADERS : COMPRESSED_LEVELS;
  let level: Level;
  do {
    if (flow.levelCount == most) return false;
    level = flow.level(flow.levelCount++);
    readStaticIp(level);
  } while (isTunnel(level.protocol) && !level.isLast);
  if (!mayEndWith(flow.profile, level.protocol)) Reader.fail();
  if (hasPorts(flow.profile)) flow.ports = bswap(Reader.read32());
  if (hasRtp(flow.profile) || flow.profile == Profile.Esp) flow.source = bswap(Reader.read32());
  return true;
}

function writeDynamicIp(flow: Flow, index: u32): void {
  const level = flow.level(index);
  Writer.write8(level.tos);
  Writer.write8(level.ttl);
  if (level.version == 4) {
    Writer.write16(level.id);
    Writer.write8(level.flags);
  }
  writeList(flow, index, true, 0);
}

export function readDynamicIp(flow: Flow, index: u32): void {
  const level = flow.level(index);
  level.tos = u8(Reader.read8());
  level.ttl = u8(Reader.read8());
  if (level.version == 4) {
    level.id = u16(Reader.read16());
    level.flags = u8(Reader.read8() & (DF | RND | NBO | SID));
    Header.setId(index, level.id);
  }
  readList(flow, index, true);
}

function writeDynamicRtp(flow: Flow): void {
  Writer.write8(Rtp.VERSION_2 | (flow.rtpFlags & Rtp.PADDING) | RTP_RX | listCount(CSRC_POSITION));
  Writer.write8((Header.marker ? Rtp.MARKER : 0) | flow.payloadType);
  Writer.write16(flow.sn);
  Writer.write32(flow.ts);
  writeList(flow, CSRC_POSITION, true, 0);
  // The strides are not in any CRC, so each chain repeats them (RFC 4815 section 8.11).
  const hasTimeStride = Channel.hadPeerClock;
  const extension = flow.rtpFlags & Rtp.EXTENSION ? RX_X : 0;
  Writer.write8(extension | (u32(flow.mode) << RX_MODE_SHIFT) | (hasTimeStride ? RX_TIS : 0) | RX_TSS);
  writeVariable(flow.tsStride);
  if (hasTimeStride) writeVariable(flow.timeStride);
}

function readDynamicRtp(flow: Flow): void {
  const first = Reader.read8();
  const second = Reader.read8();
  if ((first & 0xc0) != Rtp.VERSION_2) Reader.fail();
  flow.rtpFlags = u8(first & Rtp.PADDING);
  flow.payloadType = u8(second & ~Rtp.MARKER);
  Header.marker = (second & Rtp.MARKER) != 0;
  flow.sn = Reader.read16();
  flow.ts = Reader.read32();
  readList(flow, CSRC_POSITION, true);
  if (!(first & RTP_RX)) return;
  const flags = Reader.read8();
  if (flags & RX_X) flow.rtpFlags |= u8(Rtp.EXTENSION);
  Bits.mode = (flags >> RX_MODE_SHIFT) & 3;
  if (flags & RX_TSS) flow.tsStride = readVariable();
  if (flags & RX_TIS) flow.timeStride = readVariable();
}

export function writeDynamicChain(flow: Flow): void {
  const profile = flow.profile;
  for (let index: u32 = 0; index < flow.levelCount; index++) writeDynamicIp(flow, index);
  if (hasUdpLite(profile)) Writer.write16(Header.coverage);
  if (hasPorts(profile)) Writer.write16(Header.checksum);
  if (hasRtp(profile)) writeDynamicRtp(flow);
  else if (generatesSn(profile)) Writer.write16(flow.sn);
  else Writer.write32(flow.sn);
}

export function readDynamicChain(flow: Flow): void {
  const profile = flow.profile;
  for (let index: u32 = 0; index < flow.levelCount; index++) readDynamicIp(flow, index);
  if (hasUdpLite(profile)) Header.coverage = Reader.read16();
  Header.checksum = hasPorts(profile) ? Reader.read16() : 0;
  flow.hasChecksum = Header.checksum != 0 || hasUdpLite(profile);
  if (hasRtp(profile)) readDynamicRtp(flow);
  else flow.sn = generatesSn(profile) ? Reader.read16() : Reader.read32();
}
