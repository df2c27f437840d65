import { Balance, Framing, Setting } from "../abi";
import { load8, load16, load32 } from "../base/bytes";
import { Writer } from "../base/cursor";
import { isBundle, MIN_MRU, offersQos, setting } from "../base/settings";
import { FRAGMENT_CLASSES, HAS_BUNDLES, HAS_FRAGMENTS, HAS_MULTILINK, HAS_NUMBERED, MAX_PACKET } from "../config";
import { Multilink } from "../framing/multilink/header";
import { Prefixes } from "../framing/multilink/prefixes";
import { Compact } from "../framing/suspend/compact";
import { Option, Verdict } from "../wire/option";
import { Bundle } from "./bundle";
import { line, Terms } from "./line";

const MRRU: u32 = 17;
const SHORT_SEQUENCE: u32 = 18;
const ENDPOINT: u32 = 19;
const HEADER_FORMAT: u32 = 27;
// The options whose numbers are settings, under numbers that no option can have.
const QOS: u32 = 0x100;
const NO_FRAGMENTATION: u32 = 0x101;
const NO_HEADERS: u32 = 0x102;

// Codes of the header format option.
const LONG_WITH_CLASSES: u32 = 2;
const SHORT_WITH_CLASSES: u32 = 6;
const EXTENDED_COMPACT: u32 = 11;
const BASIC_COMPACT: u32 = 15;

const LOCALLY_ASSIGNED: u32 = 1;
const QOS_VERSION: u32 = 1;
/** How deep QOSPPP's pre-emptions may nest. */
export const QOS_LEVELS: u32 = 2;

const CLASSED: u32 = Framing.Mcml | Framing.Compact | Framing.Extended;
const FRAGMENTING: u32 = CLASSED | Framing.Mp;

function allowedFramings(): u32 {
  let allowed = setting(Setting.Framings);
  // These have no address and control fields for numbered mode to use.
  if (HAS_NUMBERED && setting(Setting.Window) != 0) allowed &= ~(Framing.Compact | Framing.Extended | Framing.Qosppp);
  if (!isBundle()) return allowed;
  return Framing.Mp | (setting(Setting.Balance) == Balance.Off ? allowed & (Framing.Mcml | Framing.Extended) : 0);
}

function bestOf(framings: u32): u32 {
  if (framings & Framing.Qosppp) return Framing.Qosppp;
  if (framings & Framing.Compact) return Framing.Compact;
  if (framings & Framing.Extended && !(isBundle() && framings & Framing.Mcml)) return Framing.Extended;
  return framings & Framing.Mcml ? Framing.Mcml : framings & Framing.Mp ? Framing.Mp : Framing.Hdlc;
}

function framingOf(code: u32): u32 {
  if (code == LONG_WITH_CLASSES || code == SHORT_WITH_CLASSES) return Framing.Mcml;
  return code == BASIC_COMPACT ? Framing.Compact : code == EXTENDED_COMPACT ? Framing.Extended : 0;
}

function mostClasses(terms: Terms): u32 {
  return terms.isCompact
    ? Compact.WHOLE_CLASS
    : terms.hasShortSequence
      ? Multilink.SHORT_CLASSES
      : Multilink.LONG_CLASSES;
}

function writeHeaderFormat(framing: u32, isShort: bool, classes: u32): void {
  Option.begin(HEADER_FORMAT, 2);
  if (framing == Framing.Mcml) Writer.write8(isShort ? SHORT_WITH_CLASSES : LONG_WITH_CLASSES);
  else Writer.write8(framing == Framing.Compact ? BASIC_COMPACT : EXTENDED_COMPACT);
  Writer.write8(classes);
}

function writeQos(levels: u32): void {
  Option.begin(setting(Setting.QosOption), 6);
  Writer.write32(QOS_VERSION);
  Writer.write8(levels);
  Writer.write8(0);
}

function request(framing: u32): void {
  const own = line().own;
  own.framing = u8(framing);
  const classes = framing & CLASSED ? min(FRAGMENT_CLASSES, mostClasses(own)) : 1;
  own.classes = u8(framing == Framing.Qosppp ? QOS_LEVELS : classes);
  // An MRRU that the peer has suggested outlasts a change of format.
  if (!(framing & FRAGMENTING)) own.mrru = 0;
  else if (own.mrru == 0) own.mrru = u16(setting(Setting.Mru));
}

function giveUp(framings: u32): void {
  line().own.candidates &= u8(~framings);
  request(bestOf(line().own.candidates));
}

function balanceOption(balance: u32): u32 {
  return setting(balance == Balance.NoHeaders ? Setting.NoHeadersOption : Setting.NoFragmentationOption);
}

/** The option's type if we know it and its length is right, otherwise 0. */
function knownType(option: usize): u32 {
  const type = Option.typeOf(option);
  const size = Option.size(option);
  if (offersQos() && type == setting(Setting.QosOption)) return size == 8 ? QOS : 0;
  if (!HAS_FRAGMENTS) return 0;
  if (type == MRRU || type == HEADER_FORMAT) return size == 4 ? type : 0;
  if (type == Prefixes.OPTION) return type;
  if (!HAS_MULTILINK) return 0;
  if (type == ENDPOINT) return size >= 3 ? type : 0;
  if (size != 2) return 0;
  if (type == SHORT_SEQUENCE) return type;
  if (!isBundle() || setting(Setting.Balance) == Balance.Off) return 0;
  return type == balanceOption(Balance.NoHeaders)
    ? NO_HEADERS
    : type == balanceOption(Balance.NoFragmentation)
      ? NO_FRAGMENTATION
      : 0;
}

/** RFC 1990 section 5.1 and RFC 2686 section 6.1: a line that is to join asks for what the bundle has agreed. */
function requestAsBundle(): void {
  const own = line().own;
  const agreed = Bundle.own();
  own.mrru = agreed.mrru;
  own.framing = agreed.framing;
  own.classes = agreed.classes;
  own.candidates = agreed.candidates;
  own.hasShortSequence = agreed.hasShortSequence;
  own.balance = agreed.balance;
}

/** The LCP options that choose a framing: those of RFC 1990, 2686 and 2687, QOSPPP and link balancing. */
export namespace FramingOptions {
  /** The first header format option of the request being judged, or 0. */
  let headerFormat: usize = 0;

  export function survey(option: usize, end: usize): void {
    while (option < end && knownType(option) != HEADER_FORMAT) option += Option.size(option);
    headerFormat = option < end ? option : 0;
  }

  /** RFC 2686 section 6.1: an Ack has one option that says how long the header is. */
  function repeatsFormat(option: usize, type: u32): bool {
    return headerFormat != 0 && option != headerFormat && (type == HEADER_FORMAT || type == SHORT_SEQUENCE);
  }

  export function reset(): void {
    const own = line().own;
    own.candidates = u8(allowedFramings());
    own.hasPrefixes = setting(Setting.PrefixElision) != 0 && !isBundle();
    if (HAS_MULTILINK) {
      own.hasShortSequence = setting(Setting.ShortSequence) != 0;
      own.endpoint = setting(Setting.EndpointId);
    }
    if (isBundle()) own.balance = u8(setting(Setting.Balance));
    request(bestOf(own.candidates));
    if (isBundle() && Bundle.members != 0 && Bundle.own().mrru != 0) requestAsBundle();
    // So that a whole packet fits behind its multilink header.
    if (HAS_BUNDLES && own.balance == Balance.NoFragmentation) own.mru += u16(2 + Multilink.headerSize(false));
  }

  export function write(): void {
    const own = line().own;
    if (offersQos() && own.framing == Framing.Qosppp) writeQos(own.classes);
    if (!HAS_FRAGMENTS || own.mrru == 0) return;
    Option.write16(MRRU, own.mrru);
    if (HAS_MULTILINK && own.framing == Framing.Mp && own.hasShortSequence) Option.begin(SHORT_SEQUENCE, 0);
    if (HAS_MULTILINK && own.endpoint != 0 && (isBundle() || !own.isCompact)) {
      Option.begin(ENDPOINT, 5);
      Writer.write8(LOCALLY_ASSIGNED);
      Writer.write32(own.endpoint);
    }
    if (own.framing & CLASSED) {
      if (own.hasPrefixes) Prefixes.writeOption(own.classes, own.isCompact);
      writeHeaderFormat(own.framing, own.hasShortSequence, own.classes);
    }
    if (HAS_BUNDLES && own.balance != Balance.Off) Option.begin(balanceOption(own.balance), 0);
  }

  export function judge(option: usize): Verdict {
    const type = knownType(option);
    const value = option + Option.DATA;
    const allowed = allowedFramings();
    if (offersQos() && type == QOS) {
      if (!(allowed & Framing.Qosppp)) return Verdict.Reject;
      if (load32(value) == QOS_VERSION && load8(value + 5) == 0) return Verdict.Ack;
      writeQos(load8(value + 4));
      return Verdict.Nak;
    }
    if (type == 0 || !(allowed & FRAGMENTING)) return Verdict.Reject;
    if (HAS_MULTILINK && allowed & CLASSED && repeatsFormat(option, type)) return Verdict.Reject;
    if (type == MRRU && load16(value) < MIN_MRU) {
      Option.write16(MRRU, MIN_MRU);
      return Verdict.Nak;
    }
    // On a bundle a flow must keep to one class, whichever protocol its packets have.
    if (type == Prefixes.OPTION) return !isBundle() && Prefixes.isAcceptable(option) ? Verdict.Ack : Verdict.Reject;
    if (type != HEADER_FORMAT) return Verdict.Ack;
    if (!(allowed & CLASSED)) return Verdict.Reject;
    const isAllowed = (framingOf(load8(value)) & allowed) != 0;
    if (isAllowed && load8(value + 1) != 0) return Verdict.Ack;
    writeHeaderFormat(bestOf(allowed & CLASSED), load8(value) == SHORT_WITH_CLASSES, max<u32>(load8(value + 1), 1));
    return Verdict.Nak;
  }

  export function accept(option: usize): void {
    const peer = line().peer;
    const type = knownType(option);
    const value = option + Option.DATA;
    if (type == MRRU) {
      peer.mrru = u16(load16(value));
      if (peer.framing != Framing.Hdlc) return;
      peer.framing = u8(Framing.Mp);
      peer.classes = 1;
    } else if (type == HEADER_FORMAT) {
      peer.framing = u8(framingOf(load8(value)));
      peer.hasShortSequence = load8(value) == SHORT_WITH_CLASSES;
      peer.classes = u8(min(load8(value + 1), mostClasses(peer)));
    } else if (HAS_FRAGMENTS && type == Prefixes.OPTION) {
      Prefixes.accept(option);
    } else if (HAS_MULTILINK && type == SHORT_SEQUENCE) {
      peer.hasShortSequence = true;
    } else if (HAS_MULTILINK && type == ENDPOINT) {
      if (load8(value) != 0) peer.identify(option + 1, Option.size(option) - 1);
    } else if (HAS_BUNDLES && (type == NO_HEADERS || type == NO_FRAGMENTATION)) {
      peer.balance = max(peer.balance, u8(type == NO_HEADERS ? Balance.NoHeaders : Balance.NoFragmentation));
    } else if (offersQos() && type == QOS && load8(value + 4) != 0 && !peer.isCompact) {
      peer.framing = u8(Framing.Qosppp);
      peer.classes = u8(load8(value + 4));
    }
  }

  export function adopt(option: usize): void {
    const own = line().own;
    const type = knownType(option);
    const value = option + Option.DATA;
    if (type == MRRU) {
      if (own.mrru != 0 && load16(value) >= MIN_MRU && load16(value) <= MAX_PACKET) own.mrru = u16(load16(value));
    } else if (type == HEADER_FORMAT) {
      const framing = framingOf(load8(value)) & own.candidates;
      if (framing == Framing.Mcml) own.hasShortSequence = load8(value) == SHORT_WITH_CLASSES;
      if (framing == 0) giveUp(own.framing & CLASSED);
      else request(framing);
      if (framing != 0 && load8(value + 1) != 0) own.classes = u8(min<u32>(own.classes, load8(value + 1)));
    } else if (
      offersQos() &&
      type == QOS &&
      own.framing == Framing.Qosppp &&
      load8(value + 4) - 1 < u32(own.classes) - 1
    ) {
      own.classes = u8(load8(value + 4));
    } else if (HAS_MULTILINK && type == SHORT_SEQUENCE) {
      if (own.framing == Framing.Mp) own.hasShortSequence = !own.hasShortSequence;
    } else {
      refuse(option);
    }
  }

  /** False if the option is none of these. */
  export function refuse(option: usize): bool {
    const own = line().own;
    const type = knownType(option);
    if (type == MRRU) giveUp(FRAGMENTING);
    else if (type == HEADER_FORMAT) giveUp(CLASSED);
    else if (type == QOS) giveUp(Framing.Qosppp);
    else if (type == Prefixes.OPTION) own.hasPrefixes = false;
    else if (type == SHORT_SEQUENCE) own.hasShortSequence = false;
    else if (type == ENDPOINT) own.endpoint = 0;
    else if (type != 0) own.balance = u8(Balance.Off);
    return type != 0;
  }
}
