// Turns received control packets into the automaton's events (RFC 1661 sections 4.3 and 5).

import { Counter, Protocol, Setting } from "../abi";
import { load8, load16 } from "../base/bytes";
import { Writer } from "../base/cursor";
import { drop } from "../base/report";
import { offersQos, setting } from "../base/settings";
import { Schemes } from "../compress/schemes";
import { HAS_AUTH, HAS_MPLS } from "../config";
import { Option, Verdict } from "../wire/option";
import { Chap } from "./auth/chap";
import { exchange } from "./auth/exchange";
import { Pap } from "./auth/pap";
import { raise, restart } from "./automaton";
import { Bundle } from "./bundle";
import { Compression } from "./compression";
import { judgeRequest, takeReply } from "./configure";
import { ECHOES, isOwnEcho, MAGIC_SIZE } from "./echo";
import { advanceLine } from "./layers";
import { Lcp } from "./lcp";
import { line } from "./line";
import { ipcp, ipv6cp, Machine } from "./machine";
import { mplscp } from "./mplscp";
import { resetOptions } from "./options";
import { beginPacket, Code, ControlProtocol, nextIdentifier, Packet, QUOTED_BYTES, queuePacket } from "./packet";
import { receiveSignalling, stopSignalling } from "./signalling";
import { Event, State } from "./transitions";

const INVALID: Event = -1;
const HANDLED: Event = -2;
/** Section 4.5. Modems answer with dozens of Naks while they wait for an address. */
const MOST_NAKS: u16 = 100;

function configureEvent(machine: Machine, packet: usize): Event {
  const first = Packet.data(packet);
  const end = packet + Packet.size(packet);
  if (!Option.areWellFormed(first, end)) return INVALID;
  if (Packet.code(packet) == Code.ConfigureRequest) {
    if (machine.state == State.Stopped) resetOptions(machine);
    if (machine.isLcp) Lcp.survey(first, end);
    if (machine.isLcp && Lcp.provesLoop()) return Event.CatastrophicReject;
    return judgeRequest(machine, packet) == Verdict.Ack ? Event.GoodConfigureRequest : Event.BadConfigureRequest;
  }
  if (machine.state >= State.ReqSent && !takeReply(machine, packet)) return INVALID;
  if (Packet.code(packet) == Code.ConfigureAck) return Event.ConfigureAck;
  return machine.state >= State.ReqSent && machine.naksReceived > MOST_NAKS ? Event.TimeoutExpired : Event.ConfigureNak;
}

function protocolRejectEvent(protocol: u32): Event {
  if (protocol == ControlProtocol.Lcp) return Event.CatastrophicReject;
  const isIpv4 = protocol == ControlProtocol.Ipcp || protocol == Protocol.Ipv4;
  if (isIpv4 || protocol == ControlProtocol.Ipv6cp || protocol == Protocol.Ipv6) {
    const refused = isIpv4 ? ipcp : ipv6cp;
    refused.isRefused = true;
    raise(refused, Event.CatastrophicReject, 0);
  }
  if (HAS_MPLS && (protocol == ControlProtocol.Mplscp || protocol == Protocol.Mpls)) {
    mplscp.isRefused = true;
    raise(mplscp, Event.CatastrophicReject, 0);
  }
  if (offersQos() && protocol == setting(Setting.StreamProtocol)) stopSignalling();
  Compression.stopSending(Schemes.owner(protocol));
  return Event.PermittedReject;
}

/** The codes that only LCP has, and only while it is open. */
function maintenanceEvent(packet: usize): Event {
  if (!line().isOpen) return INVALID;
  if (Packet.code(packet) == Code.ProtocolReject) {
    return Packet.dataSize(packet) >= 2 ? protocolRejectEvent(load16(Packet.data(packet))) : INVALID;
  }
  if (Packet.dataSize(packet) < MAGIC_SIZE) return INVALID;
  if (!isOwnEcho(packet)) return Event.Echo;
  Lcp.noteLoop();
  restart(line().lcp);
  return HANDLED;
}

function eventOf(machine: Machine, packet: usize): Event {
  const code = Packet.code(packet);
  if (code >= u32(Code.ConfigureRequest) && code <= u32(Code.ConfigureReject)) return configureEvent(machine, packet);
  if (code == Code.TerminateRequest) return Event.TerminateRequest;
  if (code == Code.TerminateAck) return Event.TerminateAck;
  if (code == Code.CodeReject) {
    if (Packet.dataSize(packet) == 0) return INVALID;
    const rejected = load8(Packet.data(packet));
    if (rejected == Code.EchoRequest) machine.refuse(ECHOES);
    const isEssential = rejected - 1 < u32(Code.CodeReject);
    return isEssential ? Event.CatastrophicReject : Event.PermittedReject;
  }
  const isMaintenance = machine.isLcp && code != 0 && code <= u32(Code.DiscardRequest);
  return isMaintenance ? maintenanceEvent(packet) : Event.UnknownCode;
}

function rejectProtocol(protocol: u32, information: usize, size: u32): void {
  drop(Counter.DropUnknownProtocol);
  size = min(size, QUOTED_BYTES);
  beginPacket(Code.ProtocolReject, nextIdentifier(), 2 + size);
  Writer.write16(protocol);
  Writer.writeBytes(information, size);
  queuePacket(ControlProtocol.Lcp);
}

function receiveAuthentication(protocol: u32, packet: usize, size: u32): void {
  const isValid =
    Packet.isWhole(packet, size) && (protocol == ControlProtocol.Pap ? Pap.receive(packet) : Chap.receive(packet));
  if (isValid) advanceLine();
  else drop(Counter.DropBadControl);
}

/** Takes every frame that is not IP, plain or compressed. */
export function receiveControl(protocol: u32, packet: usize, size: u32): void {
  const lcp = line().lcp;
  let machine = protocol == ControlProtocol.Ipcp ? ipcp : protocol == ControlProtocol.Ipv6cp ? ipv6cp : lcp;
  if (HAS_MPLS && protocol == ControlProtocol.Mplscp) machine = mplscp;
  if (HAS_AUTH && (protocol == ControlProtocol.Pap || protocol == ControlProtocol.Chap) && exchange().isStarted) {
    receiveAuthentication(protocol, packet, size);
  } else if (protocol == ControlProtocol.Lcp ? lcp.state < State.Closed : !Bundle.hasLine()) {
    drop(Counter.DropNotOpen);
  } else if (offersQos() && protocol == setting(Setting.StreamProtocol)) {
    if (!Packet.isWhole(packet, size) || !receiveSignalling(packet)) drop(Counter.DropBadControl);
  } else if (protocol != machine.protocol || machine.state == State.Initial) {
    rejectProtocol(protocol, packet, size);
  } else {
    const event = Packet.isWhole(packet, size) ? eventOf(machine, packet) : INVALID;
    if (event == INVALID) drop(Counter.DropBadControl);
    else if (event != HANDLED) raise(machine, event, packet);
  }
}
