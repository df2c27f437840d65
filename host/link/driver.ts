import { Endpoint, type EndpointOptions } from "../core/endpoint.js";
import { Phase, Status } from "../generated/abi.js";

/** What a Driver tells its owner. */
export interface Listener {
  packet(bytes: Uint8Array): void;
  /** The link came up, or went down. */
  change(isUp: boolean): void;
  /** The core has run, and its queues may have room. */
  served(): void;
}

/** Moves bytes to or from a line, and returns the milliseconds until it next wants to. */
export type Pump = (nowMs: number) => number;

const LONGEST_WAIT_MS = 60_000;

/** Runs an Endpoint on the real clock. */
export class Driver {
  readonly endpoint: Endpoint;
  readonly pumps: Pump[] = [];
  listener: Listener | undefined;
  isUp: boolean = false;
  private timer: NodeJS.Timeout | undefined;
  private isDue = false;
  private isStopped = false;

  constructor(options: EndpointOptions) {
    this.endpoint = new Endpoint(options);
  }

  /** Makes calls on the endpoint with its clock set, and then does the work that they leave. */
  act<T>(calls: (endpoint: Endpoint) => T): T {
    this.endpoint.tick(performance.now());
    this.serveSoon();
    return calls(this.endpoint);
  }

  /** Listeners hear of packets only once the core is done with the bytes, so they may call it. */
  deliver(packets: Uint8Array[]): void {
    this.noteChange();
    for (const packet of packets) this.listener?.packet(packet);
  }

  serveSoon(): void {
    if (this.isDue) return;
    this.isDue = true;
    setImmediate(() => this.serve());
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private serve(): void {
    this.isDue = false;
    if (this.isStopped) return;
    const now = performance.now();
    this.endpoint.tick(now);
    const waits = this.pumps.map((pump) => pump(now));
    this.noteChange();
    this.listener?.served();
    clearTimeout(this.timer);
    if (this.isStopped) return;
    const wait = Math.min(LONGEST_WAIT_MS, this.endpoint.tick(performance.now()) >>> 0, ...waits);
    this.timer = setTimeout(() => this.serve(), wait);
  }

  private noteChange(): void {
    const { endpoint } = this;
    const carriesIp = endpoint.status(Status.Ipv4Open) + endpoint.status(Status.Ipv6Open) > 0;
    const isUp = carriesIp && (this.isUp || endpoint.status(Status.Phase) === Phase.Running);
    if (isUp === this.isUp) return;
    this.isUp = isUp;
    this.listener?.change(isUp);
  }
}
