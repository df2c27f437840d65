// When a non-TCP stream gets a full header (RFC 2507 section 3.3, RFC 2508 section 3.3, RFC 3545 section 2.3).
import { Setting } from "../../../abi";
import { load16, load32 } from "../../../base/bytes";
import { Clock } from "../../../base/clock";
import { Frame } from "../../../base/frame";
import { setting } from "../../../base/settings";
import { IPHC_TCP_CONTEXTS } from "../../../config";
import { IpProtocol, ipVersion } from "../../../wire/ip";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { Chain } from "../chain";
import { Checksum, udpChecksumOf } from "../checksums";
import { LINK_SEQUENCE, writeFullNonTcp } from "../full-header";
import { looksLikeRtp } from "../recognition";
import { chooseEnhanced, choosePlain, noteFullHeader, rememberPacket } from "../rtp/compressor";
import { writeDifferential } from "../rtp/format";
import { closeFull, closeHead, draftConstants, openHead, Sending } from "../sender";
import { Terms } from "../terms";
import { PacketType } from "../types";
import { writeNonTcp } from "./format";
import { findSender, NonTcpSender } from "./streams";

const SMALL_CIDS: u32 = 256;
const LONGEST_PERIOD: u32 = 0xffff;

function checksumOf(packet: usize, size: u32, terms: Terms): Checksum {
  if (Chain.protocol != IpProtocol.Udp) return Checksum.None;
  const udp = packet + Chain.transport;
  // Without deltas there is nothing to confirm.
  if (!terms.hasRtp) return load16(udp + Udp.CHECKSUM) != 0 ? Checksum.Wrong : Checksum.None;
  const checksum = udpChecksumOf(packet + Chain.ip, udp, size - Chain.transport);
  const addsOne = terms.isEnhanced && setting(Setting.EcrtpChecksum) != 0 && ipVersion(packet + Chain.ip) == 4;
  return checksum == Checksum.None && addsOne ? Checksum.Headers : checksum;
}

function isOverdue(sender: NonTcpSender, terms: Terms): bool {
  return terms.maxTime != 0 && Clock.since(sender.fullAt) > terms.maxTime * 1000;
}

/** Compression slow-start and periodic refreshes (RFC 2507 section 3.3.3). */
function isRefreshDue(sender: NonTcpSender, terms: Terms): bool {
  const longest = terms.maxPeriod != 0 ? terms.maxPeriod : LONGEST_PERIOD;
  if (u32(sender.sinceFull) < min<u32>(sender.period, longest)) return isOverdue(sender, terms);
  if (terms.maxPeriod == 0 && u32(sender.period) == LONGEST_PERIOD) return isOverdue(sender, terms);
  sender.period = u16(min(2 * u32(sender.period), longest));
  return true;
}

/** Whether a CRTP stream starts afresh: on request, or periodically where no request can come. */
function restarts(sender: NonTcpSender, terms: Terms): bool {
  if (sender.isAsked) return true;
  return setting(Setting.CrtpRefresh) != 0 && sender.fullsOwed == 0 && isRefreshDue(sender, terms);
}

/** Starts a generation if the packet needs one. False if it cannot have one yet. */
function prepare(sender: NonTcpSender, frame: Frame, stream: u32, terms: Terms): bool {
  const checksum = checksumOf(frame.body, frame.bodySize, terms);
  const isNewStream = sender.constantSize == 0 || sender.stream != stream;
  const entersExpMode = sender.entersExpMode(frame.body, isNewStream, Chain.secondLength != 0);
  draftConstants(frame.body);
  const isSame = !isNewStream && !entersExpMode && u32(sender.scheme) == terms.scheme && sender.checksum == checksum;
  const changes = !isSame || !sender.keepsConstants();
  if (!changes && !(sender.hasSequence && restarts(sender, terms))) {
    if (!sender.hasSequence && (sender.isAsked || isRefreshDue(sender, terms))) sender.fullsOwed = 1;
    return true;
  }
  if (!sender.advanceGeneration()) {
    sender.constantSize = 0;
    return false;
  }
  sender.takeConstants();
  sender.stream = stream;
  sender.scheme = u8(terms.scheme);
  sender.checksum = u8(checksum);
  sender.hasSequence = terms.hasRtp && Chain.protocol == IpProtocol.Udp;
  sender.hasLargeCid =
    u32(sender.cid) >= SMALL_CIDS || (setting(Setting.IphcLargeCids) != 0 && Chain.secondLength != 0);
  sender.repeats = sender.hasSequence && terms.isEnhanced ? u8(setting(Setting.IphcRepeats)) : 1;
  sender.fullsOwed = sender.repeats;
  if (changes) {
    sender.period = 1;
    sender.rtpSize = 0;
  }
  return true;
}

function rtpSizeOf(packet: usize, size: u32, terms: Terms): u32 {
  if (!terms.hasRtp || Chain.protocol != IpProtocol.Udp) return 0;
  if (!looksLikeRtp(packet + Chain.transport, size - Chain.transport)) return 0;
  const rtpSize = Rtp.size(packet + Chain.size);
  return Chain.size - Chain.labels + rtpSize <= terms.maxHeader ? rtpSize : 0;
}

export function compressNonTcp(frame: Frame, terms: Terms): bool {
  if (terms.nonTcpContexts == 0) return false;
  const packet = frame.body;
  const size = frame.bodySize;
  const stream = Chain.streamOf(packet);
  const rtpSize = rtpSizeOf(packet, size, terms);
  // A 16-bit CID needs a second length field.
  const limit = Chain.secondLength != 0 ? terms.nonTcpContexts : min(terms.nonTcpContexts, SMALL_CIDS);
  const sender = findSender(stream, rtpSize != 0, rtpSize != 0 ? load32(packet + Chain.size + Rtp.SSRC) : 0, limit);
  sender.touch();
  if (!prepare(sender, frame, stream, terms)) return false;
  Sending.context = IPHC_TCP_CONTEXTS + u32(sender.cid);
  sender.isAsked = false;
  if (sender.hasSequence) sender.sequence = (sender.sequence + 1) & u8(LINK_SEQUENCE);

  if (sender.fullsOwed != 0) {
    sender.fullsOwed--;
    sender.sinceFull = 0;
    sender.fullAt = Clock.now;
    if (sender.hasSequence) noteFullHeader(sender, packet, rtpSize);
    rememberPacket(sender, packet, rtpSize);
    writeFullNonTcp(packet, size, sender);
    closeFull(frame, Chain.size + rtpSize);
    return true;
  }
  if (u32(sender.sinceFull) < LONGEST_PERIOD) sender.sinceFull++;
  openHead(frame);
  if (!sender.hasSequence) {
    writeNonTcp(packet, sender);
    closeHead(frame, PacketType.NonTcp, Chain.size);
    return true;
  }
  if (terms.isEnhanced) chooseEnhanced(sender, packet, rtpSize);
  else choosePlain(sender, packet, rtpSize);
  writeDifferential(frame, sender);
  rememberPacket(sender, packet, rtpSize);
  return true;
}
