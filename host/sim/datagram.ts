import { type CarrierFrame, Endpoint, type EndpointOptions } from "../core/endpoint.js";
import { type Carrier, FramePath, Setting, Status } from "../generated/abi.js";
import { other, SIDES, type Side } from "../ip/directions.js";
import { ADDRESSES, EndpointPair, fitRestartTimer } from "./ends.js";
import { isMplsReady } from "./labelling.js";
import type { Medium, Speaker } from "./medium.js";
import type { Delivery, Transport } from "./transport.js";
import { type LineOptions, Wire } from "./wire.js";

const LONGEST_RETRANSMIT_MS = 2_000_000;

/** Hears each frame's trace record when its last byte leaves. */
export type RecordListener = (record: Uint8Array, time: number) => void;

/** A link over a simulated carrier that takes whole frames. Its link layer drops a damaged one. */
export class DatagramTransport extends EndpointPair implements Transport {
  private readonly wires: readonly [Wire<CarrierFrame>, Wire<CarrierFrame>];
  private readonly speakers: readonly (Speaker | undefined)[];

  constructor(
    { core, settings, credentials, carrier }: EndpointOptions & { carrier: Carrier },
    private readonly medium: Medium,
    line: LineOptions,
    private readonly listener?: RecordListener,
  ) {
    const makeEnd = (side: Side): Endpoint =>
      new Endpoint({
        core,
        credentials,
        seed: line.seed * 2 + side,
        settings: {
          carrier,
          localAddress: ADDRESSES[side],
          pathReorderMs: line.reorder > 0 ? Math.ceil(line.reorderDelayMs) : undefined,
          ...medium.settings(side),
          ...Object.fromEntries(Object.entries(settings ?? {}).filter(([, value]) => value !== undefined)),
        },
      });
    super([makeEnd(0), makeEnd(1)]);
    this.wires = [new Wire(line, "out"), new Wire(line, "back")];
    this.speakers = SIDES.map((side) => medium.speaker?.(side, this.ends[side]));
    for (const end of this.ends) {
      const roundTripMs = 2 * fitRestartTimer(end, line);
      const retransmitMs = end.setting(Setting.L2tpRetransmitMs);
      if (retransmitMs > 0 && settings?.l2tpRetransmitMs === undefined)
        end.configure({ l2tpRetransmitMs: Math.max(retransmitMs, Math.min(roundTripMs, LONGEST_RETRANSMIT_MS)) });
      end.open();
      if (!medium.speaker) end.lineUp();
    }
  }

  get isUp(): boolean {
    return this.medium.ipVersions.every((version) =>
      this.ends.every((end) => isMplsReady(end) && end.status(version === 4 ? Status.Ipv4Open : Status.Ipv6Open) === 1),
    );
  }

  override get mtu(): number {
    return this.ends[0].status(Status.Mtu) || super.mtu;
  }

  advance(now: number): Delivery[] {
    const deliveries: Delivery[] = [];
    for (const from of SIDES) {
      const receiver = this.ends[other(from)];
      receiver.tick(now / 1000);
      for (const frame of this.wires[from].arrivals(now)) {
        if (frame.path === FramePath.Signalling) {
          this.speakers[other(from)]?.receive(frame.bytes);
          continue;
        }
        for (const bytes of receiver.receiveFrame({ ...frame, source: ADDRESSES[from] }).packets) {
          const lineBytes = receiver.status(Status.PacketLineBytes) + this.medium.overhead(frame);
          deliveries.push({ from, bytes, lineBytes });
        }
      }
    }
    return deliveries;
  }

  pump(now: number): number {
    for (const from of SIDES) {
      const frame = this.wires[from].freeAt <= now ? this.nextFrame(from) : undefined;
      if (frame) this.put(from, frame, now);
    }
    return Math.min(this.wires[0].nextEvent(now), this.wires[1].nextEvent(now));
  }

  private nextFrame(from: Side): CarrierFrame | undefined {
    for (;;) {
      const bytes = this.speakers[from]?.poll();
      if (bytes) return { path: FramePath.Signalling, bytes };
      const frame = this.ends[from].transmitFrame();
      if (frame?.path !== FramePath.Signalling) return frame;
      this.speakers[from]?.send(frame.bytes);
    }
  }

  private put(from: Side, frame: CarrierFrame, now: number): void {
    const wire = this.wires[from];
    const size = frame.bytes.length + this.medium.overhead(frame);
    wire.occupy(now, size);
    this.lineBytes += size;
    this.listener?.(this.medium.record(from, frame), wire.freeAt);
    if (frame.path === FramePath.Signalling) wire.launch(frame);
    else if (!wire.losesFrame() && !wire.damages(size)) wire.launchLoosely(frame);
  }
}
