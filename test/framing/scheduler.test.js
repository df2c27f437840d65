import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import {
  Balance,
  Counter,
  Endpoint,
  Framing,
  loadCore,
  Result,
  Scheme,
  Status,
  TrafficClass,
} from "../../dist/host/index.js";
import { callPacket, ipv4, ipv6, tcp, udp } from "../support/packets.js";
import { Pair } from "../support/ppp.js";
import { Dice, seeded } from "../support/random.js";
import { datagram, drops, send } from "./traffic.js";

const { Bulk, Interactive, RealTime } = TrafficClass;
const voice = await loadCore("voice");

describe("the classifier", () => {
  test("goes by DSCP in IPv4 and IPv6", () => {
    const end = new Endpoint();
    for (const [dscp, expected] of [
      [46, RealTime],
      [44, RealTime],
      [34, Interactive],
      [48, Interactive],
      [8, Bulk],
      [0, Bulk],
    ]) {
      assert.equal(end.classify(datagram(30, { tos: dscp << 2 })), expected, `DSCP ${dscp}`);
      assert.equal(end.classify(ipv6({ tos: dscp << 2 }, udp({}, Buffer.alloc(30))).build()), expected);
    }
  });

  test("recognises RTP, but not RTCP, nor in a flow that has carried something else", () => {
    const end = new Endpoint();
    assert.equal(end.classify(callPacket(0)), RealTime);
    assert.equal(end.classify(callPacket(0, { type: 72, marker: true })), Bulk);
    end.classify(datagram(30, { to: 5004 }));
    assert.equal(end.classify(callPacket(1)), Bulk);
  });

  test("puts the user's ports before the DSCP", () => {
    const end = new Endpoint({ settings: { realTimePorts: [7], interactivePorts: [40000], bulkPorts: [5004] } });
    assert.equal(end.classify(datagram(30, { to: 7, tos: 8 << 2 })), RealTime);
    assert.equal(end.classify(datagram(30)), Interactive);
    assert.equal(end.classify(datagram(30, { from: 5004, tos: 46 << 2 })), Bulk);
  });
});

describe("the scheduler", () => {
  test("sends the classes in order of urgency, and takes voice while the bulk queue is full", () => {
    const pair = new Pair({ framings: Framing.Hdlc }).run(100);
    const [end] = pair.ends;
    while (end.send(datagram(100)) === Result.Ok);
    const interactive = send(end, datagram(50, { to: 10 }), Interactive);
    const call = send(end, callPacket(0));
    assert.deepEqual(pair.settle()[1].slice(0, 3), [call, interactive, datagram(100)]);
    assert.equal(end.send(call, RealTime + 1), Result.BadArgument);
  });

  for (const name of ["Hdlc", "Mcml", "Compact", "Qosppp"]) {
    test(`with ${name}, an endless real-time load stops neither the other classes nor LCP`, () => {
      const pair = new Pair({ framings: Framing[name] }).run(100);
      const [end] = pair.ends;
      const others = [send(end, datagram(1400)), send(end, datagram(1400, { to: 10 }), Interactive)];
      pair.carry(0, 50);
      const flood = () => {
        for (let round = 0; round < 200; round++) {
          while (end.send(datagram(100, { to: 11 }), RealTime) === Result.Ok);
          pair.carry(0, 100);
        }
      };
      flood();
      for (const packet of others) assert.ok(pair.received[1].some((each) => each.equals(packet)));
      end.close();
      flood();
      assert.equal(pair.ends[1].status(Status.Members), 0);
    });
  }

  test("a call that takes the CID of a suspended packet waits for it", () => {
    const pair = new Pair({ schemes: Scheme.Rohc }).run(100);
    const bulk = send(pair.ends[0], datagram(1000));
    pair.carry(0, 200);
    const call = [0, 1, 2].map((n) => send(pair.ends[0], callPacket(n)));
    assert.deepEqual(pair.settle()[1], [bulk, ...call]);
  });

  const links = {
    compact: [{}],
    "compact between small presets": [{}, [voice, voice]],
    "compact to a small preset": [{}, [undefined, voice]],
    "compact with ROHC in R-mode and two CIDs": [{ rohcMode: 3, rohcMaxCid: 1 }],
    "compact with ROHC segments": [{ rohcMrru: 2000, rohcPacketSizes: [40, 200] }],
    "extended with FCS-32 and every control character escaped": [
      { framings: Framing.Extended, fcs32: 1, accm: 2 ** 32 - 1 },
    ],
    mp: [{ framings: Framing.Mp }],
    mcml: [{ framings: Framing.Mcml, shortSequence: 1 }],
    qosppp: [{ framings: Framing.Qosppp, streamFcsBytes: 1 }],
    "qosppp without compressors": [{ framings: Framing.Qosppp, schemes: 0, streamFcsBytes: 0 }],
    slip: [{ framings: Framing.Slip }],
    "a bundle with two CIDs": [{ lines: 3, rohcMaxCid: 1 }],
    "an extended bundle": [{ lines: 2, framings: Framing.Extended }],
    "a balanced bundle with two CIDs": [{ lines: 2, balance: Balance.NoHeaders, rohcMaxCid: 1 }],
    "a numbered bundle": [{ lines: 2, window: 7 }],
  };
  for (const [name, [settings, cores]] of Object.entries(links)) {
    test(`over ${name}, any mix of flows arrives whole and each flow in order`, () => {
      const property = fc.property(fc.nat(), (seed) => {
        const dice = new Dice(seed);
        const pair = new Pair(settings, settings, cores).run(100);
        const payload = (most) =>
          Buffer.from(
            dice.bytes(1 + dice.below(most)).map((byte) => (byte < 64 ? [0xde, 0x7e, 0x7c, 0xc0][byte & 3] : byte)),
          );
        const sent = Array.from({ length: 7 }, () => []);
        for (let step = 0; step < 400; step++) {
          const flow = dice.below(sent.length);
          const n = sent[flow].length;
          const trafficClass = [RealTime, Bulk, Interactive, RealTime, Bulk, Interactive, RealTime][flow];
          const data = payload(trafficClass === RealTime && cores ? 150 : dice.pick(20, 200, 1400));
          const packet =
            flow === 0
              ? callPacket(n, { source: 0 })
              : ipv4({ source: flow, id: n }, flow < 4 ? tcp({ seq: 1500 * n }, data) : udp({}, data)).build();
          if (dice.chance(0.5) && pair.ends[0].send(packet, trafficClass) === Result.Ok) sent[flow].push(packet);
          pair.carry(0, dice.below(300), dice.pick(...pair.lines));
          pair.carry(1, dice.below(20), dice.pick(...pair.lines));
          pair.now += 2;
          for (const end of pair.ends) end.tick(pair.now);
        }
        while (pair.ends[0].status(Status.Backlog)) pair.run(100);
        const received = pair.settle()[1];
        assert.deepEqual(pair.ends.map(drops), [{}, {}]);
        for (const [flow, packets] of sent.entries()) {
          assert.deepEqual(
            received.filter((packet) => packet[15] === flow),
            packets,
          );
        }
        assert.equal(pair.ends[0].counter(Counter.LinkUps), settings.framings === Framing.Slip ? 0 : pair.lines.length);
      });
      fc.assert(property, { ...seeded(6), endOnFailure: true });
    });
  }
});
