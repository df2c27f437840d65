import { Setting, Status } from "../abi";
import { load16 } from "../base/bytes";
import { report, statusValue } from "../base/report";
import { setting } from "../base/settings";
import { Schemes } from "../compress/schemes";
import { Option, Verdict } from "../wire/option";

/**
 * The IP-Compression-Protocol option of IPCP and IPv6CP, once for each scheme (RFC 3241 section 2).
 * Each end asks for what it can decompress.
 */
export namespace Compression {
  let offered4: u32 = 0;
  let offered6: u32 = 0;
  /** The schemes that work in either direction. */
  export let inUse: u32 = 0;

  function noteChange(): void {
    inUse = receiving() | sending(4) | sending(6);
  }

  function sendWith(version: u32, schemes: u32): void {
    report(sendingStatus(version), schemes);
    noteChange();
  }

  function offered(version: u32): u32 {
    return version == 4 ? offered4 : offered6;
  }

  function offer(version: u32, schemes: u32): void {
    if (version == 4) offered4 = schemes;
    else offered6 = schemes;
    noteChange();
  }

  function allowed(version: u32): u32 {
    return setting(Setting.Schemes) & Schemes.serving(version);
  }

  function sendingStatus(version: u32): Status {
    return version == 4 ? Status.Ipv4Schemes : Status.Ipv6Schemes;
  }

  function schemeOf(option: usize): u32 {
    return Option.size(option) >= 4 ? Schemes.owner(load16(option + Option.DATA)) : 0;
  }

  /** The schemes that the peer may send us. */
  export function receiving(): u32 {
    return offered4 | offered6;
  }

  /** The schemes that we may send packets of an IP version with. */
  export function sending(version: u32): u32 {
    return statusValue(sendingStatus(version));
  }

  export function stopSending(schemes: u32): void {
    sendWith(4, sending(4) & ~schemes);
    sendWith(6, sending(6) & ~schemes);
  }

  /** LCP has opened, which starts every scheme afresh (RFC 3241 section 3.1). */
  export function start(): void {
    offer(4, 0);
    offer(6, 0);
    Schemes.start(false);
  }

  /** Without negotiation, the peer is taken to use the same schemes for IPv4. */
  export function assume(schemes: u32): void {
    offered4 = schemes;
    Schemes.start(true);
    sendWith(4, schemes);
  }

  export function reset(version: u32): void {
    offer(version, allowed(version));
  }

  export function write(version: u32): void {
    Schemes.writeOptions(offered(version));
  }

  export function judge(version: u32, option: usize): Verdict {
    return Schemes.judgeOption(schemeOf(option) & allowed(version), option);
  }

  export function forgetPeer(version: u32): void {
    sendWith(version, 0);
  }

  export function accept(version: u32, option: usize): void {
    sendWith(version, sending(version) | schemeOf(option));
    Schemes.acceptOption(schemeOf(option), option);
  }

  /** A peer that Naks may not understand two instances, so only the scheme that it names stays. */
  export function adopt(version: u32, option: usize): void {
    const before = offered(version);
    const named = schemeOf(option) & before;
    if (named == 0) offer(version, before & ~(0x80000000 >>> clz(before)));
    else offer(version, Schemes.adoptOption(named, option) ? named : before & ~named);
  }

  export function refuse(version: u32, option: usize): void {
    offer(version, offered(version) & ~schemeOf(option));
  }
}
