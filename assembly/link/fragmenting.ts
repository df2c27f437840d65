// Cuts packets into fragments before they reach a line (RFC 1990, RFC 2686). Each is copied to its
// line's own buffer, so that lines can go at their own speeds.
import { Framing, Setting } from "../abi";
import { load8, store8 } from "../base/bytes";
import { Frame, INBOX_BYTES } from "../base/frame";
import { isBundle, setting } from "../base/settings";
import { CLASSES, HAS_BUNDLES, HAS_MULTILINK, HAS_NUMBERED, LINES } from "../config";
import { Encapsulation } from "../framing/encapsulation";
import { FSE } from "../framing/hdlc/octets";
import { Fragment } from "../framing/multilink/fragment";
import { Multilink } from "../framing/multilink/header";
import { Prefixes } from "../framing/multilink/prefixes";
import { Compact } from "../framing/suspend/compact";
import { Stuffer } from "../framing/suspend/transparency";
import { Bundle } from "../ppp/bundle";
import { line, lineIndex } from "../ppp/line";
import { freeClass, nextSequence, takeSequence } from "./classes";
import { Job, NO_JOB, TOP_LEVEL } from "./job";
import { Lanes } from "./lanes";
import { Scheduler } from "./scheduler";

export const HAS_STAGING: bool = HAS_MULTILINK || HAS_NUMBERED;
/** In place of a protocol: the frame is a compact fragment, which has no PPP header. */
export const COMPACT_FRAME: u32 = 0;

/** Keeps the product of rate and delay budget within a word. */
const FASTEST_RATE: u32 = 40000000;
const LEAST_FRAGMENT: u32 = 16;
/** Below this, headers would eat what a further line adds. */
const LEAST_BUNDLE_FRAGMENT: u32 = 64;
/** A line that has missed this many of a class's numbers sends a null fragment (RFC 1990 section 4.1). */
const IDLE_FRAGMENTS: u32 = 8;

const buffers = memory.data(HAS_STAGING ? LINES * INBOX_BYTES : 1, 4);
/** For each line and class, the number after the last that it sent. */
const SENT_BYTES: u32 = HAS_BUNDLES ? LINES * CLASSES * 4 : 4;
const sent = memory.data(SENT_BYTES, 4);

function buffer(): usize {
  return buffers + lineIndex() * INBOX_BYTES;
}

function sentOf(classNumber: u32): usize {
  return sent + (lineIndex() * CLASSES + classNumber) * 4;
}

/** What the line sends within the delay budget. */
function fragmentLimit(): u32 {
  if (!Bundle.peer().takesFragments) return u32.MAX_VALUE;
  const budget = (min(line().rate / 100, FASTEST_RATE / 100) * setting(Setting.DelayBudgetMs)) / 100;
  const limit = max(budget, isBundle() ? LEAST_BUNDLE_FRAGMENT : LEAST_FRAGMENT);
  const room = u32(line().peer.mru) - Multilink.headerSize(false);
  return min(limit, Bundle.peer().isCompact ? room - room / 4 : room);
}

/** Copies some of the job's bytes, and returns where they end. */
function copyOut(job: Job, to: usize, size: u32, stuffsFse: bool): usize {
  while (size > 0 && job.hasMore()) {
    const from = job.at;
    const end = from + min(size, u32(job.end - from));
    if (!stuffsFse) {
      memory.copy(to, from, end - from);
      to += end - from;
      job.at = end;
    } else if (load8(from) == FSE) {
      job.at = Stuffer.stuffGroup(from, end);
      memory.copy(to, Stuffer.GROUP, Stuffer.groupSize);
      to += Stuffer.groupSize;
    } else {
      store8(to++, load8(job.at++));
    }
    size -= u32(job.at - from);
  }
  return to;
}

/** Makes the frame a fragment with `size` bytes of the job. Its class and its ends are those at hand. */
function cut(frame: Frame, job: Job, size: u32): void {
  const isCompact = Bundle.peer().isCompact;
  const isShort = Bundle.peer().hasShortSequence;
  const start = buffer();
  Fragment.sequence = takeSequence(Fragment.classNumber);
  if (isBundle()) {
    store<u32>(sentOf(Fragment.classNumber), Fragment.sequence + 1);
    Bundle.noteFragment();
  }
  if (isCompact) {
    store8(start, Compact.firstOctet(Fragment.classNumber, Fragment.sequence, !Fragment.begins, true));
    store8(start + 1, Compact.secondOctet(Fragment.sequence));
  } else {
    Multilink.write(start, isShort);
  }
  let end = copyOut(job, start + Multilink.headerSize(isShort || isCompact), size, isCompact);
  if (isCompact && !Fragment.ends) store8(end++, FSE);
  frame.carry(isCompact ? COMPACT_FRAME : Multilink.PROTOCOL, start, u32(end - start));
}

/** Gives the job its class; false if it goes outside multilink, as RFC 2686 section 3 suggests for a single line. */
function takesClass(job: Job): bool {
  if (!HAS_MULTILINK || Bundle.framing == Framing.Hdlc || Bundle.framing == Framing.Qosppp || Lanes.areLines())
    return false;
  if (isBundle()) return true;
  const size = job.frame.size;
  if (size <= u32(line().peer.mru) && (u32(job.level) == TOP_LEVEL || size <= fragmentLimit())) return false;
  let number = freeClass(job, job.frame.protocol);
  if (number == Prefixes.NO_CLASS) number = freeClass(job, 0);
  job.lane = u8(number);
  return number != Prefixes.NO_CLASS;
}

function cutNullFragment(frame: Frame): bool {
  if (!isBundle() || Lanes.areLines() || !Bundle.hasLine() || Scheduler.busy != 0) return false;
  for (let number: u32 = 0; number < CLASSES; number++) {
    if (nextSequence(number) - load<u32>(sentOf(number)) < IDLE_FRAGMENTS) continue;
    Fragment.classNumber = number;
    Fragment.begins = Fragment.ends = true;
    cut(frame, NO_JOB, 0);
    return true;
  }
  return false;
}

export function forgetSentFragments(): void {
  memory.fill(sent, 0, SENT_BYTES);
}

/** Puts the next fragment or whole packet for the line at hand in the frame; false if there is none. */
export function stageData(frame: Frame): bool {
  if (Bundle.members != 0 && !Bundle.hasLine()) return false;
  if (isBundle() && !Bundle.maySendFragment() && !Lanes.areLines()) return false;
  const job = Scheduler.next(true);
  if (job == NO_JOB) return cutNullFragment(frame);
  if (Lanes.areLines() && job.lane != lineIndex() && (Bundle.members >> u32(job.lane)) & 1) return false;
  Fragment.begins = !job.isStarted;
  if (!job.isStarted) {
    const isWhole = !takesClass(job);
    if (!isWhole && (isBundle() || Prefixes.peerOf(job.lane) == 0)) Encapsulation.prepend(job.frame, true, true);
    job.isStarted = true;
    job.framing = u8(Bundle.framing);
    job.rewind();
    if (isWhole) {
      frame.carry(job.frame.protocol, buffer(), u32(copyOut(job, buffer(), job.left, false) - buffer()));
      Scheduler.finish(job);
      return true;
    }
  }
  const size = min(job.left, fragmentLimit());
  Fragment.classNumber = job.lane;
  Fragment.ends = size == job.left;
  cut(frame, job, size);
  if (Fragment.ends) Scheduler.finish(job);
  return true;
}
