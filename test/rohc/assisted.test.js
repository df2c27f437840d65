import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import {
  Alternative,
  Counter,
  Headerless,
  loopback,
  Protocol,
  RohcMode,
  Signal,
  Status,
} from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import { sample, thinlink, writeCapture } from "../support/files.js";
import { call, callPacket, hexOf, join } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";
import { changingTraffic } from "../support/traffic.js";

const plain = (n, change) => callPacket(n, { sum: "off", ...change });

function running(settings, change) {
  const channel = new Channel({ rohcProfiles: 0b110101, ...settings });
  for (let n = 0; n < 10; n++) channel.carry(plain(n, change));
  /** What an assisting layer would send. */
  channel.best = (packet) => {
    const withHeader = channel.compress(packet);
    return channel.sender.alternative(Alternative.NoHeader) ?? withHeader;
  };
  return channel;
}

test("a steady call goes without headers on over 95% of its packets", () => {
  const { status, json } = thinlink(
    "loopback",
    writeCapture(call(1500, () => ({ sum: "off" }))),
    "--compress",
    "lla",
    "--json",
  );
  assert.deepEqual([status, json.packets.delivered], [0, 1500]);
  assert.ok(json.headerless.allowed > 0.95 * 1500 && json.bytes.line < 1500 * 20.2, JSON.stringify(json));
});

test("the command line says why a call keeps its headers", () => {
  const { status, stdout } = thinlink("loopback", sample("voice-v4"), "--compress", "lla");
  assert.equal(status, 0);
  assert.match(stdout, /1,501 {2}Its UDP checksum is on/);
});

for (const [reason, settings, change] of [
  ["UdpChecksum", {}, { sum: "right" }],
  ["Marker", {}, { marker: true }],
  ["IpId", {}, { id: 0 }],
  ["ReliableMode", { rohcMode: RohcMode.Reliable }, {}],
  ["PayloadSize", { llaNoHeaderSizes: [33] }, {}],
]) {
  test(`${reason} keeps the header`, () => {
    const channel = running(settings, change);
    assert.notEqual(channel.best(plain(10, change)).protocol, Protocol.RohcNoHeader);
    assert.equal(channel.sender.status(Status.Headerless), Headerless[reason]);
  });
}

test("loss indications stand for the missing sequence numbers", () => {
  const channel = running();
  for (let n = 10; n < 20; n++) channel.best(plain(n));
  for (let n = 0; n < 10; n++) channel.receiver.signal(n < 3 ? Signal.PhysicalPacketLoss : Signal.PreLinkPacketLoss);
  const bare = channel.best(plain(20));
  assert.deepEqual([bare.bytes.length, channel.decompress(bare)], [20, [plain(20)]]);
});

test("four losses in a row could hide a change, so the context waits for a header", () => {
  const channel = running({ rohcMode: RohcMode.Optimistic });
  for (let n = 10; n < 14; n++) {
    channel.best(plain(n, { ttl: 1 }));
    channel.receiver.signal(Signal.PhysicalPacketLoss);
  }
  assert.deepEqual(channel.decompress(channel.best(plain(14, { ttl: 1 }))), []);
  channel.feedBack();
  assert.deepEqual(channel.decompress(channel.best(plain(15, { ttl: 1 }))), [plain(15, { ttl: 1 })]);
});

test("a CSP carries a header without its payload, and delivers nothing", () => {
  const channel = new Channel({ rohcProfiles: 0b100001 });
  for (let n = 0; n < 8; n++) {
    const { bytes } = channel.compress(plain(n));
    const synchronization = channel.sender.alternative(Alternative.ContextSynchronization);
    assert.equal(hexOf(synchronization.bytes), `fa0014${hexOf(bytes.subarray(0, -20))}`);
    assert.deepEqual(channel.decompress(synchronization), []);
  }
  channel.compress(plain(8));
  assert.deepEqual(channel.decompress(channel.sender.alternative(Alternative.NoHeader)), [plain(8)]);
});

test("a CSP's small CID may stand in front of it, in its header or in both, but not as two", () => {
  const dropsAfter = (outer, inner) => {
    const channel = running();
    for (let n = 0; n < 10; n++) channel.carry(plain(n, { from: 40002 }));
    const [addCid, header] = channel.compress(plain(10, { from: 40002 })).bytes;
    assert.equal(addCid, 0xe1);
    channel.decompress({ protocol: Protocol.RohcSmallCid, bytes: join(outer, 0xfa, 0, 20, inner, header) });
    return [Counter.DropRohcMalformed, Counter.DropRohcBadCrc].map((each) => channel.receiver.counter(each)).join("");
  };
  assert.deepEqual(
    [dropsAfter(0xe1, []), dropsAfter([], 0xe1), dropsAfter(0xe1, 0xe1), dropsAfter(0xe1, 0xe2)],
    ["00", "00", "00", "10"],
  );
});

test("a CCP finds a loss that was not indicated", () => {
  const channel = running();
  const check = () => channel.decompress(channel.sender.alternative(Alternative.ContextCheck));
  channel.decompress(channel.best(plain(10)));
  check();
  assert.equal(channel.receiver.counter(Counter.DropRohcBadCrc), 0);
  channel.best(plain(11));
  channel.decompress(channel.best(plain(12)));
  check();
  assert.equal(channel.receiver.counter(Counter.DropRohcBadCrc), 1);
  assert.deepEqual(channel.decompress(channel.best(plain(13))), []);
});

test("a verification period at either end brings headers back", () => {
  for (const end of ["sender", "receiver"]) {
    const channel = running({ rohcMode: RohcMode.Optimistic });
    channel[end].configure({ llaVerificationPeriod: 10 });
    const withHeader = Array.from({ length: 100 }, (_, n) => {
      const packet = channel.best(plain(10 + n));
      channel.decompress(packet);
      channel.feedBack();
      return packet.protocol !== Protocol.RohcNoHeader;
    });
    assert.equal(withHeader.filter(Boolean).length, end === "sender" ? 10 : 9);
  }
});

test("ALWAYS_PAD starts each packet that has a header with padding", () => {
  assert.equal(running({ llaAlwaysPad: true }).carry(plain(10))[0], 0xe0);
});

test("a CSP, a CCP and feedback are padded like any other packet with a header", () => {
  const packetsWith = (settings) => {
    const channel = new Channel({ rohcProfiles: 0b100001, rohcMode: RohcMode.Optimistic, ...settings });
    channel.decompress(channel.compress(plain(0)));
    const packets = [Alternative.ContextSynchronization, Alternative.ContextCheck].map((form) =>
      channel.sender.alternative(form),
    );
    packets.push(...channel.feedBack());
    assert.equal(channel.sender.counter(Counter.RohcFeedbackReceived), 1);
    return packets.map(({ bytes }) => bytes);
  };
  assert.deepEqual(
    packetsWith({ llaAlwaysPad: true }).map((bytes) => hexOf(bytes.subarray(0, 2))),
    ["e0fa", "e0fb", "e0f6"],
  );
  assert.deepEqual(
    packetsWith({ llaHeaderSizes: [10, 80] }).map((bytes) => bytes.length),
    [80, 10, 10],
  );
});

test("changing flows over a lossy slotted channel give no wrong packet", () => {
  const property = fc.property(fc.noShrink(fc.noBias(fc.nat())), (seed) => {
    const dice = new Dice(seed);
    let time = 0;
    const packets = [...changingTraffic(dice, 400, { kinds: ["rtp"], rate: 0.005 })].map(({ packet, afterMs }) => {
      time += afterMs * 1000;
      return { time, bytes: packet };
    });
    const line = { loss: dice.pick(0, 0.03), delayMs: dice.pick(0, 100), baud: 1e6, seed };
    const report = loopback(writeCapture(packets), {
      assisted: true,
      line,
      settings: { schemes: 2, rohcMode: dice.pick(1, 2) },
    });
    assert.equal(report.packets.wrong, 0);
    if (line.loss === 0) assert.equal(report.packets.lost, 0);
  });
  fc.assert(property, seeded(60));
});
