import { Counter, Setting } from "../../abi";
import { equalBytes, store16 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { Frame, HEAD_BYTES } from "../../base/frame";
import { count } from "../../base/report";
import { setting } from "../../base/settings";
import { HAS_KEYWORD } from "../../config";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { Rtp } from "../../wire/rtp";
import { Udp } from "../../wire/udp";
import { addressSum, Checksum, udpChecksumOf } from "../iphc/checksums";
import { looksLikeRtp, mix } from "../iphc/recognition";
import { Fields, HEADER_BYTES, headerSizeOf, inferLengths, isIpv4, Kind, protocolOf, rtpOf, udpOf } from "./fields";
import { GENERATION_MASK, writeHeader } from "./format";
import { cidSize, FullHeader } from "./full-header";
import { learn, plan } from "./policy";
import { findSession, NO_SESSION, Session } from "./session";

/**
 * With no checksum, the decompressor takes a pause and a gap in sequence numbers for an outage. A stream
 * that has both of its own starts afresh. On a slow line, a long packet makes its own pause.
 */
const LONG_PAUSE_MS: u32 = 100;
const LONG_PACKET: u32 = 256;

const draft = memory.data(HAS_KEYWORD ? HEADER_BYTES + 2 * offsetof<Fields>() : 1, HAS_KEYWORD ? 4 : 1);
const now = changetype<Fields>(draft + HEADER_BYTES);
/** Never written. */
const zeros = changetype<Fields>(draft + HEADER_BYTES + offsetof<Fields>());

export namespace KeywordChannel {
  /** The contexts that the peer has. */
  export let contexts: u32 = 0;
  /** Of the last packet compressed. */
  export let cid: u32 = 0;
}

function isCompressible(packet: usize, size: u32): bool {
  const udp = udpOf(packet);
  const udpSize = size - u32(udp - packet);
  if (!Udp.lengthIsImplied(udp, udpSize) || !looksLikeRtp(udp, udpSize)) return false;
  return isIpv4(packet) ? Ipv4.isInferable(packet, size) : Ipv6.lengthIsImplied(packet, size);
}

function draftConstants(packet: usize, headerSize: u32): void {
  memory.copy(draft, packet, headerSize);
  zeros.writeTo(draft);
  store16(udpOf(draft) + Udp.CHECKSUM, 0);
  inferLengths(draft, headerSize);
}

/** What only a Full Header packet carries has changed, or the decompressor has asked for one. */
function restart(session: Session): void {
  session.fullsOwed = u8(setting(Setting.KeywordRepeats));
  session.references = session.updatesOwed = 0;
  session.needsFull = false;
  session.needsWhole = true;
}

function observe(session: Session, packet: usize, size: u32, headerSize: u32): void {
  const checksum = udpChecksumOf(packet, udpOf(packet), size - u32(udpOf(packet) - packet));
  now.readFrom(packet);
  const isProfile2 = learn(session, now);
  draftConstants(packet, headerSize);
  const isSame =
    u32(session.headerSize) == headerSize && session.checksum == checksum && session.isProfile2 == isProfile2;
  if (!isSame || !equalBytes(session.header, draft, headerSize)) {
    memory.copy(session.header, draft, headerSize);
    session.headerSize = u8(headerSize);
    session.checksum = u8(checksum);
    session.isProfile2 = isProfile2;
    session.generation = (session.generation + 1) & u8(GENERATION_MASK);
    session.needsFull = true;
  }
  const maySeemLate = session.pause >= LONG_PAUSE_MS || size >= LONG_PACKET;
  const skips = session.references != 0 && session.last.stepsTo(now.sequence) != 1;
  if (session.needsFull || (skips && maySeemLate && checksum != Checksum.Right)) restart(session);
}

function writeCompressed(frame: Frame, session: Session): void {
  const cid = u32(session.cid);
  plan(session, now);
  Writer.open(frame.head, HEAD_BYTES);
  if (cidSize(cid) == 2) Writer.write8(cid >> 8);
  if (cidSize(cid) != 0) Writer.write8(cid);
  writeHeader(now, session.isProfile2);
  if (session.checksum != Checksum.None) Writer.writeBytes(udpOf(frame.body) + Udp.CHECKSUM, 2);
  frame.replaceHeader(protocolOf(Kind.NoCid + cidSize(cid)), u32(Writer.at - frame.head), session.headerSize);
}

export function compressKeyword(frame: Frame): bool {
  const packet = frame.body;
  const size = frame.bodySize;
  const headerSize = headerSizeOf(packet, size);
  if (headerSize == 0 || !isCompressible(packet, size)) return false;
  const stream = mix(mix(mix(0, addressSum(packet)), load<u32>(udpOf(packet))), load<u32>(rtpOf(packet) + Rtp.SSRC));
  const session = findSession(stream, KeywordChannel.contexts);
  if (session == NO_SESSION) return false;
  KeywordChannel.cid = session.cid;
  observe(session, packet, size, headerSize);
  if (session.fullsOwed != 0) {
    session.fullsOwed--;
    FullHeader.write(packet, session.cid, session.isProfile2, session.generation);
    frame.protocol = protocolOf(Kind.FullHeader);
    count(Counter.HeaderBytesIn, headerSize);
    count(Counter.HeaderBytesOut, headerSize);
  } else {
    writeCompressed(frame, session);
  }
  session.last.copy(now);
  return true;
}
