// The one header compression channel of a pseudowire, and its parameters (RFC 4901 sections 4.1 and 4.2).
import { Scheme, Setting, Status } from "../../abi";
import { load8, store8, store16 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { report } from "../../base/report";
import { setting } from "../../base/settings";
import { IPHC_FAMILY, ownTerms } from "../../compress/iphc/terms";
import { Schemes } from "../../compress/schemes";
import { HAS_IPHC, HAS_PSEUDOWIRE } from "../../config";
import { Option, Verdict } from "../../wire/option";
import { Outbox } from "../outbox";
import { Port } from "../port";

const FIRST_TYPE: u32 = 0x1a;
const LAST_TYPE: u32 = 0x1d;
// The option of RFC 3544.
const TCP_SPACE: usize = 4;
const SUGGESTED_TCP_SPACE: u32 = 15;
const SUBOPTIONS: u32 = 14;
const RTP_SUBOPTION: u32 = 1;
const ENHANCED_RTP_SUBOPTION: u32 = 2;
const HALF_SUBOPTION: u32 = 3;
const NO_TCP: u32 = 1;
/** What fits in a FEC element beside the PW ID, and so with room for one more suboption. */
const LONGEST_OPTION: u32 = 249;

/** The peer's configuration option. Its type is 0 if that leg takes only feedback. */
const peerOption: usize = HAS_PSEUDOWIRE ? memory.data(256) : 0;

/** The Scheme member of a pseudowire type, or 0. */
export function schemeOfType(pwType: u32): u32 {
  // biome-ignore format: a table
  switch (pwType) {
    case 0x1a: return Scheme.Rohc;
    case 0x1b: return Scheme.Ecrtp;
    case 0x1c: return Scheme.Iphc;
    case 0x1d: return Scheme.Crtp;
    default: return 0;
  }
}

function hasRtp(scheme: u32): bool {
  return scheme == Scheme.Crtp || scheme == Scheme.Ecrtp;
}

/** Bit N for each suboption N. */
function suboptionsOf(option: usize): u32 {
  let found: u32 = 0;
  for (let at = option + SUBOPTIONS; at < option + Option.size(option); at += Option.size(at)) {
    if (Option.typeOf(at) <= HALF_SUBOPTION) found |= 1 << Option.typeOf(at);
  }
  return found;
}

/** Sections 4.2.2 to 4.2.4. We do not insist on an IPHC pseudowire's suboption 3, which gives up half of IPHC. */
function hasRightSuboptions(scheme: u32, option: usize): bool {
  if (Option.size(option) < SUBOPTIONS || !Option.areWellFormed(option + SUBOPTIONS, option + Option.size(option)))
    return false;
  const found = suboptionsOf(option) & ~1;
  if (scheme == Scheme.Iphc) return (found & ~(1 << HALF_SUBOPTION)) == 0;
  return found == 1 << (scheme == Scheme.Crtp ? RTP_SUBOPTION : ENHANCED_RTP_SUBOPTION);
}

export namespace HcChannel {
  /** The pseudowire type, and the Scheme member that it stands for; both 0 if the settings allow none. */
  export let pwType: u32 = 0;
  export let scheme: u32 = 0;
  export let peerLabel: u32 = 0;

  /** Forgets every context. */
  export function use(newType: u32): void {
    pwType = newType;
    scheme = schemeOfType(newType);
    restart();
  }

  /** The IPHC family would otherwise offer the best of its members that the settings allow. */
  function restart(): void {
    Schemes.start(false);
    if (HAS_IPHC && scheme & IPHC_FAMILY) ownTerms(4).scheme = ownTerms(6).scheme = scheme;
  }

  /** Whether the settings allow a type. */
  export function allows(candidate: u32): bool {
    return (schemeOfType(candidate) & setting(Setting.Schemes)) != 0;
  }

  /** Types are preferred in the order ROHC, ECRTP, CRTP, IPHC. */
  export function rankOf(candidate: u32): u32 {
    return schemeOfType(candidate) == Scheme.Iphc ? LAST_TYPE + 1 : candidate;
  }

  export function bestType(): u32 {
    let best: u32 = 0;
    for (let candidate = FIRST_TYPE; candidate <= LAST_TYPE; candidate++) {
      if (allows(candidate) && (best == 0 || rankOf(candidate) < rankOf(best))) best = candidate;
    }
    return best;
  }

  /** Puts our own option at Outbox.START, and returns its size. */
  export function draftOption(): u32 {
    Outbox.open();
    Schemes.writeOptions(scheme);
    // Section 4.2.1: these two types leave TCP_SPACE as suggested, and so have no suboption 3.
    if (hasRtp(scheme)) {
      Writer.at = Outbox.START + SUBOPTIONS + Option.DATA;
      store8(Outbox.START + 1, SUBOPTIONS + u32(Option.DATA));
      store16(Outbox.START + TCP_SPACE, SUGGESTED_TCP_SPACE);
    }
    return u32(Writer.at - Outbox.START);
  }

  /** Whether `size` bytes are an option that suits a type. */
  export function suits(candidate: u32, option: usize, size: u32): bool {
    const named = schemeOfType(candidate);
    if (size < 4 || size > LONGEST_OPTION || Option.size(option) != size) return false;
    if (Option.typeOf(option) != Option.IP_COMPRESSION_PROTOCOL) return false;
    Outbox.open();
    return (
      (named == Scheme.Rohc || hasRightSuboptions(named, option)) && Schemes.judgeOption(named, option) == Verdict.Ack
    );
  }

  /** Keeps what the peer can take on a type: an option, or with 0 only feedback. */
  export function keepPeerOption(candidate: u32, option: usize): void {
    store8(peerOption, 0);
    if (option == 0) return;
    const size = Option.size(option);
    memory.copy(peerOption, option, size);
    if (!hasRtp(schemeOfType(candidate))) return;
    // Section 4.2.1: CRTP and ECRTP have no TCP contexts.
    Writer.open(peerOption + size, 3);
    Option.begin(HALF_SUBOPTION, 1);
    Writer.write8(NO_TCP);
    store8(peerOption + 1, size + 3);
  }

  export function compresses(): bool {
    return load8(peerOption) != 0;
  }

  export function establish(): void {
    restart();
    if (compresses()) Schemes.acceptOption(scheme, peerOption);
    announce(true);
    Port.up(setting(Setting.Mru), setting(Setting.Ipv4) != 0, setting(Setting.Ipv6) != 0, scheme);
  }

  export function end(): void {
    announce(false);
    Port.down();
  }

  function announce(isUp: bool): void {
    report(Status.Ipv4Schemes, isUp && compresses() ? scheme : 0);
    report(Status.Ipv6Schemes, isUp && compresses() ? scheme : 0);
    report(Status.PwPeerLabel, isUp ? peerLabel : 0);
  }

  /** Without signalling, the peer is taken to have our own parameters. */
  export function establishManually(): void {
    peerLabel = setting(Setting.PwPeerLabel);
    keepPeerOption(pwType, draftOption() != 0 ? Outbox.START : 0);
    establish();
  }
}
