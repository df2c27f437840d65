import { LIST_COUNT, List, Result, RohcMode, SETTING_COUNT, Setting, Status } from "../abi";
import { HAS_LLA, HAS_REVERSE, HAS_ROHC, MAX_PACKET, ROHC_CONTEXTS, ROHC_MRRU, ROHC_WINDOW } from "../config";
import { statusValue } from "./report";

export const MIN_MRU: u32 = 128;
export const DEFAULT_MRU: u32 = 1500;
export const LIST_CAPACITY: u32 = 8;
const DAY_MS: u32 = 86400000;
const HIGHEST_CID: u32 = HAS_ROHC ? ROHC_CONTEXTS - 1 : 0;
/** Profiles 0 to 4, 7 and 8; 5 is the link-layer assisted one. */
const ROHC_PROFILES: u32 = 0b110011111;
const LLA_PROFILE: u32 = HAS_LLA ? 1 << 5 : 0;

const values = memory.data(SETTING_COUNT * 4, 4);
/** A list is its values in order, then zeros. */
const lists = memory.data(HAS_ROHC ? LIST_COUNT * LIST_CAPACITY * 2 : 2, 2);

export function setting(name: Setting): u32 {
  return load<u32>(values + name * 4);
}

function put(name: Setting, value: u32): void {
  store<u32>(values + name * 4, value);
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
  put(Setting.Schemes, statusValue(Status.BuiltSchemes));
  put(Setting.RohcMode, RohcMode.Optimistic);
  put(Setting.RohcMaxCid, min<u32>(15, HIGHEST_CID));
  put(Setting.RohcProfiles, ROHC_PROFILES);
  put(Setting.RohcRepeats, 4);
  put(Setting.RohcRefreshPackets, 1024);
  put(Setting.RohcRefreshMs, 20000);
  put(Setting.RohcClockMs, 1);
}

function within(value: u32, lowest: u32, highest: u32): Result {
  return value >= lowest && value <= highest ? Result.Ok : Result.BadArgument;
}

function built(isBuilt: bool): Result {
  return isBuilt ? Result.Ok : Result.Unsupported;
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
      return within(name, 0, SETTING_COUNT - 1);
  }
}

export function change(name: Setting, value: u32): Result {
  const result = check(name, value);
  if (result == Result.Ok) put(name, value);
  return result;
}

function listAt(list: List, index: u32): usize {
  return lists + (list * LIST_CAPACITY + index) * 2;
}

/** A list's value at an index; 0 past its end. */
export function listItem(list: List, index: u32): u32 {
  return HAS_ROHC && index < LIST_CAPACITY ? load<u16>(listAt(list, index)) : 0;
}

export function listHas(list: List, value: u32): bool {
  for (let index: u32 = 0; listItem(list, index) != 0; index++) {
    if (listItem(list, index) == value) return true;
  }
  return false;
}

/** Adds a value to a list, once; 0 empties the list. */
export function listAppend(list: List, value: u32): Result {
  if (!HAS_ROHC) return Result.Unsupported;
  if (value > 0xffff) return Result.BadArgument;
  if (value == 0) memory.fill(listAt(list, 0), 0, LIST_CAPACITY * 2);
  for (let index: u32 = 0; index < LIST_CAPACITY; index++) {
    const item = listItem(list, index);
    if (item != 0 && item != value) continue;
    store<u16>(listAt(list, index), value);
    return Result.Ok;
  }
  return Result.TooLong;
}
