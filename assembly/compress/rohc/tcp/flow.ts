// What both ends keep of a TCP flow: its last header as it stood, and the control fields (RFC 6846
// section 6.1).

import { load16, store16, swap16 } from "../../../base/bytes";
import { HAS_LISTS, MAX_HEADER, ROHC_IP_HEADERS, ROHC_LIST_BYTES } from "../../../config";
import { ipVersion } from "../../../wire/ip";
import { Ipv4 } from "../../../wire/ipv4";
import { Ipv6 } from "../../../wire/ipv6";
import { Tcp } from "../../../wire/tcp";

/** Section 6.1.2. An IPv6 header counts as Random, and sends no ID. */
export enum IdBehavior {
  Sequential = 0,
  Swapped = 1,
  Random = 2,
  Zero = 3,
}

const WANTED_BYTES: u32 = ROHC_IP_HEADERS * Ipv6.SIZE + (HAS_LISTS ? ROHC_LIST_BYTES : 0);
const SPARE_BYTES: u32 = MAX_HEADER - Tcp.LONGEST;
/** The most that may stand in front of the TCP header. */
export const CHAIN_BYTES: u32 = (WANTED_BYTES < SPARE_BYTES ? WANTED_BYTES : SPARE_BYTES) & ~3;
/** The field `m` of a compressed list has four bits (section 6.3.3). */
export const MOST_ITEMS: u32 = 15;

/** The table index of each option, then the header, lie behind the record. */
@unmanaged
export class TcpFlow {
  /** Of the last packet that had a payload (section 6.4.8.1). */
  seqScaled: u32;
  seqResidue: u32;
  msn: u16;
  ackStride: u16;
  /** Where the innermost IP header and the TCP header start. */
  innerAt: u16;
  tcpAt: u16;
  /** Two bits for each outer IP header. */
  outerBehaviors: u16;
  /** Bit N: the generic option at index N has option_static set. */
  staticItems: u16;
  behavior: u8;
  ecnUsed: bool;
  itemCount: u8;
  optionsSize: u8;

  get indexes(): usize {
    return changetype<usize>(this) + offsetof<TcpFlow>();
  }

  get header(): usize {
    return changetype<usize>(this) + offsetof<TcpFlow>() + MOST_ITEMS + 1;
  }

  get inner(): usize {
    return this.header + this.innerAt;
  }

  get tcp(): usize {
    return this.header + this.tcpAt;
  }

  get options(): usize {
    return this.tcp + Tcp.SIZE;
  }

  get headerSize(): u32 {
    return u32(this.tcpAt) + Tcp.SIZE + this.optionsSize;
  }

  get isIpv6(): bool {
    return ipVersion(this.inner) == 6;
  }

  /** One IP header, and no other, stands in front of TCP. */
  get isPlain(): bool {
    return this.tcpAt == (ipVersion(this.header) == 4 ? Ipv4.SIZE : Ipv6.SIZE);
  }

  /** Says which set of base headers is in use (section 8.1). */
  get isSequential(): bool {
    return this.behavior <= u8(IdBehavior.Swapped);
  }

  get idOffset(): u32 {
    const id = load16(this.inner + Ipv4.ID);
    return ((this.behavior == IdBehavior.Swapped ? swap16(id) : id) - this.msn) & 0xffff;
  }

  set idOffset(offset: u32) {
    const id = offset + this.msn;
    store16(this.inner + Ipv4.ID, this.behavior == IdBehavior.Swapped ? swap16(id) : id);
  }

  outerBehavior(level: u32): u32 {
    return (u32(this.outerBehaviors) >> (2 * level)) & 3;
  }

  setOuterBehavior(level: u32, behavior: u32): void {
    this.outerBehaviors ^= u16((this.outerBehavior(level) ^ behavior) << (2 * level));
  }

  copyFrom(other: TcpFlow): void {
    const start = changetype<usize>(other);
    memory.copy(changetype<usize>(this), start, other.header + other.headerSize - start);
  }
}

export const FLOW_BYTES: u32 = offsetof<TcpFlow>() + MOST_ITEMS + 1 + CHAIN_BYTES + Tcp.LONGEST;
