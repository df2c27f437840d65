import { Stale } from "../stale";

/** What a decompressor may not know of a TCP flow, one bit each. */
export namespace Change {
  export const STATIC: u32 = Stale.STATIC;
  /** Something that only a dynamic chain carries. */
  export const DYNAMIC: u32 = Stale.DYNAMIC;
  export const DSCP: u32 = 1 << 2;
  export const TTL: u32 = 1 << 3;
  export const OUTER_TTL: u32 = 1 << 4;
  export const DF: u32 = 1 << 5;
  export const ID_BEHAVIOR: u32 = 1 << 6;
  export const URGENT_POINTER: u32 = 1 << 7;
  export const ACK_STRIDE: u32 = 1 << 8;
  export const ECN_USED: u32 = 1 << 9;
  /** The bits that the irregular chain carries while ecn_used is set. */
  export const ECN: u32 = 1 << 10;
  /** The order of the options, or the part of one that has no irregular item. */
  export const LIST: u32 = 1 << 11;
  /** The last header had no timestamp option to refer to. */
  export const TIMESTAMP: u32 = 1 << 12;
  export const SACK: u32 = 1 << 13;
  export const GENERIC: u32 = 1 << 14;
  /** The scaling factor or residue of the sequence number. */
  export const SEQ_SCALING: u32 = 1 << 15;
  export const ACK_SCALING: u32 = 1 << 16;
  /** The sequence number of an AH or GRE header took a long step. */
  export const EXTENSION_SN: u32 = 1 << 17;
  /** rohc-lib takes ACK and URG from the last header where a base header implies them. */
  export const FLAGS: u32 = 1 << 18;
  /** A field fell or took a long step, so its distances must be measured one by one. */
  export const LEAP: u32 = 1 << 19;

  /** What no base header but co_common carries. */
  export const COMMON: u32 = DSCP | TTL | OUTER_TTL | DF | ID_BEHAVIOR | URGENT_POINTER | ACK_STRIDE | FLAGS;
}
