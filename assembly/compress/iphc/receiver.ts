// The decompressor's contexts, and how it starts and ends a packet.
import { Counter } from "../../abi";
import { Reader } from "../../base/cursor";
import { Output } from "../../base/frame";
import { drop } from "../../base/report";
import { HAS_IPHC, HAS_MPLS, IPHC_CONTEXTS, IPHC_HEADER_BYTES, IPHC_TCP_CONTEXTS } from "../../config";
import { Rtp } from "../../wire/rtp";
import { readExp } from "../mpls/exp";
import { Action, Chain } from "./chain";
import { DRAFT, STORED_BYTES } from "./draft";

/** The last header received lies in front of the record. */
@unmanaged
export class Receiver {
  askedAt: u32;
  arrivedAt: u32;
  /** The first-order difference of the RTP timestamp; for TCP, the signature of the last deltas. */
  delta: u32;
  deltaId: u16;
  /** The chain's size; 0 without a context. */
  size: u16;
  /** Of the last TCP segment. */
  dataSize: u16;
  /** The usual milliseconds between packets. */
  interval: u16;
  labels: u8;
  /** The RTP header behind the chain, with its CSRC list; 0 if the last packet had no room for one. */
  rtpSize: u8;
  generation: u8;
  sequence: u8;
  /** A Checksum member. */
  checksum: u8;
  /** ECRTP's N, and the link sequence of the first full header that it is counted from. */
  tolerance: u8;
  firstFull: u8;
  /** Steps of the link sequence since a packet said anything of the IP ID. */
  steadyIds: u8;
  /** CONTEXT_STATE packets to name it in. */
  requestsOwed: u8;
  /** Packets refused since it was last valid. */
  refused: u8;
  isValid: bool;
  hasSequence: bool;
  hasExp: bool;
  isEnhanced: bool;
  hasLargeCid: bool;
  isCountingFulls: bool;
  /** The last packet seemed late, and failed its checksum. */
  isInDoubt: bool;

  get header(): usize {
    return changetype<usize>(this) - STORED_BYTES;
  }

  /** Parses the context's chain and copies it to the draft. False if there is none for such a packet. */
  open(isLabelled: bool): bool {
    if (this.size == 0 || (this.labels != 0) != isLabelled) return false;
    Chain.parse(this.header, this.size, this.labels, IPHC_HEADER_BYTES);
    memory.copy(DRAFT, this.header, u32(this.size) + u32(this.rtpSize));
    return true;
  }

  readRandom(idIsDelta: bool): void {
    if (HAS_MPLS && this.hasExp) readExp(DRAFT, this.labels);
    Chain.visitRandom(Action.Read, DRAFT, idIsDelta);
  }

  /** Keeps what later packets build on. Other RANDOM fields stay out, so that none can reshape the chain. */
  keep(packet: usize, headerSize: u32): void {
    if (HAS_MPLS) memory.copy(this.header, packet, Chain.labels);
    if (Chain.id != 0) store<u16>(this.header + Chain.id, load<u16>(packet + Chain.id));
    memory.copy(this.header + Chain.transport, packet + Chain.transport, headerSize - Chain.transport);
  }

  /** Keeps a UDP packet's headers, with the start of its data as a potential RTP header. */
  keepUdp(packet: usize, total: u32): void {
    const rtpSize = Rtp.size(packet + Chain.size);
    const fits = Chain.size + rtpSize <= min(total, Chain.labels + IPHC_HEADER_BYTES);
    this.rtpSize = fits ? u8(rtpSize) : 0;
    this.keep(packet, Chain.size + u32(this.rtpSize));
  }
}

export const NO_RECEIVER = changetype<Receiver>(0);
export const RECEIVER_COUNT: u32 = IPHC_TCP_CONTEXTS + IPHC_CONTEXTS;
const STRIDE: u32 = (STORED_BYTES + offsetof<Receiver>() + 3) & ~3;
const table = memory.data(HAS_IPHC ? RECEIVER_COUNT * STRIDE : 1, HAS_IPHC ? 4 : 1);
/** No context from here up has been touched. */
let reach: u32 = 0;

/** The TCP contexts come first. */
export function receiverAt(index: u32): Receiver {
  return changetype<Receiver>(table + index * STRIDE + STORED_BYTES);
}

export function receiverOf(isTcp: bool, cid: u32): Receiver {
  if (cid >= (isTcp ? IPHC_TCP_CONTEXTS : IPHC_CONTEXTS)) return NO_RECEIVER;
  const index = isTcp ? cid : IPHC_TCP_CONTEXTS + cid;
  reach = max(reach, index + 1);
  return receiverAt(index);
}

export function forgetReceivers(): void {
  memory.fill(table, 0, reach * STRIDE);
  reach = 0;
}

export function malformed(): i32 {
  return drop(Counter.DropIphcMalformed);
}

/** Puts the draft, with its INFERRED fields, in front of what the Reader has left. Returns the packet's size. */
export function emit(headerSize: u32): u32 {
  const total = headerSize + Reader.left();
  Chain.infer(DRAFT, total);
  Output.at = Reader.at - headerSize;
  memory.copy(Output.at, DRAFT, headerSize);
  return total;
}
