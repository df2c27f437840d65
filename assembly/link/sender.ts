// From the send queue to line bytes. A packet is compressed as it leaves the queue, so one that is
// refused or dropped there never touches a context.
import { Counter, Result, Status } from "../abi";
import { count, drop, statusValue } from "../base/report";
import { Ring } from "../base/ring";
import { Schemes } from "../compress/schemes";
import { MAX_PACKET, QUEUE_BYTES } from "../config";
import { Encapsulation } from "../framing/encapsulation";
import { Framer } from "../framing/hdlc/framer";
import { DEFAULT_ACCM } from "../framing/hdlc/octets";
import { Compression } from "../ppp/compression";
import { Lcp } from "../ppp/lcp";
import { lcp } from "../ppp/machine";
import { Code, ControlProtocol, controlQueue, Packet } from "../ppp/packet";
import { State } from "../ppp/transitions";
import { packetVersion } from "../wire/ip";
import { LINE_BUFFER, outgoing } from "./buffers";
import { pack } from "./packing";

/** Each record's tag is its IP version. */
const packetQueue = changetype<Ring>(memory.data(offsetof<Ring>(), 4));
const packetBuffer = memory.data(QUEUE_BYTES, 4);
let reservedAt: usize = 0;
let reservedSize: u32 = 0;
/** The queue whose front record the framer is reading. */
let draining: Ring | null = null;

export function initSender(): void {
  packetQueue.init(packetBuffer, QUEUE_BYTES);
}

export function isOpen(version: u32): bool {
  return statusValue(version == 4 ? Status.Ipv4Open : Status.Ipv6Open) != 0;
}

export function reservePacket(size: u32): i32 {
  reservedSize = 0;
  if (size > MAX_PACKET) return Result.TooLong;
  reservedAt = packetQueue.reserve(size);
  if (reservedAt == 0) return Result.QueueFull;
  reservedSize = size;
  return i32(reservedAt);
}

export function queueReserved(size: u32): Result {
  if (size > reservedSize) return Result.WrongState;
  reservedSize = 0;
  const version = packetVersion(reservedAt, size);
  if (version == 0) return Result.NotIp;
  if (!isOpen(version)) return Result.LinkDown;
  if (size > statusValue(Status.Mtu)) return Result.TooLong;
  packetQueue.commit(reservedAt, size, version);
  return Result.Ok;
}

function finishFrame(): void {
  const queue = draining;
  if (queue) queue.pop();
  draining = null;
}

/** The line is gone, and with it the frame under way and the control packets meant for it. */
export function abandonLine(): void {
  Framer.reset();
  finishFrame();
  controlQueue.clear();
}

function startFrame(source: Ring | null, usesDefaults: bool): void {
  draining = source;
  const omitsAddress = !usesDefaults && Lcp.peerTakesNoAddress && outgoing.protocol != ControlProtocol.Lcp;
  Encapsulation.prepend(outgoing, omitsAddress, !usesDefaults && Lcp.peerTakesShortProtocol);
  Framer.start(outgoing, usesDefaults ? DEFAULT_ACCM : Lcp.peerAccm, usesDefaults);
  count(Counter.FramesSent, 1);
}

function startControlFrame(): void {
  const packet = controlQueue.frontData;
  outgoing.carry(controlQueue.frontTag, packet, controlQueue.frontSize);
  // RFC 1661 section 5: LCP's codes 1 to 7 go as if nothing had been negotiated.
  const isNegotiation = outgoing.protocol == ControlProtocol.Lcp && Packet.code(packet) <= u32(Code.CodeReject);
  startFrame(controlQueue, isNegotiation || lcp.state != State.Opened);
}

function startNextFrame(): bool {
  if (!controlQueue.isEmpty) {
    startControlFrame();
    return true;
  }
  if (
    lcp.state == State.Opened &&
    Schemes.poll(
      Compression.receiving() | Compression.sending(4) | Compression.sending(6),
      outgoing,
      packetQueue.isEmpty,
    )
  ) {
    startFrame(null, false);
    return true;
  }
  for (; !packetQueue.isEmpty; packetQueue.pop()) {
    const version = packetQueue.frontTag;
    const size = packetQueue.frontSize;
    if (isOpen(version) && size <= Lcp.peerMru) {
      pack(Compression.sending(version), version, packetQueue.frontData, size, Lcp.peerMru);
      startFrame(packetQueue, false);
      return true;
    }
    drop(Counter.DropNotOpen);
  }
  return false;
}

/** Fills the line buffer with up to `most` bytes, and returns how many. */
export function pullLineBytes(most: u32): u32 {
  const end = LINE_BUFFER + most;
  let to = LINE_BUFFER;
  while (to < end && (!Framer.isIdle() || startNextFrame())) {
    to = Framer.pull(to, end);
    if (Framer.isIdle()) finishFrame();
  }
  return u32(to - LINE_BUFFER);
}
