// Decides which packet has the line. A packet is compressed as it leaves its queue, so one that is
// refused or dropped there never touches a context.
import { Counter, Framing } from "../abi";
import { NO_DEADLINE } from "../base/clock";
import { INTERRUPTER_BYTES } from "../base/frame";
import { count, drop } from "../base/report";
import { sizeOfRecord, tagOfRecord } from "../base/ring";
import { isBundle, isSlip } from "../base/settings";
import { contextOf, forbidsOvertaking, NO_CONTEXT, SERIAL_CONTEXT, SERIAL_SCHEMES } from "../compress/overtaking";
import { Schemes } from "../compress/schemes";
import { CLASSES, HAS_CARRIERS, HAS_CLASSES, HAS_FRAGMENTS, HAS_MULTILINK, HAS_NUMBERED, HAS_QOS } from "../config";
import { Bundle } from "../ppp/bundle";
import { Compression } from "../ppp/compression";
import { line, lineIndex } from "../ppp/line";
import { frameOf, SHARES_FRAME } from "./buffers";
import { dequeue, Job, jobOf, NO_JOB, TOP_LEVEL } from "./job";
import { Lanes } from "./lanes";
import { pack } from "./packing";
import { isOpen, Queued, queueOf } from "./queues";

/** Once this many bytes have passed a class that got none, its next packet goes, and nothing interrupts it. */
export const STARVED_BYTES: u32 = 4096;
/** The most that compression and the protocol field add to a packet. */
const GROWTH: u32 = 58;

/** The job whose turn it is because its class was starved. */
let favoured: Job = NO_JOB;

/** Whether the peer can take a packet of this size now, within those that are under way. */
function mayOvertake(level: u32, size: u32): bool {
  if (forbidsOvertaking()) return false;
  const top = jobOf(Scheduler.topBusyLevel());
  if (SHARES_FRAME && !top.isInBody) return false;
  if (isBundle()) return !Lanes.areLines() && Lanes.forLevel(level) != top.lane;
  const depth = popcnt(Scheduler.busy);
  const classes: u32 = Bundle.peer().classes;
  if (HAS_QOS && top.framing == Framing.Qosppp) return depth <= classes;
  if (HAS_MULTILINK && top.framing & (Framing.Mp | Framing.Mcml)) return size + GROWTH <= u32(line().peer.mru);
  // A peer with one class may have no room but its inbox.
  return Bundle.peer().isCompact && u32(top.lane) < classes && (classes > 1 || size <= INTERRUPTER_BYTES);
}

/** Whether a job that was compressed earlier, and so lies below this level, relies on a context. */
function isInUseBelow(level: u32, context: u32): bool {
  for (let below: u32 = 0; below < level; below++) {
    if ((Scheduler.busy >> below) & 1 && jobOf(below).context == context) return true;
  }
  return false;
}

/** A packet that took over the context of one under way must arrive after it. */
function isBlocked(job: Job): bool {
  if (job.isStarted || job.context == NO_CONTEXT) return false;
  return isBundle()
    ? isInUseBelow(job.level, job.context) || Lanes.waitOf(job) != 0
    : isInUseBelow(job.level, job.context);
}

function occupy(job: Job, record: usize, context: u32, lane: u32): Job {
  job.record = record;
  job.context = u16(context);
  job.lane = u8(lane);
  job.isStarted = false;
  if (HAS_CLASSES && Scheduler.busy != 0) count(Counter.Interruptions, 1);
  Scheduler.busy |= HAS_CLASSES ? 1 << u32(job.level) : 1;
  return job;
}

/** The next packet of a level for the line at hand, or 0. Those that can no longer be sent are dropped. */
function nextPacket(level: u32): usize {
  const queue = queueOf(level);
  while (!queue.isEmpty) {
    const packet = Bundle.members != 0 && Lanes.areLines() ? Lanes.firstForLine(queue) : queue.first;
    if (packet == 0 || (isOpen(tagOfRecord(packet)) && sizeOfRecord(packet) <= Bundle.mtu)) return packet;
    drop(Counter.DropNotOpen);
    dequeue(queue, packet);
  }
  return 0;
}

function loadPacket(level: u32): Job {
  const packet = nextPacket(level);
  if (packet == 0) {
    if (queueOf(level).isEmpty) Queued.levels &= ~(1 << level);
    return NO_JOB;
  }
  const size = sizeOfRecord(packet);
  const overtakes = HAS_CLASSES && Scheduler.busy != 0;
  if (overtakes && !mayOvertake(level, size)) return NO_JOB;
  const job = jobOf(level);
  const version = tagOfRecord(packet);
  const lane = isBundle() ? Lanes.forLevel(level) : 0;
  let schemes = Compression.sending(version);
  if (lane != 0 || (overtakes && isInUseBelow(level, SERIAL_CONTEXT))) schemes &= ~SERIAL_SCHEMES;
  pack(frameOf(level), schemes, version, packet, size, Bundle.mtu);
  for (let below: u32 = 0; below < level; below++) {
    if ((Queued.levels >> below) & 1)
      jobOf(below).passedOver = u16(min(u32(jobOf(below).passedOver) + size, STARVED_BYTES));
  }
  return occupy(job, packet, HAS_CLASSES || isBundle() ? contextOf(frameOf(level)) : NO_CONTEXT, lane);
}

/** A compressor's own packet, such as feedback or a further segment. */
function loadSchemePacket(): Job {
  const job = jobOf(TOP_LEVEL);
  if (Bundle.members == 0 || isSlip() || (Lanes.areLines() && lineIndex() != ctz(Bundle.members))) return NO_JOB;
  if (Scheduler.busy != 0 && !mayOvertake(TOP_LEVEL, 0)) return NO_JOB;
  if (!Schemes.poll(Compression.inUse, frameOf(TOP_LEVEL), Queued.levels == 0)) return NO_JOB;
  return occupy(job, 0, NO_CONTEXT, isBundle() ? Lanes.forLevel(TOP_LEVEL) : 0);
}

/** The job of a starved class, if it can go on without passing a more urgent one that is under way. */
function starvedJob(): Job {
  for (let level: u32 = 0; level < TOP_LEVEL; level++) {
    if (u32(jobOf(level).passedOver) < STARVED_BYTES || Scheduler.busy >> (level + 1) != 0) continue;
    const job = (Scheduler.busy >> level) & 1 ? jobOf(level) : loadPacket(level);
    if (job != NO_JOB) return job;
  }
  return NO_JOB;
}

/** What `arbitrate` comes to when no job is under way and at most one class has packets. */
function takeOnlyCandidate(levels: u32): Job {
  const job = loadSchemePacket();
  return job != NO_JOB || levels == 0 ? job : loadPacket(HAS_CLASSES ? 31 - clz(levels) : 0);
}

function loadMostUrgent(lowest: i32): void {
  for (let level = i32(TOP_LEVEL); level >= lowest; level--) {
    if ((Queued.levels >> level) & 1 && loadPacket(level) != NO_JOB) return;
  }
}

function arbitrate(betweenFrames: bool): Job {
  const top = Scheduler.busy != 0 ? jobOf(Scheduler.topBusyLevel()) : NO_JOB;
  if (top == NO_JOB || (HAS_CLASSES && top != favoured && u32(top.level) != TOP_LEVEL && !isBlocked(top))) {
    let job = betweenFrames ? loadSchemePacket() : NO_JOB;
    if (job == NO_JOB) job = favoured = starvedJob();
    if (job == NO_JOB) loadMostUrgent(top == NO_JOB ? 0 : i32(top.level) + 1);
  }
  for (let level = i32(TOP_LEVEL); level >= 0; level--) {
    if ((Scheduler.busy >> level) & 1 && !isBlocked(jobOf(level))) return jobOf(level);
  }
  return NO_JOB;
}

export namespace Scheduler {
  /** Bit N is set while level N's job is under way. A higher one began later. */
  export let busy: u32 = 0;

  export function topBusyLevel(): u32 {
    return 31 - clz(busy);
  }

  /** Whether a packet waits that is more urgent than this job. */
  export function isOutranked(job: Job): bool {
    return HAS_CLASSES && Queued.levels >> (u32(job.level) + 1) != 0;
  }

  /** The job that should have the line at hand, or NO_JOB. A compressor's own packets go only `betweenFrames`. */
  export function next(betweenFrames: bool): Job {
    const levels = Queued.levels;
    const isContested = HAS_CLASSES && (levels & (levels - 1)) != 0;
    if (!HAS_CLASSES && !HAS_FRAGMENTS && !HAS_NUMBERED && !HAS_CARRIERS) return takeOnlyCandidate(levels);
    const job = busy != 0 || isContested ? arbitrate(betweenFrames) : takeOnlyCandidate(levels);
    if (job == NO_JOB || (isBundle() && isBlocked(job))) return NO_JOB;
    job.passedOver = 0;
    return job;
  }

  export function finish(job: Job): void {
    if (isBundle()) Lanes.noteSent(job);
    if (HAS_CLASSES && job == favoured) favoured = NO_JOB;
    const level: u32 = HAS_CLASSES ? job.level : 0;
    job.release();
    busy &= ~(1 << level);
    if (queueOf(level).isEmpty) Queued.levels &= ~(1 << level);
  }

  /** Ends every job but this one. */
  export function abandonAllBut(kept: Job): void {
    for (let level: u32 = 0; level < CLASSES; level++) {
      if (!((busy >> level) & 1) || jobOf(level) == kept) continue;
      drop(Counter.DropNotOpen);
      finish(jobOf(level));
    }
  }

  /** Milliseconds until a job that waits for another lane may go. */
  export function timerLeft(): u32 {
    const job = busy != 0 ? jobOf(topBusyLevel()) : NO_JOB;
    const wait = job != NO_JOB && !job.isStarted ? Lanes.waitOf(job) : 0;
    return wait != 0 ? wait : NO_DEADLINE;
  }
}
