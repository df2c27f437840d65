import { Duplex } from "node:stream";
import type { Driver } from "./driver.js";

const BITS_PER_BYTE = 10;
/** How far the bytes handed over may run ahead of the line. An urgent packet waits this long at most. */
const LEAD_MS = 8;
const CHUNK_BYTES = 4096;

/** One line of a link, as a stream: write what the line brings, and read what it should send. */
export class Line extends Duplex {
  /** Bytes that have passed each way. */
  readonly bytes: { sent: number; received: number } = { sent: 0, received: 0 };
  private isWanted = false;
  /** When the line will have sent all that it has been given. */
  private busyUntil = 0;

  constructor(
    protected readonly driver: Driver,
    private readonly index: number,
    private readonly baud: number | undefined,
  ) {
    // Bytes that wait in a buffer can no longer be interrupted, so none are read ahead.
    super({ readableHighWaterMark: 0 });
    if (baud !== undefined) driver.endpoint.lineRate(baud, index);
    driver.pumps.push((now) => this.pump(now));
  }

  /** Says that the line can carry bytes again. */
  lineUp(): void {
    this.driver.act((endpoint) => endpoint.lineUp(this.index));
  }

  /** Says that the line is gone, as when a modem loses its carrier. */
  lineDown(): void {
    this.driver.act((endpoint) => endpoint.lineDown(this.index));
  }

  override _read(): void {
    this.isWanted = true;
    this.driver.serveSoon();
  }

  override _write(chunk: Buffer, _encoding: BufferEncoding, done: () => void): void {
    this.bytes.received += chunk.length;
    this.driver.deliver(this.driver.act((endpoint) => endpoint.receive(chunk, this.index)));
    done();
  }

  override _final(done: () => void): void {
    this.lineDown();
    this.isWanted = false;
    this.push(null);
    done();
  }

  private pump(now: number): number {
    // A timer may have ended a bundle's wait for a fragment.
    if (this.index === 0) this.driver.deliver(this.driver.endpoint.receive());
    if (!this.isWanted || this.destroyed) return Number.POSITIVE_INFINITY;
    const byteMs = this.baud === undefined ? 0 : (1000 * BITS_PER_BYTE) / this.baud;
    const aheadMs = Math.max(0, this.busyUntil - now);
    if (aheadMs > LEAD_MS / 2) return aheadMs - LEAD_MS / 2;
    const bytes = this.driver.endpoint.transmit(
      Math.min(CHUNK_BYTES, Math.ceil((LEAD_MS - aheadMs) / byteMs)),
      this.index,
    );
    if (bytes.length > 0) {
      this.busyUntil = now + aheadMs + bytes.length * byteMs;
      this.bytes.sent += bytes.length;
      this.isWanted = false;
      this.push(bytes);
    }
    return Number.POSITIVE_INFINITY;
  }
}
