import { load8, store8 } from "../base/bytes";
import { HAS_MPLS } from "../config";
import { packetVersion } from "./ip";

/** Stands for labelled packets wherever 4 and 6 stand for those of an IP version. */
export const LABELLED: u32 = 8;

export function isLabelled(version: u32): bool {
  return HAS_MPLS && version == LABELLED;
}

/** An MPLS label stack (RFC 3032 section 2.1), read in place. */
export namespace Mpls {
  export const ENTRY_SIZE: u32 = 4;
  /** The octet that holds the end of the label, EXP and the bottom-of-stack bit. */
  const FLAGS: usize = 2;
  const BOTTOM: u32 = 0x01;
  const EXP: u32 = 0x0e;

  /** The bytes up to the bottom of the stack; 0 if it has no bottom, or nothing follows it. */
  export function stackSize(stack: usize, available: u32): u32 {
    for (let size = ENTRY_SIZE; size < available; size += ENTRY_SIZE) {
      if (load8(stack + size - ENTRY_SIZE + FLAGS) & BOTTOM) return size;
    }
    return 0;
  }

  /** Where the IP packet starts within a packet of this version. */
  export function ipOffset(version: u32, packet: usize, size: u32): u32 {
    return isLabelled(version) ? stackSize(packet, size) : 0;
  }

  /** As `packetVersion`, but LABELLED or 0 for a packet that is said to have a stack. */
  export function versionOf(hasStack: bool, packet: usize, size: u32): u32 {
    if (!HAS_MPLS || !hasStack) return packetVersion(packet, size);
    return stackSize(packet, size) != 0 ? LABELLED : 0;
  }

  export function exp(stack: usize, index: u32): u32 {
    return (load8(stack + index * ENTRY_SIZE + FLAGS) & EXP) >> 1;
  }

  export function setExp(stack: usize, index: u32, value: u32): void {
    const at = stack + index * ENTRY_SIZE + FLAGS;
    store8(at, (load8(at) & ~EXP) | ((value << 1) & EXP));
  }
}
