import { Codec, type Compressed } from "../core/codec.js";
import { ASSISTED_PROFILE } from "../core/combinations.js";
import type { InstanceOptions } from "../core/instance.js";
import { Alternative, Setting, Signal, Status, TrafficClass } from "../generated/abi.js";
import { other, SIDES, type Side } from "../ip/directions.js";
import type { Delivery, Transport } from "./transport.js";
import { type LineOptions, Wire } from "./wire.js";

/** What a slot brings: a packet, or word that one of CID 0 was lost. */
type Slot = Compressed | "lost";

/**
 * An assisting layer for RFC 4362, as a radio bearer provides. Each packet has a slot of its own,
 * in order. The slot tells its length, whether it has a header, and whether CID 0 lost it; that
 * signalling, and the check that finds damaged slots, are the bearer's and count no bytes.
 */
export class SlottedTransport implements Transport {
  readonly ends: readonly [Codec, Codec];
  readonly isUp: boolean = true;
  readonly hasBacklog: boolean = false;
  readonly headerless: Map<number, number> = new Map();
  lineBytes: number = 0;
  private readonly wires: readonly [Wire<Slot>, Wire<Slot>];

  constructor({ core, settings }: InstanceOptions, line: LineOptions) {
    this.wires = [new Wire(line, "out"), new Wire(line, "back")];
    const makeEnd = (side: Side): Codec => {
      const end = new Codec({ core, seed: line.seed * 2 + side, settings });
      end.configure({ rohcProfiles: end.setting(Setting.RohcProfiles) | ASSISTED_PROFILE });
      end.restart();
      return end;
    };
    this.ends = [makeEnd(0), makeEnd(1)];
  }

  get mtu(): number {
    return this.ends[0].setting(Setting.Mru);
  }

  advance(now: number): Delivery[] {
    const deliveries: Delivery[] = [];
    for (const from of SIDES) {
      const receiver = this.ends[other(from)];
      receiver.tick(now / 1000);
      for (const slot of this.wires[from].arrivals(now)) {
        if (slot === "lost") receiver.signal(Signal.PhysicalPacketLoss);
        else
          deliveries.push(
            ...receiver.decompress(slot).packets.map((bytes) => ({ from, bytes, lineBytes: slot.bytes.length })),
          );
      }
    }
    return deliveries;
  }

  classify(): TrafficClass {
    return TrafficClass.Bulk;
  }

  offer(from: Side, packet: Uint8Array, now: number): boolean {
    if (this.wires[from].freeAt > now) return false;
    const end = this.ends[from];
    // Feedback goes first, since a packet without a header has no room for it.
    this.sendFeedback(from, now);
    const packets = end.compress(packet);
    const verdict = end.status(Status.Headerless);
    this.headerless.set(verdict, (this.headerless.get(verdict) ?? 0) + 1);
    const bare = end.alternative(Alternative.NoHeader);
    const slots = bare ? [bare] : packets;
    const arrived = slots.filter((slot) => this.put(from, slot, now));
    if (arrived.length < slots.length && end.status(Status.RohcCid) === 0) this.wires[from].launch("lost");
    return true;
  }

  pump(now: number): number {
    for (const from of SIDES) this.sendFeedback(from, now);
    return Math.min(this.wires[0].nextEvent(now), this.wires[1].nextEvent(now));
  }

  nextTimer(): number {
    return Number.POSITIVE_INFINITY;
  }

  private sendFeedback(from: Side, now: number): void {
    for (const feedback of this.ends[from].poll()) this.put(from, feedback, now);
  }

  /** Returns whether the packet will arrive. */
  private put(from: Side, packet: Compressed, now: number): boolean {
    const wire = this.wires[from];
    wire.occupy(now, packet.bytes.length);
    this.lineBytes += packet.bytes.length;
    const arrives = !wire.losesFrame() && !wire.corrupt(packet.bytes);
    if (arrives) wire.launch(packet);
    return arrives;
  }
}
