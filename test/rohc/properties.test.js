import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { dropsOf } from "../../dist/host/core/drops.js";
import { Counter, loadCore, Protocol, Result, RohcMode, Signal, Status } from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import { scratch } from "../support/files.js";
import { call, hexOf, join } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";
import { changingTraffic } from "../support/traffic.js";

const MODES = { U: RohcMode.Unidirectional, O: RohcMode.Optimistic, R: RohcMode.Reliable };
const voice = await loadCore("voice");

function check(runs, body) {
  fc.assert(
    fc.property(fc.noShrink(fc.noBias(fc.nat())), (seed) => body(new Dice(seed))),
    seeded(runs),
  );
}

/**
 * Drives traffic over a channel that delays both directions, loses feedback freely, and loses up to
 * `mostInRow` packets in a row. Every packet that arrives must come out as it went in.
 */
function drive(dice, settings, mostInRow, beforeEach = () => {}) {
  const channel = new Channel({ rohcLargeCids: dice.chance(0.3), ...settings });
  const delay = dice.pick(0, 2, 12, 40);
  const lossRate = dice.pick(0, 0.05, 0.3);
  const forward = [];
  const back = [];
  const lostInRow = new Map();
  let index = 0;
  for (const { packet, afterMs } of changingTraffic(dice, 400)) {
    beforeEach(channel);
    const compressed = channel.compress(packet, afterMs);
    const cid = channel.sender.status(Status.RohcCid);
    const run = lostInRow.get(cid) ?? 0;
    const isLost = run < mostInRow && dice.chance(run > 0 && lossRate > 0 ? 0.6 : lossRate);
    lostInRow.set(cid, isLost ? run + 1 : 0);
    forward.push(isLost ? undefined : { packet, compressed, now: channel.now, index });
    index++;
    // The line's delay is constant in time, so the receiver's clock is the sender's at sending.
    const arrival = forward.length > delay ? forward.shift() : undefined;
    if (arrival) {
      channel.receiver.tick(arrival.now);
      const delivered = channel.decompress(arrival.compressed).map(hexOf);
      assert.deepEqual(
        delivered,
        [hexOf(arrival.packet)],
        `packet ${arrival.index} as ${hexOf(arrival.compressed.bytes)}: ${JSON.stringify(dropsOf(channel.receiver))}`,
      );
    }
    back.push(channel.receiver.poll().filter(() => !dice.chance(lossRate)));
    for (const feedback of back.length > delay ? back.shift() : []) channel.sender.decompress(feedback);
  }
}

for (const [name, rohcMode] of Object.entries(MODES)) {
  test(`${name}-mode: changing fields survive delay and any three losses in a row`, () => {
    check(60, (dice) => drive(dice, { rohcMode }, 3));
  });
}

test("changing fields survive mode changes at any moment", () => {
  const changeMode = (dice) => (channel) => {
    if (dice.chance(0.02)) channel.receiver.configure({ rohcMode: dice.pick(...Object.values(MODES)) });
    if (dice.chance(0.002)) channel.sender.signal(Signal.Reinitialize);
  };
  check(100, (dice) => drive(dice, {}, 3, changeMode(dice)));
});

test("timer-based timestamps survive changing fields", () => {
  check(40, (dice) => drive(dice, { rohcMode: dice.pick(MODES.O, MODES.R), rohcJitterMs: 10 }, 3));
});

test("flows survive competing for two contexts", () => {
  check(40, (dice) => drive(dice, { rohcMode: dice.pick(...Object.values(MODES)), rohcMaxCid: 1 }, 0));
});

test("R-mode, once it is reached, survives any number of losses", () => {
  check(40, (dice) => {
    const channel = new Channel({ rohcMode: MODES.R });
    let index = 0;
    let toLose = 0;
    for (const { packet, afterMs } of changingTraffic(dice, 600, {
      wrappers: ["ah", "gre", "esp", "minimal"],
      kinds: ["rtp", "udp", "esp", "ip", "udp-lite"],
      rate: 0.02,
    })) {
      if (++index > 100 && toLose === 0 && dice.chance(0.02)) toLose = dice.pick(5, 20, 100);
      if (toLose === 0) channel.carry(packet, afterMs);
      else channel.compress(packet, afterMs, toLose--);
    }
  });
});

test("a small preset carries what it has no room to compress", () => {
  check(40, (dice) => {
    const channel = new Channel({ rohcMode: dice.pick(...Object.values(MODES)) }, { core: voice });
    for (const { packet, afterMs } of changingTraffic(dice, 300)) channel.carry(packet, afterMs);
    assert.equal(channel.receiver.counter(Counter.PacketsDelivered), 300);
  });
});

test("the fast paths change no byte and no packet", async () => {
  const preset = scratch("general.json");
  writeFileSync(preset, JSON.stringify({ version: 1, base: "voice", set: { ROHC_FAST_PATH: 0 } }));
  const general = await loadCore(preset);
  check(80, (dice) => {
    const settings = {
      rohcMode: dice.pick(MODES.U, MODES.O),
      rohcRefreshPackets: 200,
      rohcLargeCids: dice.chance(0.2),
    };
    const channels = [voice, general].map((core) => new Channel(settings, { core }));
    let toLose = 0;
    for (const { packet, afterMs } of changingTraffic(dice, 500, { kinds: ["rtp"], wrappers: [], rate: 0.002 })) {
      const [fast, slow] = channels.map((channel) => channel.compress(packet, afterMs));
      assert.equal(hexOf(fast.bytes), hexOf(slow.bytes));
      toLose = dice.chance(0.01) ? dice.pick(1, 16, 40) : Math.max(toLose - 1, 0);
      const arrival = dice.chance(0.01) ? { ...fast, bytes: dice.damage(fast.bytes) } : fast;
      if (toLose === 0)
        assert.deepEqual(...channels.map((channel) => [channel.decompress(arrival), channel.feedBack()]));
    }
  });
});

for (const [preset, core] of [
  ["voice", voice],
  ["full", undefined],
]) {
  test(`preset ${preset}: any bytes give a packet or a counted refusal, and good traffic flows again`, () => {
    const extras = core ? {} : { rohcMrru: 2000, rohcReverseDepth: 8, rohcProfiles: 0b110111111 };
    const drops = ({ receiver }) =>
      Object.entries(receiver.counters()).reduce(
        (sum, [name, count]) => sum + (name.startsWith("drop") ? count : 0),
        0,
      );
    check(40, (dice) => {
      const channel = new Channel(
        { rohcMode: dice.pick(...Object.values(MODES)), rohcLargeCids: dice.chance(0.3), ...extras },
        { core },
      );
      for (const { packet } of changingTraffic(dice, 200, { rate: 0.1 })) {
        const { protocol, bytes } = channel.compress(packet);
        const noise = dice.pick(
          dice.damage(bytes),
          dice.damage(bytes),
          join(0xe0 + dice.below(32), dice.bytes(dice.below(9))),
          dice.bytes(dice.below(60)),
        );
        const before = drops(channel);
        const { result } = channel.receiver.decompress({
          protocol: dice.chance(0.02) ? Protocol.RohcNoHeader : protocol,
          bytes: noise,
        });
        if (result !== Result.Ok) assert.ok(drops(channel) > before, hexOf(noise));
        channel.decompress({ protocol, bytes });
        for (const feedback of channel.receiver.poll())
          channel.sender.decompress(dice.chance(0.5) ? feedback : { protocol, bytes: dice.damage(feedback.bytes) });
      }
      channel.wait(70000);
      const delivered = call(120).map(({ bytes }) => {
        const packets = channel.decompress(channel.compress(bytes));
        channel.feedBack();
        return packets.at(-1)?.equals(bytes);
      });
      assert.ok(delivered.slice(-50).every(Boolean));
    });
  });
}
