import { InputError } from "../../tools/errors.js";
import type { Endpoint, EndpointOptions } from "../core/endpoint.js";
import { Carrier, Phase, Result, Setting, Status, TrafficClass } from "../generated/abi.js";
import { Driver } from "./driver.js";
import { Line } from "./line.js";

export interface LinkOptions extends EndpointOptions {
  /**
   * The line's rate, 8N1. With it the link hands bytes over no faster than the line sends them, so that
   * an urgent packet does not wait behind the port's buffers. Without it, the reader sets the pace.
   */
  baud?: number | undefined;
}

export interface LinkEvents {
  /** An IP packet arrived. */
  packet: [packet: Uint8Array];
  /** Packets can be sent. It comes again after each `down`. */
  up: [];
  down: [];
  /** After `send` returned QueueFull: try again. */
  room: [];
}

type LinkListener<Name extends keyof LinkEvents> = (...values: LinkEvents[Name]) => void;
/** The stream's own overloads stay as they are. */
type Subscribe<Self> = (<Name extends keyof LinkEvents>(event: Name, listener: LinkListener<Name>) => Self) &
  ((...values: Parameters<Line["on"]>) => Self);

/** A PPP link on the real clock: `port.pipe(link).pipe(port)`. It opens by itself, and comes back after a drop. */
export class Link extends Line {
  declare on: Subscribe<this>;
  declare once: Subscribe<this>;
  /** The link itself, and after it the further lines of a bundle. */
  readonly lines: readonly Line[];
  /** Line bytes sent when a packet was last refused for want of room. */
  private refusedAt: number | undefined;
  private onDead: (() => void)[] = [];

  constructor({ baud, ...options }: LinkOptions = {}) {
    const driver = new Driver(options);
    if (driver.endpoint.setting(Setting.Carrier) !== Carrier.Serial)
      throw new InputError("this preset or carrier takes whole frames, which a serial line does not carry");
    super(driver, 0, baud);
    const further = driver.endpoint.setting(Setting.Lines) - 1;
    this.lines = [this, ...Array.from({ length: further }, (_, index) => new Line(driver, index + 1, baud))];
    driver.listener = {
      packet: (packet) => this.emit("packet", packet),
      change: (isUp) => this.emit(isUp ? "up" : "down"),
      served: () => this.afterService(),
    };
    driver.act((endpoint) => endpoint.open());
    for (const line of this.lines) line.lineUp();
  }

  /** For settings, status words and counters. */
  get endpoint(): Endpoint {
    return this.driver.endpoint;
  }

  get isUp(): boolean {
    return this.driver.isUp;
  }

  /** Queues an IP packet. A full queue or a link that is down is a Result, not an exception. */
  send(packet: Uint8Array, trafficClass: TrafficClass = TrafficClass.Auto): Result {
    const result = this.driver.act((endpoint) => endpoint.send(packet, trafficClass));
    if (result === Result.QueueFull) this.refusedAt ??= this.activity();
    return result;
  }

  /** Ends the link in good order, and then the stream. It settles once the peer has answered or been given up. */
  async close(): Promise<void> {
    if (this.destroyed) return;
    this.driver.act((endpoint) => endpoint.close());
    await new Promise<void>((resolve) => this.onDead.push(resolve));
    for (const line of this.lines) line.once("end", () => line.destroy()).push(null);
    this.driver.stop();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.driver.stop();
    for (const resolve of this.onDead.splice(0)) resolve();
    for (const line of this.lines.slice(1)) line.destroy();
    done(error);
  }

  /** Room comes of sending, or in numbered mode of an acknowledgement. */
  private activity(): number {
    return this.lines.reduce((sum, { bytes }) => sum + bytes.sent + bytes.received, 0);
  }

  private afterService(): void {
    if (this.refusedAt !== undefined && this.refusedAt !== this.activity()) {
      this.refusedAt = undefined;
      this.emit("room");
    }
    if (this.endpoint.status(Status.Phase) === Phase.Dead) for (const resolve of this.onDead.splice(0)) resolve();
  }
}
