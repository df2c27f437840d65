import { Setting, Status } from "../abi";
import { load32 } from "../base/bytes";
import { report, statusValue } from "../base/report";
import { setting } from "../base/settings";
import { Option, Verdict } from "../wire/option";
import { ipcp } from "./machine";

const PRIMARY_DNS: u32 = 129;
const SECONDARY_DNS: u32 = 131;
const ADDRESS_OPTION_SIZE: u32 = 6;

/** IPCP's addresses (RFC 1332 section 3.3, RFC 1877). */
export namespace Ipcp {
  export const IP_ADDRESS: u32 = 3;

  export function reset(): void {
    report(Status.LocalAddress, setting(Setting.LocalAddress));
    report(Status.Dns1, 0);
    report(Status.Dns2, 0);
    if (!setting(Setting.RequestDns)) {
      ipcp.refuse(PRIMARY_DNS);
      ipcp.refuse(SECONDARY_DNS);
    }
  }

  export function write(): void {
    if (ipcp.wants(IP_ADDRESS)) Option.write32(IP_ADDRESS, statusValue(Status.LocalAddress));
    if (ipcp.wants(PRIMARY_DNS)) Option.write32(PRIMARY_DNS, statusValue(Status.Dns1));
    if (ipcp.wants(SECONDARY_DNS)) Option.write32(SECONDARY_DNS, statusValue(Status.Dns2));
  }

  export function suggestAddress(): bool {
    if (setting(Setting.PeerAddress) == 0) return false;
    Option.write32(IP_ADDRESS, setting(Setting.PeerAddress));
    return true;
  }

  export function judge(option: usize): Verdict {
    if (Option.size(option) != ADDRESS_OPTION_SIZE) return Verdict.Reject;
    const type = Option.typeOf(option);
    const asked = load32(option + Option.DATA);
    let given: u32 = 0;
    if (type == IP_ADDRESS) given = setting(Setting.PeerAddress) ? setting(Setting.PeerAddress) : asked;
    else if (type == PRIMARY_DNS) given = setting(Setting.OfferDns1);
    else if (type == SECONDARY_DNS) given = setting(Setting.OfferDns2);
    if (given == 0) return Verdict.Reject;
    if (given == asked) return Verdict.Ack;
    Option.write32(type, given);
    return Verdict.Nak;
  }

  export function forgetPeer(): void {
    report(Status.PeerAddress, setting(Setting.PeerAddress));
  }

  export function accept(option: usize): void {
    if (Option.typeOf(option) == IP_ADDRESS) report(Status.PeerAddress, load32(option + Option.DATA));
  }

  export function adopt(option: usize): void {
    if (Option.size(option) != ADDRESS_OPTION_SIZE) return;
    const type = Option.typeOf(option);
    const address = load32(option + Option.DATA);
    if (type == IP_ADDRESS && setting(Setting.LocalAddress) == 0) report(Status.LocalAddress, address);
    else if (type == PRIMARY_DNS && ipcp.wants(type)) report(Status.Dns1, address);
    else if (type == SECONDARY_DNS && ipcp.wants(type)) report(Status.Dns2, address);
  }
}
