// What opening and closing one protocol means for those above it (RFC 1661 section 3).
import { Counter, Phase, Setting, Status } from "../abi";
import { count, report } from "../base/report";
import { setting } from "../base/settings";
import { MAX_PACKET } from "../config";
import { DEFAULT_ACCM } from "../framing/hdlc/octets";
import { raise } from "./automaton";
import { Compression } from "./compression";
import { startEchoes } from "./echo";
import { Lcp } from "./lcp";
import { ipcp, ipv6cp, lcp, Machine } from "./machine";
import { ipVersionOf } from "./options";
import { Event, State } from "./transitions";

/** The control characters that are noise on the way in. */
export let receiveAccm: u32 = DEFAULT_ACCM;

function startNetworkProtocol(machine: Machine, isWanted: bool): void {
  raise(machine, isWanted ? Event.Open : Event.Close, 0);
  if (isWanted) raise(machine, Event.Up, 0);
}

export function layerUp(machine: Machine): void {
  if (machine != lcp) return;
  count(Counter.LinkUps, 1);
  report(Status.LoopedBack, 0);
  report(Status.Mtu, min(Lcp.peerMru, MAX_PACKET));
  receiveAccm = Lcp.ownAccm();
  startEchoes();
  Compression.start();
  startNetworkProtocol(ipcp, setting(Setting.Ipv4) != 0);
  startNetworkProtocol(ipv6cp, setting(Setting.Ipv6) != 0);
}

export function layerDown(machine: Machine): void {
  if (machine != lcp) {
    Compression.forgetPeer(ipVersionOf(machine));
    return;
  }
  receiveAccm = DEFAULT_ACCM;
  raise(ipcp, Event.Down, 0);
  raise(ipv6cp, Event.Down, 0);
}

function isNegotiating(machine: Machine): bool {
  return machine.state >= State.ReqSent && machine.state != State.Opened;
}

function phase(): Phase {
  if (lcp.state == State.Opened) {
    return isNegotiating(ipcp) || isNegotiating(ipv6cp) ? Phase.Network : Phase.Running;
  }
  if (isNegotiating(lcp)) return Phase.Establish;
  return lcp.state >= State.Closing ? Phase.Terminate : Phase.Dead;
}

export function reportPhase(): void {
  report(Status.Phase, phase());
  report(Status.Ipv4Open, u32(ipcp.state == State.Opened));
  report(Status.Ipv6Open, u32(ipv6cp.state == State.Opened));
}
