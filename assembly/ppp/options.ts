// Joins the one automaton to each protocol's options. A new control protocol is a case in each.

import { Setting } from "../abi";
import { setting } from "../base/settings";
import { LABELLED } from "../wire/mpls";
import { Option, Verdict } from "../wire/option";
import { Compression } from "./compression";
import { Ipcp } from "./ipcp";
import { Ipv6cp } from "./ipv6cp";
import { Lcp } from "./lcp";
import { ipcp, Machine } from "./machine";
import { isMplscp } from "./mplscp";

function isCompression(machine: Machine, option: usize): bool {
  if (isMplscp(machine)) return Option.typeOf(option) == setting(Setting.MplsOption);
  return !machine.isLcp && Option.typeOf(option) == Option.IP_COMPRESSION_PROTOCOL;
}

export function ipVersionOf(machine: Machine): u32 {
  return isMplscp(machine) ? LABELLED : machine == ipcp ? 4 : 6;
}

/** Starts a negotiation from the settings. */
export function resetOptions(machine: Machine): void {
  machine.rejected = 0;
  machine.naksSent = 0;
  machine.naksReceived = 0;
  machine.hasPrompted = false;
  machine.isRefused = false;
  if (machine.isLcp) Lcp.reset();
  else if (machine == ipcp) Ipcp.reset();
  else if (!isMplscp(machine)) Ipv6cp.reset();
  if (!machine.isLcp) Compression.reset(ipVersionOf(machine));
}

/** Writes the options of our request. */
export function writeOptions(machine: Machine): void {
  if (machine.isLcp) Lcp.write();
  else if (machine == ipcp) Ipcp.write();
  else if (!isMplscp(machine)) Ipv6cp.write();
  if (!machine.isLcp) Compression.write(ipVersionOf(machine));
}

/** Judges an option of the peer's and changes nothing. With a Nak, it has written what to suggest. */
export function judgeOption(machine: Machine, option: usize): Verdict {
  if (isCompression(machine, option)) return Compression.judge(ipVersionOf(machine), option);
  if (machine.isLcp) return Lcp.judge(option);
  if (isMplscp(machine)) return Verdict.Reject;
  return machine == ipcp ? Ipcp.judge(option) : Ipv6cp.judge(option);
}

function has(option: usize, end: usize, type: u32): bool {
  for (; option < end; option += Option.size(option)) {
    if (Option.typeOf(option) == type) return true;
  }
  return false;
}

/** Writes an option that the peer should have asked for, and says whether there was one. */
export function prompt(machine: Machine, first: usize, end: usize): bool {
  if (machine.isLcp || isMplscp(machine)) return false;
  if (machine == ipcp) return !has(first, end, Ipcp.IP_ADDRESS) && Ipcp.suggestAddress();
  return !has(first, end, Ipv6cp.INTERFACE_IDENTIFIER) && Ipv6cp.suggestIdentifier();
}

/** Returns the peer's options to their defaults, before those of a new request are accepted. */
export function forgetPeer(machine: Machine): void {
  if (machine.isLcp) Lcp.forgetPeer();
  else if (machine == ipcp) Ipcp.forgetPeer();
  else if (!isMplscp(machine)) Ipv6cp.forgetPeer();
  if (!machine.isLcp) Compression.forgetPeer(ipVersionOf(machine));
}

export function acceptOption(machine: Machine, option: usize): void {
  if (isCompression(machine, option)) Compression.accept(ipVersionOf(machine), option);
  else if (machine.isLcp) Lcp.accept(option);
  else if (machine == ipcp) Ipcp.accept(option);
  else if (!isMplscp(machine)) Ipv6cp.accept(option);
}

/** Takes in an option of a Configure-Nak. */
export function adoptOption(machine: Machine, option: usize): void {
  if (isCompression(machine, option)) Compression.adopt(ipVersionOf(machine), option);
  else if (machine.isLcp) Lcp.adopt(option);
  else if (machine == ipcp) Ipcp.adopt(option);
  else if (!isMplscp(machine)) Ipv6cp.adopt(option);
}

/** Takes in an option of a Configure-Reject. */
export function refuseOption(machine: Machine, option: usize): void {
  if (isCompression(machine, option)) Compression.refuse(ipVersionOf(machine), option);
  else if (machine.isLcp) Lcp.refuse(option);
  else machine.refuse(Option.typeOf(option));
}
