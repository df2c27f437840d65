import {
  Auth,
  Balance,
  CARRIER_SETTING_COUNT,
  Framing,
  LIST_COUNT,
  List,
  Result,
  RohcMode,
  Scheme,
  SETTING_COUNT,
  Setting,
  Status,
} from "../abi";
import {
  HAS_AUTH,
  HAS_BUNDLES,
  HAS_CARRIERS,
  HAS_CLASSES,
  HAS_FCS32,
  HAS_FRAGMENTS,
  HAS_KEYWORD,
  HAS_LLA,
  HAS_MPLS,
  HAS_MULTILINK,
  HAS_NUMBERED,
  HAS_PPP,
  HAS_QOS,
  HAS_REVERSE,
  HAS_ROHC,
  HAS_ROHC_TCP,
  HAS_ROUTER_SCHEMES,
  HAS_SLIP,
  LINES,
  MAX_PACKET,
  ROHC_CONTEXTS,
  ROHC_MRRU,
  ROHC_WINDOW,
} from "../config";
import { random } from "./random";
import { statusValue } from "./report";
import { checkRouterSetting, isRouterSetting, loadRouterDefaults } from "./router-settings";
import { HAS_RANGES, ROUTER_SLOTS, slotOf } from "./slots";

export const MIN_MRU: u32 = 128;
export const DEFAULT_MRU: u32 = 1500;
export const LIST_CAPACITY: u32 = 8;
const DAY_MS: u32 = 86400000;
const HIGHEST_CID: u32 = HAS_ROHC ? ROHC_CONTEXTS - 1 : 0;
/** Bit N for profile N; 5 is the link-layer assisted one. */
const ROHC_PROFILES: u32 = 0b110011111 | (HAS_ROHC_TCP ? 1 << 6 : 0);
const LLA_PROFILE: u32 = HAS_LLA ? 1 << 5 : 0;
const AUTH_METHODS: u32 = HAS_AUTH ? Auth.Pap | Auth.Chap : 0;
const STANDARD_FRAMINGS: u32 =
  (HAS_PPP ? Framing.Hdlc : 0) |
  (HAS_FRAGMENTS ? Framing.Compact | Framing.Extended : 0) |
  (HAS_MULTILINK ? Framing.Mp | Framing.Mcml : 0);
export const BUILT_FRAMINGS: u32 = STANDARD_FRAMINGS | (HAS_SLIP ? Framing.Slip : 0) | (HAS_QOS ? Framing.Qosppp : 0);
/** LCP's options below this number have their meanings. */
const FIRST_FREE_OPTION: u32 = 32;
const DRAFT_SCHEMES: u32 = HAS_ROUTER_SCHEMES ? Scheme.Keyword | Scheme.Mpls : 0;
const KEEPS_LISTS: bool = HAS_ROHC || HAS_ROUTER_SCHEMES || HAS_CLASSES;

const values = memory.data((SETTING_COUNT + ROUTER_SLOTS + (HAS_CARRIERS ? CARRIER_SETTING_COUNT : 0)) * 4, 4);
/** A list is its values in order, then zeros. */
const lists = memory.data(KEEPS_LISTS ? LIST_COUNT * LIST_CAPACITY * 2 : 2, 2);

/** False until a list is first given a value, which spares most links every search. */
export let listsInUse: bool = false;

export function setting(name: Setting): u32 {
  return load<u32>(values + (HAS_RANGES ? slotOf(name, SETTING_COUNT) : name) * 4);
}

export function isBundle(): bool {
  return HAS_BUNDLES && setting(Setting.Lines) > 1;
}

export function isSlip(): bool {
  return HAS_SLIP && setting(Setting.Framings) == Framing.Slip;
}

export function offersQos(): bool {
  return HAS_QOS && (setting(Setting.Framings) & Framing.Qosppp) != 0;
}

export function put(name: Setting, value: u32): void {
  store<u32>(values + (HAS_RANGES ? slotOf(name, SETTING_COUNT) : name) * 4, value);
}

export function loadDefaults(): void {
  put(Setting.Mru, min(DEFAULT_MRU, MAX_PACKET));
  put(Setting.FieldCompression, 1);
  put(Setting.RestartMs, 3000);
  put(Setting.MaxConfigure, 10);
  put(Setting.MaxTerminate, 2);
  put(Setting.MaxFailure, 5);
  put(Setting.EchoMs, 10000);
  put(Setting.EchoFailures, 5);
  put(Setting.HoldoffMs, 3000);
  put(Setting.Ipv4, 1);
  put(Setting.Ipv6, 1);
  put(Setting.Schemes, statusValue(Status.BuiltSchemes) & ~DRAFT_SCHEMES);
  put(Setting.RohcMode, RohcMode.Optimistic);
  put(Setting.RohcMaxCid, min<u32>(15, HIGHEST_CID));
  put(Setting.RohcProfiles, ROHC_PROFILES);
  put(Setting.RohcRepeats, 4);
  put(Setting.RohcRefreshPackets, 1024);
  put(Setting.RohcRefreshMs, 20000);
  put(Setting.RohcClockMs, 1);
  put(Setting.AllowAuth, AUTH_METHODS);
  put(Setting.Framings, STANDARD_FRAMINGS);
  put(Setting.Lines, 1);
  if (HAS_FRAGMENTS) put(Setting.PrefixElision, 1);
  // Drawn in every preset, so that one seed gives the same line bytes in all of them.
  const endpointId = random();
  if (HAS_MULTILINK) {
    put(Setting.EndpointId, endpointId);
    put(Setting.DelayBudgetMs, 25);
    put(Setting.ReorderMs, 1000);
  }
  if (HAS_NUMBERED) {
    put(Setting.T3Ms, 30000);
    put(Setting.N2, 10);
  }
  loadRouterDefaults();
  loadCodePoints();
}

/** The numbers that the drafts leave unassigned. None is sent unless its feature is asked for. */
function loadCodePoints(): void {
  if (HAS_QOS) {
    put(Setting.StreamFcsBytes, 2);
    put(Setting.QosOption, 0x55);
    put(Setting.StreamProtocol, 0x80e1);
    put(Setting.FirstStreamId, 0xe1);
  }
  if (HAS_BUNDLES) {
    put(Setting.NoFragmentationOption, 240);
    put(Setting.NoHeadersOption, 241);
  }
  if (HAS_KEYWORD) put(Setting.KeywordProtocol, 0xf1);
  if (HAS_MPLS) {
    put(Setting.MplsOption, 1);
    put(Setting.MplsProtocol, 0xbb);
  }
}

export function within(value: u32, lowest: u32, highest: u32): Result {
  return value >= lowest && value <= highest ? Result.Ok : Result.BadArgument;
}

function built(isBuilt: bool): Result {
  return isBuilt ? Result.Ok : Result.Unsupported;
}

/** The range of a setting whose feature a preset may leave out. Without it, only 0 is taken. */
export function optional(isBuilt: bool, value: u32, lowest: u32, highest: u32): Result {
  return isBuilt ? within(value, lowest, highest) : built(value == 0);
}

function needsPpp(): bool {
  return isBundle() || setting(Setting.RequireAuth) != 0;
}

function checkFraming(name: Setting, value: u32): Result {
  switch (name) {
    case Setting.RequireAuth:
      return value != 0 && isSlip() ? Result.BadArgument : optional(HAS_AUTH, value, 0, AUTH_METHODS);
    case Setting.AllowAuth:
      return optional(HAS_AUTH, value, 0, AUTH_METHODS);
    case Setting.Framings:
      if (value == 0 || ((value & Framing.Slip) != 0 && (value != Framing.Slip || needsPpp())))
        return Result.BadArgument;
      return built((value & ~BUILT_FRAMINGS) == 0);
    case Setting.Fcs32:
      return optional(HAS_FCS32, value, 0, 1);
    case Setting.Lines:
      return value == 0 || (value > 1 && isSlip()) ? Result.BadArgument : built(value <= LINES);
    case Setting.ShortSequence:
      return optional(HAS_MULTILINK, value, 0, 1);
    case Setting.EndpointId:
      return optional(HAS_MULTILINK, value, 0, u32.MAX_VALUE);
    case Setting.PrefixElision:
      return optional(HAS_FRAGMENTS, value, 0, 1);
    case Setting.DelayBudgetMs:
      return optional(HAS_MULTILINK, value, 1, 10000);
    case Setting.ReorderMs:
      return optional(HAS_MULTILINK, value, 1, DAY_MS);
    case Setting.Balance:
      return optional(HAS_BUNDLES, value, 0, Balance.NoHeaders);
    case Setting.Window:
      return optional(HAS_NUMBERED, value, 0, 127);
    case Setting.T1Ms:
    case Setting.T3Ms:
      return optional(HAS_NUMBERED, value, 0, DAY_MS);
    case Setting.N2:
      return optional(HAS_NUMBERED, value, 1, 255);
    case Setting.StreamFcsBytes:
      return optional(HAS_QOS, value, 0, 2);
    case Setting.QosOption:
      return optional(HAS_QOS, value, FIRST_FREE_OPTION, 255);
    case Setting.StreamProtocol:
      // RFC 1661 section 2: the low octet is odd, and the high one even.
      return HAS_QOS && (value & 0x101) != 1 ? Result.BadArgument : optional(HAS_QOS, value, 0x8001, 0xbfff);
    case Setting.FirstStreamId:
      return HAS_QOS && !(value & 1) ? Result.BadArgument : optional(HAS_QOS, value, 0x81, 0xef);
    case Setting.NoFragmentationOption:
    case Setting.NoHeadersOption:
      return optional(HAS_BUNDLES, value, FIRST_FREE_OPTION, 255);
    default:
      return within(name, 0, SETTING_COUNT - 1);
  }
}

function check(name: Setting, value: u32): Result {
  switch (name) {
    case Setting.Mru:
      return within(value, MIN_MRU, MAX_PACKET);
    case Setting.FieldCompression:
    case Setting.Ipv4:
    case Setting.Ipv6:
    case Setting.RequestDns:
    case Setting.RohcLargeCids:
    case Setting.RohcLargePackets:
    case Setting.LlaAlwaysPad:
      return within(value, 0, 1);
    case Setting.RestartMs:
    case Setting.RohcRefreshMs:
    case Setting.RohcRefreshPackets:
      return within(value, 1, DAY_MS);
    case Setting.EchoMs:
    case Setting.HoldoffMs:
    case Setting.RohcJitterMs:
    case Setting.LlaVerificationPeriod:
      return within(value, 0, DAY_MS);
    case Setting.MaxConfigure:
    case Setting.MaxTerminate:
    case Setting.MaxFailure:
    case Setting.EchoFailures:
      return within(value, 1, 255);
    case Setting.Schemes:
      return built((value & ~statusValue(Status.BuiltSchemes)) == 0);
    case Setting.RohcMode:
      return within(value, RohcMode.Unidirectional, RohcMode.Reliable);
    case Setting.RohcMaxCid:
      return within(value, 0, HIGHEST_CID);
    case Setting.RohcProfiles:
      return built((value & ~(ROHC_PROFILES | LLA_PROFILE)) == 0);
    case Setting.RohcRepeats:
      return within(value, 1, ROHC_WINDOW);
    case Setting.RohcMrru:
      return within(value, 0, ROHC_MRRU);
    case Setting.RohcClockMs:
      return within(value, 0, 255);
    case Setting.RohcReverseDepth:
      return value == 0 || HAS_REVERSE ? within(value, 0, 255) : Result.Unsupported;
    case Setting.RohcPacketSizeCount:
      return within(value, 0, LIST_CAPACITY);
    default:
      return checkFraming(name, value);
  }
}

export function change(name: Setting, value: u32): Result {
  if (!HAS_ROUTER_SCHEMES && isRouterSetting(name)) return built(value == 0);
  const result = HAS_ROUTER_SCHEMES && isRouterSetting(name) ? checkRouterSetting(name, value) : check(name, value);
  if (result == Result.Ok) put(name, value);
  return result;
}

function listAt(list: List, index: u32): usize {
  return lists + (list * LIST_CAPACITY + index) * 2;
}

/** A list's value at an index; 0 past its end. */
export function listItem(list: List, index: u32): u32 {
  return KEEPS_LISTS && index < LIST_CAPACITY ? load<u16>(listAt(list, index)) : 0;
}

export function listHas(list: List, value: u32): bool {
  for (let index: u32 = 0; listItem(list, index) != 0; index++) {
    if (listItem(list, index) == value) return true;
  }
  return false;
}

/** Adds a value to a list, once; 0 empties the list. */
export function listAppend(list: List, value: u32): Result {
  if (!KEEPS_LISTS) return Result.Unsupported;
  if (value > 0xffff) return Result.BadArgument;
  if (value == 0) memory.fill(listAt(list, 0), 0, LIST_CAPACITY * 2);
  for (let index: u32 = 0; index < LIST_CAPACITY; index++) {
    const item = listItem(list, index);
    if (item != 0 && item != value) continue;
    store<u16>(listAt(list, index), value);
    if (value != 0) listsInUse = true;
    return Result.Ok;
  }
  return Result.TooLong;
}
