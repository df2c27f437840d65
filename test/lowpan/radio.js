// Nodes, and frames and packets built from their specifications, sharing no code with the core.
import assert from "node:assert/strict";
import { dropsOf } from "../../dist/host/core/drops.js";
import { Carrier, Endpoint, FramePath, Result } from "../../dist/host/index.js";
import { crc, hex, join, u16, u32 } from "../support/packets.js";

export const A = "fe80::ff:fe00:1";
export const B = "fe80::ff:fe00:2";
/** Of a frame with two short addresses. */
export const MAC_BYTES = 9;

/** Frames have no FCS unless the settings ask for it. */
export class Node extends Endpoint {
  constructor(settings = {}, core = undefined) {
    super({ core, seed: 1, settings: { carrier: Carrier.Ieee802154, radioFcs: 0, ...settings } });
    this.open();
    this.lineUp();
  }

  pending() {
    const frames = [];
    for (let frame = this.transmitFrame(); frame; frame = this.transmitFrame()) frames.push(Buffer.from(frame.bytes));
    return frames;
  }

  frames(packet) {
    assert.equal(this.send(packet), Result.Ok);
    return this.pending();
  }

  hear(...frames) {
    return frames.flatMap((bytes) => this.receiveFrame({ path: FramePath.Main, bytes }).packets.map(Buffer.from));
  }

  get drops() {
    return dropsOf(this);
  }
}

export function address(text) {
  const [head, tail = []] = text.split("::").map((part) => part.split(":").filter(Boolean));
  const groups = [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail];
  return hex(groups.map((group) => group.padStart(4, "0")).join(""));
}

/** A layer for the builders of support/packets.js. `final` is the destination that checksums cover. */
export function ip6({ from = A, to = B, final = to, tos = 0, label = 0, ttl = 64 }, inner) {
  const build = () => {
    const body = inner.build(join(address(from), address(final)));
    const first = u32((6 << 28) | (tos << 20) | label);
    return join(first, u16(body.length), inner.protocol, ttl, address(from), address(to), body);
  };
  return { protocol: 41, build };
}

/** An extension header with these bytes after its first two. */
export function header(protocol, text, inner) {
  const data = hex(text);
  return { protocol, build: (addresses) => join(inner.protocol, (data.length - 6) / 8, data, inner.build(addresses)) };
}

export const counting = (size, first = 0) => Buffer.from(Array.from({ length: size }, (_, at) => first + at * 7));

/** A data frame of PAN 0xABCD between short addresses. */
export function frame(payload, from = 1, to = 2) {
  return join(hex("4188 00 cdab"), u16(to).reverse(), u16(from).reverse(), payload);
}

export function withFcs(bytes) {
  return join(bytes, u16(crc(0x8408, 0, bytes)).reverse());
}

/** Bytes `start` to `end` of an uncompressed packet as a fragment. */
export function fragment(packet, start, end, { tag = 7, size = packet.length, from = 1 } = {}) {
  const head = join(u16((start === 0 ? 0xc000 : 0xe000) | size), u16(tag), start === 0 ? 0x41 : start / 8);
  return frame(join(head, packet.subarray(start, end)), from);
}

export function shuffled(items, dice) {
  return items
    .map((item) => [dice.word(), item])
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);
}
