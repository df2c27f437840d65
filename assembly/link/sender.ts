// From the scheduler's jobs to line bytes. A frame is made as the line asks for it, straight from
// the send queue, unless multilink or numbered mode needs it whole beforehand.
import { Framing } from "../abi";
import { isBundle, isSlip } from "../base/settings";
import { HAS_BUNDLES, HAS_CLASSES, HAS_FRAGMENTS, HAS_MULTILINK, HAS_NUMBERED, HAS_QOS } from "../config";
import { Encapsulation } from "../framing/encapsulation";
import { ESCAPE, FCS_SIZE, FLAG, SUSPEND } from "../framing/hdlc/octets";
import { Mode, Station, stationOf } from "../framing/numbered";
import { Out } from "../framing/out";
import { Slip } from "../framing/slip";
import { Bundle } from "../ppp/bundle";
import { line, lineIndex } from "../ppp/line";
import { useStream } from "../ppp/signalling";
import { replanTimers } from "../ppp/timers";
import { LINE_BUFFER } from "./buffers";
import { restartSequences } from "./classes";
import { COMPACT_FRAME, forgetSentFragments, HAS_STAGING, stageData } from "./fragmenting";
import { Job, jobOf, NO_JOB, TOP_LEVEL } from "./job";
import { Lanes } from "./lanes";
import { agreedFcsSize, encapsulate, openControlFrame, openPlain, outlet, takeControlPacket } from "./outlet";
import { Scheduler } from "./scheduler";
import { Suspending } from "./suspending";

/** The bundle that the jobs were compressed for. */
let generation: u32 = 0;

function isPreemptible(job: Job): bool {
  return HAS_QOS && job.framing == Framing.Qosppp;
}

function isSuspendable(job: Job): bool {
  return HAS_FRAGMENTS && job.framing == Framing.Compact;
}

/** Whether a QOSPPP frame is open beneath whatever goes next. */
function isNested(): bool {
  if (!HAS_QOS || Scheduler.busy == 0) return false;
  const lowest = jobOf(ctz(Scheduler.busy));
  return lowest.isStarted && isPreemptible(lowest);
}

/** The bundle has ended. A plain frame is finished; the peer could not make sense of any other. */
function abandonJobs(): void {
  generation = Bundle.generation;
  const job = outlet().current;
  const isKept = job == NO_JOB || !(isSuspendable(job) || isPreemptible(job));
  if (!isKept) {
    Out.put(ESCAPE);
    Out.put(FLAG);
    outlet().noteClosed();
  }
  Scheduler.abandonAllBut(isKept ? job : NO_JOB);
  if (HAS_FRAGMENTS) restartSequences();
  if (HAS_BUNDLES) {
    Lanes.forget();
    forgetSentFragments();
  }
}

/** Starts a QOSPPP frame, within another if one is open, or goes on with a pre-empted one. */
function openPreemptible(job: Job): void {
  if (!job.isStarted) {
    const fcsSize =
      u32(job.level) == TOP_LEVEL && job.record != 0 ? useStream(job.frame, agreedFcsSize()) : agreedFcsSize();
    if (job.frame.protocol > 0x7f) Encapsulation.prepend(job.frame, true, true);
    else encapsulate(job.frame);
    outlet().delimit(isNested() ? SUSPEND : FLAG, isNested());
    job.open(line().peer.accm, fcsSize);
    job.rewind();
    job.framing = u8(Framing.Qosppp);
    job.isStarted = true;
  }
  outlet().current = job;
}

function openSlip(job: Job): void {
  Slip.markType(job.frame);
  outlet().delimit(Slip.END, false);
  outlet().current = job;
  job.framing = u8(Framing.Slip);
  job.isStarted = true;
  job.rewind();
}

function openDirect(): bool {
  const job = Scheduler.next(true);
  if (job == NO_JOB) return false;
  if (HAS_FRAGMENTS && Bundle.framing & (Framing.Compact | Framing.Extended)) {
    Suspending.openFrame(job);
  } else if (HAS_QOS && Bundle.framing == Framing.Qosppp) {
    openPreemptible(job);
  } else if (isSlip()) {
    openSlip(job);
  } else {
    job.isStarted = true;
    encapsulate(job.frame);
    openPlain(job, false, agreedFcsSize());
  }
  return true;
}

function openStaged(): bool {
  const job = outlet().own;
  if (!stageData(job.frame)) return false;
  if (job.frame.protocol != COMPACT_FRAME) encapsulate(job.frame);
  openPlain(job, false, agreedFcsSize());
  return true;
}

function takeNewInformation(station: Station): bool {
  const job = outlet().own;
  if (!station.hasRoom) return false;
  const isControl = takeControlPacket();
  if (!isControl && !stageData(job.frame)) return false;
  Encapsulation.prepend(job.frame, true, !isControl && line().peer.takesShortProtocol);
  station.send(job.frame);
  job.release();
  return true;
}

function openNumbered(station: Station): bool {
  const job = outlet().own;
  const frame = job.frame;
  // LCP's last Configure-Ack must precede the SABM.
  if (station.mode != Mode.Connected && station.mode != Mode.Unnumbered && takeControlPacket()) {
    openControlFrame();
    return true;
  }
  if (!(station.nextUrgent(frame) || station.resend(frame) || takeNewInformation(station) || station.nextAck(frame)))
    return false;
  openPlain(job, !line().isOpen, line().isOpen ? agreedFcsSize() : FCS_SIZE);
  replanTimers();
  return true;
}

function openFrame(): bool {
  if (HAS_NUMBERED && stationOf(lineIndex()).isActive) return openNumbered(stationOf(lineIndex()));
  if (!isNested() && takeControlPacket()) {
    openControlFrame();
    return true;
  }
  const isStaged = isBundle() || (HAS_MULTILINK && (Bundle.framing & (Framing.Mp | Framing.Mcml)) != 0);
  return HAS_STAGING && isStaged ? openStaged() : openDirect();
}

function giveWay(job: Job): void {
  if (!(isSuspendable(job) || isPreemptible(job)) || !Scheduler.isOutranked(job)) return;
  const urgent = Scheduler.next(false);
  if (urgent == job) return;
  if (isPreemptible(job)) openPreemptible(urgent);
  else if (HAS_FRAGMENTS) Suspending.interrupt(job, urgent);
}

function writeSome(job: Job, end: usize): void {
  while (job.hasMore()) {
    if (Out.at >= end) return;
    job.at = isSlip() ? Slip.write(job.at, job.end, end) : job.write(job.at, job.end, end, isSuspendable(job));
    if (HAS_FRAGMENTS && job.at < job.end && Out.at < end) {
      Suspending.stuff(job);
      if (outlet().current != job) return;
    }
  }
  if (isSlip()) Out.put(Slip.END);
  else job.close();
  outlet().noteClosed();
  if (job == outlet().own) job.release();
  else Scheduler.finish(job);
}

/** The line at hand is gone, and with it the frame under way and the control packets meant for it. */
export function abandonLine(): void {
  outlet().clear();
  line().controlQueue.clear();
  if (!isBundle()) Scheduler.abandonAllBut(NO_JOB);
}

/** Fills the line buffer with up to `most` bytes for the line at hand, and returns how many. */
export function pullLineBytes(most: u32): u32 {
  const state = outlet();
  const end = LINE_BUFFER + most;
  Out.at = LINE_BUFFER + state.overrunSize;
  if (state.overrunSize != 0) memory.copy(LINE_BUFFER, state.overrun, state.overrunSize);
  if (Out.at < end) {
    if (generation != Bundle.generation) abandonJobs();
    if (HAS_CLASSES && state.current != NO_JOB) giveWay(state.current);
  }
  while (Out.at < end && (state.current != NO_JOB || openFrame())) writeSome(state.current, end);
  state.overrunSize = Out.at > end ? u16(Out.at - end) : 0;
  if (Out.at <= end) return u32(Out.at - LINE_BUFFER);
  memory.copy(state.overrun, end, state.overrunSize);
  return most;
}
