// What a compressor's context and a decompressor's both hold: the fields of the last header.
import { swap16 } from "../../base/bytes";
import { ROHC_IP_HEADERS } from "../../config";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { generatesSn, Profile } from "./profile";

// Level.flags, placed as in IPv4's dynamic part (RFC 3095 section 5.7.7.4, RFC 3843 section 3.3).
export const DF: u32 = 0x80;
export const RND: u32 = 0x40;
export const NBO: u32 = 0x20;
export const SID: u32 = 0x10;

/** One IP header. Its two addresses lie behind the record. */
@unmanaged
export class Level {
  version: u8;
  /** The next header in the static chain, past any extension headers. */
  protocol: u8;
  tos: u8;
  ttl: u8;
  flags: u8;
  /** The static chain ends here although an IP header follows (RFC 3843 section 3.1). */
  isLast: bool;
  id: u16;
  flowLabel: u32;

  get addresses(): usize {
    return changetype<usize>(this) + offsetof<Level>();
  }

  get addressesSize(): u32 {
    return this.version == 4 ? Ipv4.ADDRESSES_SIZE : Ipv6.ADDRESSES_SIZE;
  }

  get headerSize(): u32 {
    return this.version == 4 ? Ipv4.SIZE : Ipv6.SIZE;
  }

  /** An IPv4 header whose RND flag is 0. */
  get hasCompressedId(): bool {
    return this.version == 4 && !(this.flags & RND);
  }

  /** Its IP-ID is the sequence number plus an offset. */
  get hasOffsetId(): bool {
    return this.version == 4 && !(this.flags & (RND | SID));
  }

  /** Offset IP-ID encoding (RFC 3095 section 4.5.5). */
  offsetOf(id: u32, sn: u32): u32 {
    return ((this.flags & NBO ? id : swap16(id)) - sn) & 0xffff;
  }

  idOf(offset: u32, sn: u32): u32 {
    return this.flags & NBO ? (offset + sn) & 0xffff : swap16(offset + sn);
  }
}

const LEVEL_BYTES: u32 = offsetof<Level>() + Ipv6.ADDRESSES_SIZE;
export const NO_LEVEL: u32 = 0xff;
/** Compressed headers speak of two IP headers, the outer and the inner. */
export const COMPRESSED_LEVELS: u32 = 2;
export const UNKNOWN_CRC: u8 = 0xff;

// Flow.coverageFlags (RFC 4019 section 5.1).
export const COVERAGE_PRESENT: u32 = 1;
export const COVERAGE_INFERRED: u32 = 2;

/** Its levels lie behind the record, outermost first. */
@unmanaged
export class Flow {
  profile: u8;
  levelCount: u8;
  mode: u8;
  /** RTP's padding and extension bits, in their places. */
  rtpFlags: u8;
  payloadType: u8;
  hasChecksum: bool;
  /** The flow has, or has had, a CSRC or extension header list. */
  hasLists: bool;
  coverageFlags: u8;
  /** The CRC over the CRC-STATIC octets (RFC 3095 section 5.9.2), or UNKNOWN_CRC. */
  staticCrc3: u8;
  staticCrc7: u8;
  coverage: u16;
  /** Both ports, in memory order. */
  ports: u32;
  /** The SSRC or SPI, in memory order. */
  source: u32;
  sn: u32;
  ts: u32;
  tsStride: u32;
  timeStride: u32;

  @inline level(index: u32): Level {
    return changetype<Level>(changetype<usize>(this) + offsetof<Flow>() + index * LEVEL_BYTES);
  }

  /** The header that Extension 3 calls inner. */
  get innerIndex(): u32 {
    return this.levelCount > 1 ? 1 : 0;
  }

  /** The header that IP-ID bits belong to: the innermost whose ID is compressed; or NO_LEVEL. */
  get idIndex(): u32 {
    if (this.levelCount > 1 && this.level(1).hasCompressedId) return 1;
    return this.level(0).hasCompressedId ? 0 : NO_LEVEL;
  }

  /** Whether a wrong sequence number would give a wrong header. */
  get dependsOnSn(): bool {
    return (
      !generatesSn(this.profile) ||
      this.hasLists ||
      this.level(0).hasOffsetId ||
      this.level(this.innerIndex).hasOffsetId
    );
  }

  get snMask(): u32 {
    return this.profile == Profile.Esp ? u32.MAX_VALUE : 0xffff;
  }

  /** How far a sequence number lies after the flow's own. */
  stepsTo(sn: u32): i32 {
    return this.profile == Profile.Esp ? i32(sn - this.sn) : i32(i16(sn - this.sn));
  }

  forgetStaticCrc(): void {
    this.staticCrc3 = UNKNOWN_CRC;
    this.staticCrc7 = UNKNOWN_CRC;
  }

  copyFrom(other: Flow): void {
    memory.copy(
      changetype<usize>(this),
      changetype<usize>(other),
      offsetof<Flow>() + u32(other.levelCount) * LEVEL_BYTES,
    );
  }
}

export const COMPRESSOR_FLOW_BYTES: u32 = offsetof<Flow>() + COMPRESSED_LEVELS * LEVEL_BYTES;
export const DECOMPRESSOR_FLOW_BYTES: u32 = offsetof<Flow>() + ROHC_IP_HEADERS * LEVEL_BYTES;
