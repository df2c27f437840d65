// TCPHC's contexts (draft-aayadi-6lowpan-tcphc-01 section 2.2): one a connection, with a Flow for
// each direction. Both directions share a CID, unless both ends chose one before hearing the other.
// A router that passes a connection on has two contexts for it, one for each neighbour.
import { Setting } from "../../../abi";
import { equalBytes, load8, load32 } from "../../../base/bytes";
import { Clock } from "../../../base/clock";
import { setting } from "../../../base/settings";
import { HAS_TCPHC, TCPHC_CONTEXTS } from "../../../config";
import { Tcp } from "../../../wire/tcp";
import { ADDRESS_SIZE } from "../addresses";
import { DESTINATION, SOURCE } from "../iphc";
import { Fields } from "./format";

/** The CID of an edge router's SYN, which leaves the choice to the node (section 2.1). */
export const NO_CID: u32 = 0;

/** An acknowledgment further back than this is not a late one, as when it follows the 0 of a SYN. */
const FARTHEST_BACK: u32 = 1 << 20;

/** The least that a flow's next header must be. */
export enum Owed {
  Nothing,
  MostlyCompressed,
  Full,
}

export enum Closing {
  Open,
  FinSent,
  Closed,
}

/** One direction of a connection. Its reference comes first, and its source address follows it. */
@unmanaged
export class Flow extends Fields {
  ports: u32;
  /** The sequence number that follows all that has been seen. */
  next: u32;
  usedAt: u32;
  /** The sender's: the Bytes that changed in the last segment, and in the one before it. */
  changed: u32;
  changedBefore: u32;
  sinceFull: u16;
  cid: u16;
  isSecond: bool;
  /** We send it, and do not receive it. */
  isSent: bool;
  hasReference: bool;
  /** Headers stay full until one of the peer's shows that it has the context. */
  awaitsPeer: bool;
  /** The peer sends regular headers, so it keeps no context. */
  isDeclined: bool;
  closing: u8;
  owed: u8;
  /** The sender's: retransmissions in a row. The receiver's: headers in a row that failed the checksum. */
  setbacks: u8;
  answersInFull: bool;
  /** The receiver's: the peer has been seen to repeat bytes of its window. */
  guardsWindow: bool;
  /** Segments that must still carry `fallenBytes` of the window. */
  windowGuard: u8;
  fallenBytes: u8;

  get source(): usize {
    return changetype<usize>(this) + offsetof<Flow>();
  }

  get reverse(): Flow {
    return changetype<Flow>(changetype<usize>(this) + (this.isSecond ? 0 - FLOW_BYTES : FLOW_BYTES));
  }

  get isClosed(): bool {
    return this.closing == Closing.Closed && this.reverse.closing == Closing.Closed;
  }

  /** Whether the context may be given to another connection. */
  get isSpent(): bool {
    return this.isClosed || this.silence > setting(Setting.TcphcIdleMs);
  }

  get silence(): u32 {
    return min(Clock.now - this.usedAt, Clock.now - this.reverse.usedAt);
  }

  /** Whether it runs from and to these addresses. */
  joins(source: usize, destination: usize): bool {
    return equalBytes(this.source, source, ADDRESS_SIZE) && equalBytes(this.reverse.source, destination, ADDRESS_SIZE);
  }

  owe(least: Owed): void {
    this.owed = u8(max<u32>(this.owed, least));
  }

  /** Section 2.3. A keep-alive or window probe counts too, as it also starts before `next`. */
  isRetransmission(header: usize): bool {
    return this.hasReference && i32(Tcp.sequence(header) - this.next) < 0;
  }

  /** An acknowledgment never goes back, so such a segment was made before the reference. */
  isOvertaken(header: usize): bool {
    return this.hasReference && this.acknowledgment - load32(header + Tcp.ACKNOWLEDGMENT) - 1 < FARTHEST_BACK;
  }

  /** Whether a segment starts another connection between the same ports. */
  isReopenedBy(header: usize): bool {
    if (!(load8(header + Tcp.FLAGS) & Tcp.SYN)) return false;
    return this.isClosed || (this.hasReference && Tcp.sequence(header) != this.sequence);
  }

  /**
   * The checksum cannot see a window that is too high by as much as the acknowledgment is too low, and
   * TCP moves them in just that way. So a byte of the window that falls is in the next `segments` too.
   */
  guardWindow(header: usize, segments: u8): void {
    const isLowLess = load8(header + Tcp.WINDOW + 1) < (this.window & 0xff);
    const isHighLess = load8(header + Tcp.WINDOW) < this.window >> 8;
    if (this.windowGuard != 0) this.windowGuard--;
    if (this.windowGuard == 0) this.fallenBytes = 0;
    if (isLowLess || isHighLess) this.windowGuard = segments;
    this.fallenBytes |= u8(isLowLess) | (u8(isHighLess) << 1);
  }

  /** Makes a segment of `size` bytes the reference, and follows the connection to its end. */
  advance(header: usize, size: u32): void {
    const flags = load8(header + Tcp.FLAGS);
    this.take(header);
    const end = this.sequence + size - Tcp.size(header) + u32((flags & (Tcp.SYN | Tcp.FIN)) != 0);
    if (!this.hasReference || i32(end - this.next) > 0) this.next = end;
    this.hasReference = true;
    this.usedAt = Clock.now;
    // The peer may have found room only after our last full header.
    if (this.reverse.awaitsPeer) this.reverse.owe(Owed.Full);
    this.reverse.awaitsPeer = false;
    if (flags & Tcp.FIN && this.closing == Closing.Open) this.closing = u8(Closing.FinSent);
    if (flags & Tcp.RST) this.closing = this.reverse.closing = u8(Closing.Closed);
    this.noteAcknowledgedFin();
    this.reverse.noteAcknowledgedFin();
  }

  private noteAcknowledgedFin(): void {
    if (this.closing == Closing.FinSent && this.reverse.hasReference && this.reverse.acknowledgment == this.next)
      this.closing = u8(Closing.Closed);
  }
}

const FLOW_BYTES: u32 = offsetof<Flow>() + ADDRESS_SIZE;
const flows: usize = HAS_TCPHC ? memory.data(TCPHC_CONTEXTS * 2 * FLOW_BYTES, 4) : 0;
/** A bit for each CID that could be the smallest free one. */
const CID_BYTES: u32 = TCPHC_CONTEXTS / 4 + 1;
const takenCids: usize = HAS_TCPHC ? memory.data(CID_BYTES) : 0;
/** No flow from this one up has been used. */
let flowCount: u32 = 0;

function flowAt(index: u32): Flow {
  return changetype<Flow>(flows + index * FLOW_BYTES);
}

export function forgetConnections(): void {
  flowCount = 0;
}

export function flowByPorts(ip: usize, header: usize, isSent: bool): Flow | null {
  const ports = load32(header + Tcp.PORTS);
  for (let index: u32 = 0; index < flowCount; index++) {
    const flow = flowAt(index);
    if (flow.ports == ports && flow.isSent == isSent && flow.joins(ip + SOURCE, ip + DESTINATION)) return flow;
  }
  return null;
}

/**
 * A segment's flow, made if need be and if there is room. A node that writes or reads a whole capture
 * has both directions on one side, so a flow that the other side has never used is taken over.
 */
export function flowOf(ip: usize, header: usize, isSent: bool): Flow | null {
  let flow = flowByPorts(ip, header, isSent);
  if (!flow) {
    flow = flowByPorts(ip, header, !isSent);
    if (!flow || flow.hasReference) return openConnection(ip, header, isSent);
    flow.isSent = isSent;
    flow.cid = u16(NO_CID);
  }
  return flow.isReopenedBy(header) ? restart(flow, ip, header, isSent) : flow;
}

export function flowByCid(source: usize, destination: usize, cid: u32, isSent: bool): Flow | null {
  for (let index: u32 = 0; index < flowCount && cid != NO_CID; index++) {
    const flow = flowAt(index);
    if (flow.cid == cid && flow.isSent == isSent && flow.joins(source, destination)) return flow;
  }
  return null;
}

/** Has every flow between two addresses send a full header, which the far end answers in kind. */
export function refreshBetween(source: usize, destination: usize): void {
  for (let index: u32 = 0; index < flowCount; index++) {
    if (flowAt(index).joins(source, destination)) flowAt(index).owe(Owed.Full);
  }
}

/** Gives a flow a CID, and takes it from whichever flow between the same addresses had it. */
export function assignCid(flow: Flow, cid: u32): void {
  const holder = flowByCid(flow.source, flow.reverse.source, cid, flow.isSent);
  if (holder && holder != flow) {
    holder.cid = u16(NO_CID);
    holder.owe(Owed.Full);
  }
  flow.cid = u16(cid);
}

/** Gives a flow its opposite's CID, unless a live connection has that in this direction. */
export function shareCid(flow: Flow): bool {
  const holder = flowByCid(flow.source, flow.reverse.source, flow.reverse.cid, flow.isSent);
  if (flow.reverse.cid == NO_CID || (holder && holder != flow && !holder.isSpent)) return false;
  assignCid(flow, flow.reverse.cid);
  return true;
}

/** Section 2.1: the smallest CID that neither of a flow's addresses uses. */
export function smallestFreeCid(flow: Flow): u32 {
  memory.fill(takenCids, 0, CID_BYTES);
  for (let index: u32 = 0; index < flowCount; index++) {
    const other = flowAt(index);
    const cid: u32 = other.cid;
    if (cid >= CID_BYTES * 8 || other.isSpent) continue;
    if (hasAddress(other, flow.source) || hasAddress(other, flow.reverse.source))
      store<u8>(takenCids + (cid >> 3), load8(takenCids + (cid >> 3)) | (1 << (cid & 7)));
  }
  let cid: u32 = 1;
  while (cid < CID_BYTES * 8 && load8(takenCids + (cid >> 3)) & (1 << (cid & 7))) cid++;
  return cid;
}

function hasAddress(flow: Flow, address: usize): bool {
  return equalBytes(flow.source, address, ADDRESS_SIZE) || equalBytes(flow.reverse.source, address, ADDRESS_SIZE);
}

/** Empties the context that a flow is part of, and makes that flow the segment's. */
function restart(flow: Flow, ip: usize, header: usize, isSent: bool): Flow {
  const first = flow.isSecond ? flow.reverse : flow;
  memory.fill(changetype<usize>(first), 0, 2 * FLOW_BYTES);
  const second = first.reverse;
  second.isSecond = true;
  first.isSent = isSent;
  second.isSent = !isSent;
  first.usedAt = second.usedAt = Clock.now;
  first.ports = load32(header + Tcp.PORTS);
  second.ports = rotl<u32>(first.ports, 16);
  memory.copy(first.source, ip + SOURCE, ADDRESS_SIZE);
  memory.copy(second.source, ip + DESTINATION, ADDRESS_SIZE);
  return first;
}

/** Whether over half of the table is live, in which case the peer's may be full. */
export function isCrowded(): bool {
  let live: u32 = 0;
  for (let index: u32 = 0; index < flowCount; index += 2) live += u32(!flowAt(index).isSpent);
  return live * 2 > TCPHC_CONTEXTS;
}

/** A context for a new connection, if there is room. A live one is never displaced. */
function openConnection(ip: usize, header: usize, isSent: bool): Flow | null {
  if (load8(header + Tcp.FLAGS) & Tcp.RST) return null;
  let oldest: Flow | null = null;
  for (let index: u32 = 0; index < flowCount; index += 2) {
    const flow = flowAt(index);
    if (flow.isSpent && (!oldest || flow.silence > oldest.silence)) oldest = flow;
  }
  // A context that has ended still reads stragglers, so unused room goes first.
  if (flowCount < TCPHC_CONTEXTS * 2) {
    oldest = flowAt(flowCount);
    flowCount += 2;
  }
  return oldest ? restart(oldest, ip, header, isSent) : null;
}

/** A CID could not tell the two directions of a connection from an address to itself apart. */
export function isTrackable(ip: usize, header: usize, size: u32): bool {
  return (
    Tcp.isWhole(header, size) &&
    !equalBytes(ip + SOURCE, ip + DESTINATION, ADDRESS_SIZE) &&
    Tcp.checksumHolds(ip, header, header + Tcp.size(header), size - Tcp.size(header))
  );
}
