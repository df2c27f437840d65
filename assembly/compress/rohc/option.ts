// The ROHC option of IPCP and IPv6CP (RFC 3241 section 2).
import { Protocol, Setting } from "../../abi";
import { load16 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { setting } from "../../base/settings";
import { ROHC_MRRU } from "../../config";
import { Option, Verdict } from "../../wire/option";
import { Channel } from "./channel";
import { HIGHEST_PROFILE, isIn } from "./profile";

const MAX_CID: usize = 4;
const MRRU: usize = 6;
const SUBOPTIONS: u32 = 10;
const PROFILES_SUBOPTION: u32 = 1;
/** The value that the RFC suggests. These profiles make no use of it. */
const MAX_HEADER: u32 = 168;
const HIGHEST_CID: u32 = 16383;

let offeredMaxCid: u32 = 0;
let offeredMrru: u32 = 0;

export function resetOffer(): void {
  offeredMaxCid = setting(Setting.RohcMaxCid);
  offeredMrru = setting(Setting.RohcMrru);
}

function write(maxCid: u32, mrru: u32, profiles: u32): void {
  Option.begin(Option.IP_COMPRESSION_PROTOCOL, SUBOPTIONS + 2 * popcnt(profiles));
  Writer.write16(Protocol.RohcSmallCid);
  Writer.write16(maxCid);
  Writer.write16(mrru);
  Writer.write16(MAX_HEADER);
  Option.begin(PROFILES_SUBOPTION, 2 * popcnt(profiles));
  for (let profile: u32 = 0; profile <= HIGHEST_PROFILE; profile++) {
    if (isIn(profiles, profile)) Writer.write16(profile);
  }
}

export function writeOffer(): void {
  write(offeredMaxCid, offeredMrru, Channel.ownProfiles);
}

/** The PROFILES suboption of a well-formed option, or 0. */
function profilesSuboption(option: usize): usize {
  const end = option + Option.size(option);
  if (Option.size(option) < SUBOPTIONS || load16(option + Option.DATA) != Protocol.RohcSmallCid) return 0;
  if (load16(option + MAX_CID) > HIGHEST_CID || !Option.areWellFormed(option + SUBOPTIONS, end)) return 0;
  for (let suboption = option + SUBOPTIONS; suboption < end; suboption += Option.size(suboption)) {
    if (Option.typeOf(suboption) == PROFILES_SUBOPTION && Option.size(suboption) % 2 == 0) return suboption;
  }
  return 0;
}

/** Our profiles that an option lists, either themselves or as a later variant with the same low octet. */
function listed(option: usize, asVariants: bool): u32 {
  const suboption = profilesSuboption(option);
  let profiles: u32 = 0;
  for (let at = suboption + Option.DATA; at < suboption + Option.size(suboption); at += 2) {
    const profile = load16(at);
    if (profile > 0xff == asVariants && (profile & 0xff) <= HIGHEST_PROFILE) profiles |= 1 << (profile & 0xff);
  }
  return profiles & setting(Setting.RohcProfiles);
}

export function judgeOffer(option: usize): Verdict {
  if (profilesSuboption(option) == 0) return Verdict.Reject;
  const common = listed(option, false);
  if ((common & listed(option, true)) == 0) return Verdict.Ack;
  // RFC 4815 section 9: an IR packet cannot say which variant it means.
  write(load16(option + MAX_CID), load16(option + MRRU), common);
  return Verdict.Nak;
}

/** RFC 3241 section 3: the channel has the union of what the two NCPs agree. */
export function acceptOffer(option: usize): void {
  Channel.maxCid = max(Channel.maxCid, min(load16(option + MAX_CID), setting(Setting.RohcMaxCid)));
  Channel.mrru = max(Channel.mrru, min(load16(option + MRRU), ROHC_MRRU));
  Channel.profiles |= listed(option, false);
}

export function adoptSuggestion(option: usize): bool {
  if (profilesSuboption(option) == 0) return false;
  offeredMaxCid = min(offeredMaxCid, load16(option + MAX_CID));
  offeredMrru = min(offeredMrru, load16(option + MRRU));
  Channel.ownProfiles &= listed(option, false) | 1;
  return true;
}
