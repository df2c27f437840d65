import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, Framing, loadCore, Result, Status, TrafficClass } from "../../dist/host/index.js";
import { hex, hexOf, join } from "../support/packets.js";
import { Code, frame, LCP, option, optionsIn, Pair, ScriptedPeer, unframe } from "../support/ppp.js";
import { datagram, drops, send } from "./traffic.js";

const voice = await loadCore("voice");
const tiny = await loadCore("tiny");
const MRRU = option(17, 0x05, 0xdc);
const HEADERS = datagram(0);

/** RFC 2687 figure 4. */
const EXAMPLES = [
  ["DD DE DF E0", "DD de 8f DF E0"],
  ["01 DE 02 DE 03", "01 de af 02 03"],
  ["DE DA DE DE DB", "de bf DA DB"],
  ["DE DE DE DE DE DA", "de ff de 8f DA"],
];

function compactPeer(code = 15, core = undefined, ...options) {
  const peer = new ScriptedPeer(
    { schemes: 0, ipv6: 0, framings: code === 15 ? Framing.Compact : Framing.Extended },
    core,
  );
  peer.request = peer.agree(MRRU, option(27, code, 2), ...options);
  peer.give = (...parts) => peer.end.receive(frame(join(...parts))).map((packet) => Buffer.from(packet));
  return peer;
}

describe("real-time framing (RFC 2687)", () => {
  test("two ends choose it by default, and a peer without it gets plain PPP", () => {
    assert.deepEqual(new Pair({}, {}, [undefined, voice]).run(100).status(Status.Framing), [
      Framing.Compact,
      Framing.Compact,
    ]);
    assert.deepEqual(new Pair({}, {}, [undefined, tiny]).run(100).status(Status.Framing), [Framing.Hdlc, Framing.Hdlc]);
    assert.deepEqual(new Pair({}, { framings: Framing.Mcml }).run(100).status(Status.Framing), [
      Framing.Mcml,
      Framing.Mcml,
    ]);
  });

  test("it is asked for without ACFC, which comes back when the peer rejects it", () => {
    const types = (request) => optionsIn(request.data).map((each) => each[0]);
    assert.deepEqual(types(compactPeer().request), [2, 5, 7, 17, 26, 27]);
    assert.deepEqual(types(new ScriptedPeer().narrow(LCP, [2, 5, 7, 8])), [2, 5, 7, 8]);
  });

  test("a packet, being one frame, keeps to an MRU that is below the MRRU", () => {
    for (const core of [undefined, voice]) {
      const { end } = compactPeer(15, core, option(1, 0x01, 0x28));
      assert.deepEqual(
        [296, 297].map((size) => end.send(datagram(size - HEADERS.length))),
        [Result.Ok, Result.TooLong],
      );
    }
  });

  for (const [data, stuffed] of EXAMPLES) {
    test(`${data} travels as ${stuffed}`, () => {
      const peer = compactPeer();
      const packet = send(peer.end, join(HEADERS, hex(data)));
      assert.deepEqual(unframe(peer.end.transmit()), [join(0x01, 0x21, HEADERS, hex(stuffed))]);
      assert.deepEqual(peer.give(0x01, 0x21, HEADERS, hex(stuffed)), [packet]);
    });
  }

  test("an interruption is an FSE and a header, and the packet resumes with the next number", () => {
    for (const [code, first, resumed] of [
      [15, "01", "91"],
      [11, "0001", "9001"],
    ]) {
      const peer = compactPeer(code, undefined, option(26, 8, 1, 0x21));
      const bulk = send(peer.end, datagram(100));
      const start = peer.end.transmit(50 + first.length / 2);
      const urgent = send(peer.end, datagram(4), TrafficClass.RealTime);
      assert.deepEqual(unframe(join(start, peer.end.transmit())).map(hexOf), [
        `${first}21${hexOf(bulk.subarray(0, 49))}de1f${hexOf(urgent)}`,
        resumed + hexOf(bulk.subarray(49)),
      ]);
    }
  });

  test("suspended packets may resume in any order, and a frame may end in an FSE", () => {
    const peer = compactPeer();
    const [a, b] = [datagram(40, { id: 1 }), datagram(40, { id: 2 })];
    assert.deepEqual(peer.give(0x01, 0x21, a.subarray(0, 30), 0xde, 0x03, 0x21, b.subarray(0, 9), 0xde), []);
    assert.deepEqual(peer.give(0x91, a.subarray(30)), [a]);
    assert.deepEqual(peer.give(0x93, b.subarray(9)), [b]);
  });

  for (const [name, core] of Object.entries({ full: undefined, voice })) {
    test(`preset ${name} counts a lost fragment, and takes the next packet`, () => {
      const peer = compactPeer(15, core);
      const packet = datagram(1400);
      peer.give(0x01, 0x21, packet.subarray(0, 1300), 0xde);
      assert.deepEqual(peer.give(0xa1, packet.subarray(1350)), []);
      assert.deepEqual(drops(peer.end), { dropLostFragment: 1 });
      peer.give(0x31, 0x21, packet.subarray(0, 1300), 0xde);
      assert.deepEqual(peer.give(0x51, 0x21, packet), [packet]);
    });
  }

  test("a prefix for class 0 is rejected, since other packets would have no class", () => {
    const peer = new ScriptedPeer();
    peer.send(LCP, Code.Request, 1, MRRU, option(27, 15, 2), option(26, 0, 1, 0x21));
    assert.deepEqual(peer.take(LCP, Code.Reject).data, option(26, 0, 1, 0x21));
  });
});

describe("payloads of flag, escape and FSE bytes, interrupted at every offset", () => {
  const patterns = ["de", "7e", "7d", "7c", "de7e", "de7d7e", "de7e7d7c", "dede7ede7d7d7cdedede", "de8f"];
  for (const [name, framings, cores] of [
    ["compact", Framing.Compact],
    ["compact in preset voice", Framing.Compact, [voice, voice]],
    ["extended", Framing.Extended],
    ["qosppp", Framing.Qosppp],
    ["mcml", Framing.Mcml],
  ]) {
    test(name, () => {
      const pair = new Pair({ framings, schemes: 0 }, undefined, cores).run(100);
      const [end] = pair.ends;
      for (const [size, step] of [
        [300, 1],
        [1472, 41],
      ]) {
        for (const pattern of patterns) {
          const bulk = datagram(Buffer.alloc(size, hex(pattern)));
          const urgent = datagram(Buffer.alloc(size > 300 ? 196 : 9, hex(pattern)), { to: 10 });
          for (let offset = 0, isOver = false; !isOver; offset += step) {
            send(end, bulk);
            isOver = pair.carry(0, offset).length < offset;
            send(end, urgent, TrafficClass.RealTime);
            const received = pair.settle()[1].sort((a, b) => b.length - a.length);
            assert.deepEqual(received, [bulk, urgent], `${pattern} at ${offset}`);
          }
        }
      }
      assert.ok(end.counter(Counter.Interruptions) > patterns.length * 100);
      assert.deepEqual(drops(pair.ends[1]), {});
    });
  }
});
