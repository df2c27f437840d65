// A UART has no flow control, so the host sends only what the board is sure to have room for.

/** What a packet takes in a queue beyond its own bytes, at most. */
const QUEUE_OVERHEAD = 8;

/** Holds line bytes back beyond a limit, which counts from the first byte ever offered. */
export class Gate {
  offered: number = 0;
  private held = Buffer.alloc(0);
  private limit = Number.POSITIVE_INFINITY;

  constructor(private readonly write: (bytes: Uint8Array) => void) {}

  offer(bytes: Uint8Array): void {
    this.offered += bytes.length;
    this.held = Buffer.concat([this.held, bytes]);
    this.allow(this.limit);
  }

  allow(limit: number): void {
    this.limit = limit;
    const count = Math.min(this.held.length, limit - (this.offered - this.held.length));
    if (count <= 0) return;
    this.write(this.held.subarray(0, count));
    this.held = this.held.subarray(count);
  }
}

/**
 * The packets that are under way. They are one packet, or several that fill half of the board's queue,
 * since a queue never splits one. However long the board works on the oldest, its ring holds all the
 * line bytes that follow.
 */
export class Window {
  private readonly packets: { bytes: Buffer; lineEnd: number }[] = [];
  private bytes = 0;

  constructor(
    private readonly gate: Gate,
    private readonly queueBytes: number,
    private readonly ringBytes: number,
  ) {}

  get isEmpty(): boolean {
    return this.packets.length === 0;
  }

  admits(packet: Uint8Array): boolean {
    if (this.isEmpty) return true;
    return this.gate.offered < this.limit && this.bytes + packet.length + QUEUE_OVERHEAD <= this.queueBytes / 2;
  }

  /** Call it once the packet's line bytes have been offered to the gate. */
  add(bytes: Buffer): void {
    this.packets.push({ bytes, lineEnd: this.gate.offered });
    this.bytes += bytes.length + QUEUE_OVERHEAD;
    this.gate.allow(this.limit);
  }

  /** Packets come back in order, so those before this one are lost. One that is unknown stands for the oldest. */
  settle(packet: Uint8Array): void {
    const index = this.packets.findIndex(({ bytes }) => bytes.equals(packet));
    this.remove(Math.max(0, index) + 1);
  }

  clear(): void {
    this.remove(this.packets.length);
  }

  private get limit(): number {
    return (this.packets[0]?.lineEnd ?? Number.POSITIVE_INFINITY) + this.ringBytes;
  }

  private remove(count: number): void {
    for (const { bytes } of this.packets.splice(0, count)) this.bytes -= bytes.length + QUEUE_OVERHEAD;
    this.gate.allow(this.limit);
  }
}
