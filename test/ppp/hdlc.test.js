import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Counter, loadCore, Result, Status } from "../../dist/host/index.js";
import { callPacket, hex, ipv4, join, raw, tcp, u16, u32 } from "../support/packets.js";
import { frame, IPCP, IPV6CP, LCP, option, Pair, ScriptedPeer, unframe } from "../support/ppp.js";
import { Dice, seeded } from "../support/random.js";

const COMPRESSED_FIELDS = [option(7), option(8)];
const packetOf = (payload) => ipv4({}, raw(253, Buffer.from(payload))).build();
const awkwardBytes = fc.array(
  fc.oneof(fc.constantFrom(0x7c, 0x7d, 0x7e, 0x7f, 0x5d, 0x5e, 0, 0x11, 0x13, 0x1f, 0x20, 0x91), fc.nat(255)),
  { maxLength: 80 },
);
const accms = fc.constantFrom(0, 0x000a0000, 0xffffffff, 0x80000001);
const cuts = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

function running(settings, ...options) {
  const peer = new ScriptedPeer({ ipv6: 0, schemes: 0, ...settings });
  peer.open(LCP, ...options);
  peer.open(IPCP);
  return peer;
}

test("the word loop writes what a byte loop would, however the output is pulled", () => {
  const property = fc.property(awkwardBytes, accms, cuts, (payload, accm, sizes) => {
    const { end } = running({}, option(2, u32(accm)), ...COMPRESSED_FIELDS);
    end.tick(2000);
    end.send(packetOf(payload));
    const expected = frame(join(0x21, packetOf(payload)), accm);
    const pulled = Array.from({ length: expected.length }, (_, turn) => end.transmit(sizes[turn % sizes.length]));
    assert.deepEqual(join(...pulled), expected);
  });
  fc.assert(property, seeded(200));
});

test("the word loop reads what a byte loop would, wherever the input is cut", () => {
  const property = fc.property(awkwardBytes, accms, cuts, (payload, accm, sizes) => {
    const { end } = running({ accm });
    const line = join(...[0, 1].map(() => frame(join(0x21, packetOf(payload)), accm)));
    const packets = [];
    for (let at = 0, turn = 0; at < line.length; at += sizes[turn++ % sizes.length]) {
      packets.push(...end.receive(line.subarray(at, at + sizes[turn % sizes.length])));
    }
    assert.deepEqual(
      packets.map((packet) => Buffer.from(packet)),
      [packetOf(payload), packetOf(payload)],
    );
  });
  fc.assert(property, seeded(200));
});

test("fields are compressed only if the peer agreed, and accepted in any form", () => {
  const { end } = running({ fieldCompression: false });
  end.send(callPacket(0));
  assert.deepEqual(unframe(end.transmit()), [join(hex("ff030021"), callPacket(0))]);
  for (const fields of ["ff030021", "ff0321", "0021", "21"])
    assert.equal(end.receive(frame(join(hex(fields), callPacket(0)))).length, 1, fields);
});

test("frames share a flag unless the line has been idle", () => {
  const { end } = running({}, option(2, u32(0)), ...COMPRESSED_FIELDS);
  const firstByteAt = (now) => {
    end.tick(now);
    end.send(callPacket(0));
    return end.transmit()[0];
  };
  assert.deepEqual([500, 1400, 2400].map(firstByteAt), [0x21, 0x21, 0x7e]);
});

test("control characters in the ACCM that a modem inserted are removed", () => {
  const { end } = running({ accm: 0x000a0000 });
  const noisy = [...frame(join(0x21, packetOf([0x7e, 0x11])), 0x000a0000)].flatMap((byte) => [byte, 0x11, 0x13]);
  assert.deepEqual(Buffer.from(end.receive(Buffer.from(noisy))[0]), packetOf([0x7e, 0x11]));
});

const good = frame(join(0x21, callPacket(0)));
for (const [name, counter, bytes] of [
  ["a wrong FCS", Counter.DropBadFcs, join(good.subarray(0, 30), 0x55, good.subarray(30))],
  ["too few bytes", Counter.DropRuntFrame, hex("7e 2122 7e")],
  ["an abort", Counter.DropAbortedFrame, hex("7e 214545454545 7d7e")],
  ["too many bytes", Counter.DropLongFrame, join(Buffer.alloc(20000, 0x41), 0x7e)],
  ["no IP packet", Counter.DropNotIp, frame(join(0x57, callPacket(0)))],
]) {
  test(`a frame with ${name} is counted, and the next arrives`, () => {
    const { end } = running();
    assert.equal(end.receive(join(bytes, good.subarray(1))).length, 1);
    assert.equal(end.counter(counter), 1);
  });
}

test("a full queue refuses packets, and loses none that it took", async () => {
  const core = await loadCore("voice");
  const pair = new Pair({}, {}, [core, core]).run(100);
  const dice = new Dice(1);
  const sent = [];
  const received = [];
  let refusals = 0;
  while (sent.length < 500) {
    const packet = packetOf(join(u32(sent.length), dice.bytes(dice.pick(0, 50, 700, 1476))));
    const result = pair.ends[0].send(packet);
    if (result === Result.Ok) sent.push(packet);
    else refusals += Number(result === Result.QueueFull);
    received.push(...pair.ends[1].receive(pair.ends[0].transmit(dice.below(400))).map((each) => Buffer.from(each)));
  }
  assert.deepEqual([...received, ...pair.settle()[1]], sent);
  assert.ok(refusals > 100);
});

for (const preset of ["tiny", "voice", "full"]) {
  test(`after any frames with a good FCS, preset ${preset} carries packets again`, async () => {
    const core = await loadCore(preset);
    const property = fc.property(fc.nat(), (seed) => {
      const dice = new Dice(seed);
      const pair = new Pair({}, {}, [core, core]);
      const [a, b] = pair.ends;
      const heard = [];
      for (let round = 0; round < 30; round++) {
        a.send(dice.pick(callPacket(round), ipv4({ id: round }, tcp({ seq: round }, [1])).build()));
        const bytes = a.transmit();
        heard.push(...unframe(bytes));
        b.receive(bytes);
        a.receive(b.transmit());
      }
      for (let round = 0; round < 100; round++) {
        const invented = join(
          u16(dice.pick(LCP, IPCP, IPV6CP, 3, 5, 0x2d, 0x2f)),
          dice.below(13),
          dice.bytes(1),
          u16(dice.below(40)),
          dice.bytes(dice.below(60)),
        );
        b.receive(frame(dice.chance(0.7) ? dice.damage(dice.pick(...heard)) : invented));
        if (dice.chance(0.5)) pair.settle();
      }
      // Frames that pass the FCS can close a protocol for good, as a real peer may. A new call clears that.
      b.lineDown();
      b.lineUp();
      pair.run(15000);
      assert.equal(a.status(Status.Ipv4Open), 1);
      a.send(callPacket(0));
      assert.deepEqual(pair.settle()[1], [callPacket(0)]);
    });
    fc.assert(property, seeded(40));
  });
}
