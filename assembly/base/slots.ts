// Settings, status words and counters are tables of words. The carriers' members are numbered from
// 256, and follow the others only in a preset that has a carrier.
import { HAS_CARRIERS, HAS_ROUTER_SCHEMES } from "../config";

export const FIRST_OF_CARRIERS: u32 = 256;
/** So do those of the router schemes, from this number. Each table has as many places for them. */
export const FIRST_OF_ROUTERS: u32 = 512;
export const ROUTER_MEMBERS: u32 = 16;
export const ROUTER_SLOTS: u32 = HAS_ROUTER_SCHEMES ? ROUTER_MEMBERS : 0;
export const HAS_RANGES: bool = HAS_CARRIERS || HAS_ROUTER_SCHEMES;

/** The place of a member in a table whose other members number `count`. */
export function slotOf(name: u32, count: u32): u32 {
  if (HAS_ROUTER_SCHEMES && name >= FIRST_OF_ROUTERS) return name - FIRST_OF_ROUTERS + count;
  return HAS_CARRIERS && name >= FIRST_OF_CARRIERS ? name - FIRST_OF_CARRIERS + count + ROUTER_SLOTS : name;
}

export function hasSlot(name: u32, count: u32, carriersCount: u32): bool {
  if (HAS_ROUTER_SCHEMES && name - FIRST_OF_ROUTERS < ROUTER_SLOTS) return true;
  return name < count || (HAS_CARRIERS && name - FIRST_OF_CARRIERS < carriersCount);
}
