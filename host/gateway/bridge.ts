// Moves packets between an interface and a link, and pushes back when the line is full.

import type { Endpoint } from "../core/endpoint.js";
import { Result, Status, TrafficClass } from "../generated/abi.js";
import { withoutLabels, withStack } from "../ip/labels.js";
import type { Link } from "../link/link.js";
import type { Tun } from "./tun.js";

/** What the gateway needs of a link, whatever carries it. */
export type PacketLink = Pick<Link, "send" | "isUp" | "close"> & {
  readonly endpoint: Endpoint;
  on(event: "packet", listener: (packet: Uint8Array) => void): unknown;
  on(event: "up" | "down" | "room", listener: () => void): unknown;
};

export interface Traffic {
  packets: { sent: number; received: number; waiting: number };
  /** Of IP. */
  bytes: { sent: number; received: number };
  /** Packets from the kernel that found the line full or down or were too long, and those that it would not take. */
  dropped: { full: number; down: number; tooLong: number; kernel: number };
}

/** A class holds a second of the line's bytes, and at least a TCP sender's first flight. */
const LEAST_HELD_BYTES = 16 * 1500;
/** The longest that the kernel's queue is left unread. A new urgent flow waits in it for this long at most. */
const LONGEST_PAUSE_MS = 1000;
/** For this long after an urgent packet, reading never pauses. */
const URGENT_MS = 5000;
/** Packets read before the line and the timers get a turn. */
const BATCH = 64;

interface Held {
  packets: Uint8Array[];
  bytes: number;
}

/**
 * Packets that the core has no room for are held, class by class. When a class is full, reading pauses
 * and the kernel's queue takes the burst. That queue has no classes, so when the overload lasts or
 * urgent traffic is about, reading goes on and the full class drops its newest, which slows TCP down.
 */
export class Bridge {
  readonly traffic: Traffic = {
    packets: { sent: 0, received: 0, waiting: 0 },
    bytes: { sent: 0, received: 0 },
    dropped: { full: 0, down: 0, tooLong: 0, kernel: 0 },
  };
  private readonly held = new Map<TrafficClass, Held>();
  private readonly limit: number;
  private urgentAt = Number.NEGATIVE_INFINITY;
  /** When a class first filled, since the kernel's queue was last empty. */
  private fullSince: number | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly tun: Tun,
    private readonly link: PacketLink,
    bytesPerSecond: number,
    onFailure: (error: unknown) => void,
    /** MPLS labels to push, while the peer takes labelled packets. */
    private readonly stack?: Uint8Array,
  ) {
    this.limit = Math.max(LEAST_HELD_BYTES, bytesPerSecond);
    tun.onReadable = (): void => {
      try {
        this.readKernel();
      } catch (error) {
        tun.setPaused(true);
        onFailure(error);
      }
    };
    link.on("packet", (packet) => this.deliver(packet));
    link.on("room", () => this.offerHeld());
    link.on("down", () => this.offerHeld());
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private deliver(packet: Uint8Array): void {
    this.traffic.packets.received++;
    this.traffic.bytes.received += packet.length;
    if (!this.tun.write(withoutLabels(packet))) this.traffic.dropped.kernel++;
  }

  private get isFull(): boolean {
    return [...this.held.values()].some(({ bytes }) => bytes >= this.limit);
  }

  private readKernel(): void {
    for (let count = 0; count < BATCH; count++) {
      if (this.isFull && this.pause()) return;
      const packet = this.tun.read();
      if (!packet) {
        this.fullSince = undefined;
        return;
      }
      this.take(this.stack && this.link.endpoint.status(Status.MplsOpen) ? withStack(this.stack, packet) : packet);
    }
  }

  /** False if reading must go on. */
  private pause(): boolean {
    const now = performance.now();
    this.fullSince ??= now;
    const left = this.fullSince + LONGEST_PAUSE_MS - now;
    if (left <= 0 || now - this.urgentAt < URGENT_MS) return false;
    this.tun.setPaused(true);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.tun.setPaused(false), left);
    return true;
  }

  private take(packet: Uint8Array): void {
    const trafficClass = this.link.endpoint.classify(packet);
    if (trafficClass === TrafficClass.RealTime) this.urgentAt = performance.now();
    const held = this.held.get(trafficClass) ?? { packets: [], bytes: 0 };
    this.held.set(trafficClass, held);
    if (held.packets.length === 0 && this.offer(packet, trafficClass)) return;
    if (held.bytes >= this.limit) {
      this.traffic.dropped.full++;
      return;
    }
    held.packets.push(packet);
    held.bytes += packet.length;
    this.traffic.packets.waiting++;
  }

  /** False if the packet has to wait. */
  private offer(packet: Uint8Array, trafficClass: TrafficClass): boolean {
    const result = this.link.send(packet, trafficClass);
    if (result === Result.Ok) {
      this.traffic.packets.sent++;
      this.traffic.bytes.sent += packet.length;
    } else if (result !== Result.QueueFull) {
      this.traffic.dropped[result === Result.TooLong ? "tooLong" : "down"]++;
    }
    return result !== Result.QueueFull;
  }

  private offerHeld(): void {
    for (const [trafficClass, held] of this.held) {
      for (let packet = held.packets[0]; packet && this.offer(packet, trafficClass); packet = held.packets[0]) {
        held.packets.shift();
        held.bytes -= packet.length;
        this.traffic.packets.waiting--;
      }
    }
    if (!this.isFull) this.tun.setPaused(false);
  }
}
