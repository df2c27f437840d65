import { Scheme, Setting, Status } from "../../abi";
import { Writer } from "../../base/cursor";
import { report } from "../../base/report";
import { setting } from "../../base/settings";
import { Schemes } from "../../compress/schemes";
import { Outbox } from "../outbox";
import { Port } from "../port";

const IPHC: u32 = 4;
const CRTP: u32 = 8;
const ECRTP: u32 = 16;

/** The one header compression channel that a pseudowire carries. */
export namespace HcChannel {
  /** The Scheme member that its type stands for; 0 if the settings allow none of the four. */
  export let scheme: u32 = 0;
  export let peerLabel: u32 = 0;
  /** False on a leg that carries only feedback (RFC 4901 section 4.2). */
  export let compresses: bool = false;

  /** Takes the most robust scheme that the settings allow, and forgets every context. */
  export function reset(): void {
    const allowed = setting(Setting.Schemes);
    scheme = allowed & Scheme.Rohc ? Scheme.Rohc : allowed & ECRTP ? ECRTP : allowed & CRTP ? CRTP : allowed & IPHC;
    Schemes.start(false);
  }

  /** `option` is the peer's configuration option, or 0 if it takes only feedback. */
  export function establish(label: u32, option: usize): void {
    peerLabel = label;
    compresses = option != 0;
    if (compresses) Schemes.acceptOption(scheme, option);
    report(Status.Ipv4Schemes, compresses ? scheme : 0);
    report(Status.Ipv6Schemes, compresses ? scheme : 0);
    Port.up(setting(Setting.Mru), setting(Setting.Ipv4) != 0, setting(Setting.Ipv6) != 0, scheme);
  }

  /** Without signalling, the peer is taken to have our own parameters. */
  export function establishManually(): void {
    Outbox.open();
    Schemes.writeOptions(scheme);
    establish(setting(Setting.PwPeerLabel), Writer.at == Outbox.START ? 0 : Outbox.START);
  }
}
