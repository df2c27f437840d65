// The sending side of the line at hand, and how a plain frame starts on it.
import { Counter, Framing } from "../abi";
import { load8 } from "../base/bytes";
import { Clock } from "../base/clock";
import { Frame, LINK_HEADER_BYTES } from "../base/frame";
import { count } from "../base/report";
import { HAS_FCS32, HAS_PPP, LINES } from "../config";
import { Encapsulation } from "../framing/encapsulation";
import { DEFAULT_ACCM, FCS_SIZE, FCS32_SIZE, FLAG } from "../framing/hdlc/octets";
import { Out } from "../framing/out";
import { line, lineIndex } from "../ppp/line";
import { Code, ControlProtocol } from "../ppp/packet";
import { Job, NO_JOB } from "./job";

/** RFC 1662 section 4.4.2: after this long, a frame opens with a flag of its own to end any noise. */
const APPRECIABLE_MS: u32 = 1000;

@unmanaged
export class Outlet {
  /** The job whose bytes are going out, or NO_JOB between frames. */
  current: Job;
  closedAt: u32;
  hasClosedFrame: bool;
  /** The control packet in `own` goes as if nothing had been negotiated. */
  usesDefaults: bool;
  /** Bytes that were written past the end of the last call. */
  overrunSize: u16;

  get overrun(): usize {
    return changetype<usize>(this) + offsetof<Outlet>();
  }

  /** For the frames that are not a class's own: control packets, fragments and numbered frames. */
  get own(): Job {
    return changetype<Job>(this.overrun + Out.OVERRUN);
  }

  clear(): void {
    this.current = NO_JOB;
    this.hasClosedFrame = false;
    this.overrunSize = 0;
    this.own.record = 0;
  }

  /** Writes an opening flag, unless the last frame's closing one can serve. */
  delimit(flag: u32, mustOpen: bool): void {
    if (mustOpen || !this.hasClosedFrame || Clock.now - this.closedAt >= APPRECIABLE_MS) Out.put(flag);
    count(Counter.FramesSent, 1);
  }

  noteClosed(): void {
    this.current = NO_JOB;
    this.hasClosedFrame = true;
    this.closedAt = Clock.now;
  }
}

const OWN_FRAME: u32 = offsetof<Outlet>() + Out.OVERRUN + offsetof<Job>();
const STRIDE: u32 = OWN_FRAME + offsetof<Frame>() + LINK_HEADER_BYTES;
const outlets = memory.data(HAS_PPP ? LINES * STRIDE : 4, 4);

export function outlet(): Outlet {
  return changetype<Outlet>(outlets + lineIndex() * STRIDE);
}

export function initOutlet(): void {
  outlet().own.frame = changetype<Frame>(changetype<usize>(outlet()) + OWN_FRAME);
  outlet().own.queue = line().controlQueue;
}

export function agreedFcsSize(): u32 {
  return HAS_FCS32 && line().peer.hasFcs32 ? FCS32_SIZE : FCS_SIZE;
}

/** Starts a frame that carries the job's frame as it is. */
export function openPlain(job: Job, usesDefaults: bool, fcsSize: u32): void {
  outlet().delimit(FLAG, usesDefaults);
  outlet().current = job;
  job.framing = u8(Framing.Hdlc);
  job.open(usesDefaults ? DEFAULT_ACCM : line().peer.accm, fcsSize);
  job.rewind();
}

/** Prepends address, control and protocol in the form that the peer asked for. */
export function encapsulate(frame: Frame): void {
  const peer = line().peer;
  const omitsAddress = peer.takesNoAddress && !peer.isCompact && frame.protocol != ControlProtocol.Lcp;
  Encapsulation.prepend(frame, omitsAddress, peer.takesShortProtocol);
}

/** Puts the oldest control packet in the outlet's own frame; false if there is none. */
export function takeControlPacket(): bool {
  const queue = line().controlQueue;
  if (queue.isEmpty) return false;
  const job = outlet().own;
  job.record = queue.frontData;
  job.frame.carry(queue.frontTag, job.record, queue.frontSize);
  // RFC 1661 section 5: LCP's codes 1 to 7 go as if nothing had been negotiated.
  const isNegotiation = job.frame.protocol == ControlProtocol.Lcp && load8(job.record) <= u32(Code.CodeReject);
  outlet().usesDefaults = isNegotiation || !line().isOpen;
  return true;
}

export function openControlFrame(): void {
  const job = outlet().own;
  const usesDefaults = outlet().usesDefaults;
  let fcsSize = usesDefaults ? FCS_SIZE : agreedFcsSize();
  if (HAS_FCS32 && line().owesWideCopy && job.frame.protocol == ControlProtocol.Lcp) {
    const code = load8(job.record);
    if (code == Code.ConfigureRequest || code == Code.TerminateRequest) {
      // The packet stays in its queue, and goes again.
      line().owesWideCopy = false;
      job.record = 0;
      fcsSize = FCS32_SIZE;
    }
  }
  if (usesDefaults) Encapsulation.prepend(job.frame, false, false);
  else encapsulate(job.frame);
  openPlain(job, usesDefaults, fcsSize);
}
