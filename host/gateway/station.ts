// One link of the gateway, joined to its interface.
import { setTimeout as sleep } from "node:timers/promises";
import { type SchemeReport, schemeReports } from "../core/described.js";
import { dropsOf } from "../core/drops.js";
import { Counter, Framing, Phase, Scheme, Status } from "../generated/abi.js";
import { Addresses, type AddressReport, type Ipv6Address } from "./addresses.js";
import { Bridge, type Traffic } from "./bridge.js";
import type { Channel, ChannelMaker } from "./channel.js";
import { Tun } from "./tun.js";

export interface StationOptions {
  channel: ChannelMaker;
  /** The interface's name; `%d` takes the first free number. */
  interface: string;
  address6?: Ipv6Address | undefined;
  /** An MPLS label stack to push. */
  stack?: Uint8Array | undefined;
}

export interface StationReport extends Traffic {
  interface: string;
  port: string;
  up: boolean;
  /** Times that the link has come up. */
  ups: number;
  addresses: AddressReport;
  lineBytes: { sent: number; received: number };
  /** The core's refusals, by counter. */
  drops: Record<string, number>;
  schemes: SchemeReport[];
}

/** How long a peer has to answer the Terminate-Request. */
const FAREWELL_MS = 1000;
const DIAGNOSIS_MS = 5000;

export class Station {
  private readonly addresses: Addresses;
  private readonly bridge: Bridge;
  private readonly failed: Promise<never>;
  private readonly timer: NodeJS.Timeout;
  private ups = 0;
  private diagnosis = "";

  private constructor(
    private readonly tun: Tun,
    private readonly channel: Channel,
    options: StationOptions,
    private readonly note: (message: string) => void,
  ) {
    let fail: (error: unknown) => void;
    this.failed = new Promise((_, reject) => {
      fail = reject;
    });
    this.failed.catch(() => {});
    this.addresses = new Addresses(tun, channel.link.endpoint, options.address6, options.stack?.length);
    this.bridge = new Bridge(tun, channel.link, channel.bytesPerSecond, (error) => fail(error), options.stack);
    channel.link.on("up", () => this.comeUp());
    channel.link.on("down", () => note(`${tun.name}: down`));
    this.timer = setInterval(() => this.diagnose(), DIAGNOSIS_MS);
  }

  /** Throws an InputError, and then leaves nothing open. */
  static async open(options: StationOptions, note: (message: string) => void): Promise<Station> {
    const channel = options.channel(note);
    let tun: Tun | undefined;
    try {
      await channel.open();
      tun = await Tun.open(options.interface);
      note(`${tun.name}: on ${channel.name}`);
      return new Station(tun, channel, options, note);
    } catch (error) {
      tun?.close();
      await channel.stop();
      throw error;
    }
  }

  /** Runs until `close`, and rejects if the interface is taken away. */
  run(): Promise<unknown> {
    return Promise.race([this.channel.run(), this.failed]);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    this.tun.close();
    this.bridge.stop();
    if (this.channel.link.isUp) await Promise.race([this.channel.link.close(), sleep(FAREWELL_MS, 0, { ref: false })]);
    await this.channel.stop();
  }

  report(): StationReport {
    const { tun, channel } = this;
    return {
      interface: tun.name,
      port: channel.name,
      up: channel.link.isUp,
      ups: this.ups,
      addresses: this.addresses.report,
      ...this.bridge.traffic,
      lineBytes: channel.lineBytes(),
      drops: dropsOf(channel.link.endpoint),
      schemes: schemeReports(channel.link.endpoint.module, channel.link.endpoint),
    };
  }

  private comeUp(): void {
    const { endpoint } = this.channel.link;
    this.ups++;
    this.diagnosis = "";
    for (const warning of this.addresses.follow()) this.note(`${this.tun.name}: ${warning}`);
    const { local, peer, local6, peer6 } = this.addresses.report;
    const bits = endpoint.status(Status.Ipv4Schemes) | endpoint.status(Status.Ipv6Schemes);
    const described = schemeReports(endpoint.module, endpoint);
    const known = [...described.map(({ name, bit }) => [name, bit]), ...Object.entries(Scheme)];
    const schemes = known.filter(([, bit]) => typeof bit === "number" && bits & bit);
    for (const { name, mismatch } of described.filter(({ bit }) => !(bits & bit))) {
      const cause = mismatch ? "has another description under its number" : "does not offer it";
      this.note(`${this.tun.name}: scheme ${name} is not in use: the peer ${cause}`);
    }
    const parts = [
      local && `${local} to ${peer ?? "its peer"}`,
      local6 && `${local6} to ${peer6 ?? "its peer"}`,
      `compression ${schemes.map(([name]) => name).join("+") || "none"}`,
      `framing ${Framing[endpoint.status(Status.Framing)] ?? "none"}`,
      `mtu ${endpoint.status(Status.Mtu)}`,
    ];
    this.note(`${this.tun.name}: up: ${parts.filter(Boolean).join(", ").toLowerCase()}`);
  }

  /** Says once why a link is not up. */
  private diagnose(): void {
    const { endpoint, isUp } = this.channel.link;
    const { sent, received } = this.channel.lineBytes();
    if (isUp || (sent === 0 && !this.channel.diagnosis)) return;
    const hints: [boolean, string][] = [
      [endpoint.status(Status.LoopedBack) !== 0, "the line returns our own frames; a modem needs --chat"],
      [endpoint.counter(Counter.AuthFailures) > 0, "authentication failed; check --secrets at both ends"],
      [received === 0, "the peer is silent; check the cable and that it runs"],
      [endpoint.status(Status.Phase) === Phase.Establish && this.ups === 0, "no agreement; check --baud and --secrets"],
    ];
    const diagnosis =
      (this.channel.diagnosis ? this.channel.diagnosis() : hints.find(([applies]) => applies)?.[1]) ?? "";
    if (diagnosis && diagnosis !== this.diagnosis) this.note(`${this.tun.name}: ${diagnosis}`);
    this.diagnosis = diagnosis || this.diagnosis;
  }
}
