import { Endpoint } from "../core/endpoint.js";
import type { InstanceOptions } from "../core/instance.js";
import { Result, Setting, Status } from "../generated/abi.js";
import { other, SIDES, type Side } from "../ip/directions.js";
import type { Delivery, Transport } from "./transport.js";
import { type LineOptions, Wire } from "./wire.js";

export const FLAG: number = 0x7e;
/** The bytes that a UART takes at a time. */
const FIFO_BYTES = 16;
/** 192.0.2.1 and 192.0.2.2, which are reserved for examples. */
const ADDRESSES = [0xc0000201, 0xc0000202];
const CONTROL_FRAMES_BYTES = 512;

/** Hears each frame as it was sent, with its escapes and FCS, when its last byte leaves. */
export type FrameListener = (from: Side, frame: Uint8Array, time: number) => void;

/** A PPP link over a simulated serial line. */
export class SerialTransport implements Transport {
  readonly ends: readonly [Endpoint, Endpoint];
  lineBytes: number = 0;
  private readonly wires: readonly [Wire<Uint8Array>, Wire<Uint8Array>];
  /** The bytes of each side's frame so far. */
  private readonly unfinished: [number[], number[]] = [[], []];

  constructor(
    { core, settings }: InstanceOptions,
    line: LineOptions,
    private readonly listener?: FrameListener,
  ) {
    this.wires = [new Wire(line, "out"), new Wire(line, "back")];
    const makeEnd = (side: Side): Endpoint => {
      const end = new Endpoint({
        core,
        seed: line.seed * 2 + side,
        settings: { localAddress: ADDRESSES[side], ...settings },
      });
      // A reply may wait behind a whole frame of escapes in each direction.
      const roundTripMs =
        2 * (line.delayMs + ((2 * end.setting(Setting.Mru) + CONTROL_FRAMES_BYTES) * this.wires[0].byteTime) / 1000);
      end.configure({ restartMs: Math.max(end.setting(Setting.RestartMs), Math.ceil(roundTripMs)) });
      end.open();
      end.lineUp();
      return end;
    };
    this.ends = [makeEnd(0), makeEnd(1)];
  }

  get isUp(): boolean {
    return this.ends.every((end) => end.status(Status.Ipv4Open) === 1 && end.status(Status.Ipv6Open) === 1);
  }

  get mtu(): number {
    return this.ends[0].setting(Setting.Mru);
  }

  advance(now: number): Delivery[] {
    const deliveries: Delivery[] = [];
    for (const from of SIDES) {
      const receiver = this.ends[other(from)];
      receiver.tick(now / 1000);
      for (const frame of this.wires[from].arrivals(now)) {
        for (const bytes of receiver.receive(frame)) deliveries.push({ from, bytes, lineBytes: frame.length });
      }
    }
    return deliveries;
  }

  offer(from: Side, packet: Uint8Array): boolean {
    return this.ends[from].send(packet) === Result.Ok;
  }

  pump(now: number): number {
    for (const from of SIDES) {
      if (this.wires[from].freeAt > now) continue;
      for (const byte of this.ends[from].transmit(FIFO_BYTES)) this.put(from, byte, now);
    }
    return Math.min(this.wires[0].nextEvent(now), this.wires[1].nextEvent(now));
  }

  nextTimer(now: number): number {
    const nowMs = Math.floor(now / 1000);
    return (nowMs + Math.max(1, Math.min(this.ends[0].tick(nowMs), this.ends[1].tick(nowMs)))) * 1000;
  }

  private put(from: Side, byte: number, now: number): void {
    const wire = this.wires[from];
    const bytes = this.unfinished[from];
    wire.occupy(now, 1);
    this.lineBytes++;
    bytes.push(byte);
    if (byte !== FLAG || bytes.length === 1) return;

    const frame = Uint8Array.from(bytes.splice(0));
    this.listener?.(from, frame, wire.freeAt);
    if (wire.losesFrame()) return;
    wire.corrupt(frame);
    wire.launch(frame);
  }
}
