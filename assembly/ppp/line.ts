// What PPP keeps for each line. LCP, authentication and echoes work on the line at hand.
import { Balance, Framing } from "../abi";
import { load8 } from "../base/bytes";
import { scramble } from "../base/random";
import { Ring } from "../base/ring";
import { CONTROL_BYTES, HAS_BUNDLES, HAS_PPP, LINES } from "../config";
import { Machine } from "./machine";

/** What one end has asked for in its LCP Configure-Request, and so how packets travel to it. */
@unmanaged
export class Terms {
  accm: u32;
  magic: u32;
  /** Our endpoint discriminator, or a hash of the peer's and of its authenticated name; 0 for none. */
  endpoint: u32;
  mru: u16;
  /** 0 without multilink. */
  mrru: u16;
  /** A Framing member. */
  framing: u8;
  /** Suspendable classes, or QOSPPP's levels. */
  classes: u8;
  /** A Balance member. */
  balance: u8;
  hasShortSequence: bool;
  hasPrefixes: bool;
  hasFcs32: bool;
  takesShortProtocol: bool;
  takesNoAddress: bool;
  /** The Auth member by which the other end must prove itself, or 0. */
  auth: u8;
  /** 0 without numbered mode. */
  window: u8;
  address: u8;
  /** Of our own request: the framings that the peer has not turned down. */
  candidates: u8;

  clear(): void {
    memory.fill(changetype<usize>(this), 0, offsetof<Terms>());
    this.framing = u8(Framing.Hdlc);
  }

  copy(other: Terms): void {
    memory.copy(changetype<usize>(this), changetype<usize>(other), offsetof<Terms>());
  }

  /** Adds to what tells this peer from others (RFC 1990 section 5.1.3). */
  identify(data: usize, size: u32): void {
    for (let at: u32 = 0; at < size; at++) this.endpoint = scramble(this.endpoint + load8(data + at) + 1);
  }

  get isCompact(): bool {
    return (this.framing & (Framing.Compact | Framing.Extended)) != 0;
  }

  get takesFragments(): bool {
    return this.balance == Balance.Off;
  }
}

@unmanaged
export class Line {
  index: u32;
  /** Bits a second. */
  rate: u32;
  /** The control characters that are noise on the way in. */
  receiveAccm: u32;
  heardAt: u32;
  echoedAt: u32;
  unansweredEchoes: u8;
  /** Times in a row that our own magic number came back. */
  ownMagicsSeen: u8;
  /** LCP is open. */
  isOpen: bool;
  /** The peer may still expect FCS-32, so our next request goes with both (RFC 1570 section 2.1.1). */
  owesWideCopy: bool;

  get own(): Terms {
    return changetype<Terms>(changetype<usize>(this) + offsetof<Line>());
  }

  get peer(): Terms {
    return changetype<Terms>(changetype<usize>(this.own) + offsetof<Terms>());
  }

  get lcp(): Machine {
    return changetype<Machine>(changetype<usize>(this.peer) + offsetof<Terms>());
  }

  /** PPP's own packets wait here. Each record's tag is its protocol. */
  get controlQueue(): Ring {
    return changetype<Ring>(changetype<usize>(this.lcp) + offsetof<Machine>());
  }

  get bit(): u32 {
    return HAS_BUNDLES ? 1 << this.index : 1;
  }
}

const DEFAULT_RATE: u32 = 115200;
const RECORDS_BYTES: u32 = offsetof<Line>() + 2 * offsetof<Terms>() + offsetof<Machine>() + offsetof<Ring>();
const LINE_STRIDE: u32 = RECORDS_BYTES + (CONTROL_BYTES & ~3);
const lines = memory.data(HAS_PPP ? LINES * LINE_STRIDE : 4, 4);
let selected: usize = 0;

/** The line at hand. */
export function line(): Line {
  return changetype<Line>(HAS_BUNDLES ? lines + selected : lines);
}

export function lineIndex(): u32 {
  return HAS_BUNDLES ? line().index : 0;
}

export function selectLine(index: u32): void {
  if (HAS_BUNDLES) selected = index * LINE_STRIDE;
}

export function initLine(index: u32): void {
  selectLine(index);
  line().index = index;
  line().rate = DEFAULT_RATE;
  line().controlQueue.init(changetype<usize>(line()) + RECORDS_BYTES, CONTROL_BYTES);
}
