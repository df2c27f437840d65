// The table of compression schemes. A scheme is a class without fields that has Row's members,
// less the leading `schemes` argument; calls through the table are resolved at compile time.

import { Counter, Signal } from "../abi";
import { Frame } from "../base/frame";
import { drop } from "../base/report";
import { Verdict } from "../wire/option";
import { WithDescribed } from "./described/table";
import { IphcScheme } from "./iphc/scheme";
import { KeywordScheme } from "./keyword/scheme";
import { MplsScheme } from "./mpls/scheme";
import { RohcScheme } from "./rohc/scheme";
import { VjScheme } from "./vj/scheme";

/** In the order in which they are offered a packet. */
type Table = WithDescribed<Row<VjScheme, Row<KeywordScheme, Row<IphcScheme, Row<RohcScheme, Row<MplsScheme, End>>>>>>;

export const Schemes = changetype<Table>(0);

function the<T>(): T {
  return changetype<T>(0);
}

/** Each `schemes` is a sum of Scheme members, and limits the call to those. */
@unmanaged
export class Row<Scheme, Rest> {
  /** The schemes in this build that compress packets of an IP version. */
  serving(version: u32): u32 {
    return the<Scheme>().serving(version) | the<Rest>().serving(version);
  }

  private get member(): u32 {
    return the<Scheme>().serving(4) | the<Scheme>().serving(6);
  }

  private isAmong(schemes: u32): bool {
    return (schemes & this.member) != 0;
  }

  /** Forgets every context. Stand-alone, the peer is taken to have our own settings. */
  start(standAlone: bool): void {
    if (this.member != 0) the<Scheme>().start(standAlone);
    the<Rest>().start(standAlone);
  }

  /**
   * Compresses the IP packet in the frame's body to at most `room` bytes, or returns false and
   * leaves it as it is. A scheme is told the `schemes` after it, and may leave a packet to them.
   */
  compress(schemes: u32, frame: Frame, room: u32): bool {
    const others = schemes & ~this.member;
    if (this.isAmong(schemes) && the<Scheme>().compress(others, frame, room)) return true;
    return the<Rest>().compress(others, frame, room);
  }

  /** Fills the frame with a packet of the scheme's own. `isIdle` says that no IP packet waits. */
  poll(schemes: u32, frame: Frame, isIdle: bool): bool {
    if (this.isAmong(schemes) && the<Scheme>().poll(frame, isIdle)) return true;
    return the<Rest>().poll(schemes, frame, isIdle);
  }

  /** The scheme whose packets have this protocol number, or 0. */
  owner(protocol: u32): u32 {
    if (this.member != 0 && the<Scheme>().owns(protocol)) return this.member;
    return the<Rest>().owner(protocol);
  }

  /**
   * Rebuilds a packet that lies in the inbox. Returns its size and sets Output.at, or returns 0 if
   * there is nothing to deliver, or Result.Dropped.
   */
  decompress(schemes: u32, protocol: u32, data: usize, size: u32): i32 {
    if (this.isAmong(schemes) && the<Scheme>().owns(protocol)) {
      return the<Scheme>().decompress(protocol, data, size);
    }
    return the<Rest>().decompress(schemes, protocol, data, size);
  }

  /** A further packet that the last `decompress` set free: its size, at Output.at, or 0. */
  release(): u32 {
    const size = this.member != 0 ? the<Scheme>().release() : 0;
    return size ? size : the<Rest>().release();
  }

  signal(event: Signal): void {
    if (this.member != 0) the<Scheme>().signal(event);
    the<Rest>().signal(event);
  }

  /** Writes an IP-Compression-Protocol option for each scheme: what we can decompress. */
  writeOptions(schemes: u32): void {
    the<Rest>().writeOptions(schemes);
    if (this.isAmong(schemes)) the<Scheme>().writeOption();
  }

  /** Judges the peer's option. With a Nak, it has written the option to suggest. */
  judgeOption(schemes: u32, option: usize): Verdict {
    return this.isAmong(schemes) ? the<Scheme>().judgeOption(option) : the<Rest>().judgeOption(schemes, option);
  }

  /** Sets the compressor to what an acknowledged option says that the peer can take. */
  acceptOption(schemes: u32, option: usize): void {
    if (this.isAmong(schemes)) the<Scheme>().acceptOption(option);
    the<Rest>().acceptOption(schemes, option);
  }

  /** Takes up what the peer suggests in a Nak; false if it cannot. */
  adoptOption(schemes: u32, option: usize): bool {
    return this.isAmong(schemes) ? the<Scheme>().adoptOption(option) : the<Rest>().adoptOption(schemes, option);
  }
}

@unmanaged
class End {
  serving(_version: u32): u32 {
    return 0;
  }

  start(_standAlone: bool): void {}

  compress(_schemes: u32, _frame: Frame, _room: u32): bool {
    return false;
  }

  poll(_schemes: u32, _frame: Frame, _isIdle: bool): bool {
    return false;
  }

  owner(_protocol: u32): u32 {
    return 0;
  }

  decompress(_schemes: u32, _protocol: u32, _data: usize, _size: u32): i32 {
    return drop(Counter.DropUnknownProtocol);
  }

  release(): u32 {
    return 0;
  }

  signal(_event: Signal): void {}

  writeOptions(_schemes: u32): void {}

  judgeOption(_schemes: u32, _option: usize): Verdict {
    return Verdict.Reject;
  }

  acceptOption(_schemes: u32, _option: usize): void {}

  adoptOption(_schemes: u32, _option: usize): bool {
    return false;
  }
}
