import { Setting } from "../abi";
import { load8 } from "../base/bytes";
import { Writer } from "../base/cursor";
import { setting } from "../base/settings";
import { ADDRESS_A, ADDRESS_B, MODULO_8_WINDOW, stationOf } from "../framing/numbered";
import { Option, Verdict } from "../wire/option";
import { line, lineIndex } from "./line";

const SIZE: u32 = 4;
const WINDOW: usize = 2;
const ADDRESS: usize = 3;
const LARGEST_WINDOW: u32 = 127;
const PROCESSING_MS: u32 = 100;

function isSingleLinkAddress(address: u32): bool {
  return address == ADDRESS_A || address == ADDRESS_B;
}

/** LCP's Numbered-Mode option (RFC 1663 section 4). */
export namespace NumberedOption {
  export const TYPE: u32 = 11;

  function writeWith(window: u32, address: u32): void {
    Option.begin(TYPE, 2);
    Writer.write8(window);
    Writer.write8(address);
  }

  /** Our address starts at 0, which leaves the choice to the peer. */
  export function write(): void {
    if (line().own.window != 0) writeWith(line().own.window, line().own.address);
  }

  /** `magic` is the one in the same request. */
  export function judge(option: usize, magic: u32): Verdict {
    if (setting(Setting.Window) == 0 || Option.size(option) != SIZE || magic == 0) return Verdict.Reject;
    const own = line().own;
    const askedWindow = load8(option + WINDOW);
    const askedAddress = load8(option + ADDRESS);
    if (askedWindow == 0) return Verdict.Reject;
    const window = min(askedWindow, own.window - 1 < u8(MODULO_8_WINDOW) ? MODULO_8_WINDOW : LARGEST_WINDOW);
    let address = askedAddress;
    if (!isSingleLinkAddress(address) || address == own.address) {
      address = own.address != 0 ? ADDRESS_A + ADDRESS_B - own.address : magic < own.magic ? ADDRESS_B : ADDRESS_A;
    }
    if (window == askedWindow && address == askedAddress) return Verdict.Ack;
    writeWith(window, address);
    return Verdict.Nak;
  }

  export function accept(option: usize): void {
    line().peer.window = u8(load8(option + WINDOW));
    line().peer.address = u8(load8(option + ADDRESS));
  }

  export function adopt(option: usize): void {
    const own = line().own;
    const isUsable = Option.size(option) == SIZE && isSingleLinkAddress(load8(option + ADDRESS));
    own.window = isUsable ? u8(min<u32>(own.window, load8(option + WINDOW))) : 0;
    if (isUsable) own.address = u8(load8(option + ADDRESS));
  }

  /** LCP has opened: starts numbered mode if both ends asked for it, and otherwise leaves it. */
  export function apply(ownMagic: u32): void {
    const own = line().own;
    const peer = line().peer;
    const station = stationOf(lineIndex());
    if (own.window == 0 || peer.window == 0 || ownMagic == 0) {
      station.stop();
      return;
    }
    // Section 5.4.
    const twoFramesMs = (2 * 10000 * min<u32>(max(own.mru, peer.mru), 32768)) / line().rate;
    const t1Ms = setting(Setting.T1Ms) != 0 ? setting(Setting.T1Ms) : twoFramesMs + PROCESSING_MS;
    const address: u32 = own.address != 0 ? own.address : ADDRESS_A + ADDRESS_B - peer.address;
    const isExtended = u32(min(own.window, peer.window)) > MODULO_8_WINDOW;
    station.start(address, peer.address, peer.window, isExtended, t1Ms, ownMagic < peer.magic);
  }
}
