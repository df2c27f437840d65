import { HAS_AUTH, LINES } from "../../config";
import { lineIndex } from "../line";

export const CHALLENGE_SIZE: u32 = 16;

export enum Standing {
  Waiting,
  Passed,
  Failed,
}

/** One line's authentication, in both directions. Our last challenge and response lie behind the record. */
@unmanaged
export class Exchange {
  /** How we stand with the peer, and the peer with us. */
  own: Standing;
  peer: Standing;
  timerAt: u32;
  /** Of our last Authenticate-Request or Response, and of our last Challenge. */
  proofId: u16;
  challengeId: u16;
  retries: u16;
  isStarted: bool;
  hasResponded: bool;

  get challenge(): usize {
    return changetype<usize>(this) + offsetof<Exchange>();
  }

  get response(): usize {
    return this.challenge + CHALLENGE_SIZE;
  }
}

const STRIDE: u32 = offsetof<Exchange>() + 2 * CHALLENGE_SIZE;
const exchanges = memory.data(HAS_AUTH ? LINES * STRIDE : 4, 4);

export function exchangeOf(index: u32): Exchange {
  return changetype<Exchange>(exchanges + index * STRIDE);
}

export function exchange(): Exchange {
  return exchangeOf(lineIndex());
}
