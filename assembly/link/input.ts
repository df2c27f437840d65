// The embedder's packets are IP, or labelled while Setting.MplsInput says so.
import { Setting, TrafficClass } from "../abi";
import { setting } from "../base/settings";
import { HAS_MPLS } from "../config";
import { Mpls } from "../wire/mpls";
import { classOf } from "./classifier";

function hasStack(): bool {
  return HAS_MPLS && setting(Setting.MplsInput) != 0;
}

/** 4, 6 or LABELLED; 0 if the packet is not what it should be. */
export function inputVersion(packet: usize, size: u32): u32 {
  return Mpls.versionOf(hasStack(), packet, size);
}

/** A labelled packet has the class of the IP packet under its stack. */
export function classOfInput(packet: usize, size: u32): TrafficClass {
  const labels = hasStack() ? Mpls.stackSize(packet, size) : 0;
  return classOf(packet + labels, size - labels);
}
