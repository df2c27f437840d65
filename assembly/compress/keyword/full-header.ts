// The Full Header packet (draft-ietf-rohc-rtp-kw-00 section 5.1), whose length fields name the context.
import { load16, store16 } from "../../base/bytes";
import { Udp } from "../../wire/udp";
import { ipLengthOf, udpOf } from "./fields";
import { GENERATION_MASK } from "./format";

// The IP length field. The UDP one has the CID.
const CID_SIZE_SHIFT: u32 = 14;
const PROFILE_2: u32 = 0x2000;

/** 0, 1 or 2 octets. */
export function cidSize(cid: u32): u32 {
  return u32(cid > 0) + u32(cid > 0xff);
}

export namespace FullHeader {
  export function write(packet: usize, cid: u32, isProfile2: bool, generation: u32): void {
    store16(ipLengthOf(packet), (cidSize(cid) << CID_SIZE_SHIFT) | (isProfile2 ? PROFILE_2 : 0) | generation);
    store16(udpOf(packet) + Udp.LENGTH, cid);
  }

  export function cid(packet: usize): u32 {
    return load16(ipLengthOf(packet)) >> CID_SIZE_SHIFT != 0 ? load16(udpOf(packet) + Udp.LENGTH) : 0;
  }

  export function isProfile2(packet: usize): bool {
    return (load16(ipLengthOf(packet)) & PROFILE_2) != 0;
  }

  export function generation(packet: usize): u32 {
    return load16(ipLengthOf(packet)) & GENERATION_MASK;
  }
}
