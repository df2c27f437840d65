// Runs the transition table and its actions (RFC 1661 sections 4.4 and 4.6).
import { Setting } from "../abi";
import { Clock, NO_DEADLINE } from "../base/clock";
import { setting } from "../base/settings";
import { HAS_BUNDLES, HAS_FCS32, HAS_NUMBERED } from "../config";
import { stationOf } from "../framing/numbered";
import { Bundle } from "./bundle";
import { answerRequest, sendRequest } from "./configure";
import { answerEcho } from "./echo";
import { layerDown, layerUp, reportPhase } from "./layers";
import { line, lineIndex, selectLine } from "./line";
import { Machine } from "./machine";
import { resetOptions } from "./options";
import { Code, nextIdentifier, Packet, QUOTED_BYTES, sendPacket } from "./packet";
import {
  Event,
  ILLEGAL,
  IRC,
  NEXT_STATE,
  SCA,
  SCJ,
  SCR,
  SER,
  STA,
  STR,
  State,
  TLD,
  TLF,
  TLU,
  transition,
  ZRC,
} from "./transitions";

/** `packet` is the one that caused the event, if any did. */
export function raise(machine: Machine, event: Event, packet: usize): void {
  const atHand = lineIndex();
  if (HAS_BUNDLES && !machine.isLcp) Bundle.selectControlLine();
  act(machine, event, packet);
  selectLine(atHand);
}

function act(machine: Machine, event: Event, packet: usize): void {
  const actions = transition(machine.state, event);
  if (actions == ILLEGAL) return;
  // RFC 1570 section 2.1.1: the peer has our Ack, and if its own was lost it has opened.
  const mayBeBehind = machine.state == State.AckSent && (event == Event.TimeoutRetry || event == Event.Close);
  if (HAS_FCS32 && machine.isLcp && mayBeBehind) line().owesWideCopy = line().peer.hasFcs32;
  machine.state = actions & NEXT_STATE;
  const protocol = machine.protocol;

  if (actions & TLD) layerDown(machine);
  // Numbered mode lasts through a renegotiation, and ends with the line (RFC 1663 section 5).
  if (HAS_NUMBERED && machine.isLcp && (actions & TLF || event == Event.Down)) stationOf(lineIndex()).stop();
  if (actions & IRC) {
    machine.restartCount = u8(setting(actions & STR ? Setting.MaxTerminate : Setting.MaxConfigure));
  }
  if (actions & ZRC) machine.restartCount = 0;
  if (actions & (SCR | STR | ZRC | TLF)) machine.timerAt = Clock.now;
  if (actions & (SCR | STR) && machine.restartCount > 0) machine.restartCount--;
  if (actions & SCR) {
    if (event == Event.Up || event == Event.Open) resetOptions(machine);
    // A retransmission keeps its identifier, so that a slow line's late reply still counts.
    if (event != Event.TimeoutRetry || !machine.awaitsReply) machine.identifier = u8(nextIdentifier());
    sendRequest(machine);
  }
  if (actions & STR) sendPacket(protocol, Code.TerminateRequest, nextIdentifier(), 0, 0);
  if (actions & SCA) answerRequest(machine, packet);
  if (actions & STA) sendPacket(protocol, Code.TerminateAck, Packet.identifier(packet), 0, 0);
  if (actions & SCJ) {
    sendPacket(protocol, Code.CodeReject, nextIdentifier(), packet, min(Packet.size(packet), QUOTED_BYTES));
  }
  if (actions & SER) answerEcho(packet);
  if (actions & TLU) layerUp(machine);
  reportPhase();
}

/** The restart option of section 4.3. */
export function restart(machine: Machine): void {
  raise(machine, Event.Down, 0);
  raise(machine, Event.Up, 0);
}

/** Milliseconds until this machine's timer runs out. */
export function timerLeft(machine: Machine): u32 {
  if (machine.state >= State.Closing && machine.state <= State.AckSent) {
    return Clock.left(machine.timerAt, setting(Setting.RestartMs));
  }
  const retries = machine.state == State.Stopped && !machine.isRefused && setting(Setting.HoldoffMs) != 0;
  return retries ? Clock.left(machine.timerAt, setting(Setting.HoldoffMs)) : NO_DEADLINE;
}

export function runTimer(machine: Machine): void {
  if (timerLeft(machine) != 0) return;
  if (machine.state == State.Stopped) restart(machine);
  else raise(machine, machine.restartCount > 0 ? Event.TimeoutRetry : Event.TimeoutExpired, 0);
}
