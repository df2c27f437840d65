import { type Result, Status } from "../generated/abi.js";
import { expectOk, Instance } from "./instance.js";

/** One end of a PPP link. It does no I/O: pass it line bytes and the time, and take what it gives. */
export class Endpoint extends Instance {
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
  send(packet: Uint8Array, trafficClass: number = 0): Result {
    const at = this.core.reserve(packet.length);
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

  /** Takes bytes from a line, cut anywhere, and returns the IP packets that they complete. */
  receive(bytes: Uint8Array, line: number = 0): Uint8Array[] {
    const limit = this.status(Status.LineBytes);
    const packets: Uint8Array[] = [];
    for (let done = 0; done < bytes.length; this.collectPackets(packets)) {
      const chunk = bytes.subarray(done, done + limit);
      this.memory.set(chunk, this.core.lineBuffer());
      done += expectOk(this.core.receive(line, chunk.length), "receive");
    }
    return packets;
  }
}
