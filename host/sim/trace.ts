import type { PcapWriter } from "../capture/writer.js";
import type { Side } from "../ip/directions.js";
import { fromSlip, Monitor } from "./monitor.js";

const PAP = 0xc023;
const CHAP = 0xc223;

/** Clears PAP's password and CHAP's response, from which a secret can be guessed. */
export function hideSecret(frame: number[]): number[] {
  const at = frame[0] === 0xff ? 2 : 0;
  const protocol = (frame[at] ?? 0) * 256 + (frame[at + 1] ?? 0);
  const [code, size] = [frame[at + 2], frame[at + 6] ?? 0];
  const data = at + 7;
  if (protocol === CHAP && code === 2) return frame.fill(0, data, data + size);
  if (protocol !== PAP || code !== 1) return frame;
  // Even the password's length stays out.
  const length = size + 6;
  return [...frame.slice(0, at + 4), length >> 8, length & 0xff, ...frame.slice(at + 6, data + size), 0];
}

/** Writes frames for Wireshark. */
export class Trace {
  /** Frames wait here until the link is up, which fixes their place on the capture's clock. */
  private early: { time: number; record: Uint8Array }[] = [];
  private clock: ((time: number) => number) | undefined;

  private readonly monitors = new Map<number, Monitor>();

  constructor(
    private readonly writer: PcapWriter,
    private readonly isSlip: boolean,
  ) {}

  /** Bytes of a serial line become a direction byte, then the frame as plain PPP without flags, escapes or FCS. */
  add(from: Side, line: number, bytes: Uint8Array, time: number): void {
    const monitor = this.monitors.get(2 * line + from) ?? new Monitor();
    this.monitors.set(2 * line + from, monitor);
    for (const frame of this.isSlip ? [fromSlip(bytes)] : monitor.hear(bytes)) {
      this.write(Uint8Array.from([from === 0 ? 1 : 0, ...hideSecret(frame)]), time);
    }
  }

  write(record: Uint8Array, time: number): void {
    if (this.clock) this.writer.write(this.clock(time), record);
    else this.early.push({ time, record });
  }

  useClock(clock: (time: number) => number): void {
    this.clock = clock;
    for (const { time, record } of this.early.splice(0)) this.writer.write(clock(time), record);
  }
}
