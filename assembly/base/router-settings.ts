// Defaults and ranges of the settings of IPHC, CRTP, keyword and MPLS/IP header compression.
import { Result, Setting } from "../abi";
import { HAS_IPHC, HAS_KEYWORD, HAS_MPLS, IPHC_CONTEXTS, IPHC_HEADER_BYTES, IPHC_TCP_CONTEXTS } from "../config";
import { optional, put } from "./settings";

/** RFC 2507 section 14. */
export const LEAST_MAX_HEADER: u32 = 60;
/** ECRTP's 4-bit link sequence must tell N packets lost from a packet N late. */
export const MOST_IPHC_REPEATS: u32 = 8;
export const MOST_KEYWORD_REPEATS: u32 = 4;
export const KEYWORD_PROTOCOLS: u32 = 5;
export const MPLS_PROTOCOLS: u32 = 10;
/** One-octet protocol numbers, between those of the standard schemes and PPP's own compression. */
const FIRST_FREE_PROTOCOL: u32 = 0x81;
const LAST_FREE_PROTOCOL: u32 = 0xf9;

export function loadRouterDefaults(): void {
  if (HAS_IPHC) {
    put(Setting.IphcTcpContexts, min<u32>(16, IPHC_TCP_CONTEXTS));
    put(Setting.IphcNonTcpContexts, min<u32>(16, IPHC_CONTEXTS));
    put(Setting.IphcMaxPeriod, 256);
    put(Setting.IphcMaxTime, 5);
    put(Setting.IphcMaxHeader, min<u32>(168, IPHC_HEADER_BYTES));
    put(Setting.IphcRepeats, 3);
    put(Setting.EcrtpChecksum, 1);
  }
  if (HAS_KEYWORD) put(Setting.KeywordRepeats, 3);
}

function checkProtocols(isBuilt: bool, first: u32, count: u32): Result {
  if (isBuilt && !(first & 1)) return Result.BadArgument;
  return optional(isBuilt, first, FIRST_FREE_PROTOCOL, LAST_FREE_PROTOCOL - 2 * (count - 1));
}

export function isRouterSetting(name: Setting): bool {
  return name >= Setting.IphcTcpContexts && name <= Setting.MplsProtocol;
}

export function checkRouterSetting(name: Setting, value: u32): Result {
  switch (name) {
    case Setting.IphcTcpContexts:
      return optional(HAS_IPHC, value, 0, IPHC_TCP_CONTEXTS);
    case Setting.IphcNonTcpContexts:
      return optional(HAS_IPHC, value, 0, IPHC_CONTEXTS);
    case Setting.IphcMaxPeriod:
      return optional(HAS_IPHC, value, 0, 0xffff);
    case Setting.IphcMaxTime:
      return optional(HAS_IPHC, value, 0, 255);
    case Setting.IphcMaxHeader:
      return optional(HAS_IPHC, value, LEAST_MAX_HEADER, IPHC_HEADER_BYTES);
    case Setting.IphcRepeats:
      return optional(HAS_IPHC, value, 1, MOST_IPHC_REPEATS);
    case Setting.KeywordRepeats:
      return optional(HAS_KEYWORD, value, 1, MOST_KEYWORD_REPEATS);
    case Setting.KeywordProtocol:
      return checkProtocols(HAS_KEYWORD, value, KEYWORD_PROTOCOLS);
    case Setting.Mpls:
    case Setting.MplsInput:
      return optional(HAS_MPLS, value, 0, 1);
    case Setting.MplsOption:
      return optional(HAS_MPLS, value, 1, 255);
    case Setting.MplsProtocol:
      return checkProtocols(HAS_MPLS, value, MPLS_PROTOCOLS);
    default:
      return optional(HAS_IPHC, value, 0, 1);
  }
}
