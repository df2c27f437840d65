import { Setting, Status } from "../abi";
import { load32 } from "../base/bytes";
import { Writer } from "../base/cursor";
import { random } from "../base/random";
import { report, statusValue } from "../base/report";
import { setting } from "../base/settings";
import { Option, Verdict } from "../wire/option";
import { ipv6cp } from "./machine";

const HIGH: usize = Option.DATA;
const LOW: usize = Option.DATA + 4;
const IDENTIFIER_SIZE: u32 = 8;
/** An identifier that we make up must not claim to be globally unique. */
const UNIVERSAL: u32 = 0x02000000;

/** IPv6CP's Interface-Identifier (RFC 5072 section 4.1). */
export namespace Ipv6cp {
  export const INTERFACE_IDENTIFIER: u32 = 1;
  let suggestedHigh: u32 = 0;
  let suggestedLow: u32 = 0;

  /** Takes an identifier for our end, or a random one in place of zero. */
  function take(high: u32, low: u32): void {
    const isZero = (high | low) == 0;
    report(Status.InterfaceIdHigh, isZero ? random() & ~UNIVERSAL : high);
    report(Status.InterfaceIdLow, isZero ? random() : low);
  }

  export function reset(): void {
    const high = setting(Setting.InterfaceIdHigh);
    const low = setting(Setting.InterfaceIdLow);
    // A random identifier is kept, so that the address survives a reconnection.
    if ((high | low) != 0 || statusValue(Status.InterfaceIdLow) == 0) take(high, low);
    suggestedHigh = random() & ~UNIVERSAL;
    suggestedLow = random();
  }

  function writeIdentifier(high: u32, low: u32): void {
    Option.begin(INTERFACE_IDENTIFIER, IDENTIFIER_SIZE);
    Writer.write32(high);
    Writer.write32(low);
  }

  export function write(): void {
    if (!ipv6cp.wants(INTERFACE_IDENTIFIER)) return;
    writeIdentifier(statusValue(Status.InterfaceIdHigh), statusValue(Status.InterfaceIdLow));
  }

  export function suggestIdentifier(): bool {
    writeIdentifier(suggestedHigh, suggestedLow);
    return true;
  }

  function isIdentifier(option: usize): bool {
    return Option.typeOf(option) == INTERFACE_IDENTIFIER && Option.size(option) == Option.DATA + IDENTIFIER_SIZE;
  }

  export function judge(option: usize): Verdict {
    if (!isIdentifier(option)) return Verdict.Reject;
    const high = load32(option + HIGH);
    const low = load32(option + LOW);
    const isOurs = high == statusValue(Status.InterfaceIdHigh) && low == statusValue(Status.InterfaceIdLow);
    if ((high | low) != 0 && !isOurs) return Verdict.Ack;
    suggestIdentifier();
    return Verdict.Nak;
  }

  export function forgetPeer(): void {
    report(Status.PeerInterfaceIdHigh, 0);
    report(Status.PeerInterfaceIdLow, 0);
  }

  export function accept(option: usize): void {
    report(Status.PeerInterfaceIdHigh, load32(option + HIGH));
    report(Status.PeerInterfaceIdLow, load32(option + LOW));
  }

  export function adopt(option: usize): void {
    if (!isIdentifier(option)) return;
    const high = load32(option + HIGH);
    const low = load32(option + LOW);
    if (high == suggestedHigh && low == suggestedLow) take(0, 0);
    else take(high, low);
  }
}
