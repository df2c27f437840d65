import { Counter } from "../abi";
import { Clock, NO_DEADLINE } from "../base/clock";
import { count } from "../base/report";
import { HAS_AUTH, HAS_MPLS, HAS_NUMBERED, LINES } from "../config";
import { stationOf } from "../framing/numbered";
import { Authentication } from "./auth/phase";
import { restart, runTimer, timerLeft } from "./automaton";
import { echoTimerLeft, runEchoTimer } from "./echo";
import { advanceLine } from "./layers";
import { line, selectLine } from "./line";
import { ipcp, ipv6cp } from "./machine";
import { mplscp } from "./mplscp";

// The nearest deadline is kept, so that a tick with nothing due costs one comparison.
let plannedAt: u32 = 0;
let plannedWait: u32 = 0;

/** Called after anything that may have brought a deadline nearer. */
export function replanTimers(): void {
  plannedWait = 0;
}

/** Numbered mode has failed on the line at hand: LCP starts again without it (RFC 1663 section 5). */
export function resetNumberedLine(): void {
  count(Counter.NumberedResets, 1);
  restart(line().lcp);
}

function runLineTimers(index: u32): u32 {
  selectLine(index);
  if (HAS_NUMBERED && !stationOf(index).runTimer()) resetNumberedLine();
  if (!runEchoTimer()) restart(line().lcp);
  if (HAS_AUTH && Authentication.runTimer()) advanceLine();
  runTimer(line().lcp);
  let wait = min(echoTimerLeft(), timerLeft(line().lcp));
  if (HAS_AUTH) wait = min(wait, Authentication.timerLeft());
  return HAS_NUMBERED ? min(wait, stationOf(index).timerLeft()) : wait;
}

/** Runs what is due, and returns the milliseconds until something next is. */
export function runTimers(): u32 {
  const left = Clock.left(plannedAt, plannedWait);
  if (left != 0) return left;
  let wait = NO_DEADLINE;
  for (let index: u32 = 0; index < LINES; index++) wait = min(wait, runLineTimers(index));
  runTimer(ipcp);
  runTimer(ipv6cp);
  if (HAS_MPLS) {
    runTimer(mplscp);
    wait = min(wait, timerLeft(mplscp));
  }
  plannedAt = Clock.now;
  plannedWait = min(wait, min(timerLeft(ipcp), timerLeft(ipv6cp)));
  return plannedWait;
}
