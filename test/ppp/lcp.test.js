import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, Endpoint, Phase, Result, Status } from "../../dist/host/index.js";
import { callPacket, hex, hexOf, join, u16, u32 } from "../support/packets.js";
import { Code, IPCP, LCP, option, optionsIn, Pair, ScriptedPeer } from "../support/ppp.js";

const PEER_MAGIC = option(5, u32(0x01020304));
const magicOf = (request) =>
  optionsIn(request.data)
    .find((each) => each[0] === 5)
    .subarray(2);

function opened(settings, ...options) {
  const peer = new ScriptedPeer({ ipv4: 0, ipv6: 0, ...settings });
  peer.magic = magicOf(peer.open(LCP, PEER_MAGIC, ...options));
  return peer;
}

describe("negotiation", () => {
  test("asks for an empty ACCM, a magic number and both field compressions, and for an MRU only if it is not 1500", () => {
    assert.match(hexOf(new ScriptedPeer().narrow(LCP, [1, 2, 5, 7, 8]).data), /^0206000000000506.{8}07020802$/);
    assert.match(
      hexOf(new ScriptedPeer({ mru: 296, fieldCompression: false }).narrow(LCP, [1, 2, 5, 7, 8]).data),
      /^010401280206000000000506.{8}$/,
    );
  });

  test("rejects unknown and misshapen options unchanged and in order, before it naks any", () => {
    const peer = new ScriptedPeer();
    peer.send(LCP, Code.Request, 9, option(99, 1, 2), option(1, u16(20)), PEER_MAGIC, option(2, 0));
    const reply = peer.take(LCP, Code.Reject);
    assert.deepEqual([reply.id, hexOf(reply.data)], [9, "63040102020300"]);
  });

  test("naks an MRU that no IPv4 packet fits, and rejects it after Max-Failure naks", () => {
    const peer = new ScriptedPeer({ maxFailure: 2 });
    peer.takeAll();
    for (const id of [1, 2, 3]) peer.send(LCP, Code.Request, id, option(1, u16(20)), PEER_MAGIC);
    assert.deepEqual(
      peer.takeAll().map((reply) => hexOf(reply.information)),
      ["0301000801040044", "0302000801040044", "0403000801040014"],
    );
  });

  test("takes up a Nak and drops what is rejected", () => {
    const peer = new ScriptedPeer({ mru: 1000 });
    peer.send(LCP, Code.Nak, peer.take(LCP).id, option(1, u16(600)), option(2, u32(0x000a0000)));
    assert.equal(hexOf(peer.narrow(LCP, [1, 2]).data), "010402580206000a0000");
  });

  test("discards replies that do not match its request", () => {
    const peer = new ScriptedPeer();
    const request = peer.take(LCP);
    peer.send(LCP, Code.Ack, request.id + 1, request.data);
    peer.send(LCP, Code.Ack, request.id, request.data.subarray(6));
    peer.send(LCP, Code.Reject, request.id, option(99));
    peer.send(LCP, Code.Request, 1, hex("0501"));
    peer.sendFrame(LCP, hex("010100ff"));
    assert.equal(peer.end.counter(Counter.DropBadControl), 5);
    assert.deepEqual(peer.takeAll(), []);
  });

  test("repeats a request Max-Configure times, rests, and starts again", () => {
    const peer = new ScriptedPeer({ maxConfigure: 3, restartMs: 1000, holdoffMs: 5000 });
    const times = [];
    for (; peer.now <= 9000; peer.wait(500)) if (peer.take(LCP, Code.Request)) times.push(peer.now);
    assert.deepEqual(times, [0, 1000, 2000, 8000, 9000]);
  });

  test("tick says when it is next needed, across the wrap of the clock", () => {
    const end = new Endpoint({ settings: { restartMs: 1000 } });
    end.tick(2 ** 32 - 300);
    end.open();
    end.lineUp();
    end.transmit();
    assert.deepEqual([end.tick(2 ** 32 - 300), end.tick(699), end.transmit().length], [1000, 1, 0]);
    assert.equal(end.tick(700), 1000);
    assert.notEqual(end.transmit().length, 0);
  });
});

describe("an open link", () => {
  test("answers an Echo-Request with its own magic number and the same data", () => {
    const peer = opened();
    peer.send(LCP, Code.Echo, 7, u32(0x01020304), hex("cafe"));
    peer.send(LCP, Code.Discard, 8, u32(0x01020304));
    assert.deepEqual(
      peer.takeAll().map((reply) => reply.contents),
      [join(hex("ff03c0210a07000a"), peer.magic, hex("cafe"))],
    );
  });

  test("sends a Code-Reject and a Protocol-Reject that quote the packet", () => {
    const peer = opened();
    peer.send(LCP, 77, 3, hex("abcd"));
    assert.equal(hexOf(peer.take(LCP, Code.CodeReject).data), "4d030006abcd");
    peer.sendFrame(0x80fd, hex("01010004"));
    assert.equal(hexOf(peer.take(LCP, Code.ProtocolReject).data), "80fd01010004");
  });

  test("rejects a network protocol that is switched off", () => {
    const peer = opened();
    peer.send(IPCP, Code.Request, 1);
    assert.equal(hexOf(peer.take(LCP, Code.ProtocolReject).data), "802101010004");
    assert.equal(peer.end.status(Status.Phase), Phase.Running);
  });

  test("survives a Code-Reject of Echo-Request, but not of Configure-Request", () => {
    const peer = opened();
    peer.send(LCP, Code.CodeReject, 1, hex("09010008"));
    assert.equal(peer.end.status(Status.Phase), Phase.Running);
    peer.send(LCP, Code.CodeReject, 2, hex("01010004"));
    assert.ok(peer.take(LCP, Code.Terminate));
  });

  test("sends no more Echo-Requests after a Code-Reject of one", () => {
    const peer = opened();
    peer.wait(10000);
    peer.send(LCP, Code.CodeReject, 1, peer.take(LCP, Code.Echo).information);
    for (let second = 0; second < 200; second++) peer.wait(1000);
    assert.deepEqual([peer.takeAll(), peer.end.status(Status.Phase)], [[], Phase.Running]);
  });

  test("acknowledges a Terminate-Request, and comes back after the hold-off", () => {
    const peer = opened();
    peer.send(LCP, Code.Terminate, 5);
    assert.equal(peer.take(LCP, Code.TerminateAck).id, 5);
    peer.wait(3000);
    assert.equal(peer.end.status(Status.Phase), Phase.Dead);
    peer.wait(3000);
    assert.ok(peer.take(LCP, Code.Request));
  });

  test("keeps to the peer's MRU", () => {
    const peer = opened({ ipv4: 1 }, option(1, u16(100)));
    peer.open(IPCP);
    assert.deepEqual(
      [60, 61].map((size) => peer.end.send(callPacket(0, { size }))),
      [Result.Ok, Result.TooLong],
    );
  });

  test("passes no packet before its network protocol is open", () => {
    const peer = opened({ ipv4: 1 });
    assert.equal(peer.end.send(callPacket(0)), Result.LinkDown);
    assert.deepEqual(peer.sendFrame(0x21, callPacket(0)), []);
    assert.equal(peer.end.counter(Counter.DropNotOpen), 1);
  });
});

describe("a line that fails", () => {
  function loopBack(end, milliseconds, from = 0) {
    for (let now = from; now < from + milliseconds; now += 100) {
      end.tick(now);
      for (let bytes = end.transmit(); bytes.length > 0; bytes = end.transmit()) end.receive(bytes);
    }
  }

  test("a looped line is detected and never opens", () => {
    const { end } = new ScriptedPeer();
    loopBack(end, 30000);
    assert.deepEqual([end.status(Status.LoopedBack), end.counter(Counter.LinkUps)], [1, 0]);
  });

  test("a line that becomes looped is detected by its echo", () => {
    const [end] = new Pair().run(100).ends;
    loopBack(end, 12000, 100);
    assert.deepEqual([end.status(Status.LoopedBack), end.status(Status.Ipv4Open)], [1, 0]);
  });

  function assertCarries(pair) {
    assert.equal(pair.ends[0].send(callPacket(1)), Result.Ok);
    assert.deepEqual(pair.settle()[1], [callPacket(1)]);
  }

  test("a cut line is noticed, and the link comes back with it", () => {
    const pair = new Pair().run(60000);
    assert.equal(pair.ends[0].counter(Counter.LinkUps), 1);
    pair.isCut = true;
    pair.run(26000);
    assert.deepEqual([pair.ends[0].counter(Counter.EchoTimeouts), pair.ends[0].status(Status.Ipv4Open)], [1, 0]);
    pair.run(100000).isCut = false;
    assertCarries(pair.run(10000));
  });

  test("a peer that resets gets fresh compression contexts", () => {
    const pair = new Pair().run(100);
    for (let n = 0; n < 10; n++) assertCarries(pair);
    pair.ends[1] = new Pair().ends[1];
    assertCarries(pair.run(4000));
  });

  test("a lost carrier abandons the frame under way", () => {
    const pair = new Pair().run(100);
    pair.ends[0].send(callPacket(0, { size: 500 }));
    pair.ends[1].receive(pair.ends[0].transmit(100));
    pair.ends[0].lineDown();
    assert.equal(pair.ends[0].transmit().length, 0);
    pair.ends[0].lineUp();
    assertCarries(pair.run(4000));
  });

  test("a closed link stays closed until it is opened", () => {
    const pair = new Pair().run(100);
    pair.ends[0].close();
    pair.run(60000);
    assert.deepEqual([pair.ends[0].status(Status.Phase), pair.ends[1].status(Status.Ipv4Open)], [Phase.Dead, 0]);
    pair.ends[0].open();
    assertCarries(pair.run(10000));
  });
});
