// Takes a good frame apart, and passes its packets to PPP or to the decompressors.

import { Counter, Framing, Protocol, Setting, Signal, Status } from "../abi";
import { load8 } from "../base/bytes";
import { INBOX, INBOX_BYTES } from "../base/frame";
import { drop, report, statusValue } from "../base/report";
import { isBundle, offersQos, setting } from "../base/settings";
import { Schemes } from "../compress/schemes";
import { HAS_FRAGMENTS, HAS_MULTILINK, HAS_NUMBERED, LINES, MAX_HEADER, QOS_STREAMS } from "../config";
import { Encapsulation } from "../framing/encapsulation";
import { Fragment } from "../framing/multilink/fragment";
import { Multilink } from "../framing/multilink/header";
import { Prefixes } from "../framing/multilink/prefixes";
import { Reassembly, SHARES_INBOX } from "../framing/multilink/reassembly";
import { Resequencer } from "../framing/multilink/resequencer";
import { Mode, stationOf } from "../framing/numbered";
import { receivedStream, streamIndex } from "../framing/qosppp/streams";
import { Compact } from "../framing/suspend/compact";
import { Unstuffer } from "../framing/suspend/transparency";
import { Bundle } from "../ppp/bundle";
import { Compression } from "../ppp/compression";
import { receiveControl } from "../ppp/input";
import { line, lineIndex } from "../ppp/line";
import { carriesMpls } from "../ppp/mplscp";
import { Code, ControlProtocol } from "../ppp/packet";
import { replanTimers } from "../ppp/timers";
import { discardUndelivered, hasUndelivered, unpack } from "./delivery";
import { isOpen } from "./queues";

/** Takes an IP packet, plain or compressed, wherever it lies. */
export function receiveData(protocol: u32, data: usize, size: u32): void {
  // Headers are rebuilt in front of the packet, where a suspended one must not lie.
  const lowest = SHARES_INBOX && Reassembly.freeInbox() != INBOX ? Reassembly.freeInbox() + MAX_HEADER : INBOX;
  if (data < lowest || data >= INBOX + INBOX_BYTES) {
    const fits = lowest + size <= INBOX + INBOX_BYTES;
    if (SHARES_INBOX && !fits) Reassembly.spoil(0, Counter.DropReassemblyFull);
    memory.copy(fits ? lowest : INBOX, data, size);
    data = fits ? lowest : INBOX;
  }
  const version = unpack(Compression.receiving(), protocol, data, size);
  if (version > 0 && !isOpen(version)) {
    discardUndelivered();
    drop(Counter.DropNotOpen);
  }
}

export function receivePacket(protocol: u32, data: usize, size: u32): void {
  const isData =
    protocol == Protocol.Ipv4 ||
    protocol == Protocol.Ipv6 ||
    (protocol == Protocol.Mpls && carriesMpls()) ||
    (Schemes.owner(protocol) & Compression.receiving()) != 0;
  if (isData && Bundle.hasLine()) {
    receiveData(protocol, data, size);
  } else {
    receiveControl(protocol, data, size);
    replanTimers();
  }
}

/** The fragment at hand is a whole packet. */
function receiveReassembled(): void {
  const own = Bundle.own();
  let protocol = own.hasPrefixes && own.framing != Framing.Mp ? Prefixes.ownOf(Fragment.classNumber) : 0;
  let headerSize: u32 = 0;
  if (Fragment.size == 0) return;
  if (protocol == 0) {
    headerSize = Encapsulation.strip(Fragment.data, Fragment.size);
    protocol = Encapsulation.protocol;
    // RFC 1990 section 2: LCP does not negotiate on the bundle.
    const isNegotiation =
      protocol == ControlProtocol.Lcp && load8(Fragment.data + headerSize) <= u32(Code.TerminateAck);
    if (headerSize == 0 || isNegotiation) {
      drop(Counter.DropBadFragment);
      return;
    }
  }
  report(Status.PacketLineBytes, Fragment.lineBytes);
  receivePacket(protocol, Fragment.data + headerSize, Fragment.size - headerSize);
}

function reassemble(): void {
  const isWhole = Reassembly.take();
  if (Reassembly.hasLost) Schemes.signal(Signal.FrameError);
  Reassembly.hasLost = false;
  if (isWhole) receiveReassembled();
}

function receiveFragment(): void {
  const own = Bundle.own();
  if (own.isCompact && Fragment.classNumber >= Compact.WHOLE_CLASS && Fragment.ends) receiveReassembled();
  else if (Fragment.classNumber >= u32(own.classes)) drop(Counter.DropBadFragment);
  else if (isBundle()) Resequencer.hold(lineIndex());
  else reassemble();
}

/** A numbered line repairs its losses, however long that takes, or leaves the bundle. */
export function patienceMs(): u32 {
  for (let index: u32 = 0; HAS_NUMBERED && index < LINES; index++) {
    if (stationOf(index).mode == Mode.Connected) return max(setting(Setting.T3Ms), setting(Setting.ReorderMs));
  }
  return setting(Setting.ReorderMs);
}

/** Reassembles a bundle's waiting fragments until a packet is ready. */
export function releaseFragments(): void {
  if (!isBundle() || Bundle.members == 0) return;
  Bundle.selectControlLine();
  while (!hasUndelivered() && Resequencer.release(Bundle.members, patienceMs())) reassemble();
}

/** What `receiveRealTimeFrame` comes to for a packet in a class that has a prefix and cannot be suspended. */
function receiveWholePacket(frame: usize, size: u32): bool {
  const number = Compact.wholeClassOf(load8(frame));
  if (number == 0 || !Bundle.own().hasPrefixes || Prefixes.ownOf(number) == 0) return false;
  receivePacket(Prefixes.ownOf(number), frame + 1, size - 1);
  return true;
}

/** RFC 2687 section 6. Only a frame's last fragment can end a packet. */
function receiveRealTimeFrame(frame: usize, size: u32): void {
  let lineBytes = statusValue(Status.PacketLineBytes);
  Unstuffer.at = frame;
  Unstuffer.end = frame + size;
  while (Unstuffer.at < Unstuffer.end) {
    const left = u32(Unstuffer.end - Unstuffer.at);
    const isFirst = Unstuffer.at == frame;
    const data = Compact.read(Unstuffer.at, Unstuffer.end);
    Unstuffer.at = data;
    if (data == 0 || !Unstuffer.restore(isFirst && Fragment.begins ? data : Reassembly.freeInbox())) {
      drop(Counter.DropBadFragment);
      Schemes.signal(Signal.FrameError);
      return;
    }
    Fragment.lineBytes = Unstuffer.at == Unstuffer.end ? lineBytes : left - u32(Unstuffer.end - Unstuffer.at);
    lineBytes -= Fragment.lineBytes;
    receiveFragment();
  }
}

function receiveStreamPacket(index: u32, data: usize, size: u32): void {
  const stream = receivedStream(index);
  const growth = stream.protocol != 0 ? stream.restore(data, size) : drop(Counter.DropBadStream);
  if (growth < 0) return;
  // Rebuilt headers may start in the room before the inbox, from where the packet is moved back in.
  receivePacket(stream.protocol, data - growth, size + growth);
}

/** Takes what follows the address and control fields, or a whole frame, from the inbox. */
export function receiveInformation(frame: usize, size: u32, holdsFse: bool): void {
  const isMember = Bundle.hasLine();
  if (HAS_FRAGMENTS && isMember && line().own.isCompact && load8(frame) != 0xff) {
    if (holdsFse || !receiveWholePacket(frame, size)) receiveRealTimeFrame(frame, size);
    return;
  }
  const headerSize = Encapsulation.strip(frame, size);
  const protocol = Encapsulation.protocol;
  if (headerSize == 0) {
    drop(Counter.DropRuntFrame);
  } else if (
    HAS_MULTILINK &&
    protocol == Multilink.PROTOCOL &&
    isMember &&
    line().own.mrru != 0 &&
    !line().own.isCompact
  ) {
    Fragment.lineBytes = statusValue(Status.PacketLineBytes);
    if (Multilink.read(frame + headerSize, size - headerSize, line().own.hasShortSequence)) receiveFragment();
    else drop(Counter.DropBadFragment);
  } else if (offersQos() && isMember && line().own.framing == Framing.Qosppp && streamIndex(protocol) < QOS_STREAMS) {
    receiveStreamPacket(streamIndex(protocol), frame + headerSize, size - headerSize);
  } else {
    receivePacket(protocol, frame + headerSize, size - headerSize);
  }
}
