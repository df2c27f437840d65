// Between the queues and a carrier that takes whole frames. No frame is interrupted, so a class's
// turn comes only between packets.
import { Counter, FramePath, Result, Status } from "../abi";
import { INBOX, INBOX_BYTES } from "../base/frame";
import { count, drop, report, statusValue } from "../base/report";
import { sizeOfRecord, tagOfRecord } from "../base/ring";
import { Carriers } from "../carriers/carriers";
import { Port } from "../carriers/port";
import { Schemes } from "../compress/schemes";
import { CLASSES } from "../config";
import { Bundle } from "../ppp/bundle";
import { Compression } from "../ppp/compression";
import { notePeerAlive } from "../ppp/echo";
import { selectLine } from "../ppp/line";
import { outgoing } from "./buffers";
import { carriesPpp, followCarrier } from "./carriage";
import { discardUndelivered, hasUndelivered, unpack } from "./delivery";
import { receivePacket } from "./dispatch";
import { Job, jobOf, NO_JOB } from "./job";
import { outlet, takeControlPacket } from "./outlet";
import { pack } from "./packing";
import { isOpen, queueOf } from "./queues";
import { STARVED_BYTES } from "./scheduler";

/** The job whose packet the carrier was last given, until the packet leaves its queue. */
let held: Job = NO_JOB;

function releaseHeld(): void {
  if (held == NO_JOB || Carriers.holdsPacket()) return;
  held.release();
  held = NO_JOB;
}

/** The most urgent class that has a packet, unless a lower one is starved; NO_JOB if none has. */
function nextJob(): Job {
  let job = NO_JOB;
  for (let level: u32 = 0; level < CLASSES; level++) {
    if (queueOf(level).isEmpty) continue;
    job = jobOf(level);
    if (u32(job.passedOver) >= STARVED_BYTES) break;
  }
  return job;
}

function noteTurn(job: Job, size: u32): void {
  job.passedOver = 0;
  for (let level: u32 = 0; level < u32(job.level); level++) {
    if (!queueOf(level).isEmpty) jobOf(level).passedOver = u16(min(u32(jobOf(level).passedOver) + size, STARVED_BYTES));
  }
}

function sendPacket(job: Job): u32 {
  const packet = job.queue.first;
  const version = tagOfRecord(packet);
  const size = sizeOfRecord(packet);
  const mtu = statusValue(Status.Mtu);
  job.record = packet;
  held = job;
  if (!isOpen(version) || size > mtu) {
    drop(Counter.DropNotOpen);
    return 0;
  }
  noteTurn(job, size);
  pack(outgoing, carriesPpp() ? Compression.sending(version) : 0, version, packet, size, mtu);
  return Carriers.send(outgoing);
}

/** PPP's own packets, then its compressors'. */
function sendForPpp(): u32 {
  if (takeControlPacket()) {
    const size = Carriers.send(outlet().own.frame);
    outlet().own.release();
    return size;
  }
  return Bundle.members != 0 && Schemes.poll(Compression.inUse, outgoing, Port.isIdle) ? Carriers.send(outgoing) : 0;
}

/** The size of the next frame, which lies at Output.at; 0 if there is none. */
export function pullFrame(): u32 {
  selectLine(0);
  releaseHeld();
  Port.path = FramePath.Main;
  Port.isIdle = nextJob() == NO_JOB;
  let size = Carriers.poll();
  if (size == 0 && carriesPpp() && Port.isUp) size = sendForPpp();
  releaseHeld();
  while (size == 0 && held == NO_JOB && nextJob() != NO_JOB) {
    size = sendPacket(nextJob());
    releaseHeld();
  }
  if (size != 0) count(Counter.FramesSent, 1);
  return size;
}

/** Where a frame of this size is to be written, or a Result. */
export function reserveFrame(size: u32): i32 {
  if (hasUndelivered()) return Result.WrongState;
  return size > INBOX_BYTES ? drop(Counter.DropLongFrame) : i32(INBOX);
}

function takeArrival(): Result {
  report(Status.PacketLineBytes, Port.lineBytes);
  if (carriesPpp()) {
    notePeerAlive();
    receivePacket(Port.protocol, Port.data, Port.size);
    return Result.Ok;
  }
  const version = unpack(Port.schemes, Port.protocol, Port.data, Port.size);
  if (version <= 0 || isOpen(version)) return min(version, Result.Ok);
  discardUndelivered();
  return drop(Counter.DropNotOpen);
}

/** Takes the frame in the inbox. */
export function pushFrame(path: FramePath, size: u32, source: u32): Result {
  const at = reserveFrame(size);
  if (at < 0) return at;
  selectLine(0);
  Port.protocol = 0;
  let result = Carriers.receive(path, INBOX, size, source);
  if (result == Result.Ok) count(Counter.FramesReceived, 1);
  if (Port.protocol != 0) result = takeArrival();
  followCarrier();
  return result;
}
