// Sends real-time frames (RFC 2687 section 6), in which a packet can give way after any byte.
import { Framing } from "../abi";
import { INTERRUPTER_BYTES } from "../base/frame";
import { Encapsulation } from "../framing/encapsulation";
import { FLAG, FSE } from "../framing/hdlc/octets";
import { Prefixes } from "../framing/multilink/prefixes";
import { Out } from "../framing/out";
import { Compact } from "../framing/suspend/compact";
import { Stuffer } from "../framing/suspend/transparency";
import { Bundle } from "../ppp/bundle";
import { line } from "../ppp/line";
import { freeClass, takeSequence } from "./classes";
import { Job, TOP_LEVEL } from "./job";
import { agreedFcsSize, outlet } from "./outlet";

/** A packet this short is over too soon to be worth a byte for the right to suspend it. */
const SHORT_BYTES: u32 = 16;
/** A frame ends after this many FSEs in its data, which bounds the room that it needs (section 7.1). */
const MOST_STUFFINGS: u32 = 32;

let stuffings: u32 = 0;
let isShared: bool = false;

function chooseClass(job: Job): u32 {
  const protocol = job.frame.protocol;
  if (u32(job.level) != TOP_LEVEL && job.frame.size > SHORT_BYTES) {
    let number = freeClass(job, protocol);
    if (number == Prefixes.NO_CLASS) number = freeClass(job, 0);
    if (number != Prefixes.NO_CLASS) return number;
  }
  const whole = Prefixes.find(protocol, Compact.WHOLE_CLASS, Compact.BASIC_CLASSES, 0);
  return whole != Prefixes.NO_CLASS ? whole : Compact.WHOLE_CLASS;
}

function beginFragment(job: Job): void {
  const resumes = job.isStarted;
  if (!resumes) {
    job.isStarted = true;
    job.framing = u8(Framing.Compact);
    job.lane = u8(chooseClass(job));
    if (Prefixes.peerOf(job.lane) == 0) Encapsulation.prepend(job.frame, true, true);
    job.rewind();
  }
  outlet().current = job;
  if (u32(job.lane) >= Compact.WHOLE_CLASS) {
    job.put(Compact.wholeOctet(job.lane));
    return;
  }
  const sequence = takeSequence(job.lane);
  const isExtended = Bundle.framing == Framing.Extended;
  job.put(Compact.firstOctet(job.lane, sequence, resumes, isExtended));
  if (isExtended) job.put(Compact.secondOctet(sequence));
}

function closeSuspended(job: Job): void {
  job.put(FSE);
  job.close();
  outlet().noteClosed();
}

export namespace Suspending {
  export function openFrame(job: Job): void {
    outlet().delimit(FLAG, false);
    job.open(line().peer.accm, agreedFcsSize());
    stuffings = 0;
    isShared = false;
    beginFragment(job);
  }

  /** One short packet may follow in the same frame. Any other gets a frame of its own. */
  export function interrupt(job: Job, urgent: Job): void {
    if (isShared || urgent.frame.size > INTERRUPTER_BYTES) {
      closeSuspended(job);
      return;
    }
    isShared = true;
    job.put(FSE);
    urgent.takeOver(job);
    beginFragment(urgent);
  }

  /** The job's next byte is an FSE. */
  export function stuff(job: Job): void {
    if (++stuffings > MOST_STUFFINGS && u32(job.lane) < Compact.WHOLE_CLASS) {
      closeSuspended(job);
      return;
    }
    job.at = Stuffer.stuffGroup(job.at, job.end);
    job.write(Stuffer.GROUP, Stuffer.GROUP + Stuffer.groupSize, Out.at + Out.OVERRUN, false);
  }
}
