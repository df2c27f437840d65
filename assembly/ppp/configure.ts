// Configure-Request, -Ack, -Nak and -Reject (RFC 1661 sections 5.1 to 5.4), for any protocol.
import { Setting } from "../abi";
import { equalBytes } from "../base/bytes";
import { Writer } from "../base/cursor";
import { setting } from "../base/settings";
import { DESCRIBED_OPTION_BYTES, HAS_FRAGMENTS, HAS_MULTILINK, HAS_ROUTER_SCHEMES } from "../config";
import { Option, Verdict } from "../wire/option";
import { Machine } from "./machine";
import { acceptOption, adoptOption, forgetPeer, judgeOption, prompt, refuseOption, writeOptions } from "./options";
import { beginPacket, Code, Packet, queuePacket } from "./packet";

const REQUEST_BYTES: u32 =
  (HAS_MULTILINK ? 112 : HAS_FRAGMENTS ? 72 : 64) + (HAS_ROUTER_SCHEMES ? 32 : 0) + DESCRIBED_OPTION_BYTES;
/** A Nak can be longer than the request by the option that it prompts for. */
const PROMPT_BYTES: u32 = 10;

const ownOptions = memory.data(REQUEST_BYTES);

/** Our request is never stored: it is written again wherever it is needed. Returns its size. */
function rewriteRequest(machine: Machine): u32 {
  Writer.open(ownOptions, REQUEST_BYTES);
  writeOptions(machine);
  return u32(Writer.at - ownOptions);
}

export function sendRequest(machine: Machine): void {
  const size = rewriteRequest(machine);
  beginPacket(Code.ConfigureRequest, machine.identifier, size);
  Writer.writeBytes(ownOptions, size);
  queuePacket(machine.protocol);
  machine.awaitsReply = true;
}

function mayNak(machine: Machine): bool {
  return u32(machine.naksSent) < setting(Setting.MaxFailure);
}

function verdictOn(machine: Machine, option: usize): Verdict {
  const verdict = judgeOption(machine, option);
  return verdict == Verdict.Nak && !mayNak(machine) ? Verdict.Reject : verdict;
}

function prompts(machine: Machine, request: usize): bool {
  if (machine.hasPrompted || !mayNak(machine)) return false;
  return prompt(machine, Packet.data(request), request + Packet.size(request));
}

/** The reply that a request earns. */
export function judgeRequest(machine: Machine, request: usize): Verdict {
  Writer.open(0, 0);
  let worst = prompts(machine, request) ? Verdict.Nak : Verdict.Ack;
  const end = request + Packet.size(request);
  for (let option = Packet.data(request); option < end; option += Option.size(option)) {
    worst = max(worst, verdictOn(machine, option));
  }
  return worst;
}

export function answerRequest(machine: Machine, request: usize): void {
  const reply = judgeRequest(machine, request);
  const end = request + Packet.size(request);
  beginPacket(reply, Packet.identifier(request), Packet.dataSize(request) + PROMPT_BYTES);
  if (reply == Verdict.Ack) forgetPeer(machine);
  for (let option = Packet.data(request); option < end; option += Option.size(option)) {
    const mark = Writer.at;
    const verdict = verdictOn(machine, option);
    if (verdict == Verdict.Nak && reply == Verdict.Nak) continue;
    Writer.at = mark;
    if (verdict == reply) Writer.writeBytes(option, Option.size(option));
    if (reply == Verdict.Ack) acceptOption(machine, option);
  }
  if (reply == Verdict.Nak) {
    if (prompts(machine, request)) machine.hasPrompted = true;
    machine.naksSent++;
  }
  if (reply == Verdict.Ack) machine.naksSent = 0;
  queuePacket(machine.protocol);
}

/** Whether each option of a Reject stands unchanged, and in the same order, in our request. */
function isSubset(option: usize, end: usize, ownSize: u32): bool {
  for (let own = ownOptions; own < ownOptions + ownSize && option < end; own += Option.size(own)) {
    const size = Option.size(own);
    if (size == Option.size(option) && equalBytes(own, option, size)) option += size;
  }
  return option == end;
}

/** Takes in an Ack, Nak or Reject; false if it is not a valid answer to our last request. */
export function takeReply(machine: Machine, reply: usize): bool {
  if (!machine.awaitsReply || Packet.identifier(reply) != machine.identifier) return false;
  const code = Packet.code(reply);
  const first = Packet.data(reply);
  const end = reply + Packet.size(reply);
  const ownSize = rewriteRequest(machine);
  if (code == Code.ConfigureAck) {
    if (Packet.dataSize(reply) != ownSize || !equalBytes(first, ownOptions, ownSize)) return false;
    machine.naksReceived = 0;
  } else {
    if (code == Code.ConfigureReject && !isSubset(first, end, ownSize)) return false;
    for (let option = first; option < end; option += Option.size(option)) {
      if (code == Code.ConfigureNak) adoptOption(machine, option);
      else refuseOption(machine, option);
    }
    machine.naksReceived++;
  }
  machine.awaitsReply = false;
  return true;
}
