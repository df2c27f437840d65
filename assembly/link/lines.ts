// Starts and stops the link's lines.

import { Framing, Phase, Scheme, Setting, Status } from "../abi";
import { NO_DEADLINE } from "../base/clock";
import { report } from "../base/report";
import { isBundle, isSlip, setting } from "../base/settings";
import { CLASSES, HAS_BUNDLES, HAS_MPLS, HAS_NUMBERED, HAS_PPP, LINES } from "../config";
import { DEFAULT_ACCM } from "../framing/hdlc/octets";
import { Resequencer } from "../framing/multilink/resequencer";
import { Mode, stationOf } from "../framing/numbered";
import { raise } from "../ppp/automaton";
import { Bundle } from "../ppp/bundle";
import { Compression } from "../ppp/compression";
import { initLine, line, selectLine } from "../ppp/line";
import { ipcp, ipv6cp } from "../ppp/machine";
import { mplscp } from "../ppp/mplscp";
import { ControlProtocol } from "../ppp/packet";
import { Event } from "../ppp/transitions";
import { frameOf } from "./buffers";
import { patienceMs } from "./dispatch";
import { jobOf } from "./job";
import { initOutlet } from "./outlet";
import { initQueues, queueOf } from "./queues";
import { resetReceiver } from "./receiver";
import { Scheduler } from "./scheduler";
import { abandonLine } from "./sender";

/** The lines whose receivers have their buffers, which depend on the settings at the start. */
let prepared: u32 = 0;
let isSlipOpen: bool = false;
let isSlipUp: bool = false;

export function initLink(): void {
  initQueues();
  for (let level: u32 = 0; level < CLASSES; level++) {
    jobOf(level).level = u8(level);
    jobOf(level).frame = frameOf(level);
    jobOf(level).queue = queueOf(level);
  }
  if (!HAS_PPP) return;
  for (let index: u32 = 0; index < LINES; index++) {
    initLine(index);
    initOutlet();
    line().lcp.protocol = ControlProtocol.Lcp;
    line().receiveAccm = DEFAULT_ACCM;
    if (HAS_NUMBERED) stationOf(index).stop();
  }
  if (HAS_BUNDLES) Resequencer.reset();
  ipcp.protocol = ControlProtocol.Ipcp;
  ipv6cp.protocol = ControlProtocol.Ipv6cp;
  if (HAS_MPLS) mplscp.protocol = ControlProtocol.Mplscp;
}

/** SLIP negotiates nothing: it runs while it is open and has its line, and both ends must have the same settings. */
function raiseOnSlip(event: Event): void {
  if (event == Event.Open || event == Event.Close) isSlipOpen = event == Event.Open;
  else isSlipUp = event == Event.Up;
  const runs = isSlipOpen && isSlipUp;
  if (runs == Bundle.hasLine()) return;
  report(Status.Phase, runs ? Phase.Running : Phase.Dead);
  report(Status.Ipv4Open, runs ? setting(Setting.Ipv4) : 0);
  report(Status.Ipv6Open, runs ? setting(Setting.Ipv6) : 0);
  if (!runs) {
    Bundle.removeLine();
    return;
  }
  line().peer.framing = u8(Framing.Slip);
  line().peer.mru = u16(setting(Setting.Mru));
  Bundle.addLine();
  report(Status.FcsBytes, 0);
  Compression.assume(setting(Setting.Schemes) & Scheme.Vj);
}

export function raiseOnLine(index: u32, event: Event): void {
  for (; prepared < setting(Setting.Lines); prepared++) {
    selectLine(prepared);
    resetReceiver();
  }
  selectLine(index);
  if (event == Event.Down) {
    abandonLine();
    resetReceiver();
  }
  if (isSlip()) raiseOnSlip(event);
  else raise(line().lcp, event, 0);
  if (event == Event.Down) line().owesWideCopy = false;
}

/** Milliseconds until a bundle stops waiting for a fragment, or for a context to change lanes. */
export function linkTimerLeft(): u32 {
  if (!isBundle() || Bundle.members == 0) return NO_DEADLINE;
  return min(Resequencer.timerLeft(patienceMs()), Scheduler.timerLeft());
}

export function numberedLines(): u32 {
  let lines: u32 = 0;
  for (let index: u32 = 0; HAS_NUMBERED && index < LINES; index++) {
    if (stationOf(index).mode == Mode.Connected) lines |= 1 << index;
  }
  return lines;
}

export function hasBacklog(): bool {
  for (let level: u32 = 0; level < CLASSES; level++) {
    if (!queueOf(level).isEmpty) return true;
  }
  for (let index: u32 = 0; HAS_NUMBERED && index < LINES; index++) {
    if (stationOf(index).hasUnacknowledged) return true;
  }
  return isBundle() && Bundle.members != 0 && !Resequencer.isEmpty();
}
