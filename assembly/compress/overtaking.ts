// What the compressors need when a packet can arrive before one that was compressed earlier.

import { Scheme, Setting, Status } from "../abi";
import { Frame } from "../base/frame";
import { statusValue } from "../base/report";
import { setting } from "../base/settings";
import {
  DESCRIBED_CONTEXTS,
  HAS_IPHC,
  HAS_KEYWORD,
  HAS_SEGMENTS,
  IPHC_CONTEXTS,
  IPHC_TCP_CONTEXTS,
  KEYWORD_CONTEXTS,
  ROHC_CONTEXTS,
} from "../config";
import { describedContext } from "./described/table";
import { Sending } from "./iphc/sender";
import { IPHC_FAMILY } from "./iphc/terms";
import { KeywordChannel } from "./keyword/compressor";
import { Channel } from "./rohc/channel";
import { hasSizeRules } from "./rohc/segments/sizes";
import { Schemes } from "./schemes";

/** Schemes whose packets all rely on the one before, as VJ's do for their implied slot. */
export const SERIAL_SCHEMES: u32 = Scheme.Vj;

export const NO_CONTEXT: u32 = 0;
export const SERIAL_CONTEXT: u32 = 1;
const FIRST_CID: u32 = 2;
const FIRST_DESCRIBED_SCHEME: u32 = 256;
const FIRST_IPHC: u32 = FIRST_CID + ROHC_CONTEXTS;
const FIRST_KEYWORD: u32 = FIRST_IPHC + (HAS_IPHC ? IPHC_TCP_CONTEXTS + IPHC_CONTEXTS : 0);
export const CONTEXT_COUNT: u32 = FIRST_KEYWORD + KEYWORD_CONTEXTS + DESCRIBED_CONTEXTS;

/** The state that the frame just compressed relies on. Frames with the same must arrive in order. */
export function contextOf(frame: Frame): u32 {
  const scheme = Schemes.owner(frame.protocol);
  if (scheme == Scheme.Rohc) return FIRST_CID + statusValue(Status.RohcCid);
  if (DESCRIBED_CONTEXTS > 0 && scheme >= FIRST_DESCRIBED_SCHEME)
    return CONTEXT_COUNT - DESCRIBED_CONTEXTS + describedContext();
  if (HAS_IPHC && scheme & (IPHC_FAMILY | Scheme.Mpls)) return FIRST_IPHC + Sending.context;
  if (HAS_KEYWORD && scheme == Scheme.Keyword) return FIRST_KEYWORD + KeywordChannel.cid;
  return scheme == 0 ? NO_CONTEXT : SERIAL_CONTEXT;
}

/** Segmented and padded ROHC packets share one buffer, and segments must not be interleaved. */
export function forbidsOvertaking(): bool {
  return HAS_SEGMENTS && (Channel.mrru != 0 || hasSizeRules() || setting(Setting.LlaAlwaysPad) != 0);
}
