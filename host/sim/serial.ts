import { Endpoint, type EndpointOptions } from "../core/endpoint.js";
import { Framing, Setting, Status } from "../generated/abi.js";
import { other, SIDES, type Side } from "../ip/directions.js";
import { ADDRESSES, EndpointPair, fitRestartTimer } from "./ends.js";
import { isMplsReady } from "./labelling.js";
import type { Delivery, Transport } from "./transport.js";
import { type LineOptions, Wire } from "./wire.js";

const FLAG = 0x7e;
const SLIP_END = 0xc0;
/** The driver keeps the UART's FIFO filled for this long, since what is in it cannot be interrupted. */
const REFILL_MICROSECONDS = 1000;
const FIFO_BYTES = 16;
const NO_BYTES = new Uint8Array();

/** Hears the bytes up to each flag, as they were sent, when the last of them leaves. */
export type FrameListener = (from: Side, line: number, frame: Uint8Array, time: number) => void;

/** One line of a bundle. From `cutMs` on the simulation's clock it carries nothing, and neither end is told. */
export type LineDifference = Partial<LineOptions> & { cutMs?: number };

/** One direction of one line. */
interface Path {
  from: Side;
  line: number;
  wire: Wire<Uint8Array>;
  cutAt: number;
  /** The bytes of its frame so far. */
  unfinished: number[];
}

/** A link over simulated serial lines. */
export class SerialTransport extends EndpointPair implements Transport {
  private readonly paths: Path[] = [];
  private readonly lineCount: number;
  private readonly flag: number;

  constructor(
    { core, settings, credentials, lines = [] }: EndpointOptions & { lines?: LineDifference[] | undefined },
    common: LineOptions,
    private readonly listener?: FrameListener,
  ) {
    const makeEnd = (side: Side): Endpoint =>
      new Endpoint({
        core,
        credentials,
        seed: common.seed * 2 + side,
        settings: { localAddress: ADDRESSES[side], ...settings },
      });
    super([makeEnd(0), makeEnd(1)]);
    this.lineCount = this.ends[0].setting(Setting.Lines);
    this.flag = this.ends[0].setting(Setting.Framings) === Framing.Slip ? SLIP_END : FLAG;
    for (let line = 0; line < this.lineCount; line++) {
      const options = { ...common, ...lines[line] };
      for (const from of SIDES) {
        const wire = new Wire<Uint8Array>(options, `${from === 0 ? "out" : "back"}${line || ""}`);
        this.paths.push({
          from,
          line,
          wire,
          cutAt: (options.cutMs ?? Number.POSITIVE_INFINITY) * 1000,
          unfinished: [],
        });
        this.ends[from].lineRate(options.baud, line);
        this.fitTimers(this.ends[from], options, settings?.t1Ms === undefined);
      }
    }
    for (const end of this.ends) end.open();
    for (const { from, line } of this.paths) this.ends[from].lineUp(line);
  }

  /** Lengthens the timers that are too short for a line, as whoever installs it would. */
  private fitTimers(end: Endpoint, line: LineOptions, choosesT1: boolean): void {
    const { delayMs } = line;
    const oneWayMs = fitRestartTimer(end, line);
    if (this.lineCount > 1) end.configure({ reorderMs: Math.max(end.setting(Setting.ReorderMs), oneWayMs) });
    if (choosesT1 && delayMs > 0 && end.setting(Setting.Window) > 0) {
      end.configure({ t1Ms: Math.max(end.setting(Setting.T1Ms), oneWayMs + Math.ceil(delayMs)) });
    }
  }

  get isUp(): boolean {
    return this.ends.every(
      (end) =>
        end.status(Status.Ipv4Open) === 1 &&
        end.status(Status.Ipv6Open) === 1 &&
        isMplsReady(end) &&
        end.status(Status.Members) === 2 ** this.lineCount - 1,
    );
  }

  advance(now: number): Delivery[] {
    const deliveries: Delivery[] = [];
    for (const end of this.ends) end.tick(now / 1000);
    for (const { from, line, wire } of this.paths) {
      const receiver = this.ends[other(from)];
      const frames = [...wire.arrivals(now)];
      if (line === 1) frames.push(NO_BYTES);
      for (const frame of frames) {
        for (const bytes of receiver.arrivals(frame, line)) {
          deliveries.push({ from, bytes, lineBytes: receiver.status(Status.PacketLineBytes) });
        }
      }
    }
    return deliveries;
  }

  pump(now: number): number {
    let next = Number.POSITIVE_INFINITY;
    for (const path of this.paths) {
      const { from, line, wire } = path;
      const room = Math.min(Math.ceil(REFILL_MICROSECONDS / wire.byteTime), FIFO_BYTES);
      if (wire.freeAt <= now) for (const byte of this.ends[from].transmit(room, line)) this.put(path, byte, now);
      next = Math.min(next, wire.nextEvent(now));
    }
    return next;
  }

  private put({ from, line, wire, cutAt, unfinished }: Path, byte: number, now: number): void {
    wire.occupy(now, 1);
    this.lineBytes++;
    unfinished.push(byte);
    if (byte !== this.flag || unfinished.length === 1) return;

    const frame = Uint8Array.from(unfinished.splice(0));
    this.listener?.(from, line, frame, wire.freeAt);
    if (wire.losesFrame() || now >= cutAt) return;
    wire.corrupt(frame);
    wire.launch(frame);
  }
}
