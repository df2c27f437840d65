import { Codec, RohcMode, Scheme } from "../../dist/host/index.js";

/** A ROHC compressor and decompressor, with the feedback between them. U-mode unless told otherwise. */
export class Channel {
  constructor(settings = {}, { core, receiver = {}, receiverCore = core } = {}) {
    const common = { schemes: Scheme.Rohc, rohcMode: RohcMode.Unidirectional, ...settings };
    this.sender = new Codec({ core, seed: 1, settings: common });
    this.receiver = new Codec({ core: receiverCore, seed: 2, settings: { ...common, ...receiver } });
    this.now = 0;
  }

  wait(milliseconds) {
    this.now += milliseconds;
    this.sender.tick(this.now);
    this.receiver.tick(this.now);
  }

  /** The packet's one ROHC packet, 20 ms after the last. */
  compress(packet, afterMs = 20) {
    this.wait(afterMs);
    return this.sender.compress(packet)[0];
  }

  decompress(compressed) {
    return this.receiver.decompress(compressed).packets.map((packet) => Buffer.from(packet));
  }

  /** Hands the receiver's feedback to the sender, and returns it. */
  feedBack() {
    const feedback = this.receiver.poll();
    for (const each of feedback) this.sender.decompress(each);
    return feedback;
  }

  /** Sends a packet without loss, checks that it arrives, and returns its ROHC bytes. */
  carry(packet, afterMs = 20) {
    const compressed = this.compress(packet, afterMs);
    const delivered = this.decompress(compressed);
    if (delivered.length !== 1 || !delivered[0].equals(packet)) {
      throw new Error(
        `${packet.toString("hex")} as ${Buffer.from(compressed.bytes).toString("hex")} gave [${delivered.map((each) => each.toString("hex"))}]`,
      );
    }
    this.feedBack();
    return Buffer.from(compressed.bytes);
  }
}
