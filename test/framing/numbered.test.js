import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, Framing, loopback, Phase, Status } from "../../dist/host/index.js";
import { sample, tshark, writeCapture } from "../support/files.js";
import { needsProgram } from "../support/needs.js";
import { hex, hexOf } from "../support/packets.js";
import { Code, frame, LCP, option, Pair, ScriptedPeer, unframe } from "../support/ppp.js";
import { datagram, send } from "./traffic.js";

const PLAIN = { framings: Framing.Hdlc, schemes: 0, ipv6: 0 };
const USER_LINK_TYPE = 147;
const AS_LAPB = 'uat:user_dlts:"User 0 (DLT=147)","lapb","0","","0",""';
const framesOf = (end) => unframe(end.transmit());

describe("numbered mode (RFC 1663)", () => {
  test("the end with the smaller magic number gets the smaller address, and ACFC is refused", () => {
    const peer = new ScriptedPeer({ ...PLAIN, window: 7 });
    peer.send(LCP, Code.Request, 1, option(5, 0, 0, 0, 1), option(11, 20, 0), option(8));
    assert.deepEqual(peer.take(LCP, Code.Reject).data, option(8));
    peer.send(LCP, Code.Request, 2, option(5, 0, 0, 0, 1), option(11, 20, 0));
    assert.deepEqual(peer.take(LCP, Code.Nak).data, option(11, 7, 1));
  });

  test("ends with windows of 5 and 100 agree on modulo 8, and each keeps to the other's window", () => {
    const pair = new Pair({ ...PLAIN, window: 5 }, { ...PLAIN, window: 100 }).run(100);
    const bursts = pair.ends.map((end) => {
      for (let id = 0; id < 20; id++) send(end, datagram(10, { id }));
      return framesOf(end);
    });
    assert.deepEqual(
      bursts.map((frames) => frames.length),
      [7, 5],
    );
    assert.ok(bursts.flat().every((contents) => contents[2] === 0x21));
  });

  test("a peer without it gets unnumbered frames", () => {
    const pair = new Pair({ window: 7 }, {}).run(100);
    assert.deepEqual(
      [...pair.status(Status.NumberedLines), ...pair.status(Status.Phase)],
      [0, 0, Phase.Running, Phase.Running],
    );
  });

  test("T1 polls, N2 gives the line up, and it comes back", () => {
    const pair = new Pair({ ...PLAIN, window: 7, t1Ms: 500, n2: 3 }).run(100);
    const [end] = pair.ends;
    send(end, datagram(10));
    const controls = [];
    for (let now = 100; now <= 1600; now += 100) {
      end.tick(now);
      controls.push(...framesOf(end).map((contents) => contents[1] & 0x11));
    }
    assert.deepEqual(controls, [0, 0x11, 0x11, 0x11]);
    pair.now = 2100;
    pair.run(100);
    assert.deepEqual(
      [end.counter(Counter.NumberedResets), end.counter(Counter.LinkUps), ...pair.status(Status.NumberedLines)],
      [1, 2, 1, 1],
    );
  });

  test("T3 polls an idle line", () => {
    const [end] = new Pair({ ...PLAIN, window: 7, t3Ms: 4000 }).run(100).ends;
    end.tick(3999);
    assert.deepEqual(framesOf(end), []);
    end.tick(4000);
    assert.deepEqual(
      framesOf(end).map((contents) => contents[1] & 0x1f),
      [0x11],
    );
  });

  test("a numbered frame in unnumbered mode gets a DM and a Configure-Request, and a DM ends numbered mode", () => {
    const peer = new ScriptedPeer({ ...PLAIN, window: 7 });
    peer.takeAll();
    peer.end.receive(frame(hex("03 00 21 45")));
    const answers = framesOf(peer.end);
    assert.deepEqual(
      answers.map((contents) => hexOf(contents.subarray(0, 5))),
      ["031f", "ff03c02101"],
    );

    const [end] = new Pair({ ...PLAIN, window: 7 }).run(100).ends;
    end.receive(frame(answers[0]));
    assert.equal(hexOf(framesOf(end)[0].subarray(0, 5)), "ff03c02101");
  });

  test("tshark reads the start, the information and a rejection as LAPB", needsProgram("tshark", "tshark"), () => {
    const pair = new Pair({ ...PLAIN, window: 7 });
    const heard = [];
    pair.alter = (bytes) => {
      const frames = unframe(bytes);
      heard.push(...frames.filter((each) => each[0] !== 0xff).map((each) => ({ time: 1e15, bytes: each })));
      const isFirstBurst = frames[0]?.[2] === 0x21 && pair.ends[0].counter(Counter.Retransmissions) === 0;
      return isFirstBurst ? bytes.subarray(1) : bytes;
    };
    pair.run(100);
    const batch = [0, 1, 2].map((id) => send(pair.ends[0], datagram(10, { id })));
    assert.deepEqual(pair.settle()[1], batch);
    const text = tshark("-r", writeCapture(heard, USER_LINK_TYPE), "-o", AS_LAPB, "-O", "lapb").join("\n");
    assert.match(text, /func=SABM[\s\S]*func=UA[\s\S]*I, N\(R\)=0, N\(S\)=0[\s\S]*func=REJ[\s\S]*func=RR/);
  });

  for (const [name, settings, line] of [
    ["modulo 8", { window: 7 }, { loss: 0.05 }],
    ["modulo 128 with delay", { window: 127 }, { loss: 0.05, delayMs: 150 }],
    ["bit errors and VJ", { window: 16, schemes: 1, fcs32: 1 }, { ber: 1e-4 }],
    ["a bundle", { window: 32, lines: 3 }, { loss: 0.05, delayMs: 20 }],
  ]) {
    test(`every packet arrives once and in order: ${name}`, () => {
      for (const capture of ["download-v4", "call-with-upload", "keystrokes-v4-no-options"]) {
        const { packets, link } = loopback(sample(capture), { settings, line });
        assert.deepEqual([packets.lost, packets.wrong, link.reordered, link.restarts], [0, 0, 0, 0], capture);
        assert.ok(link.retransmissions > 0);
      }
    });
  }
});
