import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { Counter, loadCore, RohcMode } from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import { scratch } from "../support/files.js";
import { extension, hexOf, ipv6, tcp } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";
import { ChangingConnection, changingTraffic, FEATURES, segment, timestamp } from "./traffic.js";

const preset = scratch("small.json");
const set = { ROHC_TCP_FLOWS: 2, ROHC_LISTS: 0, ROHC_FAST_PATH: 0 };
writeFileSync(preset, JSON.stringify({ version: 1, base: "voice", set }));
/** Four contexts, of which two can be TCP's, and no fast paths. */
const small = await loadCore(preset);

const MODES = Object.values({ U: RohcMode.Unidirectional, O: RohcMode.Optimistic, R: RohcMode.Reliable });
const anySettings = (dice) => ({ rohcMode: dice.pick(...MODES), rohcLargeCids: dice.chance(0.3) });
const without = (...names) => FEATURES.filter((name) => !names.includes(name));
const ONE_HEADER = without("tunnel", "extensions", "ah", "gre", "minimal");

function check(runs, property) {
  fc.assert(
    fc.property(fc.noShrink(fc.noBias(fc.nat())), (seed) => property(new Dice(seed))),
    seeded(runs),
  );
}

test("every packet arrives on a clean line, in any mode and with few CIDs", () => {
  check(120, (dice) => {
    const core = dice.pick(undefined, small);
    const channel = new Channel({ ...anySettings(dice), rohcMaxCid: dice.pick(0, 1, 3) }, { core });
    for (const packet of changingTraffic(dice, 200)) channel.carry(packet, dice.pick(0, 20, 20, 2000));
  });
});

test("any three packets in a row may be lost, and so may feedback", () => {
  check(200, (dice) => {
    const channel = new Channel(anySettings(dice));
    const flow = new ChangingConnection(dice, 0, without("reconnect", "odd options"));
    for (let n = 0; n < 80; n++) {
      for (let lost = dice.pick(0, 0, 1, 2, 3, 3); lost > 0; lost--) channel.compress(flow.next());
      const packet = flow.next();
      assert.deepEqual(channel.decompress(channel.compress(packet)).map(hexOf), [hexOf(packet)]);
      const fate = dice.pick("sent", "lost", "late", "late");
      if (fate === "sent") channel.feedBack();
      if (fate === "lost") channel.receiver.poll();
    }
  });
});

test("the fast paths change no byte and no packet", () => {
  // The fast paths take only calm flows, so half of these are.
  const calm = ONE_HEADER.filter(
    (name) => !["sack", "generic", "eol", "odd options", "reconnect", "ecn"].includes(name),
  );
  check(150, (dice) => {
    const settings = { ...anySettings(dice), rohcMaxCid: 3, rohcRepeats: dice.pick(4, 4, 2, 1) };
    const channels = [undefined, small].map((core) => new Channel(settings, { core }));
    const flow = new ChangingConnection(dice, 0, dice.pick(ONE_HEADER.slice(0, -2), calm));
    for (let n = 0; n < 200; n++) {
      const packet = flow.next();
      const [fast, general] = channels.map((channel) => channel.compress(packet));
      assert.equal(hexOf(fast.bytes), hexOf(general.bytes));
      if (dice.chance(0.1)) continue;
      const bytes = dice.chance(0.05) ? fast.bytes.subarray(0, dice.below(12)) : fast.bytes;
      assert.deepEqual(...channels.map((channel) => channel.decompress({ ...fast, bytes })));
      assert.deepEqual(...channels.map((channel) => channel.feedBack()));
    }
  });
});

test("damaged packets and feedback never trap, and the channel recovers", () => {
  check(150, (dice) => {
    const channel = new Channel(anySettings(dice), { core: dice.pick(undefined, small) });
    for (const packet of changingTraffic(dice, 100)) {
      const compressed = channel.compress(packet);
      if (dice.chance(0.5)) channel.decompress({ ...compressed, bytes: dice.damage(compressed.bytes) });
      if (dice.chance(0.8)) channel.decompress(compressed);
      for (const reply of channel.receiver.poll()) {
        channel.sender.decompress(dice.chance(0.3) ? { ...reply, bytes: dice.damage(reply.bytes) } : reply);
      }
    }
    channel.wait(60000);
    for (let n = 0; n < 10; n++) channel.carry(segment(n, { destination: 99 }));
  });
});

test("a damaged IP packet arrives as it is", () => {
  check(60, (dice) => {
    const channel = new Channel(anySettings(dice), { core: dice.pick(undefined, small) });
    for (const packet of changingTraffic(dice, 150)) {
      if (dice.chance(0.3)) packet[20 + dice.below(packet.length - 20)] = dice.pick(0, 1, 6, dice.below(256));
      channel.carry(packet);
    }
  });
});

const flowPacket = (from, n) => segment(n, { from, options: timestamp(n, n) });

test("flows beyond the pool travel by the IP-only profile", () => {
  const channel = new Channel({}, { core: small });
  let headers = [];
  for (let n = 0; n < 20; n++) headers = [1, 2, 3].map((from) => channel.carry(flowPacket(from, n)).length - 10);
  assert.deepEqual(headers, [7, 8, 1 + 1 + 32]);
});

test("a smaller peer has the flows that it cannot hold moved to the IP-only profile", () => {
  const long = (n) => ipv6({ label: 1 }, extension({ units: 9 }, tcp({ seq: n }, [1]))).build();
  const channel = new Channel({ rohcMode: RohcMode.Optimistic, rohcMaxCid: 3 }, { receiverCore: small });
  for (const from of [1, 2]) channel.carry(flowPacket(from, 0));
  assert.deepEqual(channel.decompress(channel.compress(flowPacket(3, 0))), []);
  channel.feedBack();
  for (let n = 1; n < 20; n++) for (const from of [1, 2, 3]) channel.carry(flowPacket(from, n));
  assert.equal(channel.receiver.counter(Counter.DropRohcNoRoom), 1);

  const other = new Channel({ rohcMode: RohcMode.Optimistic, rohcMaxCid: 3 }, { receiverCore: small });
  assert.deepEqual(other.decompress(other.compress(long(0))), []);
  assert.equal(other.receiver.counter(Counter.DropRohcNoRoom), 1);
  other.feedBack();
  assert.equal(other.compress(long(1)).bytes[2], 4);
});
