import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Auth, Balance, Counter, Endpoint, Framing, loopback, Result, Status } from "../../dist/host/index.js";
import { sample } from "../support/files.js";
import { hex, join } from "../support/packets.js";
import { Code, LCP, option, optionsIn, Pair, ScriptedPeer, unframe } from "../support/ppp.js";
import { datagram, drops, send } from "./traffic.js";

const MULTILINK = 0x3d;
const MRRU = option(17, 0x05, 0xdc);
const packets = (count, size = 1000) => Array.from({ length: count }, (_, id) => datagram(size, { id }));
const formatIn = (data) => optionsIn(data).filter(([type]) => type === 17 || type === 27);

function exchange(pair, batch) {
  for (const packet of batch) send(pair.ends[0], packet);
  return pair.settle()[1];
}

describe("multilink", () => {
  for (const [name, options, headers] of [
    ["long", [], ["80000000", "00000001", "40000002"]],
    ["short", [option(18)], ["8000", "0001", "4002"]],
  ]) {
    test(`${name} headers number the fragments, whose size follows from the budget and the rate`, () => {
      const peer = new ScriptedPeer({
        framings: Framing.Mp,
        schemes: 0,
        delayBudgetMs: 50,
        shortSequence: name === "short",
      });
      peer.end.lineRate(19200);
      peer.agree(MRRU, ...options);
      const packet = send(peer.end, datagram(200));
      const pieces = [0, 1, 2].map((n) => join(hex(headers[n]), join(0x21, packet).subarray(96 * n, 96 * n + 96)));
      assert.deepEqual(
        peer.takeAll().map(({ protocol, information }) => [protocol, information]),
        pieces.map((piece) => [MULTILINK, piece]),
      );
      assert.deepEqual(
        pieces.flatMap((piece) => peer.sendFrame(MULTILINK, piece)),
        [packet],
      );
    });
  }

  test("classes are reassembled apart, with their prefixes restored", () => {
    const peer = new ScriptedPeer({ framings: Framing.Mcml, schemes: 0 });
    peer.agree(MRRU, option(27, 2, 4));
    const [a, b] = packets(2, 50);
    peer.sendFrame(MULTILINK, join(hex("84000000"), 0x21, a.subarray(0, 10)));
    peer.sendFrame(MULTILINK, join(hex("90000000"), b.subarray(0, 10)));
    assert.deepEqual(peer.sendFrame(MULTILINK, join(hex("44000001"), a.subarray(10))), [a]);
    assert.deepEqual(peer.sendFrame(MULTILINK, join(hex("50000001"), b.subarray(10))), [b]);
  });

  test("LCP cannot be ended from within the bundle", () => {
    const peer = new ScriptedPeer({ framings: Framing.Mp });
    peer.agree(MRRU);
    peer.sendFrame(MULTILINK, hex("c0000000 c021 05010004"));
    assert.deepEqual([peer.end.status(Status.Members), drops(peer.end)], [1, { dropBadFragment: 1 }]);
  });

  test("a second option for the header's form is rejected", () => {
    for (const second of [option(18), option(27, 6, 4)]) {
      const peer = new ScriptedPeer();
      peer.send(LCP, Code.Request, 1, MRRU, option(27, 2, 4), second);
      assert.deepEqual(peer.take(LCP, Code.Reject)?.data, second);
    }
  });

  test("a Nak of both the MRRU and the header format is taken up whole", () => {
    const peer = new ScriptedPeer();
    const suggested = [option(17, 0x04, 0x00), option(27, 6, 2)];
    peer.send(LCP, Code.Nak, peer.take(LCP).id, ...suggested);
    assert.deepEqual(formatIn(peer.take(LCP).data), suggested);
  });

  test("a line that is to join asks for the MRRU and the header format that the bundle has agreed", () => {
    const peer = new ScriptedPeer({ lines: 2 });
    const agreed = [option(17, 0x04, 0x00), option(27, 6, 2)];
    peer.send(LCP, Code.Nak, peer.take(LCP).id, ...agreed);
    peer.agree(MRRU);
    peer.end.lineUp(1);
    const [request] = unframe(peer.end.transmit(undefined, 1));
    assert.deepEqual(formatIn(request.subarray(8)), agreed);
  });

  test("the first fragment takes the line that the bundle began with", () => {
    const pair = new Pair({ lines: 2 }).run(100);
    const packet = send(pair.ends[0], datagram(1000));
    assert.equal(pair.carry(0, 64, 1).length, 0);
    pair.carry(0, 64, 0);
    assert.equal(pair.carry(0, 64, 1).length, 64);
    assert.deepEqual(pair.settle()[1], [packet]);
  });

  for (const method of ["Pap", "Chap"]) {
    test(`a line joins only if ${method} gives the name that the bundle's peer has`, () => {
      for (const name of ["board", "another"]) {
        const checking = { lines: 2, requireAuth: Auth[method], credentials: { peerSecret: "s" } };
        const pair = new Pair(checking, { lines: 2, endpointId: 7, credentials: { name: "board", secret: "s" } });
        pair.lines = [0];
        pair.run(100);
        pair.ends[1] = new Endpoint({ settings: { lines: 2, endpointId: 7 }, credentials: { name, secret: "s" } });
        pair.ends[1].open();
        pair.ends[1].lineUp(1);
        for (let round = 0; round < 4; round++) for (const from of [0, 1]) pair.carry(from, undefined, 1);
        const outcome = [pair.ends[0].status(Status.Members), pair.ends[0].counter(Counter.BundleMismatches)];
        assert.deepEqual(outcome, name === "board" ? [3, 0] : [1, 1]);
      }
    });
  }

  test("short sequence numbers wrap", () => {
    const pair = new Pair({ lines: 2, shortSequence: 1 }).run(100);
    const batch = packets(10, 1400);
    for (let round = 0; round < 100; round++) assert.deepEqual(exchange(pair, batch), batch);
  });

  for (const line of [0, 1]) {
    test(`line ${line} leaves and joins again, and the NCPs never notice`, () => {
      const pair = new Pair({ lines: 2 }).run(100);
      for (const end of pair.ends) end.lineDown(line);
      assert.deepEqual([...pair.status(Status.Members), ...pair.status(Status.Ipv4Open)], [2 - line, 2 - line, 1, 1]);
      assert.deepEqual(exchange(pair, packets(5)), packets(5));
      for (const end of pair.ends) end.lineUp(line);
      assert.deepEqual(exchange(pair, packets(5)), packets(5));
      assert.deepEqual(pair.status(Status.Members), [3, 3]);
    });

    test(`line ${line} falls silent in a call, and echoes take it out`, () => {
      const lines = [{}, {}];
      lines[line].cutMs = 2000;
      const settings = { lines: 2, echoMs: 500, echoFailures: 1 };
      const { link, packets } = loopback(sample("call-with-upload"), { settings, lines });
      assert.deepEqual([link.up, packets.wrong], [true, 0]);
      assert.ok(packets.lost < 250, `${packets.lost} lost`);
    });
  }

  test("a lost fragment costs its packet alone, at once if every line has passed it and else after ReorderMs", () => {
    for (const count of [6, 2]) {
      const pair = new Pair({ lines: 2, schemes: 0 }).run(100);
      let isHit = false;
      pair.alter = (bytes, from, line) => {
        if (isHit || from !== 0 || line !== 1) return bytes;
        isHit = true;
        return bytes.subarray(1);
      };
      const batch = packets(count, count > 2 ? 1000 : 100);
      const lost = count > 2 ? 0 : 1;
      const expected = batch.filter((_, index) => index !== lost);
      assert.deepEqual(exchange(pair, batch), expected);
      if (count > 2) continue;
      assert.deepEqual(exchange(pair, [batch[0]]), []);
      assert.deepEqual(pair.run(1100).settle()[1], [batch[0]]);
    }
  });

  test("lines of unequal speed and delay share the load, in order", () => {
    const run = (options) => loopback(sample("download-v4"), options);
    const { packets, link } = run({ settings: { lines: 2 }, lines: [{}, { baud: 38400, delayMs: 80 }] });
    assert.deepEqual([packets.lost, packets.wrong, link.reordered], [0, 0, 0]);
    assert.ok(run({}).link.durationMs / link.durationMs > 1.2);
  });

  test("a line to another system is ended", () => {
    const pair = new Pair({ lines: 2 });
    const stranger = new Endpoint({ seed: 9, settings: { lines: 2 } });
    pair.ends[1].lineDown(1);
    pair.lines = [0];
    pair.run(100);
    stranger.open();
    stranger.lineUp(1);
    for (let round = 0; round < 5; round++) {
      stranger.receive(pair.ends[0].transmit(undefined, 1), 1);
      pair.ends[0].receive(stranger.transmit(undefined, 1), 1);
    }
    assert.deepEqual([pair.ends[0].counter(Counter.BundleMismatches), pair.ends[0].status(Status.Members)], [1, 1]);
  });
});

describe("link balancing", () => {
  test("without headers, each flow keeps to one line and both lines are used", () => {
    const pair = new Pair({ lines: 2, balance: Balance.NoHeaders, schemes: 0 }).run(100);
    const flows = Array.from({ length: 16 }, (_, n) => datagram(20, { from: 2000 + n }));
    for (const packet of [...flows, ...flows]) send(pair.ends[0], packet);
    const perLine = [1, 0].map((line) => unframe(pair.ends[0].transmit(undefined, line)));
    assert.ok(perLine.flat().every((contents) => contents[0] === 0x21));
    const ports = perLine.map((frames) => new Set(frames.map((contents) => contents.readUInt16BE(21))).size);
    assert.deepEqual([perLine.flat().length, ports[0] + ports[1]], [32, 16]);
    assert.ok(Math.min(...ports) >= 4);
  });

  test("the NCPs negotiate on one line", () => {
    const pair = new Pair({ lines: 2, balance: Balance.NoHeaders });
    const sent = [[], []];
    pair.alter = (bytes, from, line) => {
      if (from === 0) sent[line].push(bytes);
      return bytes;
    };
    pair.run(100);
    const hasNcp = sent.map((chunks) => unframe(join(...chunks)).some((contents) => contents[0] === 0x80));
    assert.deepEqual(hasNcp.sort(), [false, true]);
  });

  for (const [name, options, mtu] of [
    ["no option", [], 1500],
    ["No-MP-Headers", [option(241)], 1000],
    ["No-Fragmentation", [option(240)], 994],
    ["No-Fragmentation and short numbers", [option(240), option(18)], 996],
  ]) {
    test(`with an MRU of 1000, an MRRU of 1500 and ${name}, the MTU is ${mtu}`, () => {
      const peer = new ScriptedPeer({ lines: 2, balance: Balance.NoFragmentation, schemes: 0 });
      peer.agree(option(1, 0x03, 0xe8), MRRU, ...options);
      assert.equal(peer.end.send(datagram(mtu - 27)), Result.TooLong);
      send(peer.end, datagram(mtu - 28));
      assert.equal(peer.takeAll().length > 1, options.length === 0);
    });
  }

  test("its options are rejected unless the user asks for it", () => {
    const peer = new ScriptedPeer({ lines: 2 });
    peer.send(LCP, Code.Request, 1, MRRU, option(241));
    assert.deepEqual(peer.take(LCP, Code.Reject).data, option(241));
  });
});
