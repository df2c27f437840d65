import { Counter, Setting, Status } from "../abi";
import { load16, load32 } from "../base/bytes";
import { Writer } from "../base/cursor";
import { random } from "../base/random";
import { count, report } from "../base/report";
import { DEFAULT_MRU, setting } from "../base/settings";
import { MAX_PACKET } from "../config";
import { DEFAULT_ACCM } from "../framing/hdlc/octets";
import { Option, Verdict } from "../wire/option";
import { lcp } from "./machine";

const MRU: u32 = 1;
const ACCM: u32 = 2;
const MAGIC_NUMBER: u32 = 5;
const PROTOCOL_FIELD_COMPRESSION: u32 = 7;
const ADDRESS_FIELD_COMPRESSION: u32 = 8;

/** The length of each option that we know, by type. */
// biome-ignore format: one option a column
const SIZES = memory.data<u8>([
  // 0  MRU ACCM Auth Quality Magic 6  PFC ACFC
     0, 4,  6,   0,   0,      6,    0, 2,  2,
]);

/** No IPv4 packet can be fragmented to less (RFC 791). */
const LEAST_PEER_MRU: u32 = 68;
/** Our own magic number may come back this often in a row before the line counts as looped. */
const LOOP_LIMIT: u32 = 3;

/** LCP's options (RFC 1661 section 6, RFC 1662 section 7.1). */
export namespace Lcp {
  let mru: u32 = 0;
  let accm: u32 = 0;
  let magic: u32 = 0;
  let echoes: u32 = 0;

  export let peerMru: u32 = 0;
  export let peerAccm: u32 = 0;
  export let peerTakesShortProtocol: bool = false;
  export let peerTakesNoAddress: bool = false;

  export function reset(): void {
    mru = setting(Setting.Mru);
    accm = setting(Setting.Accm);
    magic = random();
    echoes = 0;
    if (!setting(Setting.FieldCompression)) {
      lcp.refuse(PROTOCOL_FIELD_COMPRESSION);
      lcp.refuse(ADDRESS_FIELD_COMPRESSION);
    }
  }

  export function ownMagic(): u32 {
    return lcp.wants(MAGIC_NUMBER) ? magic : 0;
  }

  export function ownAccm(): u32 {
    return lcp.wants(ACCM) ? accm : DEFAULT_ACCM;
  }

  export function write(): void {
    if (lcp.wants(MRU) && mru != DEFAULT_MRU) {
      Option.begin(MRU, 2);
      Writer.write16(mru);
    }
    if (lcp.wants(ACCM)) Option.write32(ACCM, accm);
    if (lcp.wants(MAGIC_NUMBER)) Option.write32(MAGIC_NUMBER, magic);
    if (lcp.wants(PROTOCOL_FIELD_COMPRESSION)) Option.begin(PROTOCOL_FIELD_COMPRESSION, 0);
    if (lcp.wants(ADDRESS_FIELD_COMPRESSION)) Option.begin(ADDRESS_FIELD_COMPRESSION, 0);
  }

  /** The option's type if we know it and its length is right, otherwise 0. */
  function knownType(option: usize): u32 {
    const type = Option.typeOf(option);
    return type <= ADDRESS_FIELD_COMPRESSION && Option.size(option) == load<u8>(SIZES + type) ? type : 0;
  }

  export function judge(option: usize): Verdict {
    const value = option + Option.DATA;
    switch (knownType(option)) {
      case MRU:
        if (load16(value) >= LEAST_PEER_MRU) return Verdict.Ack;
        Option.begin(MRU, 2);
        Writer.write16(LEAST_PEER_MRU);
        return Verdict.Nak;
      case ACCM:
        return Verdict.Ack;
      case MAGIC_NUMBER:
        if (load32(value) != 0 && load32(value) != ownMagic()) return Verdict.Ack;
        Option.write32(MAGIC_NUMBER, random());
        return Verdict.Nak;
      case PROTOCOL_FIELD_COMPRESSION:
      case ADDRESS_FIELD_COMPRESSION:
        return setting(Setting.FieldCompression) ? Verdict.Ack : Verdict.Reject;
      default:
        return Verdict.Reject;
    }
  }

  export function forgetPeer(): void {
    peerMru = DEFAULT_MRU;
    peerAccm = DEFAULT_ACCM;
    peerTakesShortProtocol = false;
    peerTakesNoAddress = false;
  }

  export function accept(option: usize): void {
    const type = Option.typeOf(option);
    if (type == MRU) peerMru = load16(option + Option.DATA);
    else if (type == ACCM) peerAccm = load32(option + Option.DATA);
    else if (type == PROTOCOL_FIELD_COMPRESSION) peerTakesShortProtocol = true;
    else if (type == ADDRESS_FIELD_COMPRESSION) peerTakesNoAddress = true;
  }

  export function adopt(option: usize): void {
    const type = knownType(option);
    const value = option + Option.DATA;
    if (type == MRU && load16(value) >= LEAST_PEER_MRU && load16(value) <= MAX_PACKET) mru = load16(value);
    else if (type == ACCM) accm |= load32(value);
    else if (type == MAGIC_NUMBER) magic = random();
    else if (type != 0) lcp.refuse(type);
  }

  export function noteLoop(): void {
    count(Counter.LoopsDetected, 1);
    report(Status.LoopedBack, 1);
  }

  /** Section 6.4: whether this Configure-Request proves that the line returns our own. */
  export function provesLoop(option: usize, end: usize): bool {
    for (; option < end; option += Option.size(option)) {
      if (knownType(option) != MAGIC_NUMBER) continue;
      echoes = ownMagic() != 0 && load32(option + Option.DATA) == magic ? echoes + 1 : 0;
    }
    // Past Max-Failure our Nak would become a Reject, and the link would open with itself.
    if (echoes < min(LOOP_LIMIT, setting(Setting.MaxFailure))) return false;
    noteLoop();
    return true;
  }
}
