// The host's end of a link to a board.
import type { CarrierFrame, Endpoint, EndpointOptions } from "../core/endpoint.js";
import { Framing, Setting, Status } from "../generated/abi.js";
import type { Side } from "../ip/directions.js";
import { Driver } from "../link/driver.js";
import { ADDRESSES } from "../sim/ends.js";
import type { Medium } from "../sim/medium.js";
import type { Trace } from "../sim/trace.js";
import type { Device } from "./device.js";
import { FrameReader, framed } from "./protocol.js";
import { Gate } from "./window.js";

const FLAG = 0x7e;
const SLIP_END = 0xc0;
/** A line without flags has nothing to trace. */
const LONGEST_TRACED = 1 << 17;

export function microsecondsNow(): number {
  return Math.round(performance.now() * 1000);
}

export class NearEnd {
  readonly endpoint: Endpoint;
  /** Both directions. A carrier's frames count as on that carrier, not as the UART wraps them. */
  lineBytes: number = 0;
  readonly gate: Gate = new Gate((bytes) => this.device.write(bytes));
  trace: Trace | undefined;
  onPacket: (bytes: Uint8Array, lineBytes: number) => void = () => undefined;
  /** The core has run. */
  onServed: () => void = () => undefined;
  private readonly driver: Driver;
  private readonly frames = new FrameReader();
  private readonly untraced: [number[], number[]] = [[], []];

  constructor(
    private readonly device: Device,
    private readonly medium: Medium | undefined,
    options: EndpointOptions,
  ) {
    this.driver = new Driver(options);
    this.endpoint = this.driver.endpoint;
    this.endpoint.lineRate(device.baud);
  }

  get isUp(): boolean {
    const versions = this.medium?.ipVersions ?? [];
    return (
      this.driver.isUp && versions.every((each) => this.endpoint.status(each === 4 ? Status.Ipv4Open : Status.Ipv6Open))
    );
  }

  async open(answersPing: boolean = false): Promise<void> {
    this.endpoint.tick(performance.now());
    this.endpoint.open();
    this.endpoint.lineUp();
    await this.device.openLink((bytes) => this.driver.act(() => this.receive(bytes)), answersPing);
    this.driver.listener = { packet: () => undefined, change: () => undefined, served: () => this.onServed() };
    this.driver.pumps.push(() => this.transmit());
    this.driver.serveSoon();
  }

  /** The packet leaves at once, so packets keep their order whatever their classes. */
  send(packet: Uint8Array): number {
    const result = this.driver.act((endpoint) => endpoint.send(packet));
    this.transmit();
    return result;
  }

  stop(): void {
    this.driver.stop();
  }

  private transmit(): number {
    if (!this.medium) {
      const bytes = this.endpoint.transmit();
      if (bytes.length > 0) this.gate.offer(bytes);
      this.noteBytes(0, bytes);
    }
    for (let frame = this.medium && this.endpoint.transmitFrame(); frame; frame = this.endpoint.transmitFrame()) {
      this.gate.offer(
        Buffer.concat([framed(Buffer.concat([Uint8Array.of(frame.path), frame.bytes])), Uint8Array.of(FLAG)]),
      );
      this.noteFrame(0, frame);
    }
    return Number.POSITIVE_INFINITY;
  }

  private receive(bytes: Uint8Array): void {
    const deliver = (packet: Uint8Array, overhead: number): void =>
      this.onPacket(packet, this.endpoint.status(Status.PacketLineBytes) + overhead);
    if (!this.medium) {
      this.noteBytes(1, bytes);
      for (const packet of this.endpoint.arrivals(bytes, 0)) deliver(packet, 0);
      return;
    }
    for (const byte of bytes) {
      const wrapped = this.frames.next(byte);
      if (!wrapped) continue;
      const frame = { path: wrapped.readUInt8(0), bytes: wrapped.subarray(1), source: ADDRESSES[1] };
      this.noteFrame(1, frame);
      for (const packet of this.endpoint.receiveFrame(frame).packets) deliver(packet, this.medium.overhead(frame));
    }
  }

  private noteFrame(from: Side, frame: CarrierFrame): void {
    if (!this.medium) return;
    this.lineBytes += frame.bytes.length + this.medium.overhead(frame);
    this.trace?.write(this.medium.record(from, frame), microsecondsNow());
  }

  private noteBytes(from: Side, bytes: Uint8Array): void {
    this.lineBytes += bytes.length;
    if (!this.trace) return;
    const flag = this.endpoint.setting(Setting.Framings) === Framing.Slip ? SLIP_END : FLAG;
    const frame = this.untraced[from];
    for (const byte of bytes) {
      if (frame.push(byte) > LONGEST_TRACED) frame.length = 0;
      if (byte === flag && frame.length > 1)
        this.trace.add(from, 0, Uint8Array.from(frame.splice(0)), microsecondsNow());
    }
  }
}
