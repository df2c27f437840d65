import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Codec, Counter, loadCore, Protocol, Result, Scheme, Signal } from "../../dist/host/index.js";
import { hex, hexOf, ipv4, tcp } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";

const PUSH_ACK = 0x18;
const segment = (fields, data = "") => ipv4({ id: fields.id, ttl: fields.ttl }, tcp(fields, Buffer.from(data))).build();
const sumOf = (packet) => hexOf(packet.subarray(36, 38));

function link(core) {
  const [sender, receiver] = [0, 1].map(() => new Codec({ core, settings: { schemes: Scheme.Vj } }));
  const carry = (packet) => {
    const [compressed] = sender.compress(packet);
    assert.deepEqual(receiver.decompress(compressed).packets.map(hexOf), [hexOf(packet)]);
    return compressed;
  };
  return { sender, receiver, carry };
}

// The first three are the examples that close RFC 1144 section 3.2.2.
for (const [name, fields, data, expected] of [
  ["echoed terminal traffic is 0B c c d", { seq: 1, ack: 1 }, "d", "0b#64"],
  ["a data transfer is 0F c c d", { seq: 1 }, "dd", "0f#6464"],
  ["an ack is 04 c c a", { ack: 15 }, "", "04#0f"],
  ["a number above 255 takes three bytes", { ack: 65534 }, "", "04#00fffe"],
  ["a window that shrinks is a 16-bit delta", { window: 999 }, "", "02#00ffff"],
  ["an IP ID that stays is sent as zero", { ack: 1, id: 0 }, "", "24#01000000"],
  ["urgent pointer, ack and sequence come in that order", { flags: 0x38, urgent: 3, ack: 2, seq: 5 }, "", "1d#030205"],
]) {
  test(name, () => {
    const { carry } = link();
    carry(segment({}, "x"));
    const packet = segment({ id: 1, ...fields }, data);
    assert.equal(hexOf(carry(packet).bytes), expected.replace("#", sumOf(packet)));
  });
}

for (const [name, fields, protocol] of [
  ["a retransmission", {}, Protocol.VjUncompressed],
  ["a sequence number that goes back", { seq: -1 }, Protocol.VjUncompressed],
  ["an ack more than 65535 ahead", { ack: 65536 }, Protocol.VjUncompressed],
  ["a change that looks like a special case", { seq: 1, window: 5, flags: 0x30 }, Protocol.VjUncompressed],
  ["an ECN flag", { seq: 1, flags: 0x50 }, Protocol.VjUncompressed],
  ["a new TTL", { seq: 1, ttl: 9 }, Protocol.VjUncompressed],
  ["a FIN", { seq: 1, flags: 0x11 }, Protocol.Ipv4],
]) {
  test(`${name} is not compressed`, () => {
    const { carry } = link();
    carry(segment({}, "x"));
    assert.equal(carry(segment({ id: 1, ...fields }, "x")).protocol, protocol);
  });
}

test("the slot is named only when it changes, and the least recently used one is reused", async () => {
  const { carry } = link(await loadCore("tiny"));
  const slots = [1, 2, 3, 4].map((from) => carry(segment({ from })).bytes[9]);
  assert.equal(new Set(slots).size, 4);
  assert.deepEqual([...carry(segment({ from: 1, ack: 1, id: 1 })).bytes.subarray(0, 2)], [0x44, slots[0]]);
  assert.equal(carry(segment({ from: 1, ack: 2, id: 2 })).bytes[0], 0x04);
  assert.equal(carry(segment({ from: 5 })).bytes[9], slots[1]);
});

test("after a damaged frame, packets are tossed until TCP retransmits", () => {
  const { sender, receiver, carry } = link();
  carry(segment({}, "a"));
  sender.compress(segment({ id: 1, seq: 1 }, "b"));
  receiver.signal(Signal.FrameError);
  assert.equal(receiver.decompress(sender.compress(segment({ id: 2, seq: 2 }, "c"))[0]).result, Result.Dropped);
  assert.equal(receiver.counter(Counter.DropVjTossed), 1);
  carry(segment({ id: 3, seq: 1 }, "b"));
  assert.equal(carry(segment({ id: 4, seq: 2 }, "c")).protocol, Protocol.VjCompressed);
});

test("a packet that is cut short or names an unused slot is refused", () => {
  const { receiver, carry } = link();
  carry(segment({}));
  for (const bytes of ["", "44", "4400aabb00ff", "4409aabb01", "44ffaabb01"]) {
    assert.equal(
      receiver.decompress({ protocol: Protocol.VjCompressed, bytes: hex(bytes) }).result,
      Result.Dropped,
      bytes,
    );
  }
});

test("any run of segments arrives as it was sent", async () => {
  const core = await loadCore("tiny");
  const property = fc.property(fc.nat(), (seed) => {
    const dice = new Dice(seed);
    const { carry } = link(core);
    const flows = Array.from({ length: 1 + dice.below(6) }, (_, from) => ({
      from,
      seq: dice.word(),
      ack: dice.word(),
      id: 0,
      window: 9,
      size: 0,
    }));
    for (let count = 0; count < 100; count++) {
      const flow = dice.pick(...flows);
      flow.seq += dice.pick(flow.size, flow.size, flow.size, 0, -3, 70000);
      flow.ack += dice.pick(0, 0, flow.size, 300);
      flow.id += dice.pick(1, 1, 1, 0, dice.below(65536));
      flow.size = dice.pick(0, 1, 300);
      if (dice.chance(0.2)) flow.window = dice.below(65536);
      if (dice.chance(0.1)) Object.assign(flow, { urgent: dice.below(3), options: dice.bytes(dice.pick(0, 0, 12)) });
      const inner = tcp(
        { ...flow, flags: dice.pick(0x10, 0x10, PUSH_ACK, PUSH_ACK, 0x30, dice.below(256)) },
        dice.bytes(flow.size),
      );
      const packet = ipv4({ id: flow.id, options: dice.chance(0.05) ? [1, 1, 1, 0] : [] }, inner).build();
      if (dice.chance(0.03)) packet[1 + dice.below(39)] ^= 1 << dice.below(8);
      carry(packet);
    }
  });
  fc.assert(property, seeded(150));
});
