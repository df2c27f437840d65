import { EventEmitter } from "node:events";
import type { CarrierFrame, Endpoint, EndpointOptions } from "../core/endpoint.js";
import { FramePath, Phase, Result, Status, TrafficClass } from "../generated/abi.js";
import { Driver } from "../link/driver.js";
import type { LinkEvents } from "../link/link.js";

export interface FrameLinkOptions extends EndpointOptions {
  /**
   * The path's rate, at ten bits a byte. With it, frames are handed over no faster, so that an urgent
   * packet waits in its class and not behind the others in a router.
   */
  baud?: number | undefined;
}

/** Sends a frame, and returns the bytes that it takes on the path. */
export type FrameSender = (frame: CarrierFrame) => number;

/** How far the frames handed over may run ahead of the path. */
const LEAD_MS = 4;

/** A link on the real clock whose carrier takes whole frames. It has Link's events, and opens by itself. */
export class FrameLink extends EventEmitter<LinkEvents> {
  readonly bytes: { sent: number; received: number } = { sent: 0, received: 0 };
  private readonly driver: Driver;
  private readonly byteMs: number;
  private busyUntil = 0;
  /** Bytes sent when a packet was last refused for want of room. */
  private refusedAt: number | undefined;
  private readonly onDead: (() => void)[] = [];

  constructor(
    { baud, ...options }: FrameLinkOptions,
    private readonly sender: FrameSender,
  ) {
    super();
    this.byteMs = baud === undefined ? 0 : 10000 / baud;
    this.driver = new Driver(options);
    if (baud !== undefined) this.endpoint.lineRate(baud);
    this.driver.pumps.push((now) => this.pump(now));
    this.driver.listener = {
      packet: (packet) => this.emit("packet", packet),
      change: (isUp) => this.emit(isUp ? "up" : "down"),
      served: () => this.afterService(),
    };
    this.driver.act((endpoint) => endpoint.open());
  }

  get endpoint(): Endpoint {
    return this.driver.endpoint;
  }

  get isUp(): boolean {
    return this.driver.isUp;
  }

  lineUp(): void {
    this.driver.act((endpoint) => endpoint.lineUp());
  }

  lineDown(): void {
    this.driver.act((endpoint) => endpoint.lineDown());
  }

  /** Queues an IP packet. A full queue or a link that is down is a Result, not an exception. */
  send(packet: Uint8Array, trafficClass: TrafficClass = TrafficClass.Auto): Result {
    const result = this.driver.act((endpoint) => endpoint.send(packet, trafficClass));
    if (result === Result.QueueFull) this.refusedAt ??= this.bytes.sent;
    return result;
  }

  /** `overhead` is what the frame took on the path beyond its own bytes. */
  receive(frame: CarrierFrame, overhead: number = 0): Result {
    const { result, packets } = this.driver.act((endpoint) => endpoint.receiveFrame(frame));
    this.bytes.received += frame.bytes.length + overhead;
    if (frame.path === FramePath.Signalling) this.answer();
    this.driver.deliver(packets);
    return result;
  }

  /** Ends the link in good order. It settles once the peer has answered or been given up. */
  close(): Promise<void> {
    this.driver.act((endpoint) => endpoint.close());
    return new Promise((resolve) => this.onDead.push(resolve));
  }

  destroy(): void {
    this.driver.stop();
    for (const resolve of this.onDead.splice(0)) resolve();
  }

  private sendFrame(now: number): CarrierFrame | undefined {
    const frame = this.endpoint.transmitFrame();
    const size = frame ? this.sender(frame) : 0;
    this.bytes.sent += size;
    this.busyUntil = Math.max(this.busyUntil, now) + size * this.byteMs;
    return frame;
  }

  /** A router may withdraw hundreds of labels in one PDU, and the core holds only a few answers. */
  private answer(): void {
    for (let isMore = true; isMore; ) isMore = this.sendFrame(performance.now())?.path === FramePath.Signalling;
  }

  private pump(now: number): number {
    while (this.busyUntil - now <= LEAD_MS) {
      if (!this.sendFrame(now)) return Number.POSITIVE_INFINITY;
    }
    return this.busyUntil - now - LEAD_MS;
  }

  private afterService(): void {
    if (this.refusedAt !== undefined && this.refusedAt !== this.bytes.sent) {
      this.refusedAt = undefined;
      this.emit("room");
    }
    if (this.endpoint.status(Status.Phase) === Phase.Dead) for (const resolve of this.onDead.splice(0)) resolve();
  }
}
