// Header compression alone, for users with their own link layer.
import { Codec, type Compressed } from "../core/codec.js";
import type { Counters, InstanceOptions } from "../core/instance.js";

export interface CodecOptions extends InstanceOptions {
  /** The time in milliseconds, for refreshes and for repair after a loss. Default: the real clock. */
  clock?: (() => number) | undefined;
}

abstract class OneWay {
  private readonly instance: Codec;
  private readonly clock: () => number;

  constructor({ clock = () => performance.now(), ...options }: CodecOptions = {}) {
    this.instance = new Codec(options);
    this.clock = clock;
  }

  counters(): Counters {
    return this.instance.counters();
  }

  protected get codec(): Codec {
    this.instance.tick(this.clock());
    return this.instance;
  }
}

/** The sending end of one channel. */
export class Compressor extends OneWay {
  /** What to send for an IP packet: one packet, or its segments. */
  compress(packet: Uint8Array): Compressed[] {
    return this.codec.compress(packet);
  }

  /** Takes a packet from the far Decompressor's `feedback`. Without any, contexts are refreshed periodically. */
  takeFeedback(feedback: Compressed): void {
    this.codec.decompress(feedback);
  }
}

/** The receiving end of one channel. It needs the Compressor's settings. */
export class Decompressor extends OneWay {
  /** The IP packets that this one yields: none if it is refused, which `counters` explains. */
  decompress(packet: Compressed): Uint8Array[] {
    return this.codec.decompress(packet).packets;
  }

  /** Packets for the far Compressor, if there is a way back. */
  feedback(): Compressed[] {
    return this.codec.poll();
  }
}
