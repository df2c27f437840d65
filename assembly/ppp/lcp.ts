import { Counter, Setting, Status } from "../abi";
import { load8, load16, load32 } from "../base/bytes";
import { Writer } from "../base/cursor";
import { random } from "../base/random";
import { count, report } from "../base/report";
import { DEFAULT_MRU, isBundle, setting } from "../base/settings";
import { HAS_AUTH, HAS_FCS32, HAS_FRAGMENTS, HAS_MULTILINK, HAS_NUMBERED, HAS_QOS, MAX_PACKET } from "../config";
import { DEFAULT_ACCM } from "../framing/hdlc/octets";
import { Prefixes } from "../framing/multilink/prefixes";
import { Option, Verdict } from "../wire/option";
import { AuthOption } from "./auth/option";
import { FramingOptions } from "./lcp-framing";
import { NumberedOption } from "./lcp-numbered";
import { line } from "./line";

const MRU: u32 = 1;
const ACCM: u32 = 2;
const MAGIC_NUMBER: u32 = 5;
const PROTOCOL_FIELD_COMPRESSION: u32 = 7;
const ADDRESS_FIELD_COMPRESSION: u32 = 8;
const FCS_ALTERNATIVES: u32 = 9;

/** The length of each option that this file knows, by type. */
// biome-ignore format: one option a column
const SIZES = memory.data<u8>([
  // 0  MRU ACCM Auth Quality Magic 6  PFC ACFC FCS
     0, 4,  6,   0,   0,      6,    0, 2,  2,   3,
]);

const CCITT_16: u32 = 2;
const CCITT_32: u32 = 4;
/** No IPv4 packet can be fragmented to less (RFC 791). */
const LEAST_PEER_MRU: u32 = 68;
/** Our own magic number may come back this often in a row before the line counts as looped. */
const LOOP_LIMIT: u32 = 3;
const HAS_FRAMINGS: bool = HAS_FRAGMENTS || HAS_QOS;

function isAuth(option: usize): bool {
  return HAS_AUTH && Option.typeOf(option) == AuthOption.TYPE;
}

function isNumbered(option: usize): bool {
  return HAS_NUMBERED && Option.typeOf(option) == NumberedOption.TYPE;
}

function writeFcs(kinds: u32): void {
  Option.begin(FCS_ALTERNATIVES, 1);
  Writer.write8(kinds);
}

/** LCP's options (RFC 1661 section 6, RFC 1662 section 7.1, RFC 1570 section 2.1), for the line at hand. */
export namespace Lcp {
  // Of the request being judged.
  let offeredMagic: u32 = 0;
  let offersNumbered: bool = false;

  export function reset(): void {
    const own = line().own;
    own.clear();
    own.mru = u16(setting(Setting.Mru));
    own.accm = setting(Setting.Accm);
    own.magic = random();
    line().ownMagicsSeen = 0;
    if (!setting(Setting.FieldCompression)) {
      line().lcp.refuse(PROTOCOL_FIELD_COMPRESSION);
      line().lcp.refuse(ADDRESS_FIELD_COMPRESSION);
    }
    if (HAS_AUTH) AuthOption.reset();
    if (HAS_FCS32) own.hasFcs32 = setting(Setting.Fcs32) != 0;
    if (HAS_NUMBERED) own.window = u8(setting(Setting.Window));
    if (HAS_FRAMINGS) FramingOptions.reset();
  }

  export function ownMagic(): u32 {
    return line().lcp.wants(MAGIC_NUMBER) ? line().own.magic : 0;
  }

  export function ownAccm(): u32 {
    return line().lcp.wants(ACCM) ? line().own.accm : DEFAULT_ACCM;
  }

  export function write(): void {
    const lcp = line().lcp;
    const own = line().own;
    if (lcp.wants(MRU) && own.mru != DEFAULT_MRU) Option.write16(MRU, own.mru);
    if (lcp.wants(ACCM)) Option.write32(ACCM, own.accm);
    if (HAS_AUTH) AuthOption.write();
    if (lcp.wants(MAGIC_NUMBER)) Option.write32(MAGIC_NUMBER, own.magic);
    if (lcp.wants(PROTOCOL_FIELD_COMPRESSION)) Option.begin(PROTOCOL_FIELD_COMPRESSION, 0);
    // RFC 2687 section 8.1 and RFC 1663 section 5 each forbid it.
    const needsAddress = (HAS_FRAGMENTS && own.isCompact) || (HAS_NUMBERED && own.window != 0);
    if (lcp.wants(ADDRESS_FIELD_COMPRESSION) && !needsAddress) Option.begin(ADDRESS_FIELD_COMPRESSION, 0);
    if (HAS_FCS32 && own.hasFcs32) writeFcs(CCITT_32);
    if (HAS_NUMBERED) NumberedOption.write();
    if (HAS_FRAMINGS) FramingOptions.write();
  }

  /** The option's type if this file knows it and its length is right, otherwise 0. */
  function knownType(option: usize): u32 {
    const type = Option.typeOf(option);
    const last = HAS_FCS32 ? FCS_ALTERNATIVES : ADDRESS_FIELD_COMPRESSION;
    return type <= last && Option.size(option) == load<u8>(SIZES + type) ? type : 0;
  }

  export function judge(option: usize): Verdict {
    const value = option + Option.DATA;
    switch (knownType(option)) {
      case MRU:
        if (load16(value) >= LEAST_PEER_MRU) return Verdict.Ack;
        Option.write16(MRU, LEAST_PEER_MRU);
        return Verdict.Nak;
      case ACCM:
        return Verdict.Ack;
      case MAGIC_NUMBER:
        if (load32(value) != 0 && load32(value) != ownMagic()) return Verdict.Ack;
        Option.write32(MAGIC_NUMBER, random());
        return Verdict.Nak;
      case PROTOCOL_FIELD_COMPRESSION:
        return setting(Setting.FieldCompression) ? Verdict.Ack : Verdict.Reject;
      case ADDRESS_FIELD_COMPRESSION:
        return setting(Setting.FieldCompression) && !offersNumbered ? Verdict.Ack : Verdict.Reject;
      default:
        return judgeExtension(option);
    }
  }

  function judgeExtension(option: usize): Verdict {
    if (HAS_FCS32 && knownType(option) == FCS_ALTERNATIVES) {
      const kinds = load8(option + Option.DATA);
      if (kinds == CCITT_16 || kinds == CCITT_32) return Verdict.Ack;
      writeFcs(kinds & CCITT_32 ? CCITT_32 : CCITT_16);
      return Verdict.Nak;
    }
    if (isAuth(option)) return AuthOption.judge(option);
    if (isNumbered(option)) return NumberedOption.judge(option, offeredMagic);
    return HAS_FRAMINGS ? FramingOptions.judge(option) : Verdict.Reject;
  }

  export function forgetPeer(): void {
    const peer = line().peer;
    peer.clear();
    peer.mru = u16(DEFAULT_MRU);
    peer.accm = DEFAULT_ACCM;
    if (HAS_FRAGMENTS && !isBundle()) Prefixes.forgetPeer();
  }

  export function accept(option: usize): void {
    const peer = line().peer;
    const type = Option.typeOf(option);
    const value = option + Option.DATA;
    if (type == MRU) peer.mru = u16(load16(value));
    else if (type == ACCM) peer.accm = load32(value);
    else if (type == MAGIC_NUMBER) peer.magic = load32(value);
    else if (type == PROTOCOL_FIELD_COMPRESSION) peer.takesShortProtocol = true;
    else if (type == ADDRESS_FIELD_COMPRESSION) peer.takesNoAddress = true;
    else if (HAS_FCS32 && type == FCS_ALTERNATIVES) peer.hasFcs32 = load8(value) == CCITT_32;
    else if (isAuth(option)) AuthOption.accept(option);
    else if (isNumbered(option)) NumberedOption.accept(option);
    else if (HAS_FRAMINGS) FramingOptions.accept(option);
  }

  export function adopt(option: usize): void {
    const own = line().own;
    const type = knownType(option);
    const value = option + Option.DATA;
    if (type == MRU && load16(value) >= LEAST_PEER_MRU && load16(value) <= MAX_PACKET) own.mru = u16(load16(value));
    else if (type == ACCM) own.accm |= load32(value);
    else if (type == MAGIC_NUMBER) own.magic = random();
    else if (type != 0) refuse(option);
    else if (isAuth(option)) AuthOption.adopt(option);
    else if (isNumbered(option)) NumberedOption.adopt(option);
    else if (HAS_FRAMINGS) FramingOptions.adopt(option);
  }

  export function refuse(option: usize): void {
    const own = line().own;
    if (isAuth(option)) own.auth = 0;
    else if (isNumbered(option)) own.window = 0;
    else if (HAS_FCS32 && Option.typeOf(option) == FCS_ALTERNATIVES) own.hasFcs32 = false;
    else if (!(HAS_FRAMINGS && FramingOptions.refuse(option))) line().lcp.refuse(Option.typeOf(option));
  }

  export function noteLoop(): void {
    count(Counter.LoopsDetected, 1);
    report(Status.LoopedBack, 1);
  }

  /** Notes what the verdict on one option of a Configure-Request needs to know of the others. */
  export function survey(option: usize, end: usize): void {
    offeredMagic = 0;
    offersNumbered = false;
    if (HAS_MULTILINK) FramingOptions.survey(option, end);
    for (; option < end; option += Option.size(option)) {
      if (knownType(option) == MAGIC_NUMBER) offeredMagic = load32(option + Option.DATA);
      if (isNumbered(option) && setting(Setting.Window) != 0) offersNumbered = true;
    }
  }

  /** Section 6.4: whether the request just surveyed proves that the line returns our own. */
  export function provesLoop(): bool {
    if (offeredMagic == 0) return false;
    line().ownMagicsSeen = offeredMagic == ownMagic() ? line().ownMagicsSeen + 1 : 0;
    // Past Max-Failure our Nak would become a Reject, and the link would open with itself.
    if (u32(line().ownMagicsSeen) < min(LOOP_LIMIT, setting(Setting.MaxFailure))) return false;
    noteLoop();
    return true;
  }
}
