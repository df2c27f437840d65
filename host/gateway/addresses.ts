// Gives an interface the addresses that the user chose, and those that its link negotiates.
import { InputError } from "../../tools/errors.js";
import type { Instance } from "../core/instance.js";
import { Setting, Status } from "../generated/abi.js";
import { ipv4Text, ipv6Text, linkLocal } from "../ip/address.js";
import { codeOf, type Tun } from "./tun.js";

export interface Ipv6Address {
  address: Buffer;
  prefixLength: number;
}

/** Those that are known, as text. */
export type AddressReport = Partial<Record<"local" | "peer" | "local6" | "peer6" | "dns1" | "dns2", string>>;

const LINK_LOCAL_PREFIX = 64;
/** RFC 8200 section 5. Below it, Linux turns IPv6 off on the interface. */
const LEAST_IPV6_MTU = 1280;

/** Addresses stay while the link is down, so that routes and connections outlast a restart of the peer. */
export class Addresses {
  readonly report: AddressReport = {};
  private ipv4 = "";
  private linkLocal: Buffer | undefined;

  constructor(
    private readonly tun: Tun,
    private readonly core: Instance,
    private readonly ipv6: Ipv6Address | undefined,
    private readonly labelBytes: number = 0,
  ) {
    this.setIpv4(core.setting(Setting.LocalAddress), core.setting(Setting.PeerAddress));
    try {
      if (ipv6) tun.addIpv6(ipv6.address, ipv6.prefixLength);
    } catch (error) {
      throw new InputError(`${tun.name}: the kernel refuses --address6 (${codeOf(error)}); is IPv6 turned off?`);
    }
  }

  /** Call it when the link comes up. Returns warnings. */
  follow(): string[] {
    const status = (name: Status): number => this.core.status(name);
    const warnings: string[] = [];
    const attempt = (what: string, change: () => void): void => {
      try {
        change();
      } catch (error) {
        warnings.push(`the kernel refuses the link's ${what} (${codeOf(error)})`);
      }
    };
    attempt("MTU", () => this.tun.setMtu(status(Status.Mtu) - this.labelBytes));
    if (status(Status.Ipv4Open)) {
      attempt("IPv4 address", () => this.setIpv4(status(Status.LocalAddress), status(Status.PeerAddress)));
      if (this.ipv4 === "") warnings.push("neither end has IPv4 addresses to give; use --address LOCAL:PEER");
      if (status(Status.Dns1)) this.report.dns1 = ipv4Text(status(Status.Dns1));
      if (status(Status.Dns2)) this.report.dns2 = ipv4Text(status(Status.Dns2));
    }
    if (status(Status.Ipv6Open) && status(Status.Mtu) >= LEAST_IPV6_MTU) attempt("IPv6 address", () => this.setIpv6());
    return warnings;
  }

  /** Setting an address again would delete the routes through it. */
  private setIpv4(local: number, peer: number): void {
    if (local === 0 || this.ipv4 === `${local} ${peer}`) return;
    this.tun.setIpv4(local, peer);
    this.ipv4 = `${local} ${peer}`;
    this.report.local = ipv4Text(local);
    if (peer !== 0) this.report.peer = ipv4Text(peer);
  }

  private setIpv6(): void {
    const addressOf = (high: Status, low: Status): Buffer | undefined =>
      this.core.status(high) || this.core.status(low)
        ? linkLocal(this.core.status(high), this.core.status(low))
        : undefined;
    const ours = addressOf(Status.InterfaceIdHigh, Status.InterfaceIdLow);
    const theirs = addressOf(Status.PeerInterfaceIdHigh, Status.PeerInterfaceIdLow);
    if (this.ipv6) this.tun.addIpv6(this.ipv6.address, this.ipv6.prefixLength);
    if (theirs) this.report.peer6 = ipv6Text(theirs);
    if (!ours) return;
    if (this.linkLocal && !this.linkLocal.equals(ours)) this.tun.removeIpv6(this.linkLocal, LINK_LOCAL_PREFIX);
    this.tun.addIpv6(ours, LINK_LOCAL_PREFIX);
    this.linkLocal = ours;
    this.report.local6 = ipv6Text(ours);
  }
}
