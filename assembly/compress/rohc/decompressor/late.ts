// Packets that a path has reordered (RFC 4224 section 6.1.2).
//
// The interpretation intervals reach at most a packet or two backwards. So when sequence numbers are
// skipped, the context is kept as it was before the gap, where the missing packets have the reference
// that they were compressed for. One that is restored from it changes no context and causes no feedback.
import { Counter, Setting } from "../../../abi";
import { Clock } from "../../../base/clock";
import { Reader } from "../../../base/cursor";
import { HEAD_BYTES } from "../../../base/frame";
import { count, counterValue } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_L2TP, HAS_PSEUDOWIRE, HAS_ROHC, HAS_ROHC_TCP } from "../../../config";
import { IR, IR_DYN, IR_HAS_DYNAMIC, Start } from "../framework";
import { Muting } from "../outbox";
import { Profile } from "../profile";
import { NO_RECEIVER, RECEIVER_BYTES, receiverOf } from "../tcp/decompressor/receiver";
import { CONTEXT_BYTES, Context, State } from "./context";
import { READINGS_BYTES, readingsOf } from "./readings";

export const HAS_LATE: bool = HAS_ROHC && (HAS_PSEUDOWIRE || HAS_L2TP);
const GAP_COUNT: u32 = 8;
/** Four bits of sequence number tell this many late packets from those that follow a short loss. */
const WIDEST_GAP: u32 = 8;
/** The most that a compressed header takes, and so that a failed attempt can overwrite. */
const HEADER_BYTES: u32 = HEAD_BYTES;
const STATE_BYTES: u32 = CONTEXT_BYTES + READINGS_BYTES + (HAS_ROHC_TCP ? RECEIVER_BYTES : 0);
const FIRST_DROP: u32 = Counter.DropRohcMalformed;
const DROP_COUNT: u32 = Counter.DropRohcNoRoom + 1 - FIRST_DROP;

/** The context's state before the gap lies behind the record. */
@unmanaged
class Gap {
  cid: u32;
  /** Bit N while the packet N + 1 after that state's has not come. */
  missing: u32;
  seenAt: u32;

  get state(): usize {
    return changetype<usize>(this) + offsetof<Gap>();
  }

  get before(): Context {
    return changetype<Context>(this.state);
  }
}

const GAP_BYTES: u32 = offsetof<Gap>() + STATE_BYTES;
const gaps: usize = HAS_LATE ? memory.data(GAP_COUNT * GAP_BYTES, 4) : 0;
/** The state of the context at hand, and the start of its packet, before either was touched. */
const present: usize = HAS_LATE ? memory.data(STATE_BYTES, 4) : 0;
const header: usize = HAS_LATE ? memory.data(HEADER_BYTES) : 0;
const drops: usize = HAS_LATE ? memory.data(DROP_COUNT * 4, 4) : 0;
let newest: u32 = 0;
let packetAt: usize = 0;
let packetSize: u32 = 0;
let now: u32 = 0;

function gapAt(index: u32): Gap {
  return changetype<Gap>(gaps + (index % GAP_COUNT) * GAP_BYTES);
}

function tcpStateOf(context: Context): usize {
  return HAS_ROHC_TCP && receiverOf(context) != NO_RECEIVER ? changetype<usize>(receiverOf(context)) : 0;
}

function save(context: Context, to: usize): void {
  memory.copy(to, changetype<usize>(context), CONTEXT_BYTES);
  memory.copy(to + CONTEXT_BYTES, changetype<usize>(readingsOf(context.cid)), READINGS_BYTES);
  if (tcpStateOf(context) != 0) memory.copy(to + CONTEXT_BYTES + READINGS_BYTES, tcpStateOf(context), RECEIVER_BYTES);
}

function recall(context: Context, from: usize): void {
  memory.copy(changetype<usize>(context), from, CONTEXT_BYTES);
  memory.copy(changetype<usize>(readingsOf(context.cid)), from + CONTEXT_BYTES, READINGS_BYTES);
  if (tcpStateOf(context) != 0) memory.copy(tcpStateOf(context), from + CONTEXT_BYTES + READINGS_BYTES, RECEIVER_BYTES);
}

/** Lists lie in a shared pool, which a copy of the context does not hold. */
function canBeKept(context: Context): bool {
  const flow = context.flow;
  return context.state == State.FullContext && flow.profile != Profile.Uncompressed && !flow.hasLists;
}

function isSameFlow(a: Context, b: Context): bool {
  return a.flow.profile == b.flow.profile && a.flow.source == b.flow.source && a.flow.ports == b.flow.ports;
}

function stepsFrom(before: Context, after: Context): u32 {
  return (after.flow.sn - before.flow.sn) & 0xffff;
}

export namespace Late {
  export const ATTEMPTS: u32 = GAP_COUNT;

  export function isExpected(): bool {
    return HAS_LATE && setting(Setting.PathReorderMs) != 0;
  }

  export function forget(): void {
    for (let index: u32 = 0; index < GAP_COUNT; index++) gapAt(index).missing = 0;
  }

  /** Comes before a packet whose first octet and CID are read. */
  export function prepare(context: Context): void {
    save(context, present);
    packetAt = Reader.at;
    packetSize = Reader.left();
    now = Clock.now;
  }

  /** Takes the context and the clock back to a gap, if the packet may belong in it. */
  export function begin(context: Context, attempt: u32): bool {
    const gap = gapAt(newest - attempt);
    if (now - gap.seenAt > setting(Setting.PathReorderMs) + 1) gap.missing = 0;
    // A header with a chain needs no reference, and may claim what a context shares with others.
    const hasChain = (Start.first & ~IR_HAS_DYNAMIC) == IR || Start.first == IR_DYN;
    if (gap.missing == 0 || gap.cid != context.cid || hasChain) return false;
    if (!canBeKept(context) || !isSameFlow(gap.before, context)) return false;
    memory.copy(header, packetAt, min(packetSize, HEADER_BYTES));
    for (let index: u32 = 0; index < DROP_COUNT; index++)
      store<u32>(drops + index * 4, counterValue(FIRST_DROP + index));
    recall(context, gap.state);
    Clock.now = gap.seenAt;
    Muting.isOn = true;
    return true;
  }

  /** Whether the attempt restored one of the gap's packets. If not, it has left no trace. */
  export function end(context: Context, attempt: u32, result: i32): bool {
    const gap = gapAt(newest - attempt);
    const place = stepsFrom(gap.before, context) - 1;
    const isRestored = result > 0 && place < WIDEST_GAP && ((gap.missing >> place) & 1) != 0;
    // The first that was missing is the best reference for the rest.
    if (isRestored && place == 0 && canBeKept(context)) {
      save(context, gap.state);
      gap.missing >>= 1;
    } else if (isRestored) {
      gap.missing &= ~(1 << place);
    }
    recall(context, present);
    Clock.now = now;
    Muting.isOn = false;
    if (isRestored) {
      count(Counter.RohcLatePackets, 1);
      return true;
    }
    for (let index: u32 = 0; index < DROP_COUNT; index++)
      count(FIRST_DROP + index, load<u32>(drops + index * 4) - counterValue(FIRST_DROP + index));
    memory.copy(packetAt, header, min(packetSize, HEADER_BYTES));
    Reader.open(packetAt, packetSize);
    return false;
  }

  /** Follows a packet that the context itself has restored. */
  export function noteGap(context: Context): void {
    const before = changetype<Context>(present);
    const skipped = stepsFrom(before, context) - 1;
    if (skipped == 0 || skipped > WIDEST_GAP || !canBeKept(before) || !isSameFlow(before, context)) return;
    const gap = gapAt(++newest);
    memory.copy(gap.state, present, STATE_BYTES);
    gap.cid = context.cid;
    gap.missing = (1 << skipped) - 1;
    gap.seenAt = now;
  }
}
