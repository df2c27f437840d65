import { Clock } from "../base/clock";
import { restart, runTimer, timerLeft } from "./automaton";
import { echoTimerLeft, runEchoTimer } from "./echo";
import { lcp, MACHINE_COUNT, machineAt } from "./machine";

// The nearest deadline is kept, so that a tick with nothing due costs one comparison.
let plannedAt: u32 = 0;
let plannedWait: u32 = 0;

/** Called after anything that may have brought a deadline nearer. */
export function replanTimers(): void {
  plannedWait = 0;
}

/** Runs what is due, and returns the milliseconds until something next is. */
export function runTimers(): u32 {
  const left = Clock.left(plannedAt, plannedWait);
  if (left != 0) return left;
  if (!runEchoTimer()) restart(lcp);
  let wait = echoTimerLeft();
  for (let index: u32 = 0; index < MACHINE_COUNT; index++) {
    runTimer(machineAt(index));
    wait = min(wait, timerLeft(machineAt(index)));
  }
  plannedAt = Clock.now;
  plannedWait = wait;
  return wait;
}
