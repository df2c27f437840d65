// Prefix elision (RFC 2686 section 6.2). Here a prefix is a one-octet protocol field, so that a
// compact fragment header costs no more than the field that it replaces.

import { Protocol, Setting } from "../../abi";
import { load8, store8 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { setting } from "../../base/settings";
import { standIn } from "../../compress/commonest";
import { DESCRIBED_PREFIXES, HAS_FRAGMENTS, HAS_ROUTER_SCHEMES } from "../../config";
import { Option } from "../../wire/option";
import { Compact } from "../suspend/compact";

const CLASS_COUNT: u32 = 16;
/** Marks a class with a longer prefix, which we never use. No protocol field is even. */
const UNUSABLE: u32 = 2;

/** Described schemes take the places of the two protocols that gain least. */
const RARE: u32 = DESCRIBED_PREFIXES != 0 ? DESCRIBED_PREFIXES & 0xff : Protocol.VjUncompressed;
const RARER: u32 = DESCRIBED_PREFIXES > 0xff ? DESCRIBED_PREFIXES >> 8 : Protocol.RohcLargeCid;

// biome-ignore format: classes 0 to 6, which can be suspended, then 7 to 13
const OWN = memory.data<u8>([
  0, 0, u8(Protocol.RohcSmallCid), u8(Protocol.VjCompressed), u8(Protocol.Ipv4), u8(Protocol.Ipv6), u8(RARE),
  0, u8(Protocol.RohcSmallCid), u8(Protocol.VjCompressed), u8(Protocol.Ipv4), u8(Protocol.Ipv6), u8(RARE), u8(RARER),
]);
const OWN_COUNT: u32 = 14;
const FIRST_WITH_PREFIX: u32 = 2;
const peer = memory.data(HAS_FRAGMENTS ? CLASS_COUNT : 1);
/** The schemes that were in use when we last asked. */
let offeredFor: u32 = 0;

export namespace Prefixes {
  export const OPTION: u32 = 26;
  export const NO_CLASS: u32 = 0xff;

  /** The protocol that we ask to be left out of a class, or 0. */
  export function ownOf(classNumber: u32): u32 {
    const protocol = classNumber < OWN_COUNT ? load8(OWN + classNumber) : 0;
    // Wireshark 4.0 reads the first prefix as a length, and calls the packet malformed unless it is small.
    return HAS_ROUTER_SCHEMES && classNumber != FIRST_WITH_PREFIX ? standIn(protocol, offeredFor) : protocol;
  }

  export function peerOf(classNumber: u32): u32 {
    return load8(peer + classNumber);
  }

  /** The first of the peer's classes in a range that has this prefix, and whose bit is clear in `taken`. */
  export function find(prefix: u32, first: u32, end: u32, taken: u32): u32 {
    for (; first < end; first++) {
      if (peerOf(first) == prefix && !((taken >> first) & 1)) return first;
    }
    return NO_CLASS;
  }

  export function writeOption(classes: u32, isCompact: bool): void {
    const option = Writer.at;
    if (HAS_ROUTER_SCHEMES) offeredFor = setting(Setting.Schemes);
    Option.begin(OPTION, 0);
    for (let number: u32 = 0; number < OWN_COUNT; number++) {
      if (ownOf(number) == 0 || !(number < classes || (isCompact && number >= Compact.WHOLE_CLASS))) continue;
      Writer.write8(number);
      Writer.write8(1);
      Writer.write8(ownOf(number));
    }
    store8(option + 1, u32(Writer.at - option));
  }

  /** Classes 0 and 7 must stay free of prefixes, so that any packet has a class to go in. */
  export function isAcceptable(option: usize): bool {
    const end = option + Option.size(option);
    for (let at = option + Option.DATA; at < end; at += 2 + load8(at + 1)) {
      if (end - at < 2 || load8(at + 1) > u32(end - at) - 2) return false;
      if (load8(at + 1) != 0 && (load8(at) == 0 || load8(at) == Compact.WHOLE_CLASS)) return false;
    }
    return true;
  }

  export function forgetPeer(): void {
    memory.fill(peer, 0, CLASS_COUNT);
  }

  export function accept(option: usize): void {
    const end = option + Option.size(option);
    for (let at = option + Option.DATA; at < end; at += 2 + load8(at + 1)) {
      const size = load8(at + 1);
      if (size == 0 || load8(at) >= CLASS_COUNT) continue;
      store8(peer + load8(at), size == 1 && load8(at + 2) & 1 ? load8(at + 2) : UNUSABLE);
    }
  }
}
