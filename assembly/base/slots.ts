// Settings, status words and counters are tables of words. The carriers' members are numbered from
// 256, and follow the others only in a preset that has a carrier.
import { HAS_CARRIERS } from "../config";

export const FIRST_OF_CARRIERS: u32 = 256;

/** The place of a member in a table whose other members number `count`. */
export function slotOf(name: u32, count: u32): u32 {
  return HAS_CARRIERS && name >= FIRST_OF_CARRIERS ? name - FIRST_OF_CARRIERS + count : name;
}

export function hasSlot(name: u32, count: u32, carriersCount: u32): bool {
  return name < count || (HAS_CARRIERS && name - FIRST_OF_CARRIERS < carriersCount);
}
