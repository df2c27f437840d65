import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { ChecksumElision, loadCore, Result, Status } from "../../dist/host/index.js";
import { hex, hexOf, join, raw, tcp, udp } from "../support/packets.js";
import { Dice, seeded } from "../support/random.js";
import { CHAINED, CONTEXTS, EVERY_MODE, ROUTED, SIZED, TUNNELLED } from "./corpus.js";
import { A, address, B, counting, frame, header, ip6, MAC_BYTES, Node, withFcs } from "./radio.js";

const PORTS = { from: 0xf0b1, to: 0xf0b2 };
const HELLO = ip6({}, udp(PORTS, Buffer.from("hi"))).build();
const SUM = hexOf(HELLO.subarray(46, 48));
const HELLO_PAYLOAD = `7e33 f312 ${SUM} 6869`;
const nothing = raw(59, []);

describe("an 802.15.4 frame", () => {
  test("has short addresses, our PAN, an acknowledgement request and its FCS", () => {
    const [sent] = new Node({ radioFcs: 1, panId: 0x1234 }).frames(HELLO);
    assert.deepEqual(sent, withFcs(join(hex("6198"), sent[2], hex(`3412 0200 0100 ${HELLO_PAYLOAD}`))));
  });

  test("has extended addresses from other identifiers, and is broadcast for a group", () => {
    const [sent] = new Node().frames(ip6({ from: "fe80::212:4b00:102:304", to: "ff02::1" }, nothing).build());
    assert.deepEqual(sent, join(hex("41d8"), sent[2], hex("cdab ffff 04030201004b1200 7a3b 3b 01")));
  });

  const long = "0200 00fe ff00 0002 0100 00fe ff00 0002";
  for (const [name, head] of [
    ["two PAN identifiers", "0188 00 cdab 0200 cdab 0100"],
    ["the 2015 format without a sequence number", "41a9 cdab 0200 0100"],
    ["2015's single PAN identifier for extended addresses", `01ec 00 cdab ${long}`],
    ["no PAN identifier", `41ec 00 ${long}`],
    ["header elements", "41aa 00 cdab 0200 0100 020f aabb 803f"],
    ["payload elements", "41aa 00 cdab 0200 0100 003f 0388 aabbcc 00f8"],
  ]) {
    test(`is read with ${name}`, () => assert.deepEqual(new Node().hear(hex(head + HELLO_PAYLOAD)), [HELLO]));
  }

  test("reaches a node with an address only if it is for that node and PAN", () => {
    const node = new Node({ shortAddress: 2, extendedAddressHigh: 0x020000ff, extendedAddressLow: 0xfe000002 });
    const payload = hex(HELLO_PAYLOAD);
    const ours = [frame(payload), join(hex(`41cc 00 cdab ${long}`), payload), frame(payload, 1, 0xffff)];
    assert.equal(node.hear(...ours).length, 3);
    assert.deepEqual(node.hear(frame(payload, 1, 3), join(hex("4188 00 0100 0200 0100"), payload)), []);
    assert.deepEqual(node.drops, { misdirected: 2 });
  });

  test("goes to the next hop unless its destination is link-local", () => {
    const node = new Node({ shortAddress: 1, nextHopShort: 9 });
    const hopTo = (to) => node.frames(ip6({ to }, nothing).build())[0].readUInt16LE(5);
    assert.deepEqual([hopTo(B), hopTo("2001:db8::5")], [2, 9]);
  });

  test("is refused with a wrong FCS", () => {
    const node = new Node({ radioFcs: 1 });
    assert.deepEqual(node.hear(withFcs(frame(hex(HELLO_PAYLOAD))), frame(hex(`${HELLO_PAYLOAD} 0000`))), [HELLO]);
    assert.deepEqual(node.drops, { badFcs: 1 });
  });

  for (const [reason, bytes] of [
    ["runtFrame", hex("41")],
    ["longFrame", frame(Buffer.alloc(117, 0x41))],
    ["notData", hex("0200 05")],
    ["secured", hex("4988 00 cdab 0200 0100 05")],
    ["badCarrierHeader", hex("4188 00 cdab 02")],
    ["lowpanDispatch", frame(hex("00 0102"))],
    ["lowpanDispatch", frame(hex("7e33 c000 01 0000"))],
    ["lowpanMalformed", frame(hex("7a03 3b 2001"))],
    ["lowpanMalformed", frame(hex("7a34 3b"))],
    ["lowpanMalformed", frame(hex("7a3d 3b 000000000000"))],
    ["lowpanMalformed", frame(hex("7e33 e2 3b 03 000000"))],
    ["lowpanNoContext", frame(hex("7a73 3b"))],
    ["elidedChecksum", frame(hex("7e33 f712"))],
    ["notIp", frame(join(0x41, 0x45, Buffer.alloc(40)))],
    ["longFrame", frame(hex(`7e33 ${"ee7e33".repeat(33)} ee7a33 3b`))],
  ]) {
    test(`${hexOf(bytes).slice(0, 32)} is dropped as ${reason}`, () => {
      const node = new Node();
      assert.deepEqual([node.hear(bytes), node.drops], [[], { [reason]: 1 }]);
    });
  }
});

describe("RFC 6282", () => {
  function check(packet, expected, settings = {}) {
    const node = new Node({ lowpanContexts: CONTEXTS, shortAddress: 1, nextHopShort: 2, ...settings });
    const [sent] = node.frames(packet);
    assert.equal(hexOf(sent.subarray(MAC_BYTES)), expected.replace(/\s/g, ""));
    assert.deepEqual(new Node({ lowpanContexts: CONTEXTS, ...settings }).hear(sent), [packet]);
  }

  test("puts link-local IPv6 and UDP in six bytes", () => check(HELLO, HELLO_PAYLOAD));

  for (const [fields, expected] of [
    [{ tos: 0xb9, label: 0x12345, ttl: 1 }, "6133 6e012345 3b"],
    [{ tos: 0x01, label: 0x12345, ttl: 255 }, "6b33 412345 3b"],
    [{ tos: 0xb9, ttl: 9 }, "7033 6e 3b 09"],
    [{ from: "fe80::ff:fe00:5" }, "7a23 3b 0005"],
    [{ from: "fe80::1:2:3:4" }, "7a13 3b 0001000200030004"],
    [{ from: "::" }, "7a43 3b"],
    [{ from: "2001:db8::ff:fe00:1", to: "2001:db8::ff:fe00:7" }, "7a76 3b 0007"],
    [{ from: "2001:db8:1::5", to: "fd00:1:2:3::ff:fe00:2" }, "7ad7 1f 3b 0000000000000005"],
    [{ to: "2001:db8:9:9:1:2:3:4" }, "7ab7 09 3b"],
    [{ to: "2001:db8:7:7:aaaa:ff:fe00:5" }, "7ab6 07 3b 0005"],
    [{ to: "2001:db8:1:1::1" }, "7a30 3b 20010db8000100010000000000000001"],
    [{ to: "ff02::1a" }, "7a3b 3b 1a"],
    [{ to: "ff05::1:3" }, "7a3a 3b 05010003"],
    [{ to: "ff02::1:ff00:1234" }, "7a39 3b 0201ff001234"],
    [{ to: "ff7e:230:2001:db8:1::9" }, "7abc 01 3b 7e0200000009"],
  ]) {
    test(`makes ${expected} of ${JSON.stringify(fields)}`, () => check(ip6(fields, nothing).build(), expected));
  }

  test("elides one trailing Pad1 or PadN, and no other", () => {
    check(ip6({}, header(0, "05020000 0100", nothing)).build(), "7e33 e0 3b 04 05020000");
    check(ip6({}, header(60, "1e03aabbcc 00", nothing)).build(), "7e33 e6 3b 05 1e03aabbcc");
    check(ip6({}, header(60, "1e00 0102 0001", nothing)).build(), "7e33 e6 3b 06 1e0001020001");
  });

  test("takes an inner header's identifiers from the outer one", () => {
    const ends = { from: "2001:db8::ff:fe00:5", to: "2001:db8::ff:fe00:6" };
    const inner = ip6({ from: "fe80::ff:fe00:5", to: "fe80::ff:fe00:6" }, nothing);
    check(ip6(ends, inner).build(), "7e66 0005 0006 ee 7a33 3b");
  });

  test("reads a fragment header with a reserved octet or a length", () => {
    const packet = ip6({}, header(44, "0008 00000001", raw(17, [1]))).build();
    const frames = ["00", "06"].map((second) => frame(hex(`7e33 e4 11 ${second} 0008 00000001 01`)));
    assert.deepEqual(new Node().hear(...frames), [packet, packet]);
  });

  test("elides a UDP checksum when told to, unless it is wrong", () => {
    const settings = { udpChecksumElision: ChecksumElision.Elide };
    check(HELLO, "7e33 f712 6869", settings);
    check(ip6({}, udp({ ...PORTS, sum: "off" }, [])).build(), "7e33 f312 0000", settings);
  });

  test("computes an elided checksum over the end of a source route", () => {
    const route = "0302 ee40 0000 0003 0004 00000000";
    const packet = ip6({ final: "fe80::ff:fe00:4" }, header(43, route, udp(PORTS, [1]))).build();
    check(packet, `7e33 e3 0e ${route} f712 01`, { udpChecksumElision: ChecksumElision.Elide });
  });

  test("leaves a length in line that the frame does not imply", () => {
    const padded = join(HELLO, 0);
    check(padded, `41 ${hexOf(padded)}`);
    check(ip6({}, raw(17, hex("0001 0002 0009 0000"))).build(), "7a33 11 0001 0002 0009 0000");
  });

  test("is off without its scheme", () => check(HELLO, `41 ${hexOf(HELLO)}`, { schemes: 0 }));

  test("forgets a context that is removed", () => {
    const node = new Node({ lowpanContexts: CONTEXTS });
    node.configure({ lowpanContexts: { 0: null } });
    assert.deepEqual([node.hear(frame(hex("7a73 3b"))), node.drops], [[], { lowpanNoContext: 1 }]);
  });

  for (const [name, settings] of Object.entries({
    "by itself": {},
    "through a router": ROUTED,
    "in the smallest frames of a mesh": { ...ROUTED, meshHops: 20, radioFrameBytes: 88, tcphc: 1 },
  })) {
    test(`carries every mode ${name}`, () => {
      const sender = new Node({ lowpanContexts: CONTEXTS, radioFcs: 1, ...settings });
      const receiver = new Node({ lowpanContexts: CONTEXTS, radioFcs: 1, tcphc: 1 });
      for (const packet of EVERY_MODE) {
        const frames = sender.frames(packet);
        assert.ok(frames.every(({ length }) => length <= (settings.radioFrameBytes ?? 127)));
        assert.deepEqual(receiver.hear(...frames), [packet]);
      }
    });
  }
});

describe("RFC 4944's HC1", () => {
  test("is read with HC_UDP", () =>
    assert.deepEqual(new Node().hear(frame(hex(`42fb e0 40 12 ${SUM} 6869`))), [HELLO]));

  test("is read with fields in line that end within an octet", () => {
    const packet = ip6({ from: "2001:db8::1", tos: 0xb8, label: 0x12345 }, raw(59, [9])).build();
    assert.deepEqual(new Node().hear(frame(join(hex("4230 40"), address("2001:db8::1"), hex("b8123453b0 09")))), [
      packet,
    ]);
  });
});

describe("a node", () => {
  test("refuses IPv4, and packets over the MTU", () => {
    const node = new Node();
    assert.equal(node.status(Status.Mtu), 1280);
    assert.equal(node.send(join(0x45, Buffer.alloc(19))), Result.LinkDown);
    assert.equal(node.send(ip6({}, udp({}, counting(1233))).build()), Result.TooLong);
  });

  for (const preset of ["full", "lowpan"]) {
    test(`of preset ${preset} survives damaged frames, and carries any damaged packet as it is`, async () => {
      const { seed, numRuns } = seeded(15000);
      const dice = new Dice(seed);
      const settings = { lowpanContexts: CONTEXTS, tcphc: 1, udpChecksumElision: ChecksumElision.Elide };
      const core = await loadCore(preset);
      const [sender, receiver, victim] = [{}, {}, { shortAddress: 2, meshForwarding: 1 }].map(
        (own) => new Node({ ...settings, ...own }, core),
      );
      const segment = (run) => ip6({ from: A, to: B }, tcp({ seq: run, from: run & 3 }, counting(run % 200))).build();
      for (let run = 0; run < numRuns; run++) {
        const whole = dice.pick(dice.pick(...CHAINED, ...TUNNELLED), dice.pick(...SIZED), segment(run));
        const packet = dice.chance(0.5) ? whole : dice.damage(whole);
        sender.configure({ meshHops: dice.pick(0, 0, 3, 20) });
        for (const node of [sender, receiver, victim]) node.tick(run * 20);
        const frames = sender.send(packet) === Result.Ok ? sender.pending() : [];
        assert.deepEqual(receiver.hear(...frames), frames.length > 0 ? [packet] : []);
        const heard = frames.map((each) => (dice.chance(0.4) ? dice.damage(each) : each));
        for (const got of victim.hear(...heard, frame(dice.bytes(dice.below(60)))))
          assert.ok(got.length >= 40 && got.length <= 1280 && got[0] >> 4 === 6);
        assert.ok(victim.pending().every(({ length }) => length <= 125));
      }
      assert.deepEqual(victim.hear(frame(hex(HELLO_PAYLOAD))), [HELLO]);
    });
  }
});
