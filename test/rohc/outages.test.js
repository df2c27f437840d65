import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, Result, RohcMode } from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import { readIp, sample } from "../support/files.js";
import { call, callPacket, hex, ipv4, udp } from "../support/packets.js";
import { Dice } from "../support/random.js";

/** Drops `length` packets from the 100th on in every 250, as TARGETS.md has it. */
function withOutages(packets, length, settings) {
  const channel = new Channel(settings);
  const tally = { outages: 0, furtherLost: 0, wrong: 0 };
  packets.forEach(({ time, bytes }, index) => {
    const compressed = channel.compress(bytes, (time - (packets[index - 1]?.time ?? time)) / 1000);
    if (index % 250 === 100) tally.outages++;
    if (index % 250 >= 100 && index % 250 < 100 + length) return;
    const delivered = channel.decompress(compressed);
    if (!delivered.some((packet) => packet.equals(bytes))) tally.furtherLost++;
    tally.wrong += delivered.filter((packet) => !packet.equals(bytes)).length;
    channel.feedBack();
  });
  return tally;
}

const LENGTHS = [5, 15, 16, 17, 20, 32, 50, 100, 140];

for (const [mode, rohcMode] of Object.entries({ U: 1, O: 2, R: 3 })) {
  describe(`${mode}-mode`, () => {
    for (const name of ["voice-v4", "voice-v6"]) {
      test(`${name} loses nothing but the outages`, () => {
        for (const length of LENGTHS) {
          assert.deepEqual(
            withOutages(readIp(sample(name)), length, { rohcMode }),
            { outages: 6, furtherLost: 0, wrong: 0 },
            `${length}`,
          );
        }
      });
    }

    test("a call whose IP ID jumps gets no wrong packet", () => {
      for (const length of LENGTHS) {
        const { furtherLost, wrong } = withOutages(readIp(sample("voice-v4-jumping-id")), length, { rohcMode });
        assert.equal(wrong, 0, `${length}`);
        if (rohcMode !== RohcMode.Unidirectional) assert.ok(furtherLost <= 6, `${length}: ${furtherLost}`);
      }
    });

    for (const sum of ["off", "wrong"]) {
      test(`a call whose checksums are ${sum} is found again by its arrival times`, () => {
        for (const length of [5, 20, 50, 100]) {
          const { furtherLost, wrong } = withOutages(
            call(1500, () => ({ sum })),
            length,
            { rohcMode },
          );
          assert.deepEqual([wrong, furtherLost <= 3 * 6], [0, true], `${length}: ${furtherLost}`);
        }
      });
    }
  });
}

test("without a clock, the checksum alone finds the sequence number", () => {
  assert.deepEqual(withOutages(call(1500), 50, { rohcClockMs: 0 }), { outages: 6, furtherLost: 0, wrong: 0 });
});

test("a silence hidden in an outage gives no wrong packet", () => {
  const packets = call(1500, (n) => ({ ts: 160 * (n + 40 * Math.floor((n + 140) / 250)) }));
  packets.forEach((packet, n) => {
    packet.time += 40 * 20000 * Math.floor((n + 140) / 250);
  });
  assert.equal(withOutages(packets, 20, {}).wrong, 0);
  assert.ok(withOutages(packets, 20, { rohcMode: RohcMode.Optimistic }).furtherLost <= 6);
});

test("an irregular UDP flow waits for a refresh rather than guess its IP ID", () => {
  const dice = new Dice(1);
  let time = 0;
  const packets = Array.from({ length: 1500 }, (_, id) => {
    time += dice.pick(1000, 1000, 1000, 1000, 1000, 200000);
    return { time, bytes: ipv4({ id }, udp({}, Buffer.of(1, id))).build() };
  });
  for (const length of [6, 20, 50, 100]) assert.equal(withOutages(packets, length, {}).wrong, 0, `${length}`);
});

describe("U-mode refreshes a decompressor that missed the start", () => {
  function firstDelivered(settings, intervalMs) {
    const channel = new Channel(settings);
    return call(3000).findIndex(({ bytes }, index) => {
      const compressed = channel.compress(bytes, intervalMs);
      return index >= 4 && channel.decompress(compressed).length > 0;
    });
  }

  test("by count", () => assert.equal(firstDelivered({ rohcRefreshPackets: 100 }, 0), 103));
  test("by time", () => assert.equal(firstDelivered({}, 1000), 23));
});

test("O-mode asks for a context that it lacks", () => {
  const channel = new Channel({ rohcMode: RohcMode.Optimistic });
  for (let n = 0; n < 10; n++) channel.compress(callPacket(n));
  assert.deepEqual(channel.decompress(channel.compress(callPacket(10))), []);
  channel.feedBack();
  assert.equal(channel.carry(callPacket(11))[0], 0xfd);
});

for (const sum of ["right", "off"]) {
  test(`refused packets leave the context usable, with checksums ${sum}`, () => {
    const channel = new Channel();
    for (let n = 0; n < 200; n++) {
      const good = channel.compress(callPacket(n, { sum }));
      const badCrc = Buffer.from(good.bytes).fill(good.bytes[0] ^ 1, 0, 1);
      for (const bytes of n < 10
        ? []
        : [badCrc, hex("c0"), hex("fd0100"), hex("f801000000"), hex("e7aa"), hex("ff0102030405")]) {
        assert.equal(channel.receiver.decompress({ ...good, bytes }).result, Result.Dropped);
      }
      assert.deepEqual(channel.decompress(good), [callPacket(n, { sum })]);
    }
  });
}

describe("reverse decompression", () => {
  /** A new TTL and all its repeats are lost, so packets fail until the next refresh. */
  function restored(rohcReverseDepth) {
    const channel = new Channel({ rohcReverseDepth, rohcRefreshPackets: 200 });
    const sent = call(70, (n) => ({ ttl: n < 20 ? 64 : 60 })).map(({ bytes }) => bytes);
    const delivered = sent.flatMap((bytes, n) => {
      const compressed = channel.compress(bytes);
      return n >= 20 && n < 24 ? [] : channel.decompress(compressed);
    });
    return { numbers: delivered.map((packet) => sent.findIndex((each) => each.equals(packet))), channel };
  }

  const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

  test("is off by default", () => assert.deepEqual(restored(0).numbers, [...range(0, 20), ...range(53, 70)]));
  test("delivers the refused packets in order", () =>
    assert.deepEqual(restored(50).numbers, [...range(0, 20), ...range(24, 70)]));
  test("keeps the newest, up to its depth", () => {
    const { numbers, channel } = restored(5);
    assert.deepEqual(numbers, [...range(0, 20), ...range(48, 70)]);
    assert.equal(channel.receiver.counter(Counter.RohcReversed), 5);
  });
});
