// What the core tells the embedder: counters and status words.
import {
  CARRIER_COUNTER_COUNT,
  CARRIER_STATUS_COUNT,
  COUNTER_COUNT,
  Counter,
  Result,
  STATUS_COUNT,
  Status,
} from "../abi";
import { HAS_CARRIERS } from "../config";
import { HAS_RANGES, ROUTER_SLOTS, slotOf } from "./slots";

const counters = memory.data((COUNTER_COUNT + ROUTER_SLOTS + (HAS_CARRIERS ? CARRIER_COUNTER_COUNT : 0)) * 4, 4);
const statuses = memory.data((STATUS_COUNT + ROUTER_SLOTS + (HAS_CARRIERS ? CARRIER_STATUS_COUNT : 0)) * 4, 4);

export function counterValue(counter: Counter): u32 {
  return load<u32>(counters + (HAS_RANGES ? slotOf(counter, COUNTER_COUNT) : counter) * 4);
}

export function count(counter: Counter, amount: u32): void {
  store<u32>(counters + (HAS_RANGES ? slotOf(counter, COUNTER_COUNT) : counter) * 4, counterValue(counter) + amount);
}

/** Counts a refusal. */
export function drop(reason: Counter): Result {
  count(reason, 1);
  return Result.Dropped;
}

export function statusValue(status: Status): u32 {
  return load<u32>(statuses + (HAS_RANGES ? slotOf(status, STATUS_COUNT) : status) * 4);
}

export function report(status: Status, value: u32): void {
  store<u32>(statuses + (HAS_RANGES ? slotOf(status, STATUS_COUNT) : status) * 4, value);
}
