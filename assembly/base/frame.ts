import { Counter } from "../abi";
import {
  DESCRIBED_BYTES,
  HAS_CARRIERS,
  HAS_FCS32,
  HAS_FRAGMENTS,
  HAS_NUMBERED,
  HAS_ROHC,
  HAS_ROUTER_SCHEMES,
  MAX_HEADER,
  MAX_PACKET,
} from "../config";
import { count } from "./report";

/** Bytes in front of a frame's head that are free for the link layer's own header. */
export const LINK_HEADER_BYTES: u32 = 4;
/** A compressed header can be longer than the original, and feedback can precede it. */
export const HEAD_BYTES: u32 =
  HAS_ROHC || HAS_ROUTER_SCHEMES ? MAX_HEADER + 48 : DESCRIBED_BYTES > 24 ? DESCRIBED_BYTES : 24;

/** A packet on its way out, in two parts so that compression need not move the payload. */
@unmanaged
export class Frame {
  protocol: u32;
  head: usize;
  headSize: u32;
  body: usize;
  bodySize: u32;

  /** Empties the head, which lies behind the record, and takes `body` as it is. */
  carry(protocol: u32, body: usize, bodySize: u32): void {
    this.protocol = protocol;
    this.head = changetype<usize>(this) + offsetof<Frame>() + LINK_HEADER_BYTES;
    this.headSize = 0;
    this.body = body;
    this.bodySize = bodySize;
  }

  /** Says that the head now stands for the body's first bytes. */
  replaceHeader(protocol: u32, headSize: u32, replaced: u32): void {
    this.protocol = protocol;
    this.headSize = headSize;
    this.body += replaced;
    this.bodySize -= replaced;
    count(Counter.HeaderBytesIn, replaced);
    count(Counter.HeaderBytesOut, headSize);
  }

  get size(): u32 {
    return this.headSize + this.bodySize;
  }
}

export const FRAME_BYTES: u32 = offsetof<Frame>() + LINK_HEADER_BYTES + HEAD_BYTES;

/** The longest IP packet that may share a frame, or a small receiver's inbox, with a suspended one. */
export const INTERRUPTER_BYTES: u32 = 224;
const BESIDE_SUSPENDED: u32 = MAX_HEADER + INTERRUPTER_BYTES;
/** FSE transparency adds up to a quarter (RFC 2687 section 6). */
const FSE_GROWTH: u32 = MAX_PACKET / 4 + 32;
const SUSPEND_ROOM: u32 = BESIDE_SUSPENDED > FSE_GROWTH ? BESIDE_SUSPENDED : FSE_GROWTH;

/** Beside the packet, a frame holds PPP's header and FCS, and what compression adds. */
export const PACKET_BYTES: u32 = MAX_PACKET + (HAS_NUMBERED || HAS_FCS32 ? 12 : 8) + (HAS_ROHC ? 56 : 0);
/** Room for a label stack or an L2TP header. */
export const CARRIER_HEADER_BYTES: u32 = HAS_CARRIERS ? 32 : 0;
export const INBOX_BYTES: u32 = PACKET_BYTES + (HAS_FRAGMENTS ? SUSPEND_ROOM : CARRIER_HEADER_BYTES);
const HEADROOM: u32 = ((HEAD_BYTES > MAX_HEADER ? HEAD_BYTES : MAX_HEADER) + 3) & ~3;

/** What a buffer that is filled a word at a time needs past its end. */
export const COPY_SLACK: u32 = 4;

/** Where a packet arrives. Headers are rebuilt in place, and may grow into the room before it. */
export const INBOX: usize = memory.data(HEADROOM + INBOX_BYTES + COPY_SLACK, 4) + HEADROOM;

/** The packet that the embedder reads next. */
export namespace Output {
  export let at: usize = 0;
  export let protocol: u32 = 0;
}
