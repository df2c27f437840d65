import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, loadCore } from "../../dist/host/index.js";
import { hex, hexOf, join, raw, udp } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";
import { counting, fragment, frame, ip6, MAC_BYTES, Node, shuffled } from "./radio.js";

const small = await loadCore("lowpan");
const packetOf = (size, node = 1) => ip6({ from: `fe80::ff:fe00:${node}` }, udp({}, counting(size - 48, node))).build();
const PACKET = packetOf(200);
const thirds = (options, packet = PACKET) => [0, 80, 160].map((at) => fragment(packet, at, at + 80, options));
const [FIRST, SECOND, THIRD] = thirds();

describe("fragments", () => {
  test("count the bytes of the uncompressed packet, and fill their frames", () => {
    const node = new Node();
    const frames = node.frames(packetOf(300)).map((each) => each.subarray(MAC_BYTES));
    const tag = hexOf(frames[0].subarray(2, 4));
    assert.deepEqual(
      frames.map((each) => [hexOf(each.subarray(0, 5)), each.length]),
      [
        [`c12c${tag}7e`, 4 + 9 + 96],
        [`e12c${tag}12`, 5 + 104],
        [`e12c${tag}1f`, 5 + 52],
      ],
    );
    assert.equal(node.frames(PACKET)[0].readUInt16BE(MAC_BYTES + 2), (frames[0].readUInt16BE(2) + 1) & 0xffff);
  });

  for (const [core, neighbours] of [
    [undefined, 16],
    [small, 3],
  ]) {
    test(`of 1,280-byte packets from ${neighbours} neighbours are put together in any order`, () => {
      const { seed, numRuns } = seeded(40);
      const dice = new Dice(seed);
      const receiver = new Node({}, core);
      const packets = Array.from({ length: neighbours }, (_, index) => packetOf(1280, index + 1));
      // The same seed gives every neighbour the same tags.
      const senders = packets.map(() => new Node({}, core));
      for (let run = 0; run < numRuns; run++) {
        const frames = senders.flatMap((sender, index) => sender.frames(packets[index]));
        assert.deepEqual(receiver.hear(...shuffled(frames, dice)).sort(Buffer.compare), packets);
      }
      assert.deepEqual(receiver.drops, {});
    });
  }

  for (const [name, frames, delivered, drops] of [
    ["copies", [FIRST, FIRST, THIRD, THIRD, SECOND, SECOND], 1, { duplicateFragment: 3 }],
    ["an overlap", [FIRST, fragment(PACKET, 72, 160), THIRD], 0, { overlappingFragment: 2, orphanFragment: 1 }],
    ["a shorter copy", [FIRST, SECOND, fragment(PACKET, 80, 152)], 0, { overlappingFragment: 3 }],
    ["a copy with other bytes", [SECOND, fragment(packetOf(200, 2), 80, 160)], 0, { overlappingFragment: 2 }],
    [
      "one past the end",
      [FIRST, fragment(packetOf(240), 160, 208, { size: 200 }), SECOND, THIRD],
      1,
      { oversizedFragment: 1 },
    ],
    ["a first that is longer than its packet", [fragment(PACKET, 0, 80, { size: 72 })], 0, { oversizedFragment: 1 }],
    ["a packet over the MTU", thirds({ size: 1281 }), 0, { oversizedFragment: 3 }],
    ["a ragged one", [fragment(PACKET, 80, 155)], 0, { lowpanMalformed: 1 }],
    ["an empty one", [fragment(PACKET, 80, 80)], 0, { lowpanMalformed: 1 }],
    ["a later one at offset 0", [frame(join(hex("e0c8 0007 00"), PACKET.subarray(0, 80)))], 0, { lowpanMalformed: 1 }],
    ["no first", [SECOND, THIRD], 0, { orphanFragment: 2 }],
    ["no last", [FIRST, SECOND], 0, { incompleteFragment: 2 }],
    ["a tag used again", [FIRST, SECOND, THIRD, FIRST, SECOND, THIRD], 2, {}],
  ]) {
    test(`with ${name} give ${delivered} packets and ${JSON.stringify(drops)}`, () => {
      const node = new Node();
      assert.deepEqual(node.hear(...frames), Array(delivered).fill(PACKET));
      node.tick(60000);
      assert.deepEqual(node.drops, drops);
    });
  }

  test("are kept for 60 seconds from the first to come, however many follow", () => {
    const node = new Node();
    node.hear(FIRST);
    assert.equal(node.tick(59999), 1);
    node.hear(SECOND);
    assert.ok(node.tick(60000) > 60000);
    assert.deepEqual([node.hear(THIRD), node.drops], [[], { incompleteFragment: 2 }]);
  });

  test("are forgotten by both ends when the node leaves its PAN", () => {
    const node = new Node();
    node.hear(FIRST, SECOND);
    node.send(PACKET);
    node.transmitFrame();
    node.lineDown();
    node.lineUp();
    assert.deepEqual([node.hear(THIRD), node.pending()], [[], []]);
  });

  test("that are orphans take no buffer from a packet under way", () => {
    const node = new Node({}, small);
    const orphans = Array.from({ length: 50 }, (_, index) => thirds({ from: 10 + index })[1]);
    assert.deepEqual(node.hear(...orphans, FIRST, ...orphans, SECOND, ...orphans, THIRD), [PACKET]);
  });

  test("that a neighbour left unfinished give way to its next packet", () => {
    const node = new Node({}, small);
    const broken = [1, 2, 3, 4, 5, 6].flatMap((tag) => thirds({ tag }).slice(0, 2));
    assert.deepEqual(node.hear(...broken, THIRD, SECOND, FIRST), [PACKET]);
  });

  test("of a packet too many are refused until another stalls", () => {
    const node = new Node({}, small);
    node.hear(...[11, 12, 13].flatMap((from) => thirds({ from }).slice(0, 2)));
    assert.deepEqual([node.hear(FIRST, SECOND, THIRD), node.drops], [[], { reassemblyFull: 3 }]);
    node.tick(1001);
    assert.deepEqual(node.hear(FIRST, SECOND, THIRD), [PACKET]);
  });
});

describe("a mesh", () => {
  const nothing = raw(59, []);
  const member = (shortAddress, settings) => new Node({ shortAddress, meshHops: 3, meshForwarding: 1, ...settings });
  const TO_THREE = ip6({ to: "fe80::ff:fe00:3" }, nothing).build();
  const TO_ALL = ip6({ to: "ff02::1:ff00:fb34" }, nothing).build();
  const afterPan = (frames) => frames.map((each) => hexOf(each.subarray(5)));

  test("elides addresses by its own header, and counts each hop", () => {
    const [relay, end] = [member(2), member(3)];
    const first = member(1, { nextHopShort: 2 }).frames(TO_THREE);
    assert.deepEqual(afterPan(first), ["02000100b3000100037a333b"]);
    assert.deepEqual(relay.hear(...first), []);
    const second = relay.pending();
    assert.deepEqual(afterPan(second), ["03000200b2000100037a333b"]);
    assert.deepEqual([end.hear(...second), relay.counter(Counter.MeshForwarded)], [[TO_THREE], 1]);
  });

  test("has a Deep Hops Left octet from 15 on", () => {
    assert.deepEqual(afterPan(member(1, { meshHops: 15 }).frames(TO_THREE)), ["03000100bf0f000100037a333b"]);
  });

  test("ends a frame that has no hops left, or meets a node that does not forward", () => {
    const [relay, leaf] = [member(2), member(2, { meshForwarding: 0 })];
    for (const node of [relay, leaf]) node.hear(frame(hex("b1 0001 0003 7a333b")));
    assert.deepEqual([relay.pending(), relay.drops, leaf.drops], [[], { notForwarded: 1 }, { misdirected: 1 }]);
  });

  test("leaves room in each fragment for a hop between extended addresses", () => {
    const relay = member(2, { nextHopHigh: 1, nextHopLow: 1 });
    const packet = ip6({ to: "fe80::ff:fe00:3" }, udp({}, counting(1232))).build();
    const frames = member(1, { nextHopShort: 2 }).frames(packet);
    const passed = frames.flatMap((each) => [...relay.hear(each), ...relay.pending()]);
    assert.deepEqual(new Node().hear(...passed), [packet]);
  });

  test("numbers a broadcast, and each node delivers and repeats it once", () => {
    const [origin, relay] = [member(1), member(2)];
    const [sent] = origin.frames(TO_ALL);
    assert.match(afterPan([sent])[0], /^ffff0100b300019b3450..7a39/);
    assert.deepEqual(relay.hear(sent, sent), [TO_ALL]);
    const echoes = relay.pending();
    assert.match(afterPan(echoes).join(), /^ffff0200b200019b3450[^,]*$/);
    assert.deepEqual([origin.hear(...echoes), origin.pending()], [[], []]);
    assert.deepEqual([relay.drops, origin.drops], [{ duplicateBroadcast: 1 }, { duplicateBroadcast: 1 }]);
    assert.deepEqual(relay.hear(...origin.frames(TO_ALL)), [TO_ALL]);
  });

  test("takes the fragments of a broadcast that share one number", () => {
    const frames = thirds().map((each) => frame(join(hex("b3 0001 ffff 5009"), each.subarray(MAC_BYTES)), 1, 0xffff));
    assert.deepEqual(member(2).hear(...frames), [PACKET]);
  });
});
