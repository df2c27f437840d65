// What each end can decompress (RFC 2507 section 14). IPv4, IPv6 and MPLS each have their own terms,
// and share the contexts (RFC 3544 section 3).
import { Scheme, Setting } from "../../abi";
import { setting } from "../../base/settings";
import { HAS_IPHC, MPLS_LABELS } from "../../config";
import { LABELLED } from "../../wire/mpls";

/** Each includes those before it. */
export const IPHC_FAMILY: u32 = Scheme.Iphc | Scheme.Crtp | Scheme.Ecrtp;

@unmanaged
export class Terms {
  /** One member of the family, or 0. */
  scheme: u32;
  /** TCP_SPACE and NON_TCP_SPACE plus one. */
  tcpContexts: u32;
  nonTcpContexts: u32;
  /** F_MAX_PERIOD in packets and F_MAX_TIME in seconds. 0 is no limit. */
  maxPeriod: u32;
  maxTime: u32;
  maxHeader: u32;
  maxLabels: u32;

  get hasRtp(): bool {
    return this.scheme >= u32(Scheme.Crtp);
  }

  get isEnhanced(): bool {
    return this.scheme == Scheme.Ecrtp;
  }

  takeSettings(network: u32): void {
    this.scheme = bestScheme(network);
    this.tcpContexts = setting(Setting.IphcTcpContexts);
    this.nonTcpContexts = setting(Setting.IphcNonTcpContexts);
    this.maxPeriod = setting(Setting.IphcMaxPeriod);
    this.maxTime = setting(Setting.IphcMaxTime);
    this.maxHeader = setting(Setting.IphcMaxHeader);
    this.maxLabels = network == LABELLED ? MPLS_LABELS : 0;
  }
}

/** The drafts for MPLS are older than ECRTP, and use its suboption's number for another. */
export function bestScheme(network: u32): u32 {
  if (network == LABELLED) return Scheme.Crtp;
  const allowed = setting(Setting.Schemes) & IPHC_FAMILY;
  return allowed != 0 ? 0x80000000 >>> clz(allowed) : 0;
}

const NETWORKS: u32 = 3;
const TABLE_BYTES: u32 = HAS_IPHC ? 2 * NETWORKS * offsetof<Terms>() : 1;
const table = memory.data(TABLE_BYTES, HAS_IPHC ? 4 : 1);

/** A network is 4, 6 or LABELLED. */
export function ownTerms(network: u32): Terms {
  return changetype<Terms>(table + (network - 4) * offsetof<Terms>());
}

export function peerTerms(network: u32): Terms {
  return ownTerms(network + 1);
}

export function startTerms(network: u32, standAlone: bool): void {
  ownTerms(network).takeSettings(network);
  peerTerms(network).takeSettings(network);
  if (!standAlone) peerTerms(network).scheme = 0;
}
