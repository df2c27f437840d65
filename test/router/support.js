import assert from "node:assert/strict";
import fc from "fast-check";
import { Codec, LabelledPacket, Scheme } from "../../dist/host/index.js";
import { hexOf, join, u32 } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";

export const MPLS = Scheme.Mpls | Scheme.Crtp;

/** The default code points. */
export const Keyword = { Full: 0xf1, NoCid: 0xf3, Cid8: 0xf5, Cid16: 0xf7, State: 0xf9 };
export const M = {
  Full: 0xbb,
  Mpls8: 0xbd,
  Mpls16: 0xbf,
  Tcp: 0xc1,
  NoDelta: 0xc3,
  NonTcp: 0xc5,
  Rtp8: 0xc7,
  Udp8: 0xcb,
};

/** Each entry is a label, or a label and its EXP. */
export function stack(...entries) {
  const words = entries.map((entry, index) => {
    const [label, exp = 0] = [entry].flat();
    return u32(label * 4096 + exp * 512 + (index === entries.length - 1 ? 256 : 0) + 64);
  });
  return join(...words);
}

export const labelled = (entries, packet) => new LabelledPacket(join(stack(...entries), packet));

/** A compressor and a decompressor, with the feedback between them. */
export class Hop {
  constructor(schemes, settings = {}, core = undefined) {
    [this.sender, this.receiver] = [1, 2].map((seed) => new Codec({ core, seed, settings: { schemes, ...settings } }));
    this.now = 0;
  }

  wait(milliseconds) {
    this.now += milliseconds;
    this.sender.tick(this.now);
    this.receiver.tick(this.now);
  }

  compress(packet, afterMs = 20) {
    this.wait(afterMs);
    const [{ protocol, bytes }] = this.sender.compress(packet);
    return { protocol, bytes: Buffer.from(bytes) };
  }

  /** The packets that it yields, in hex. */
  decompress(compressed) {
    return this.receiver.decompress(compressed).packets.map(hexOf);
  }

  /** Checks that bytes that a test wrote yield a packet. */
  expect(protocol, bytes, packet) {
    assert.deepEqual(this.decompress({ protocol, bytes }), [hexOf(packet)]);
  }

  /** Hands the receiver's requests to the sender, and returns them in hex. */
  feedBack() {
    const requests = this.receiver.poll();
    for (const each of requests) this.sender.decompress(each);
    return requests.map(({ bytes }) => hexOf(bytes));
  }

  /** Sends a packet without loss, checks that it arrives, and returns it as it was compressed. */
  carry(packet, afterMs = 20) {
    const compressed = this.compress(packet, afterMs);
    this.expect(compressed.protocol, compressed.bytes, packet);
    this.feedBack();
    return compressed;
  }

  /** The protocol, and in hex what stands for the headers of a packet with this much payload. */
  header(packet, payloadSize = 20) {
    const { protocol, bytes } = this.carry(packet);
    return [protocol, hexOf(bytes.subarray(0, bytes.length - payloadSize))];
  }
}

/** A copy with some 16-bit fields replaced, by their offsets. */
export function patched(packet, fields) {
  const copy = Buffer.from(packet);
  for (const [offset, value] of Object.entries(fields)) copy.writeUInt16BE(value, Number(offset));
  return copy;
}

export const payloadOf = (packet, size = 20) => packet.subarray(packet.length - size);

export function forSeeds(runs, property) {
  fc.assert(
    fc.property(fc.noShrink(fc.noBias(fc.nat())), (seed) => property(new Dice(seed))),
    seeded(runs),
  );
}
