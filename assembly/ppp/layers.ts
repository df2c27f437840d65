// What opening and closing one protocol means for those above it (RFC 1661 section 3).

import { Counter, Phase, Setting, Status } from "../abi";
import { count, report } from "../base/report";
import { setting } from "../base/settings";
import { HAS_AUTH, HAS_BUNDLES, HAS_FCS32, HAS_FRAGMENTS, HAS_MPLS, HAS_NUMBERED, HAS_QOS, LINES } from "../config";
import { DEFAULT_ACCM } from "../framing/hdlc/octets";
import { Reassembly } from "../framing/multilink/reassembly";
import { Resequencer } from "../framing/multilink/resequencer";
import { Mode, stationOf } from "../framing/numbered";
import { Standing } from "./auth/exchange";
import { Authentication } from "./auth/phase";
import { raise } from "./automaton";
import { Bundle } from "./bundle";
import { Compression } from "./compression";
import { startEchoes } from "./echo";
import { Lcp } from "./lcp";
import { NumberedOption } from "./lcp-numbered";
import { line, lineIndex, selectLine } from "./line";
import { ipcp, ipv6cp, Machine } from "./machine";
import { carriesMpls, mplscp } from "./mplscp";
import { ipVersionOf } from "./options";
import { startSignalling } from "./signalling";
import { Event, State } from "./transitions";

function startNetworkProtocol(machine: Machine, isWanted: bool): void {
  raise(machine, isWanted ? Event.Open : Event.Close, 0);
  if (isWanted) raise(machine, Event.Up, 0);
}

function startBundle(): void {
  if (HAS_FRAGMENTS) Reassembly.reset();
  if (HAS_BUNDLES) Resequencer.reset();
  if (HAS_QOS) startSignalling();
  Compression.start();
  startNetworkProtocol(ipcp, setting(Setting.Ipv4) != 0);
  startNetworkProtocol(ipv6cp, setting(Setting.Ipv6) != 0);
  if (HAS_MPLS) startNetworkProtocol(mplscp, carriesMpls());
}

/** Terminates the line. It tries again after the hold-off. */
function endLine(reason: Counter): void {
  count(reason, 1);
  raise(line().lcp, Event.CatastrophicReject, 0);
}

/** Takes an open line through numbered mode's start and authentication into the bundle, as far as it can go. */
export function advanceLine(): void {
  if (!line().isOpen) return;
  if (HAS_NUMBERED) {
    const mode = stationOf(lineIndex()).mode;
    if (mode == Mode.Waiting || mode == Mode.Connecting) return;
  }
  if (HAS_AUTH) {
    Authentication.start();
    if (Authentication.standing() == Standing.Failed) endLine(Counter.AuthFailures);
    if (Authentication.standing() != Standing.Passed) return;
  }
  if (Bundle.hasLine()) return;
  if (!Bundle.admitsLine()) {
    endLine(Counter.BundleMismatches);
    return;
  }
  const isFirst = Bundle.members == 0;
  Bundle.addLine();
  if (isFirst) startBundle();
  reportPhase();
}

export function layerUp(machine: Machine): void {
  if (!machine.isLcp) return;
  count(Counter.LinkUps, 1);
  report(Status.LoopedBack, 0);
  line().isOpen = true;
  line().owesWideCopy = false;
  line().receiveAccm = Lcp.ownAccm();
  startEchoes();
  if (HAS_NUMBERED) NumberedOption.apply(Lcp.ownMagic());
  advanceLine();
}

export function layerDown(machine: Machine): void {
  if (!machine.isLcp) {
    Compression.forgetPeer(ipVersionOf(machine));
    return;
  }
  line().isOpen = false;
  line().receiveAccm = DEFAULT_ACCM;
  if (HAS_FCS32) line().owesWideCopy = line().peer.hasFcs32;
  if (HAS_AUTH) Authentication.stop();
  if (!Bundle.hasLine()) return;
  Bundle.removeLine();
  if (Bundle.members != 0) return;
  raise(ipcp, Event.Down, 0);
  raise(ipv6cp, Event.Down, 0);
  if (HAS_MPLS) raise(mplscp, Event.Down, 0);
}

function isNegotiating(machine: Machine): bool {
  return machine.state >= State.ReqSent && machine.state != State.Opened;
}

/** Of a bundle, the phase of the line that has come furthest. */
function phase(): Phase {
  if (HAS_MPLS && Bundle.members != 0 && isNegotiating(mplscp)) return Phase.Network;
  if (Bundle.members != 0) return isNegotiating(ipcp) || isNegotiating(ipv6cp) ? Phase.Network : Phase.Running;
  const atHand = lineIndex();
  let state = State.Initial;
  for (let index: u32 = 0; index < LINES; index++) {
    selectLine(index);
    state = max(state, line().lcp.state);
  }
  selectLine(atHand);
  if (state == State.Opened) return Phase.Authenticate;
  return state >= State.ReqSent ? Phase.Establish : state >= State.Closing ? Phase.Terminate : Phase.Dead;
}

export function reportPhase(): void {
  report(Status.Phase, phase());
  report(Status.Ipv4Open, u32(ipcp.state == State.Opened));
  report(Status.Ipv6Open, u32(ipv6cp.state == State.Opened));
  if (HAS_MPLS) report(Status.MplsOpen, u32(mplscp.state == State.Opened));
}
