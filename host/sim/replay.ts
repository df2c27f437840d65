import type { TimedPacket } from "../capture/reader.js";
import { Timeline } from "../capture/timeline.js";
import type { TrafficClass } from "../generated/abi.js";
import { Directions, SIDES } from "../ip/directions.js";
import { IpPacket } from "../ip/packet.js";
import type { Entry, Ledger } from "./ledger.js";
import { Queue } from "./queue.js";
import type { Transport } from "./transport.js";

/** The capture is read no further ahead of the line than this. */
const MOST_HELD = 8192;
/** A link is given up after this many steps in which only its timers ran. */
const MOST_DOWN_STEPS = 2000;

/** Plays a capture's packets into a transport at their own pace, on a virtual clock in microseconds. */
export class Replay {
  now: number = 0;
  /** When the link came up, which is when the first packet is due. */
  upAt: number = 0;
  private readonly timeline = new Timeline();
  private readonly directions = new Directions();
  /** Packets that are due, and that the link has had no room for: for each side, by class. */
  private readonly held: [Map<TrafficClass, Queue<Entry>>, Map<TrafficClass, Queue<Entry>>] = [new Map(), new Map()];
  private heldCount = 0;
  private upcoming: { bytes: Uint8Array; offset: number } | undefined;

  constructor(
    private readonly packets: Iterator<TimedPacket>,
    private readonly transport: Transport,
    private readonly ledger: Ledger,
  ) {
    this.readNext();
  }

  /** A time of the simulation on the capture's clock. */
  captureTime(time: number): number {
    return this.timeline.origin + time - this.upAt;
  }

  /** False if the link does not come up. */
  connect(): boolean {
    for (let idleSteps = 0; idleSteps < MOST_DOWN_STEPS; ) {
      this.transport.advance(this.now);
      this.upAt = this.now;
      if (this.transport.isUp) return true;
      const lineEvent = this.transport.pump(this.now);
      if (!Number.isFinite(lineEvent)) idleSteps++;
      this.now = Math.min(lineEvent, this.transport.nextTimer(this.now));
    }
    return false;
  }

  /** Runs until the line has fallen silent. False if the link went down for good before that. */
  run(onDelivery: (bytes: Uint8Array) => void): boolean {
    for (let idleSteps = 0; idleSteps < MOST_DOWN_STEPS; ) {
      for (const delivery of this.transport.advance(this.now)) {
        idleSteps = 0;
        if (this.ledger.settle(delivery, this.now)) onDelivery(delivery.bytes);
      }
      if (this.offerDuePackets() || (this.heldCount === 0 && this.upcoming)) idleSteps = 0;
      const lineEvent = this.transport.pump(this.now);
      if (!Number.isFinite(lineEvent)) {
        if (!this.upcoming && this.heldCount === 0 && !this.transport.hasBacklog) return true;
        idleSteps++;
      }
      this.now = Math.min(lineEvent, this.nextDue(), this.transport.nextTimer(this.now));
    }
    return false;
  }

  /** Counts the packets that were never offered as sent, and so as lost. */
  abandon(): void {
    while (this.upcoming) this.enterUpcoming(this.upcoming);
  }

  private readNext(): void {
    const next = this.packets.next();
    this.upcoming = next.done ? undefined : { bytes: next.value.bytes, offset: this.timeline.place(next.value.time) };
  }

  private enterUpcoming({ bytes, offset }: { bytes: Uint8Array; offset: number }): Entry {
    const packet = new IpPacket(bytes);
    this.readNext();
    return this.ledger.enter(this.directions.sideOf(packet), packet, this.upAt + offset);
  }

  private nextDue(): number {
    return this.upcoming && this.heldCount < MOST_HELD
      ? Math.max(this.upAt + this.upcoming.offset, this.now)
      : Number.POSITIVE_INFINITY;
  }

  /** Returns whether the link took any. */
  private offerDuePackets(): boolean {
    while (this.upcoming && this.nextDue() <= this.now) {
      const entry = this.enterUpcoming(this.upcoming);
      const trafficClass = this.transport.classify(entry.from, entry.packet.whole);
      const queue = this.held[entry.from].get(trafficClass) ?? new Queue();
      this.held[entry.from].set(trafficClass, queue);
      queue.push(entry);
      this.heldCount++;
    }
    const before = this.heldCount;
    for (const from of SIDES) {
      for (const [trafficClass, queue] of this.held[from]) {
        for (let entry = queue.at(0); entry; entry = queue.at(0)) {
          if (!this.transport.offer(from, entry.packet.whole, this.now, trafficClass)) break;
          this.ledger.expect(entry);
          queue.drop();
          this.heldCount--;
        }
      }
    }
    return this.heldCount < before;
  }
}
