import { type Alternative, type Protocol, Result } from "../generated/abi.js";
import { expectOk, Instance, type InstanceOptions } from "./instance.js";

/** What the far end's `decompress` needs. */
export interface Compressed {
  protocol: Protocol;
  bytes: Uint8Array;
}

export interface Decompressed {
  /** Ok, or why the packet was refused. */
  result: Result;
  /** None for feedback or a segment; several after reverse decompression. */
  packets: Uint8Array[];
}

/** One end's compressor and decompressor without PPP. Both ends need the same settings. */
export class Codec extends Instance {
  constructor(options: InstanceOptions = {}) {
    super(options);
    this.restart();
  }

  /** Empties every context, and takes up the present settings. */
  restart(): void {
    expectOk(this.core.startCodec(), "startCodec");
  }

  /** The packets to send for an IP packet: one, or its segments, and any feedback that waits. */
  compress(packet: Uint8Array): Compressed[] {
    expectOk(this.announce(packet), "compress");
    this.memory.set(packet, expectOk(this.core.codecBuffer(packet.length), "compress"));
    return [this.takeOutput(expectOk(this.core.compress(packet.length), "compress")), ...this.poll()];
  }

  /** Feedback for the far end's compressor. Unless it is polled, it rides on the next packet. */
  poll(): Compressed[] {
    const packets: Compressed[] = [];
    for (let size = this.core.poll(); size > 0; size = this.core.poll()) packets.push(this.takeOutput(size));
    return packets;
  }

  /** Another form of the packet just compressed, for an assisting layer (RFC 4362). */
  alternative(form: Alternative): Compressed | undefined {
    const size = expectOk(this.core.alternative(form), "alternative");
    return size > 0 ? this.takeOutput(size) : undefined;
  }

  decompress({ protocol, bytes }: Compressed): Decompressed {
    const at = this.core.codecBuffer(bytes.length);
    if (at < Result.Ok) return { result: at, packets: [] };
    this.memory.set(bytes, at);
    return { result: this.core.decompress(protocol, bytes.length), packets: this.collectPackets([]) };
  }

  private takeOutput(size: number): Compressed {
    return { protocol: this.core.outputProtocol(), bytes: this.copyOutput(size) };
  }
}
