// Reassembly (RFC 4944 section 5.3): a fixed buffer for each packet, filled in any order.
import { Counter, Protocol, Result, Setting } from "../../abi";
import { equalBytes, load8, store8 } from "../../base/bytes";
import { Clock, NO_DEADLINE } from "../../base/clock";
import { count, drop } from "../../base/report";
import { setting } from "../../base/settings";
import { FRAGMENT_UNIT } from "../../compress/lowpan/compressor";
import { finish } from "../../compress/lowpan/decompressor";
import { Unfinished } from "../../compress/lowpan/unfinished";
import { HAS_LOWPAN, LOWPAN_BUFFERS, MAX_PACKET } from "../../config";
import { Port } from "../port";
import { Address, Route } from "./address";
import { Fragment } from "./fragment";

export const LONGEST_PACKET: u32 = MAX_PACKET < Fragment.LONGEST_DATAGRAM ? MAX_PACKET : Fragment.LONGEST_DATAGRAM;
/** Two bits for each unit of 8 bytes, and for one past the last. */
const MAP_BYTES: u32 = (LONGEST_PACKET / (4 * FRAGMENT_UNIT) + 4) & ~3;
/** A packet that has had no fragment for this long has probably lost one. */
const STALLED_MS: u32 = 1000;

enum Unit {
  Missing,
  Continues,
  Begins,
}

enum State {
  Free,
  Filling,
  /** Its packet is delivered, and kept so that late copies of its fragments are known. */
  Done,
}

/** How readily a buffer is given to a new packet. */
enum Claim {
  None,
  OneFragment,
  Headless,
  OneOrphan,
  Superseded,
  Stalled,
  Done,
  Free,
}

/** The addresses, Unfinished, the map and the packet follow the record. */
@unmanaged
class Buffer {
  state: State;
  startedAt: u32;
  /** When the last fragment came, by the clock and by the count of all fragments. */
  filledAt: u32;
  turn: u32;
  size: u16;
  tag: u16;
  filled: u16;
  fragments: u16;
  lineBytes: u32;

  get originator(): Address {
    return changetype<Address>(changetype<usize>(this) + offsetof<Buffer>());
  }

  get final(): Address {
    return changetype<Address>(changetype<usize>(this.originator) + offsetof<Address>());
  }

  get rest(): usize {
    return changetype<usize>(this.final) + offsetof<Address>();
  }

  get map(): usize {
    return this.rest + offsetof<Unfinished>();
  }

  get packet(): usize {
    return this.map + MAP_BYTES;
  }

  unit(index: u32): Unit {
    return (load8(this.map + (index >> 2)) >> ((index & 3) * 2)) & 3;
  }

  mark(index: u32, unit: Unit): void {
    store8(this.map + (index >> 2), load8(this.map + (index >> 2)) | (unit << ((index & 3) * 2)));
  }

  isFor(route: Route): bool {
    return (
      this.state != State.Free &&
      this.tag == Fragment.tag &&
      this.size == Fragment.datagramSize &&
      this.originator.equals(route.originator) &&
      this.final.equals(route.final)
    );
  }

  /** Whether exactly these units came as one fragment. */
  holds(first: u32, end: u32): bool {
    let index = first + 1;
    while (this.unit(index) == Unit.Continues) index++;
    return this.unit(first) == Unit.Begins && index == end;
  }

  lacks(first: u32, end: u32): bool {
    while (first < end && this.unit(first) == Unit.Missing) first++;
    return first == end;
  }

  /** Only a first fragment displaces a packet that is under way, so that overload cannot starve them all. */
  claimBy(route: Route): Claim {
    if (this.state != State.Filling) return this.state == State.Free ? Claim.Free : Claim.Done;
    if (Clock.now - this.filledAt > STALLED_MS) return Claim.Stalled;
    // A sender finishes one packet before it starts the next.
    if (this.originator.equals(route.originator) && i16(Fragment.tag - this.tag) > 0) return Claim.Superseded;
    const isHeadless = this.unit(0) == Unit.Missing;
    if (isHeadless && this.fragments == 1) return Claim.OneOrphan;
    if (Fragment.offset != 0) return Claim.None;
    return isHeadless ? Claim.Headless : this.fragments == 1 ? Claim.OneFragment : Claim.None;
  }

  discard(): void {
    if (this.state == State.Filling)
      count(this.unit(0) == Unit.Missing ? Counter.DropOrphanFragment : Counter.DropIncompleteFragment, this.fragments);
    this.state = State.Free;
  }

  begin(route: Route): void {
    this.discard();
    memory.fill(changetype<usize>(this), 0, HEAD_BYTES);
    this.state = State.Filling;
    this.startedAt = Clock.now;
    this.size = u16(Fragment.datagramSize);
    this.tag = u16(Fragment.tag);
    this.originator.copy(route.originator);
    this.final.copy(route.final);
  }
}

const HEAD_BYTES: u32 = offsetof<Buffer>() + 2 * offsetof<Address>() + offsetof<Unfinished>() + MAP_BYTES;
const BUFFER_BYTES: u32 = HEAD_BYTES + ((LONGEST_PACKET + 3) & ~3);
const buffers: usize = HAS_LOWPAN ? memory.data(LOWPAN_BUFFERS * BUFFER_BYTES, 4) : 0;
let turn: u32 = 0;

function bufferAt(index: u32): Buffer {
  return changetype<Buffer>(buffers + index * BUFFER_BYTES);
}

/** The packet's buffer, begun anew if it had none. */
function bufferFor(route: Route): Buffer | null {
  let best = bufferAt(0);
  let strongest = Claim.None;
  for (let index: u32 = 0; index < LOWPAN_BUFFERS; index++) {
    const buffer = bufferAt(index);
    if (buffer.isFor(route)) return buffer;
    const claim = buffer.claimBy(route);
    if (claim > strongest || (claim == strongest && i32(buffer.turn - best.turn) < 0)) {
      best = buffer;
      strongest = claim;
    }
  }
  if (strongest == Claim.None) return null;
  best.begin(route);
  return best;
}

export namespace Reassembly {
  export function discardAll(): void {
    for (let index: u32 = 0; index < LOWPAN_BUFFERS; index++) bufferAt(index).discard();
  }

  /** Frees what has timed out, and returns the milliseconds until the next packet does. */
  export function expire(): u32 {
    let soonest = NO_DEADLINE;
    for (let index: u32 = 0; index < LOWPAN_BUFFERS; index++) {
      const buffer = bufferAt(index);
      if (buffer.state == State.Free) continue;
      const left = Clock.left(buffer.startedAt, setting(Setting.ReassemblyMs));
      if (left == 0) buffer.discard();
      else if (buffer.state == State.Filling) soonest = min(soonest, left);
    }
    return soonest;
  }

  /** Takes the uncompressed bytes of the fragment whose header was just read, which lie within its packet. */
  export function add(route: Route, data: usize, size: u32, rest: Unfinished, lineBytes: u32): Result {
    const offset = Fragment.offset;
    const first = offset / FRAGMENT_UNIT;
    const end = (offset + size + FRAGMENT_UNIT - 1) / FRAGMENT_UNIT;
    const buffer = bufferFor(route);
    if (!buffer) return drop(Counter.DropReassemblyFull);
    if (!buffer.lacks(first, end)) {
      const isDone = buffer.state == State.Done;
      const isCopy = buffer.holds(first, end) && equalBytes(buffer.packet + offset, data, size);
      // A first fragment after the end may be a new packet: a sender that restarts can use the tag again.
      if (isCopy && !(isDone && offset == 0)) return drop(Counter.DropDuplicateFragment);
      if (!isDone) {
        count(Counter.DropOverlappingFragment, buffer.fragments);
        buffer.state = State.Free;
        return drop(Counter.DropOverlappingFragment);
      }
      buffer.begin(route);
    }
    for (let index = first; index < end; index++) buffer.mark(index, index == first ? Unit.Begins : Unit.Continues);
    memory.copy(buffer.packet + offset, data, size);
    if (offset == 0) memory.copy(buffer.rest, changetype<usize>(rest), offsetof<Unfinished>());
    buffer.filled += u16(size);
    buffer.fragments++;
    buffer.lineBytes += lineBytes;
    buffer.filledAt = Clock.now;
    buffer.turn = turn++;
    if (buffer.filled != buffer.size) return Result.Ok;
    buffer.state = State.Done;
    const result = finish(buffer.packet, buffer.size, changetype<Unfinished>(buffer.rest));
    if (result == Result.Ok) Port.arrive(Protocol.Ipv6, buffer.packet, buffer.size, buffer.lineBytes);
    return result;
  }
}
