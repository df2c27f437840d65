// What the compressor keeps of every stream, TCP or not, and how it starts and ends a packet.
import { Counter } from "../../abi";
import { equalBytes } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { Frame, HEAD_BYTES } from "../../base/frame";
import { count } from "../../base/report";
import { HAS_MPLS } from "../../config";
import { allExp, clearExp, differingEntries, writeExp } from "../mpls/exp";
import { Action, Chain } from "./chain";
import { DRAFT, STORED_BYTES } from "./draft";
import { PacketType, protocolOf } from "./types";

const PORTS_SIZE: u32 = 4;

export namespace Sending {
  /** The context of the last packet compressed: its CID, counted on from the TCP ones if it is not TCP. */
  export let context: u32 = 0;
  export let uses: u32 = 0;
}

/**
 * A header lies in front of the record: the NOCHANGE fields of the chain, then the last packet's
 * TCP header, or its UDP and RTP headers.
 */
@unmanaged
export class Sender {
  stream: u32;
  lastUsed: u32;
  /** The EXP fields that the stream began with, three bits for each entry. */
  firstExp: u64;
  /** The entries whose EXP has changed since, a bit each. */
  changedExp: u16;
  /** The header's bytes before TCP or UDP; 0 until the CID is first used. */
  constantSize: u16;
  cid: u16;
  /** Full headers to send before a compressed one. */
  fullsOwed: u8;
  /** A Checksum member. */
  checksum: u8;
  labels: u8;
  /** Compressed headers have EXP Compression fields: the N bit is clear. */
  sendsExp: bool;
  protocol: u16;

  get header(): usize {
    return changetype<usize>(this) - STORED_BYTES;
  }

  touch(): void {
    this.lastUsed = ++Sending.uses;
  }

  isStalerThan(other: Sender): bool {
    return Sending.uses - this.lastUsed > Sending.uses - other.lastUsed;
  }

  /** Whether the draft has this context's NOCHANGE fields. */
  keepsConstants(): bool {
    return (
      u32(this.constantSize) == Chain.transport &&
      u32(this.labels) == Chain.labels &&
      u32(this.protocol) == Chain.protocol &&
      equalBytes(this.header, DRAFT, Chain.transport + (Chain.protocol != 0 ? PORTS_SIZE : 0))
    );
  }

  takeConstants(): void {
    this.constantSize = u16(Chain.transport);
    this.labels = u8(Chain.labels);
    this.protocol = u16(Chain.protocol);
    memory.copy(this.header, DRAFT, Chain.size);
  }

  /**
   * Follows a labelled stream's EXP fields, and says whether they now need EXP mode, which takes a
   * full header (draft-berger-mpls-hdr-comp-00 section 3.4).
   */
  entersExpMode(packet: usize, isNewStream: bool, hasNBit: bool): bool {
    if (!HAS_MPLS) return false;
    const exp = allExp(packet, Chain.labels);
    if (isNewStream || u32(this.labels) != Chain.labels) {
      this.firstExp = exp;
      this.changedExp = 0;
    }
    this.changedExp |= u16(differingEntries(this.firstExp, exp));
    const before = this.sendsExp;
    this.sendsExp = Chain.labels != 0 && (this.changedExp != 0 || !hasNBit);
    return this.sendsExp != before;
  }

  writeRandom(packet: usize, idIsDelta: bool): void {
    if (HAS_MPLS && this.sendsExp) writeExp(packet, this.changedExp);
    Chain.visitRandom(Action.Write, packet, idIsDelta);
  }
}

/** Puts the packet's NOCHANGE fields in the draft. */
export function draftConstants(packet: usize): void {
  memory.copy(DRAFT, packet, Chain.size);
  Chain.keepConstants(DRAFT);
  if (HAS_MPLS) clearExp(DRAFT, Chain.labels);
}

export function openHead(frame: Frame): void {
  Writer.open(frame.head, HEAD_BYTES);
}

export function closeHead(frame: Frame, type: PacketType, replaced: u32): void {
  frame.replaceHeader(protocolOf(type, Chain.labels != 0), u32(Writer.at - frame.head), replaced);
}

/** A full header is changed where it lies. */
export function closeFull(frame: Frame, headerSize: u32): void {
  frame.protocol = protocolOf(PacketType.FullHeader, Chain.labels != 0);
  count(Counter.HeaderBytesIn, headerSize);
  count(Counter.HeaderBytesOut, headerSize);
}
