import { Scheme, Setting } from "../abi";
import { setting } from "../base/settings";
import { HAS_MPLS } from "../config";
import { Machine } from "./machine";

/** The MPLS Control Protocol (RFC 3032 section 4). Its only option is that of header compression. */
export const mplscp = changetype<Machine>(memory.data(HAS_MPLS ? offsetof<Machine>() : 1, HAS_MPLS ? 4 : 1));

export function isMplscp(machine: Machine): bool {
  return HAS_MPLS && machine == mplscp;
}

export function carriesMpls(): bool {
  return HAS_MPLS && (setting(Setting.Mpls) | (setting(Setting.Schemes) & Scheme.Mpls)) != 0;
}
