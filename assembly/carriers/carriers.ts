// The table of carriers that take whole frames. A carrier is a class without fields that has Row's
// members, and speaks to the link through Port. Calls through the table are resolved at compile time.
import { Credential, FramePath, Result, Setting } from "../abi";
import { NO_DEADLINE } from "../base/clock";
import { Frame } from "../base/frame";
import { setting } from "../base/settings";
import { Ieee802154 } from "./ieee802154/carrier";
import { L2tp } from "./l2tp/carrier";
import { Pseudowire } from "./pseudowire/carrier";

type Table = Row<Pseudowire, Row<L2tp, Row<Ieee802154, End>>>;

export const Carriers = changetype<Table>(0);

function the<T>(): T {
  return changetype<T>(0);
}

/** From `carriesPpp` on, a call goes to the carrier that Setting.Carrier names. */
@unmanaged
class Row<Carrier, Rest> {
  /** The Carrier members in this build. */
  members(): u32 {
    return the<Carrier>().members() | the<Rest>().members();
  }

  private get isBuilt(): bool {
    return the<Carrier>().members() != 0;
  }

  private get isChosen(): bool {
    return this.isBuilt && (the<Carrier>().members() & setting(Setting.Carrier)) != 0;
  }

  /** Gives its settings their defaults. */
  init(): void {
    if (this.isBuilt) the<Carrier>().init();
    the<Rest>().init();
  }

  /** Judges a value for a setting; Unsupported if the setting is not its own. */
  check(name: Setting, value: u32): Result {
    const result = this.isBuilt ? the<Carrier>().check(name, value) : Result.Unsupported;
    return result != Result.Unsupported ? result : the<Rest>().check(name, value);
  }

  /** Where to write a credential; Unsupported if it is not its own. */
  credentialBuffer(name: Credential, size: u32): i32 {
    const result = this.isBuilt ? the<Carrier>().credentialBuffer(name, size) : Result.Unsupported;
    return result != Result.Unsupported ? result : the<Rest>().credentialBuffer(name, size);
  }

  /** True if `send` takes PPP's packets, already compressed; false if it takes IP packets. */
  carriesPpp(): bool {
    return this.isChosen ? the<Carrier>().carriesPpp() : the<Rest>().carriesPpp();
  }

  /** The link is open and has its line. The carrier calls Port.up once packets can flow. */
  start(): void {
    if (this.isChosen) the<Carrier>().start();
    else the<Rest>().start();
  }

  /** It calls Port.down. While it has its line, it may still take its leave of the peer. */
  stop(hasLine: bool): void {
    if (this.isChosen) the<Carrier>().stop(hasLine);
    else the<Rest>().stop(hasLine);
  }

  /** Runs what is due, and returns the milliseconds until something next is. */
  tick(): u32 {
    return this.isChosen ? the<Carrier>().tick() : the<Rest>().tick();
  }

  /** A frame of its own, or a further one for the packet that it holds: its size, at Output.at, or 0. */
  poll(): u32 {
    return this.isChosen ? the<Carrier>().poll() : the<Rest>().poll();
  }

  /** Takes a packet and gives its first frame, as `poll` does; 0 if it has dropped the packet. */
  send(frame: Frame): u32 {
    return this.isChosen ? the<Carrier>().send(frame) : the<Rest>().send(frame);
  }

  /** While this is true, the last packet sent stays where it is, and no other is sent. */
  holdsPacket(): bool {
    return this.isChosen ? the<Carrier>().holdsPacket() : the<Rest>().holdsPacket();
  }

  /** Takes a frame from the inbox, and calls Port.arrive if that completes a packet. */
  receive(path: FramePath, data: usize, size: u32, source: u32): Result {
    return this.isChosen
      ? the<Carrier>().receive(path, data, size, source)
      : the<Rest>().receive(path, data, size, source);
  }
}

@unmanaged
class End {
  members(): u32 {
    return 0;
  }

  init(): void {}

  check(_name: Setting, _value: u32): Result {
    return Result.Unsupported;
  }

  credentialBuffer(_name: Credential, _size: u32): i32 {
    return Result.Unsupported;
  }

  carriesPpp(): bool {
    return false;
  }

  start(): void {}

  stop(_hasLine: bool): void {}

  tick(): u32 {
    return NO_DEADLINE;
  }

  poll(): u32 {
    return 0;
  }

  send(_frame: Frame): u32 {
    return 0;
  }

  holdsPacket(): bool {
    return false;
  }

  receive(_path: FramePath, _data: usize, _size: u32, _source: u32): Result {
    return Result.WrongState;
  }
}
