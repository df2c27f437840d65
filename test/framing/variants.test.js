import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { Auth, Endpoint, Framing, loadCore, Phase, Status, TrafficClass } from "../../dist/host/index.js";
import { crc, hex, hexOf, ipv6, join, udp } from "../support/packets.js";
import { Code, frame, LCP, option, optionsIn, Pair, ScriptedPeer } from "../support/ppp.js";
import { Dice, seeded } from "../support/random.js";
import { datagram, drops, send } from "./traffic.js";

const { Bulk, Interactive, RealTime } = TrafficClass;
const voice = await loadCore("voice");

function unescaped(line) {
  const bytes = [...line].flatMap((byte, at) =>
    byte === 0x7e || byte === 0x7d ? [] : [line[at - 1] === 0x7d ? byte ^ 0x20 : byte],
  );
  return Buffer.from(bytes);
}

describe("FCS-32 (RFC 1570)", () => {
  const settings = { framings: Framing.Hdlc, schemes: 0 };
  /** RFC 1662 appendix C.3. */
  const isGood = (line) => crc(0xedb88320, 0xffffffff, unescaped(line)) >>> 0 === 0xdebb20e3;

  test("each direction is negotiated apart, and a damaged frame is refused", () => {
    const pair = new Pair(settings, { ...settings, fcs32: 1 }).run(100);
    assert.deepEqual(pair.status(Status.FcsBytes), [4, 2]);
    const packet = send(pair.ends[0], datagram(100));
    const line = pair.carry(0);
    assert.ok(isGood(line));
    assert.deepEqual(pair.received[1], [packet]);
    line[50] ^= 1;
    assert.deepEqual([pair.ends[1].receive(line), drops(pair.ends[1])], [[], { dropBadFcs: 1 }]);
  });

  test("the Terminate-Request goes with both sizes, and a peer that restarts is heard", () => {
    const pair = new Pair({ ...settings, fcs32: 1 }).run(100);
    pair.ends[0].close();
    const [wide, narrow] = Buffer.from(pair.ends[0].transmit())
      .toString("latin1")
      .split("~~")
      .map((text) => Buffer.from(text, "latin1"));
    assert.ok(isGood(wide));
    pair.ends[1].receive(join(0x7e, narrow));
    assert.equal(pair.ends[1].status(Status.Phase), Phase.Terminate);
  });

  test("a request that is repeated after our Ack goes with both sizes, since the peer may have opened", () => {
    const peer = new ScriptedPeer(settings);
    peer.send(LCP, Code.Request, 1, option(9, 4));
    const { contents } = peer.take(LCP, Code.Request);
    peer.wait(3000);
    const line = Buffer.from(peer.end.transmit());
    const [wide, narrow] = [line.subarray(0, line.indexOf("~~")), line.subarray(line.indexOf("~~") + 1)];
    assert.deepEqual([isGood(wide), unescaped(wide).subarray(0, -4), narrow], [true, contents, frame(contents)]);
  });

  test("a request for no FCS is answered with FCS-16", () => {
    const peer = new ScriptedPeer();
    peer.send(LCP, Code.Request, 1, option(9, 1));
    assert.deepEqual(peer.take(LCP, Code.Nak).data, option(9, 2));
  });
});

describe("SLIP (RFC 1055)", () => {
  test("escapes END and ESC, negotiates nothing, and carries IPv6 too", () => {
    const pair = new Pair({ framings: Framing.Slip });
    const packet = send(pair.ends[0], join(0x45, Buffer.alloc(19), hex("c0 db dc 7e")));
    assert.equal(hexOf(pair.carry(0)), `c045${"00".repeat(19)}dbdcdbdddc7ec0`);
    const second = send(pair.ends[0], ipv6({}, udp({}, Buffer.alloc(9))).build());
    assert.deepEqual(pair.settle()[1], [packet, second]);
  });

  test("cannot be set together with authentication", () => {
    assert.throws(() => new Endpoint({ settings: { framings: Framing.Slip, requireAuth: Auth.Chap } }), /requireAuth/);
    assert.throws(() => new Endpoint({ settings: { requireAuth: Auth.Chap, framings: Framing.Slip } }), /framings/);
  });
});

describe("QOSPPP", () => {
  const settings = { framings: Framing.Qosppp, schemes: 0 };

  test("its option is offered only on request, and a Nak lowers the levels", () => {
    const offer = (request) => optionsIn(request.data).find((each) => each[0] === 0x55);
    assert.equal(offer(new ScriptedPeer().take(LCP, Code.Request)), undefined);
    const peer = new ScriptedPeer(settings);
    const request = peer.take(LCP, Code.Request);
    assert.deepEqual(offer(request), hex("55 08 00000001 02 00"));
    peer.send(LCP, Code.Nak, request.id, hex("55 08 00000001 01 00"));
    assert.deepEqual(offer(peer.take(LCP, Code.Request)), hex("55 08 00000001 01 00"));
  });

  test("no stream is asked for after a Protocol-Reject of the signalling", () => {
    const peer = new ScriptedPeer({ ...settings, ipv6: 0 });
    peer.agree(hex("55 08 00000001 02 00"));
    send(peer.end, datagram(16), RealTime);
    peer.send(LCP, Code.ProtocolReject, 1, hex("80e1"), peer.take(0x80e1).information);
    peer.takeAll();
    peer.wait(3000);
    send(peer.end, datagram(16), RealTime);
    assert.deepEqual(
      peer.takeAll().map(({ protocol }) => protocol),
      [0x21],
    );
  });

  test("frames nest two deep, each with its own FCS, and resume without a header", () => {
    const pair = new Pair(settings).run(100);
    const packets = [1, 2, 3].map((id) => join(0x45, Buffer.alloc(39, 0x40 + id)));
    const line = packets.map((packet, index) => {
      send(pair.ends[0], packet, [Bulk, Interactive, RealTime][index]);
      return pair.carry(0, index < 2 ? 10 : undefined);
    });
    const [a, b, c] = packets.map((packet) => frame(join(0x21, packet), 0).subarray(1));
    assert.deepEqual(
      join(...line),
      join(a.subarray(0, 10), 0x7c, b.subarray(0, 9), 0x7c, c, b.subarray(9), a.subarray(10)),
    );
    assert.deepEqual(pair.received[1], packets.reverse());
  });

  for (const streamFcsBytes of [0, 1, 2]) {
    test(`a UDP stream with ${streamFcsBytes} bytes of FCS leaves its headers out`, () => {
      const payload = Buffer.alloc(16, 1);
      for (const [make, carried] of [
        [(id) => datagram(payload, { id }), 4],
        [() => ipv6({}, udp({}, payload)).build(), 2],
      ]) {
        const pair = new Pair({ ...settings, streamFcsBytes }).run(100);
        send(pair.ends[0], make(1), RealTime);
        pair.settle();
        const packet = send(pair.ends[0], make(2), RealTime);
        const line = pair.carry(0);
        assert.deepEqual([line[0], unescaped(line).length], [0xe1, 1 + carried + payload.length + streamFcsBytes]);
        assert.deepEqual(pair.received[1], [packet]);
        line[10] ^= 1;
        assert.equal(pair.ends[1].receive(line).length, streamFcsBytes === 0 ? 1 : 0);
      }
    });
  }
});

describe("frames with a good FCS and damaged contents", () => {
  const credentials = { name: "a", secret: "b", peerSecret: "b" };
  for (const [name, settings, cores] of [
    ["compact", { requireAuth: Auth.Chap, credentials }],
    ["compact in preset voice", { requireAuth: Auth.Pap, credentials }, [voice, voice]],
    ["mcml", { framings: Framing.Mcml }],
    ["qosppp", { framings: Framing.Qosppp, schemes: 0 }],
    ["an extended bundle", { lines: 2, framings: Framing.Extended }],
    ["a numbered bundle", { lines: 2, window: 7 }],
  ]) {
    test(`never trap or hang ${name}, and the link recovers`, () => {
      const property = fc.property(fc.nat(), (seed) => {
        const dice = new Dice(seed);
        const pair = new Pair(settings, settings, cores);
        pair.alter = (bytes) => {
          if (
            !dice.chance(0.2) ||
            bytes.length < 6 ||
            bytes.at(-1) !== 0x7e ||
            bytes.indexOf(0x7e, 1) < bytes.length - 1
          )
            return bytes;
          const noise = () =>
            Buffer.from(
              dice.bytes(dice.pick(3, 40, 2500)).map((byte) => (byte < 128 ? dice.pick(0xde, 0xff, 0x91, 0x01) : byte)),
            );
          return frame(dice.chance(0.8) ? dice.damage(unescaped(bytes).subarray(0, -2)) : noise());
        };
        for (let step = 0; step < 1500; step++) {
          pair.ends[step & 1].send(
            datagram(dice.pick(5, 100, 1400), { id: step, to: dice.pick(9, 10) }),
            dice.below(4),
          );
          for (const from of [0, 1]) pair.carry(from, dice.pick(60, 200, 3000), dice.pick(...pair.lines));
          pair.now += 20;
          for (const end of pair.ends) end.tick(pair.now);
        }
        pair.alter = undefined;
        for (const line of pair.lines) pair.ends[0].lineDown(line);
        for (const line of pair.lines) pair.ends[0].lineUp(line);
        pair.run(40000).settle();
        const packet = send(pair.ends[0], datagram(1400, { to: 77 }));
        assert.deepEqual(pair.run(2000).settle()[1], [packet]);
      });
      fc.assert(property, { ...seeded(5), endOnFailure: true });
    });
  }
});
