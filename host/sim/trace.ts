import type { PcapWriter } from "../capture/writer.js";
import type { Side } from "../ip/directions.js";
import { FLAG } from "./serial.js";

const ESCAPE = 0x7d;
const FCS_BYTES = 2;

/** Writes frames for Wireshark: a direction byte, then the frame without flags, escapes or FCS. */
export class Trace {
  /** Frames wait here until the link is up, which fixes their place on the capture's clock. */
  private early: { time: number; record: Uint8Array }[] = [];
  private clock: ((time: number) => number) | undefined;

  constructor(private readonly writer: PcapWriter) {}

  add(from: Side, frame: Uint8Array, time: number): void {
    const bytes = [from === 0 ? 1 : 0];
    frame.forEach((byte, at) => {
      if (byte !== FLAG && byte !== ESCAPE) bytes.push(frame[at - 1] === ESCAPE ? byte ^ 0x20 : byte);
    });
    const record = Uint8Array.from(bytes.slice(0, -FCS_BYTES));
    if (this.clock) this.writer.write(this.clock(time), record);
    else this.early.push({ time, record });
  }

  useClock(clock: (time: number) => number): void {
    this.clock = clock;
    for (const { time, record } of this.early.splice(0)) this.writer.write(clock(time), record);
  }
}
