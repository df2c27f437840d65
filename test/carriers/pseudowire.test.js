import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Carrier, Counter, FramePath, Phase, Result, RohcMode, Scheme, Status } from "../../dist/host/index.js";
import { callPacket, hex, hexOf, ipv4, join, raw, u16, u32 } from "../support/packets.js";
import { Dice } from "../support/random.js";
import { carried, converse, drain, give, isUp, Ldp, ldp, ldpIn, parameter, pwFec, started, tlv } from "./support.js";

const router = (settings) => started({ carrier: Carrier.MplsPw, pwLabel: 101, ...settings });
const manual = (settings) => [0, 1].map(() => router({ pwPeerLabel: 101, ...settings }));
const MTU = parameter(1, u16(1500));
/** MAX_CID 15, and profiles 0 to 2. */
const ROHC = parameter(0x0d, hex("0212 0003 000f 0000 00a8 0108 0000 0001 0002"));
const label = (value) => tlv(0x200, u32(value));
const mapping = (fec, ...parameters) => ldp(Ldp.mapping, pwFec(fec, ...parameters), label(104));
const tell = (end, message) => {
  give(end, message, FramePath.Signalling);
  return ldpIn(drain(end));
};
/** A fragment, which no scheme compresses. */
const fragment = () => {
  const packet = Buffer.from(callPacket(0));
  packet[6] = 0x20;
  return packet;
};

function advertised(settings) {
  const end = router(settings);
  return Object.assign(end, { first: ldpIn(drain(end)) });
}

function established(settings) {
  const end = advertised(settings);
  tell(end, mapping({ group: 5 }, MTU, ROHC));
  assert.ok(isUp(end));
  return end;
}

describe("a packet on a pseudowire", () => {
  test("has the tunnel's label, the pseudowire's and the control parameter", () => {
    const { bytes } = carried(manual({ peerTunnelLabel: 1004, pwExp: 5 }), callPacket(0));
    assert.equal(hexOf(bytes.subarray(0, 9)), "003ecaff" + "00065bff" + "00");
    assert.equal(carried(manual({ rohcLargeCids: 1 }), callPacket(0)).bytes[4], 1);
  });

  test("states its length below 64 bytes, and survives Ethernet's padding", () => {
    const ends = manual({ rohcMode: RohcMode.Unidirectional });
    const lengths = new Set();
    for (let n = 1; n < 80; n++) {
      const packet = ipv4({ id: n }, raw(200, Buffer.alloc(n, n))).build();
      ends[0].send(packet);
      const [{ bytes }] = drain(ends[0]);
      const length = bytes.length - 4;
      lengths.add(length);
      assert.equal(bytes[5], length < 64 ? length << 2 : 0);
      assert.deepEqual(give(ends[1], Buffer.concat([bytes], Math.max(46, bytes.length))).packets.map(hexOf), [
        hexOf(packet),
      ]);
    }
    assert.ok(lengths.has(63) && lengths.has(64));
  });

  test("that is not compressed goes beside it, under the tunnel's label or an explicit null", () => {
    const tunnelled = manual({ tunnelLabel: 1004, peerTunnelLabel: 1004 });
    assert.equal(hexOf(carried(tunnelled, fragment()).bytes), `003ec1ff${hexOf(fragment())}`);
    assert.equal(hexOf(carried(manual(), fragment()).bytes), `000001ff${hexOf(fragment())}`);
    const short = ipv4({}, raw(200, Buffer.of(1, 2))).build();
    assert.deepEqual(give(manual()[0], Buffer.concat([hex("000001ff"), short], 46)).packets.map(hexOf), [hexOf(short)]);
  });

  test("is answered by feedback on the other leg", () => {
    const ends = [router(), router({ pwLabel: 104 })];
    converse(ends);
    ends[0].send(callPacket(0));
    const [forward, back] = converse(ends);
    assert.deepEqual(
      [forward, back].map(({ from, bytes }) => [from, bytes.readUInt32BE() >>> 12]),
      [
        [0, 104],
        [1, 101],
      ],
    );
    assert.equal(ends[0].counter(Counter.RohcFeedbackReceived), 1);
  });

  for (const [what, frame, counter] of [
    ["no bottom label", "000650ff 000650ff", Counter.DropBadCarrierHeader],
    ["another label", "000661ff 000c 00", Counter.DropMisdirected],
    ["a first nibble that is not zero", "000651ff 100c 00", Counter.DropBadCarrierHeader],
    ["an unassigned type", "000651ff 0b0c 00", Counter.DropBadCarrierHeader],
    ["a length beyond its end", "000651ff 0010 00", Counter.DropBadCarrierHeader],
    ["no length, though it is short", "000651ff 0000 00", Counter.DropBadCarrierHeader],
    ["another scheme's type", "000651ff 060c 00", Counter.DropUnknownProtocol],
  ]) {
    test(`with ${what} is dropped and counted`, () => {
      const [end] = manual();
      assert.deepEqual([give(end, hex(frame)).result, end.counter(counter)], [Result.Dropped, 1]);
    });
  }
});

describe("a label mapping", () => {
  test("names the type, the MTU and what our decompressor takes", () => {
    const [{ type, tlvs }] = advertised({ pwId: 42, rohcProfiles: 0b111 }).first;
    assert.equal(type, Ldp.mapping);
    assert.deepEqual([...tlvs.values()], [pwFec({ id: 42 }, MTU, ROHC), label(101), tlv(0x896a, u32(0))]);
  });

  test("from the peer sets our label and limits our compressor", () => {
    const end = advertised();
    assert.equal(end.send(callPacket(0)), Result.LinkDown);
    const oneContext = parameter(0x0d, hex("0210 0003 0000 0000 00a8 0106 0000 0002"));
    tell(end, mapping({}, parameter(3, Buffer.from("a description")), oneContext, MTU));
    end.send(callPacket(0));
    // An IR packet of CID 0 and the UDP profile.
    assert.match(hexOf(drain(end)[0].bytes), /^000681ff00..fd02/);
  });

  test("without parameters makes a leg that takes only feedback", () => {
    const end = advertised();
    tell(end, mapping({}));
    end.send(callPacket(0));
    assert.equal(hexOf(drain(end)[0].bytes), `000001ff${hexOf(callPacket(0))}`);
  });

  for (const [what, message, code] of [
    ["no control parameter", mapping({ cBit: 0 }, MTU, ROHC), 0x24],
    ["another MTU", mapping({}, parameter(1, u16(1400)), ROHC), 0x2a],
    ["no MTU", mapping({}, ROHC), 0x2a],
    ["Ethernet's type", mapping({ type: 5 }, MTU), 0x2a],
    ["the other family's option", mapping({}, MTU, parameter(0x0f, hex("020e 0061 000f 000f 0100 0005 00a8"))), 0x2a],
    ["no profiles", mapping({}, MTU, parameter(0x0d, hex("020a 0003 000f 0000 00a8"))), 0x2a],
  ]) {
    test(`with ${what} is released with a status`, () => {
      const end = advertised();
      const [{ type, tlvs }] = tell(end, message);
      assert.deepEqual([type, tlvs.get(0x200)], [Ldp.release, label(104)]);
      assert.deepEqual(tlvs.get(0x300), tlv(0x300, u32(code), u32(77), u16(Ldp.mapping)));
      assert.deepEqual([isUp(end), end.status(Status.PwRefusal)], [false, code]);
    });
  }

  test("for another pseudowire or a prefix is passed over, and its withdrawal answered", () => {
    const end = established();
    for (const fec of [pwFec({ id: 2 }), tlv(0x100, hex("02 0001 18 c00002"))]) {
      assert.deepEqual(tell(end, ldp(Ldp.mapping, fec, label(200))), []);
      const [{ type, tlvs }] = tell(end, ldp(Ldp.withdraw, fec, label(200)));
      assert.deepEqual([type, ...tlvs.values()], [Ldp.release, fec, label(200)]);
    }
    assert.equal(end.status(Status.PwPeerLabel), 104);
  });

  test("with an unknown TLV is refused, unless that may be ignored", () => {
    const withTlv = (type) => ldp(Ldp.mapping, pwFec({}, MTU, ROHC), label(104), tlv(type, u32(0)));
    const end = advertised();
    assert.deepEqual([tell(end, withTlv(0x3e01))[0].tlvs.get(0x300).readUInt32BE(4), isUp(end)], [6, false]);
    assert.deepEqual([tell(end, withTlv(0xbe01)), isUp(end)], [[], true]);
  });

  test("is released with its own C bit, and without the parameters that its withdrawal had", () => {
    const other = { type: 5, cBit: 0, id: 2 };
    const [{ tlvs }] = tell(established(), ldp(Ldp.withdraw, pwFec(other, MTU), label(200)));
    assert.deepEqual(tlvs.get(0x100), pwFec(other));
    assert.deepEqual(tell(advertised(), mapping({ cBit: 0 }, MTU, ROHC))[0].tlvs.get(0x100), pwFec({ cBit: 0 }));
  });

  test("for a prefix gets a notification if it is asked for, or has an unknown TLV", () => {
    const prefix = tlv(0x100, hex("02 0001 18 c00002"));
    for (const [type, code, ...rest] of [
      [Ldp.request, 0x0d],
      [Ldp.mapping, 0x06, label(200), tlv(0x3e01, u32(0))],
    ]) {
      assert.deepEqual(
        tell(established(), ldp(type, prefix, ...rest)).map((answer) => [answer.type, answer.tlvs.get(0x300)]),
        [[Ldp.notification, tlv(0x300, u32(code), u32(77), u16(type))]],
      );
    }
  });

  test("is sent again on request", () => {
    const [{ type, tlvs }] = tell(advertised(), ldp(Ldp.request, pwFec({})));
    assert.deepEqual([type, tlvs.get(0x600)], [Ldp.mapping, tlv(0x600, u32(77))]);
  });
});

describe("a pseudowire goes down", () => {
  for (const [what, message] of [
    ["its label is withdrawn", ldp(Ldp.withdraw, pwFec({}), label(104))],
    ["its group is withdrawn", ldp(Ldp.withdraw, pwFec({ group: 5, id: 0 }))],
    ["every label is withdrawn", ldp(Ldp.withdraw, tlv(0x100, Buffer.of(1)))],
    ["our label is released", ldp(Ldp.release, pwFec({}), label(101))],
    [
      "the peer reports a fault",
      ldp(Ldp.notification, tlv(0x300, u32(0x28), u32(0), u16(0)), tlv(0x896a, u32(1)), pwFec({})),
    ],
  ]) {
    test(`when ${what}, until the next mapping`, () => {
      const end = established();
      tell(end, message);
      assert.equal(end.status(Status.Phase), Phase.Establish);
      tell(end, mapping({}, MTU, ROHC));
      assert.equal(end.status(Status.Phase), Phase.Running);
    });
  }

  test("at both ends when one closes, and comes back on the same session", () => {
    const ends = [router(), router({ pwLabel: 104 })];
    converse(ends);
    for (let n = 0; n < 10; n++) carried(ends, callPacket(n));
    ends[1].close();
    assert.deepEqual(
      ldpIn(converse(ends)).map(({ type }) => type),
      [Ldp.withdraw, Ldp.release],
    );
    assert.deepEqual([ends.some(isUp), ends[1].status(Status.Phase)], [false, Phase.Dead]);
    // The release of a withdrawal may cross a new mapping.
    for (const call of ["open", "close", "open"]) ends[1][call]();
    converse(ends);
    carried(ends, callPacket(10));
  });

  test("with its session, and forgets the peer's label", () => {
    const end = established();
    end.lineDown();
    end.lineUp();
    assert.deepEqual([isUp(end), ldpIn(drain(end)).map(({ type }) => type)], [false, [Ldp.mapping]]);
  });
});

describe("on a path that reorders, ROHC", () => {
  const settings = { schemes: Scheme.Rohc, pathReorderMs: 200 };
  /** No UDP checksum, and an IP-ID that jumps: the flow in which a wrong guess is hardest to see. */
  const packetAt = (n) => callPacket(n, { id: 3 * n + (n % 3), sum: "off" });

  /** Packet 20 is held back until `depth` more have gone. */
  function overtaken(ends, depth) {
    const seen = { packets: [] };
    for (let n = 0; n < 40; n++) {
      for (const end of ends) end.tick(n * 20);
      ends[0].send(packetAt(n));
      if (n === 20) [seen.held] = drain(ends[0]);
      seen.packets.push(...converse(ends).flatMap(({ packets }) => packets.map(hexOf)));
      if (n !== 20 + depth) continue;
      seen.packets.push(...give(ends[1], seen.held.bytes).packets.map(hexOf));
      seen.feedback = drain(ends[1]);
    }
    return seen;
  }

  for (const depth of [1, 3, 8]) {
    test(`restores a packet that ${depth} have overtaken, and sends no feedback for it`, () => {
      const ends = manual(settings);
      const order = [...Array(40).keys()].toSpliced(20, 1).toSpliced(20 + depth, 0, 20);
      const { packets, feedback } = overtaken(ends, depth);
      assert.deepEqual(packets, order.map(packetAt).map(hexOf));
      assert.deepEqual([ends[1].counter(Counter.RohcLatePackets), feedback], [1, []]);
      assert.equal(ends[1].counter(Counter.DropRohcBadCrc), 0);
    });
  }

  test("has neither R-mode nor segments", () => {
    for (const other of [{ rohcMode: RohcMode.Reliable }, { rohcMrru: 2000 }]) {
      assert.throws(() => router({ ...settings, ...other }), { result: Result.BadArgument });
      assert.throws(() => router({ ...other, ...settings }), { result: Result.BadArgument });
    }
  });
});

test("damaged frames and messages never trap, and the pseudowire works on a new session", () => {
  const dice = new Dice(1);
  const ends = [router({ pathReorderMs: 100 }), router({ pwLabel: 104, pathReorderMs: 100 })];
  const restart = () => {
    for (const call of ["lineDown", "lineUp"]) for (const end of ends) end[call]();
  };
  for (let n = 0; n < 6000; n++) {
    if (n % 12 === 0) restart();
    if (n % 50 === 0) for (const call of ["close", "open"]) ends[(n / 50) % 2][call]();
    ends[0].send(callPacket(n));
    converse(ends, ({ bytes, path }, from) => {
      if (dice.chance(0.3))
        give(ends[1 - from], dice.chance(0.9) ? dice.damage(bytes) : join(dice.bytes(dice.below(40))), path);
      return path === FramePath.Signalling || dice.chance(0.8);
    });
  }
  for (const end of ends) end.open();
  restart();
  converse(ends);
  carried(ends, callPacket(0));
});
