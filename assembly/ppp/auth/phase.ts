import { Auth, Setting } from "../../abi";
import { Clock, NO_DEADLINE } from "../../base/clock";
import { setting } from "../../base/settings";
import { line } from "../line";
import { Chap } from "./chap";
import { exchange, Standing } from "./exchange";
import { Pap } from "./pap";

function sendWhatIsOwed(): void {
  const state = exchange();
  state.timerAt = Clock.now;
  if (state.own == Standing.Waiting && line().peer.auth == Auth.Pap) Pap.sendRequest();
  if (state.own == Standing.Waiting && state.hasResponded) Chap.sendResponse();
  if (state.peer == Standing.Waiting && line().own.auth == Auth.Chap) Chap.sendChallenge();
}

/** The authentication phase (RFC 1661 section 3.5) of the line at hand. */
export namespace Authentication {
  export function start(): void {
    const state = exchange();
    if (state.isStarted) return;
    state.isStarted = true;
    state.hasResponded = false;
    state.retries = 0;
    state.own = line().peer.auth != 0 ? Standing.Waiting : Standing.Passed;
    // A peer that rejected the option has failed.
    state.peer =
      line().own.auth != 0 ? Standing.Waiting : setting(Setting.RequireAuth) ? Standing.Failed : Standing.Passed;
    sendWhatIsOwed();
  }

  export function stop(): void {
    exchange().isStarted = false;
  }

  export function standing(): Standing {
    const state = exchange();
    if (state.own == Standing.Failed || state.peer == Standing.Failed) return Standing.Failed;
    return min(state.own, state.peer);
  }

  export function timerLeft(): u32 {
    const isRunning = exchange().isStarted && standing() == Standing.Waiting;
    return isRunning ? Clock.left(exchange().timerAt, setting(Setting.RestartMs)) : NO_DEADLINE;
  }

  /** Whether the timer ran out. */
  export function runTimer(): bool {
    if (timerLeft() != 0) return false;
    if (u32(++exchange().retries) < setting(Setting.MaxConfigure)) sendWhatIsOwed();
    else exchange().own = Standing.Failed;
    return true;
  }
}
