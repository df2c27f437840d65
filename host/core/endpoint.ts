import { randomBytes } from "node:crypto";
import { Credential, type FramePath, Result, Status, TrafficClass } from "../generated/abi.js";
import { expectOk, Instance, type InstanceOptions } from "./instance.js";
import { lowerFirst } from "./settings.js";

/** Each member of Credential, with its first letter in lower case. Text is sent as UTF-8. */
export type Credentials = { [Name in Uncapitalize<keyof typeof Credential>]?: string | Uint8Array | undefined };

export interface EndpointOptions extends InstanceOptions {
  credentials?: Credentials | undefined;
}

/** A whole frame of a carrier other than the serial line. */
export interface CarrierFrame {
  path: FramePath;
  bytes: Uint8Array;
  /** For L2TP, a 32-bit number for the host that sent it, such as its IPv4 address. */
  source?: number | undefined;
}

const ENTROPY_BYTES = 16;

/** One end of a link. It does no I/O: pass it line bytes or frames and the time, and take what it gives. */
export class Endpoint extends Instance {
  constructor({ credentials, ...options }: EndpointOptions = {}) {
    super(options);
    if (credentials) this.setCredentials(credentials);
  }

  /** Also renews the entropy for CHAP's challenges, unless that is given. An error never quotes a value. */
  setCredentials(credentials: Credentials): void {
    for (const [name, value] of Object.entries({ entropy: randomBytes(ENTROPY_BYTES), ...credentials })) {
      const id = Object.entries(Credential).find(([key]) => lowerFirst(key) === name)?.[1];
      if (typeof id !== "number") throw new RangeError(`there is no credential named ${name}`);
      if (value === undefined) continue;
      const bytes = typeof value === "string" ? Buffer.from(value) : value;
      this.memory.set(bytes, expectOk(this.core.credentialBuffer(id, bytes.length), name));
    }
  }

  /** In bits a second. It sets fragment sizes and numbered mode's T1. */
  lineRate(baud: number, line: number = 0): void {
    expectOk(this.core.lineRate(line, baud), "lineRate");
  }

  /** The class that `send` gives a packet if it is told none. */
  classify(packet: Uint8Array): TrafficClass {
    this.announce(packet);
    const start = packet.subarray(0, this.status(Status.LineBytes));
    this.memory.set(start, this.core.lineBuffer());
    return this.core.classify(start.length);
  }

  /** Allows the link to come up, and to come back whenever it drops. */
  open(): void {
    expectOk(this.core.open(), "open");
  }

  close(): void {
    expectOk(this.core.close(), "close");
  }

  lineUp(line: number = 0): void {
    expectOk(this.core.lineUp(line), "lineUp");
  }

  lineDown(line: number = 0): void {
    expectOk(this.core.lineDown(line), "lineDown");
  }

  /** Queues an IP packet. A full queue or a link that is down is a Result, not an exception. */
  send(packet: Uint8Array, trafficClass: TrafficClass = TrafficClass.Auto): Result {
    const at = this.announce(packet) || this.core.reserve(packet.length);
    if (at < 0) return at;
    this.memory.set(packet, at);
    return this.core.send(packet.length, trafficClass);
  }

  /** The next bytes for a line, at most `most` of them; none if there is nothing to send. */
  transmit(most: number = Number.POSITIVE_INFINITY, line: number = 0): Uint8Array {
    const buffer = this.core.lineBuffer();
    const limit = this.status(Status.LineBytes);
    const chunks: Uint8Array[] = [];
    for (let left = most, size = limit; size === limit && left > 0; left -= size) {
      size = expectOk(this.core.transmit(line, Math.min(left, limit)), "transmit");
      chunks.push(this.memory.slice(buffer, buffer + size));
    }
    return chunks.length === 1 && chunks[0] ? chunks[0] : new Uint8Array(Buffer.concat(chunks));
  }

  /**
   * Takes bytes from a line, cut anywhere, and returns the IP packets that they complete. On a bundle,
   * call it with no bytes after `tick` and `lineDown` too: either can end the wait for a lost fragment.
   */
  receive(bytes: Uint8Array = new Uint8Array(), line: number = 0): Uint8Array[] {
    return [...this.arrivals(bytes, line)];
  }

  /** The next frame for a carrier other than the serial line, if there is one. */
  transmitFrame(): CarrierFrame | undefined {
    const size = expectOk(this.core.transmitFrame(), "transmitFrame");
    return size > 0 ? { path: this.core.outputPath(), bytes: this.copyOutput(size) } : undefined;
  }

  /** Takes a frame from such a carrier. The result is Dropped if it was refused; a counter says why. */
  receiveFrame({ path, bytes, source = 0 }: CarrierFrame): { result: Result; packets: Uint8Array[] } {
    const at = this.core.frameBuffer(bytes.length);
    if (at === Result.Dropped) return { result: at, packets: [] };
    this.memory.set(bytes, expectOk(at, "receiveFrame"));
    return { result: this.core.receiveFrame(path, bytes.length, source), packets: this.collectPackets([]) };
  }

  /** As `receive`, a packet at a time, so that the status words describe each. */
  *arrivals(bytes: Uint8Array, line: number): Generator<Uint8Array> {
    const limit = this.status(Status.LineBytes);
    let done = 0;
    do {
      const chunk = bytes.subarray(done, done + limit);
      this.memory.set(chunk, this.core.lineBuffer());
      done += expectOk(this.core.receive(line, chunk.length), "receive");
      for (let size = this.core.deliver(); size > 0; size = this.core.deliver()) yield this.copyDelivered(size);
    } while (done < bytes.length);
  }
}
