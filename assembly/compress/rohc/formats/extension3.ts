// Extension 3 (RFC 3095 sections 5.7.5 and 5.11.4, RFC 4815 sections 4.6 and 6.4).
import { Reader, Writer } from "../../../base/cursor";
import { Rtp } from "../../../wire/rtp";
import { readVariable, variableBits, variableOctets, writeVariable, writeVariableIn } from "../encoding/variable";
import { DF, Flow, NBO, RND, SID } from "../flow";
import { Bits, Header } from "../header";
import { readExtensionField, readList, writeExtensionField, writeList } from "../lists/encoding";
import { CSRC_POSITION } from "../lists/list";
import { hasRtp, Profile } from "../profile";
import { Stale } from "../stale";

export const EXTENSION_3: u32 = 0xc0;
const S: u32 = 0x20;
const R_TS: u32 = 0x10;
const TSC: u32 = 0x08;
/** Without RTP, the mode stands in place of R-TS and Tsc. */
const UDP_MODE_SHIFT: u32 = 3;
const I: u32 = 0x04;
const IP: u32 = 0x02;
/** `rtp` with RTP, `ip2` without. */
const LAST: u32 = 0x01;

const IP_TOS: u32 = 0x80;
const IP_TTL: u32 = 0x40;
const IP_DF: u32 = 0x20;
const IP_PR: u32 = 0x10;
const IP_IPX: u32 = 0x08;
const IP_NBO: u32 = 0x04;
const IP_RND: u32 = 0x02;
/** `ip2` in the inner header's flags, `I2` in the outer's. */
const IP_LAST: u32 = 0x01;

const RTP_MODE_SHIFT: u32 = 6;
const RTP_PT: u32 = 0x20;
const RTP_M: u32 = 0x10;
const RTP_X: u32 = 0x08;
const RTP_CSRC: u32 = 0x04;
const RTP_TSS: u32 = 0x02;
const RTP_TIS: u32 = 0x01;
const RTP_P: u32 = 0x80;

/** After `readExtension3`: whether Header.marker came from it. */
export let hasMarker: bool = false;

function bitIf(condition: bool, bit: u32): u32 {
  return condition ? bit : 0;
}

/** Moves a flag from one octet's place to another's. */
function move(flags: u32, from: u32, to: u32): u32 {
  return flags & from ? to : 0;
}

function ipFlags(flow: Flow, index: u32, stale: u32): u32 {
  const flags = flow.level(index).flags;
  const changes = Stale.ofLevel(index, stale);
  return (
    move(changes, Stale.TOS, IP_TOS) |
    move(changes, Stale.TTL, IP_TTL) |
    move(changes, Stale.EXTENSION_LIST | Stale.EXTENSION_SN, IP_IPX) |
    move(flags, DF, IP_DF) |
    move(flags, NBO, IP_NBO) |
    move(flags, RND, IP_RND)
  );
}

function writeIpFields(flow: Flow, index: u32, flags: u32, stale: u32): void {
  if (flags & IP_TOS) Writer.write8(flow.level(index).tos);
  if (flags & IP_TTL) Writer.write8(flow.level(index).ttl);
  if (flags & IP_IPX) writeExtensionField(flow, index, stale);
}

function readIpFields(flow: Flow, index: u32, flags: u32): void {
  const level = flow.level(index);
  if (level.version == 4) {
    level.flags = u8(
      (level.flags & SID) | move(flags, IP_DF, DF) | move(flags, IP_NBO, NBO) | move(flags, IP_RND, RND),
    );
  }
  if (flags & IP_TOS) level.tos = u8(Reader.read8());
  if (flags & IP_TTL) level.ttl = u8(Reader.read8());
  // Only the IP-only profile can follow a change of protocol; otherwise a list implies the field.
  if (flags & IP_PR) {
    const protocol = Reader.read8();
    if (index + 1 == flow.levelCount && flow.profile == Profile.Ip && !(flags & IP_IPX)) level.protocol = u8(protocol);
  }
  if (flags & IP_IPX) readExtensionField(flow, index);
}

function writeRtpFields(flow: Flow, stale: u32): void {
  // Leaving the payload type out clears the padding bit, though not in rohc-lib.
  const flags =
    (u32(flow.mode) << RTP_MODE_SHIFT) |
    move(stale, Stale.PAYLOAD_TYPE | Stale.RTP_FLAGS, RTP_PT) |
    move(flow.rtpFlags, Rtp.PADDING, RTP_PT) |
    bitIf(Header.marker, RTP_M) |
    move(flow.rtpFlags, Rtp.EXTENSION, RTP_X) |
    move(stale, Stale.CSRC_LIST, RTP_CSRC) |
    move(stale, Stale.TS_STRIDE, RTP_TSS);
  Writer.write8(flags);
  if (flags & RTP_PT) Writer.write8(move(flow.rtpFlags, Rtp.PADDING, RTP_P) | flow.payloadType);
  if (flags & RTP_CSRC) writeList(flow, CSRC_POSITION, false, stale);
  if (flags & RTP_TSS) writeVariable(flow.tsStride);
}

function readRtpFields(flow: Flow): void {
  const flags = Reader.read8();
  Bits.mode = flags >> RTP_MODE_SHIFT;
  Header.marker = (flags & RTP_M) != 0;
  flow.rtpFlags = u8(move(flags, RTP_X, Rtp.EXTENSION));
  if (flags & RTP_PT) {
    const octet = Reader.read8();
    flow.rtpFlags |= u8(move(octet, RTP_P, Rtp.PADDING));
    flow.payloadType = u8(octet & ~RTP_P);
  }
  if (flags & RTP_CSRC) readList(flow, CSRC_POSITION, false);
  if (flags & RTP_TSS) {
    const stride = readVariable();
    if (!Bits.isScaled) flow.tsStride = stride;
  }
  if (flags & RTP_TIS) flow.timeStride = readVariable();
}

/** Writes the bits that the base header has left, and every field that is stale. */
export function writeExtension3(flow: Flow, stale: u32): void {
  const isRtp = hasRtp(flow.profile);
  const inner = flow.innerIndex;
  const hasOuter = inner != 0 && ((Stale.ofLevel(0, stale) & Stale.IP_FIELDS) != 0 || Bits.outerIdCount != 0);
  const hasInner = (Stale.ofLevel(inner, stale) & Stale.IP_FIELDS) != 0 || (hasOuter && isRtp);
  const hasRtpFields = isRtp && (stale & Stale.RTP_FIELDS) != 0;
  const innerFlags = hasInner ? ipFlags(flow, inner, stale) | bitIf(hasOuter && isRtp, IP_LAST) : 0;
  const outerFlags = hasOuter ? ipFlags(flow, 0, stale) | bitIf(Bits.outerIdCount != 0, IP_LAST) : 0;

  let flags = EXTENSION_3 | bitIf(Bits.snCount != 0, S) | bitIf(Bits.idCount != 0, I) | bitIf(hasInner, IP);
  if (isRtp) flags |= bitIf(Bits.tsCount != 0, R_TS) | bitIf(Bits.isScaled, TSC) | bitIf(hasRtpFields, LAST);
  else flags |= (u32(flow.mode) << UDP_MODE_SHIFT) | bitIf(hasOuter, LAST);
  Writer.write8(flags);
  if (hasInner) Writer.write8(innerFlags);
  if (hasOuter) Writer.write8(outerFlags);
  if (flags & S) Writer.write8(Bits.sn);
  if (Bits.tsCount != 0) writeVariableIn(Bits.tsCount / 7, Bits.ts);
  writeIpFields(flow, inner, innerFlags, stale);
  if (flags & I) Writer.write16(Bits.id);
  writeIpFields(flow, 0, outerFlags, stale);
  if (outerFlags & IP_LAST) Writer.write16(Bits.outerId);
  if (hasRtpFields) writeRtpFields(flow, stale);
}

export function readExtension3(flow: Flow): void {
  const isRtp = hasRtp(flow.profile);
  const flags = Reader.read8();
  const innerFlags = flags & IP ? Reader.read8() : 0;
  const hasOuter = (isRtp ? innerFlags & IP_LAST : flags & LAST) != 0;
  const outerFlags = hasOuter ? Reader.read8() : 0;
  if (hasOuter && flow.levelCount < 2) Reader.fail();
  if (isRtp) Bits.isScaled = (flags & TSC) != 0;
  else Bits.mode = (flags >> UDP_MODE_SHIFT) & 3;

  if (flags & S) {
    Bits.sn = Reader.read8();
    Bits.snCount = 8;
  }
  if (isRtp && flags & R_TS) {
    Bits.tsCount = variableBits(variableOctets(Reader.peek8()));
    Bits.ts = readVariable();
  }
  if (flags & IP) readIpFields(flow, flow.innerIndex, innerFlags);
  if (flags & I) {
    Bits.id = Reader.read16();
    Bits.idCount = 16;
  }
  if (hasOuter) readIpFields(flow, 0, outerFlags);
  if (outerFlags & IP_LAST) {
    Bits.outerId = Reader.read16();
    Bits.outerIdCount = 16;
  }
  hasMarker = isRtp && (flags & LAST) != 0;
  if (hasMarker) readRtpFields(flow);
}
