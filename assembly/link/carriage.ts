// Starts and stops a carrier that takes whole frames, and PPP over it if it carries PPP.
import { Carrier, Framing, Phase, Result, RohcMode, SETTING_COUNT, Setting, Status } from "../abi";
import { report } from "../base/report";
import { put, setting, within } from "../base/settings";
import { Carriers } from "../carriers/carriers";
import { Port } from "../carriers/port";
import { HAS_CARRIERS, HAS_IPHC, HAS_PPP, MAX_PACKET } from "../config";
import { line, selectLine } from "../ppp/line";
import { replanTimers, runTimers } from "../ppp/timers";
import { Event, State } from "../ppp/transitions";
import { outgoing } from "./buffers";
import { raiseOnLine } from "./lines";

const LONGEST_REORDER_MS: u32 = 600000;

let isOpen: bool = false;
let hasLine: bool = false;
let isStarted: bool = false;
/** Whether PPP has been told that the carrier is up, and in which of its generations. */
let isPppUp: bool = false;
let generation: u32 = 0;

/** Whether the link has a carrier other than the serial line. */
export function takesFrames(): bool {
  return HAS_CARRIERS && (!HAS_PPP || setting(Setting.Carrier) != Carrier.Serial);
}

export function carriesPpp(): bool {
  return HAS_PPP && Carriers.carriesPpp();
}

export function initCarriers(): void {
  const members = Carriers.members();
  report(Status.BuiltCarriers, members);
  if (!HAS_PPP) put(Setting.Carrier, members & -members);
  Port.spare = outgoing;
  Carriers.init();
}

/** Whether a setting has a value that only a serial line can honour. */
function needsSerial(name: Setting, value: u32): bool {
  if (name == Setting.Framings) return value != Framing.Hdlc;
  if (name == Setting.Lines) return value > 1;
  return (name == Setting.Window || name == Setting.Fcs32) && value != 0;
}

function checkCarrier(carrier: u32): Result {
  if (carrier > u32(Carrier.Ieee802154) || popcnt(carrier) > 1) return Result.BadArgument;
  if (carrier == Carrier.Serial) return HAS_PPP ? Result.Ok : Result.Unsupported;
  if ((carrier & Carriers.members()) == 0) return Result.Unsupported;
  const isTiedToSerial = setting(Setting.Lines) > 1 || (setting(Setting.Window) | setting(Setting.Fcs32)) != 0;
  // Only L2TP has PPP, without which nothing could keep an unproven peer out.
  const losesAuth = setting(Setting.RequireAuth) != 0 && (carrier & (Carrier.L2tp | Carrier.L2tphc)) == 0;
  return isTiedToSerial || losesAuth ? Result.BadArgument : Result.Ok;
}

/** RFC 4224 sections 5.2.1 and 5.2.4. */
function needsOrder(name: Setting, value: u32): bool {
  if (name == Setting.RohcMode) return value == RohcMode.Reliable;
  return (name == Setting.RohcMrru || name == Setting.RohcReverseDepth) && value != 0;
}

function checkReordering(value: u32): Result {
  for (let name: u32 = 0; value != 0 && name < SETTING_COUNT; name++) {
    if (needsOrder(name, setting(name))) return Result.BadArgument;
  }
  return within(value, 0, LONGEST_REORDER_MS);
}

export function clashesWithCarrier(name: Setting, value: u32): bool {
  if (setting(Setting.PathReorderMs) != 0 && needsOrder(name, value)) return true;
  return takesFrames() && (needsSerial(name, value) || (name == Setting.RequireAuth && value != 0 && !carriesPpp()));
}

/** Changes one of the carriers' own settings. */
export function changeCarrierSetting(name: Setting, value: u32): Result {
  const result =
    name == Setting.Carrier
      ? checkCarrier(value)
      : name == Setting.PathReorderMs
        ? checkReordering(value)
        : Carriers.check(name, value);
  if (result != Result.Ok) return result;
  put(name, value);
  // RFC 4901 section 4.4.
  if (HAS_IPHC && name == Setting.PathReorderMs && value != 0) put(Setting.IphcReordering, 1);
  if (HAS_PPP && takesFrames()) put(Setting.Framings, Framing.Hdlc);
  return result;
}

function followWithPpp(): void {
  if (isPppUp && generation != Port.generation) raiseOnLine(0, Event.Down);
  else if (isPppUp || !Port.isUp) return;
  isPppUp = Port.isUp;
  generation = Port.generation;
  if (isPppUp) raiseOnLine(0, Event.Up);
  replanTimers();
}

/** Brings the carrier, PPP and the status words into step. It follows each call that may have changed one. */
export function followCarrier(): void {
  selectLine(0);
  // PPP takes its leave before its carrier does.
  const isWanted = hasLine && (isOpen || (carriesPpp() && line().lcp.state == State.Closing));
  if (isWanted != isStarted) {
    isStarted = isWanted;
    if (isWanted) Carriers.start();
    else Carriers.stop(hasLine);
  }
  if (carriesPpp()) {
    followWithPpp();
  } else {
    report(Status.Ipv4Open, u32(Port.isUp && Port.takesIpv4));
    report(Status.Ipv6Open, u32(Port.isUp && Port.takesIpv6));
    report(Status.LocalAddress, setting(Setting.LocalAddress));
    report(Status.PeerAddress, setting(Setting.PeerAddress));
    report(Status.Members, u32(Port.isUp));
    report(Status.Mtu, min(Port.mtu, MAX_PACKET));
    if (Port.isUp) report(Status.Phase, Phase.Running);
  }
  if (!Port.isUp) report(Status.Phase, isStarted ? Phase.Establish : Port.isLeaving ? Phase.Terminate : Phase.Dead);
}

export function raiseOnCarrier(event: Event): void {
  if (event == Event.Up || event == Event.Down) {
    // A carrier that was still taking its leave must stop doing so.
    if (event == Event.Down && hasLine && !isStarted) Carriers.stop(false);
    hasLine = event == Event.Up;
  } else {
    isOpen = event == Event.Open;
    if (carriesPpp()) raiseOnLine(0, event);
  }
  followCarrier();
}

export function runCarrierTimers(): u32 {
  if (carriesPpp()) runTimers();
  followCarrier();
  const wait = Carriers.tick();
  followCarrier();
  return carriesPpp() ? min(wait, runTimers()) : wait;
}
