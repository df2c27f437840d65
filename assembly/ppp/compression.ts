import { Scheme, Setting, Status } from "../abi";
import { load16 } from "../base/bytes";
import { report, statusValue } from "../base/report";
import { setting } from "../base/settings";
import { IphcOption } from "../compress/iphc/scheme";
import { IPHC_FAMILY, ownTerms, peerTerms } from "../compress/iphc/terms";
import { Schemes } from "../compress/schemes";
import { HAS_IPHC, HAS_MPLS, HAS_ROUTER_SCHEMES } from "../config";
import { isLabelled, LABELLED } from "../wire/mpls";
import { Option, Verdict } from "../wire/option";

/**
 * The IP-Compression-Protocol option of IPCP and IPv6CP, once for each scheme (RFC 3241 section 2), and
 * MPLSCP's like option, for which `version` is LABELLED. Each end asks for what it can decompress.
 */
export namespace Compression {
  let offered4: u32 = 0;
  let offered6: u32 = 0;
  let offeredMpls: u32 = 0;
  /** The schemes of the request that a Nak answers, until the Nak has named one that we take up. */
  let candidates: u32 = 0;
  /** The schemes that work in either direction. */
  export let inUse: u32 = 0;

  function noteChange(): void {
    inUse = offered4 | offered6 | sending(4) | sending(6);
    if (HAS_MPLS) inUse |= offeredMpls | sending(LABELLED);
  }

  function sendWith(version: u32, schemes: u32): void {
    report(sendingStatus(version), schemes);
    noteChange();
  }

  function offered(version: u32): u32 {
    return isLabelled(version) ? offeredMpls : version == 4 ? offered4 : offered6;
  }

  function offer(version: u32, schemes: u32): void {
    if (isLabelled(version)) offeredMpls = schemes;
    else if (version == 4) offered4 = schemes;
    else offered6 = schemes;
    noteChange();
  }

  function allowed(version: u32): u32 {
    if (isLabelled(version)) return setting(Setting.Schemes) & Scheme.Mpls;
    return setting(Setting.Schemes) & Schemes.serving(version) & ~(HAS_MPLS ? Scheme.Mpls : 0);
  }

  function sendingStatus(version: u32): Status {
    return isLabelled(version) ? Status.MplsSchemes : version == 4 ? Status.Ipv4Schemes : Status.Ipv6Schemes;
  }

  function schemeOf(option: usize): u32 {
    return Option.size(option) >= 4 ? Schemes.owner(load16(option + Option.DATA)) : 0;
  }

  /** IPHC has its own terms for each IP version. 0 ends the call. */
  function focusOn(version: u32): void {
    if (HAS_IPHC) IphcOption.version = version;
  }

  /** The schemes that the peer may send us. A compressor must hear CONTEXT_STATE even if it is the only one. */
  export function receiving(): u32 {
    if (!HAS_ROUTER_SCHEMES) return offered4 | offered6;
    const hearsIphc = (inUse & (IPHC_FAMILY | Scheme.Mpls)) != 0;
    return offered4 | offered6 | offeredMpls | (inUse & Scheme.Keyword) | (hearsIphc ? Scheme.Iphc : 0);
  }

  /** The schemes that we may send packets of an IP version with. */
  export function sending(version: u32): u32 {
    return statusValue(sendingStatus(version));
  }

  export function stopSending(schemes: u32): void {
    sendWith(4, sending(4) & ~schemes);
    sendWith(6, sending(6) & ~schemes);
    if (HAS_MPLS) sendWith(LABELLED, sending(LABELLED) & ~schemes);
  }

  /** LCP has opened, which starts every scheme afresh (RFC 3241 section 3.1). */
  export function start(): void {
    offer(4, 0);
    offer(6, 0);
    if (HAS_MPLS) offer(LABELLED, 0);
    Schemes.start(false);
  }

  /** Without negotiation, the peer is taken to use the same schemes for IPv4. */
  export function assume(schemes: u32): void {
    offered4 = schemes;
    Schemes.start(true);
    sendWith(4, schemes);
  }

  export function reset(version: u32): void {
    if (HAS_IPHC) ownTerms(version).takeSettings(version);
    offer(version, allowed(version));
  }

  export function write(version: u32): void {
    candidates = offered(version);
    focusOn(version);
    Schemes.writeOptions(candidates);
    focusOn(0);
  }

  export function judge(version: u32, option: usize): Verdict {
    return Schemes.judgeOption(schemeOf(option) & allowed(version), option);
  }

  export function forgetPeer(version: u32): void {
    sendWith(version, 0);
  }

  export function accept(version: u32, option: usize): void {
    let scheme = schemeOf(option);
    focusOn(version);
    Schemes.acceptOption(scheme, option);
    focusOn(0);
    if (HAS_IPHC && scheme == IPHC_FAMILY) scheme = peerTerms(version).scheme;
    sendWith(version, sending(version) | scheme);
  }

  /** A peer that Naks may not understand two instances, so only the first scheme that it names stays. */
  export function adopt(version: u32, option: usize): void {
    if (candidates == 0) return;
    const named = schemeOf(option) & candidates;
    let last = 0x80000000 >>> clz(candidates);
    if (HAS_IPHC && last & IPHC_FAMILY) last = IPHC_FAMILY;
    focusOn(version);
    const isTaken = named != 0 && Schemes.adoptOption(named, option);
    offer(version, isTaken ? named : offered(version) & ~(named != 0 ? named : last));
    if (isTaken) candidates = 0;
    focusOn(0);
  }

  export function refuse(version: u32, option: usize): void {
    offer(version, offered(version) & ~schemeOf(option));
  }
}
