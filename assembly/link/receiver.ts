// From line bytes to good frames.
import { Counter, Framing, Setting, Signal, Status } from "../abi";
import { load8, load16 } from "../base/bytes";
import { COPY_SLACK, INBOX, INBOX_BYTES } from "../base/frame";
import { count, drop, report } from "../base/report";
import { isBundle, isSlip, offersQos, setting } from "../base/settings";
import { Schemes } from "../compress/schemes";
import { HAS_BUNDLES, HAS_FCS32, HAS_FRAGMENTS, HAS_NUMBERED, HAS_QOS, LINES, QOS_STREAMS } from "../config";
import { Deframer, stoppedAt } from "../framing/hdlc/deframer";
import { FCS_SIZE, FCS32_SIZE, FLAG } from "../framing/hdlc/octets";
import { Reassembly, SHARES_INBOX } from "../framing/multilink/reassembly";
import { BROKEN, Mode, stationOf } from "../framing/numbered";
import { receivedStream, streamIndex } from "../framing/qosppp/streams";
import { Slip } from "../framing/slip";
import { raise } from "../ppp/automaton";
import { Bundle } from "../ppp/bundle";
import { notePeerAlive } from "../ppp/echo";
import { advanceLine } from "../ppp/layers";
import { QOS_LEVELS } from "../ppp/lcp-framing";
import { line, lineIndex, selectLine } from "../ppp/line";
import { Code, ControlProtocol } from "../ppp/packet";
import { replanTimers, resetNumberedLine } from "../ppp/timers";
import { Event, State } from "../ppp/transitions";
import { LINE_BUFFER } from "./buffers";
import { hasUndelivered } from "./delivery";
import { receiveData, receiveInformation, releaseFragments } from "./dispatch";

/** One for each line of a bundle, or for each level of pre-emption. */
const DEFRAMER_COUNT: u32 = HAS_QOS && QOS_LEVELS >= LINES ? QOS_LEVELS + 1 : LINES;
const BUFFER_STRIDE: u32 = INBOX_BYTES + COPY_SLACK;
const deframers = memory.data(DEFRAMER_COUNT * offsetof<Deframer>(), 4);
const buffers = memory.data(DEFRAMER_COUNT > 1 ? DEFRAMER_COUNT * BUFFER_STRIDE : 1, 4);
/** QOSPPP frames that are open beneath the one at hand. */
let depth: u32 = 0;

/** With several frames open at once, each has a buffer, and moves to the inbox once it is whole. */
function deframerAt(index: u32): Deframer {
  return changetype<Deframer>(deframers + index * offsetof<Deframer>());
}

function restartDeframer(index: u32): void {
  const buffer = isBundle() || offersQos() ? buffers + index * BUFFER_STRIDE : INBOX;
  deframerAt(index).restart(SHARES_INBOX ? Reassembly.freeInbox() : buffer);
  if (!SHARES_INBOX) deframerAt(index).limit = buffer + INBOX_BYTES;
}

/** Forgets what has come of the next frame on the line at hand. */
export function resetReceiver(): void {
  depth = 0;
  if (SHARES_INBOX) {
    Reassembly.reset();
    deframerAt(0).limit = INBOX + INBOX_BYTES;
  }
  restartDeframer(lineIndex());
}

/** Whether a frame holds an LCP packet in the form that needs no negotiation. */
function isPlainLcp(frame: usize, size: u32): bool {
  return size > 4 && load16(frame) == 0xff03 && load16(frame + 2) == ControlProtocol.Lcp;
}

function seesPreemption(): bool {
  return HAS_QOS && line().own.framing == Framing.Qosppp && Bundle.hasLine();
}

function fcsSizeOf(deframer: Deframer): u32 {
  if (seesPreemption() && deframer.size != 0) {
    const index = streamIndex(load8(deframer.start));
    if (index < QOS_STREAMS && receivedStream(index).protocol != 0) return receivedStream(index).fcsSize;
  }
  if (!HAS_FCS32 || !line().own.hasFcs32 || !line().isOpen) return FCS_SIZE;
  // RFC 1570 section 2.1.1: a peer that starts again has gone back to the default.
  return isPlainLcp(deframer.start, deframer.size) && !deframer.passes(FCS32_SIZE) ? FCS_SIZE : FCS32_SIZE;
}

/** RFC 1663 section 5. Returns where the frame's information starts, or BROKEN if there is none to take. */
function passStation(frame: usize, size: u32): i32 {
  const station = stationOf(lineIndex());
  const lcp = line().lcp;
  replanTimers();
  if (station.mode == Mode.Unnumbered) {
    // Once we have acknowledged the option, the peer may be ahead of us.
    const isExpected = line().isOpen || lcp.state == State.AckSent;
    if (isExpected || lcp.state < State.Stopped || !station.mustRefuse(frame)) return 0;
    if (lcp.state >= State.ReqSent) raise(lcp, Event.TimeoutRetry, 0);
    else resetNumberedLine();
    station.refuse(frame);
    return BROKEN;
  }
  if (isPlainLcp(frame, size)) {
    if (load8(frame + 4) == Code.ConfigureRequest) station.stop();
    return 0;
  }
  const start = station.receive(frame, size);
  if (start == BROKEN) resetNumberedLine();
  else if (!Bundle.hasLine()) advanceLine();
  return start > 0 ? start : BROKEN;
}

function endFrame(deframer: Deframer): void {
  const size = deframer.judge(fcsSizeOf(deframer));
  const mayBeNumbered = HAS_NUMBERED && (setting(Setting.Window) != 0 || stationOf(lineIndex()).isActive);
  if (size <= 0) {
    // Numbered mode sends a damaged frame again, so no compressor misses it.
    if (size < 0 && !(mayBeNumbered && stationOf(lineIndex()).mode == Mode.Connected))
      Schemes.signal(Signal.FrameError);
    // Noise can swallow more fragments than three bits count.
    if (HAS_FRAGMENTS && size < 0 && line().own.framing == Framing.Compact) Reassembly.spoilAll();
    return;
  }
  count(Counter.FramesReceived, 1);
  report(Status.PacketLineBytes, deframer.lineBytes);
  notePeerAlive();
  if (DEFRAMER_COUNT > 1 && deframer.start != INBOX) deframer.moveTo(INBOX);
  const start = mayBeNumbered ? passStation(deframer.start, size) : 0;
  if (start != BROKEN) receiveInformation(deframer.start + start, size - start, deframer.holdsFse);
}

/** A frame has pre-empted the one at hand. */
function nest(): void {
  if (depth < u32(line().own.classes)) {
    depth++;
  } else {
    drop(Counter.DropBadFragment);
    Schemes.signal(Signal.FrameError);
  }
  restartDeframer(depth);
  deframerAt(depth).lineBytes = 1;
  deframerAt(depth - 1).lineBytes--;
}

/** The end of what fits behind a suspended packet. If nothing does, that packet must go. */
function fitBehindSuspended(deframer: Deframer, at: usize, end: usize): usize {
  if (deframer.start == INBOX) return end;
  if (deframer.to < deframer.limit) return min(end, at + (deframer.limit - deframer.to));
  Reassembly.spoil(0, Counter.DropReassemblyFull);
  deframer.moveTo(INBOX);
  return end;
}

function pushHdlc(at: usize, end: usize): usize {
  const index = HAS_QOS ? lineIndex() + depth : lineIndex();
  const deframer = deframerAt(index);
  if (SHARES_INBOX) end = fitBehindSuspended(deframer, at, end);
  at = deframer.push(at, end, line().receiveAccm, seesPreemption());
  if (stoppedAt == FLAG) {
    endFrame(deframer);
    if (HAS_QOS && depth != 0) depth--;
    else restartDeframer(index);
  } else if (HAS_QOS && stoppedAt != 0) {
    nest();
  }
  return at;
}

function pushSlip(at: usize, end: usize): usize {
  const packet = deframerAt(0);
  at = Slip.read(packet, at, end);
  if (!Slip.sawEnd) return at;
  if (packet.overflowed) {
    drop(Counter.DropLongFrame);
    Schemes.signal(Signal.FrameError);
  } else if (packet.size != 0) {
    count(Counter.FramesReceived, 1);
    report(Status.PacketLineBytes, packet.lineBytes);
    receiveData(Slip.takeType(INBOX), INBOX, packet.size);
  }
  restartDeframer(0);
  return at;
}

/** Takes bytes for the line at hand from the line buffer until a packet is ready, and returns how many. */
export function pushLineBytes(size: u32): u32 {
  const index = lineIndex();
  const end = LINE_BUFFER + size;
  let at = LINE_BUFFER;
  while (at < end && !hasUndelivered()) {
    at = isSlip() ? pushSlip(at, end) : pushHdlc(at, end);
    if (!HAS_BUNDLES) continue;
    releaseFragments();
    selectLine(index);
  }
  return u32(at - LINE_BUFFER);
}
