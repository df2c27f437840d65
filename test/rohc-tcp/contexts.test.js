// Feedback, replication, refreshes, and which flows the profile takes.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, Framing, Protocol, RohcMode, Signal, Status } from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import { callPacket, checksum, ipv4, join, tcp, u16 } from "../support/packets.js";
import { Pair, unframe } from "../support/ppp.js";
import { Flag, segment, timestamp, withWrongChecksum } from "./traffic.js";
import { feedback2, smallCid, Type, typeOf } from "./wire.js";

const OPTIMISTIC = { rohcMode: RohcMode.Optimistic };
const WITHOUT_TCP = 0b110011111;
const isChain = (bytes) => Object.values(Type).includes(typeOf(bytes));
const profileOf = (bytes) => bytes[bytes.indexOf(Type.Ir) + 1];

function running(count = 10, settings = {}) {
  const channel = new Channel(settings);
  for (let n = 0; n < count; n++) channel.carry(segment(n));
  return channel;
}

describe("feedback", () => {
  const tell = (channel, ackType, ...options) =>
    channel.sender.decompress(
      smallCid(feedback2(ackType, channel.sender.status(Status.RohcSequenceNumber), ...options)),
    );

  test("an ACK ends the IR packets, of which there are otherwise four", () => {
    for (const [settings, expected] of [
      [{}, 4],
      [OPTIMISTIC, 1],
    ]) {
      const channel = new Channel(settings);
      const sent = Array.from({ length: 10 }, (_, n) => channel.carry(segment(n)));
      assert.equal(sent.filter(isChain).length, expected);
    }
  });

  test("FEEDBACK-1 and the MSN option acknowledge too", () => {
    for (const element of [(msn) => join(0xf1, msn & 0xff), (msn) => feedback2(0, msn >> 2, 0x41, (msn & 3) << 6)]) {
      const channel = running(1);
      channel.sender.decompress(smallCid(element(channel.sender.status(Status.RohcSequenceNumber))));
      assert.equal(isChain(channel.carry(segment(1))), false);
    }
  });

  test("a NACK brings IR-DYN; a STATIC-NACK, or a NACK without an MSN, brings IR", () => {
    for (const [type, ...reply] of [
      [Type.IrDyn, 1],
      [Type.IrDyn, 1, 0xe1, 0],
      [Type.Ir, 2],
      [Type.Ir, 1, 0x30],
    ]) {
      const channel = running(10, OPTIMISTIC);
      tell(channel, ...reply);
      assert.equal(typeOf(channel.carry(segment(10))), type);
    }
  });

  test("feedback with a wrong CRC or a repeated option is dropped", () => {
    const channel = running();
    const wrong = feedback2(2, 0);
    wrong[3] ^= 1;
    channel.sender.decompress(smallCid(wrong));
    tell(channel, 2, 0x20, 0x20);
    assert.equal(channel.sender.counter(Counter.DropRohcFeedback), 2);
    assert.equal(isChain(channel.carry(segment(10))), false);
  });

  test("REJECT and CONTEXT_MEMORY move the flow to the IP-only profile", () => {
    for (const option of [0x20, 0x90]) {
      const channel = running();
      tell(channel, 2, option);
      assert.equal(profileOf(channel.carry(segment(10))), 4);
    }
  });

  test("a decompressor that missed every IR packet is understood, whatever the CID held before", () => {
    const tcpFlow = (n) => segment(n, { from: 9 });
    for (const [old, next] of [
      [undefined, tcpFlow],
      [segment, tcpFlow],
      [callPacket, tcpFlow],
      [segment, callPacket],
    ]) {
      const channel = new Channel({ ...OPTIMISTIC, rohcMaxCid: 0 });
      for (let n = 0; old && n < 3; n++) channel.carry(old(n));
      let n = 0;
      for (; n < 8; n++) channel.compress(next(n));
      assert.deepEqual(channel.decompress(channel.compress(next(n++))), []);
      channel.feedBack();
      channel.carry(next(n));
    }
  });
});

describe("replication", () => {
  for (const [version, rohcLargeCids, saved] of [
    [4, false, 10],
    [6, true, 30],
  ]) {
    test(`a second IPv${version} connection starts from the first`, () => {
      const channel = new Channel({ ...OPTIMISTIC, rohcLargeCids });
      const first = channel.carry(segment(0, { version }));
      const second = channel.carry(segment(0, { version, from: 40002 }));
      assert.equal(typeOf(second), Type.IrCr);
      assert.ok(
        second.length - Number(!rohcLargeCids) <= first.length - saved + 2,
        `${first.length}, ${second.length}`,
      );
      assert.equal(isChain(channel.carry(segment(1, { version, from: 40002 }))), false);
    });
  }

  test("it needs an acknowledged base between the same hosts", () => {
    assert.equal(typeOf(running().carry(segment(0, { from: 9 }))), Type.Ir);
    assert.equal(typeOf(running(10, OPTIMISTIC).carry(segment(0, { destination: 9 }))), Type.Ir);
  });

  test("an IR packet follows if the decompressor has lost the base", () => {
    const channel = running(10, OPTIMISTIC);
    channel.receiver.restart();
    assert.deepEqual(channel.decompress(channel.compress(segment(0, { from: 9 }))), []);
    channel.feedBack();
    assert.equal(typeOf(channel.carry(segment(1, { from: 9 }))), Type.Ir);
  });

  test("closed connections give up their CIDs at once", () => {
    const channel = new Channel({ ...OPTIMISTIC, rohcMaxCid: 3 });
    for (let from = 1000; from < 1020; from++) {
      const flags = (n) => (n === 11 ? Flag.Ack | Flag.Fin : Flag.Ack);
      const sent = Array.from({ length: 12 }, (_, n) => channel.carry(segment(n, { from, flags: flags(n) }), 1));
      assert.ok(sent[10].length <= 10 + 6, `${from}: ${sent[10].length}`);
    }
  });
});

describe("without feedback", () => {
  test("a flow that moves on is refreshed by its count of packets alone", () => {
    const channel = running(4, { rohcRefreshPackets: 50 });
    const sent = Array.from({ length: 120 }, (_, n) => typeOf(channel.carry(segment(4 + n), 1000)));
    assert.deepEqual(
      sent.flatMap((type, n) => (type >= Type.IrDyn ? [[n, type]] : [])),
      [49, 99].map((n) => [n, Type.Ir]),
    );
  });

  test("a retransmission or a duplicate acknowledgment refreshes a lost context", () => {
    for (const size of [10, 0]) {
      const channel = new Channel();
      for (let n = 0; n < 10; n++) channel.carry(segment(n, { size }));
      channel.receiver.restart();
      assert.equal(typeOf(channel.carry(segment(9, { size, id: 110 }), 5000)), Type.Ir);
    }
  });

  test("the embedder can have the context sent again", () => {
    const channel = running();
    channel.sender.signal(Signal.Reinitialize);
    assert.equal(typeOf(channel.carry(segment(10))), Type.Ir);
  });
});

test("a change of the outer TTL rides in four irregular chains, and one IR-DYN packet ends it", () => {
  const channel = new Channel();
  const packet = (n) => ipv4({ ttl: n < 10 ? 64 : 63 }, ipv4({ id: n + 1 }, tcp({}))).build();
  const types = Array.from({ length: 16 }, (_, n) => typeOf(channel.carry(packet(n))));
  assert.deepEqual(types.slice(10, 15), [0xfb, 0xfb, 0xfb, 0xfb, Type.IrDyn]);
  assert.ok(types[15] < 0xe0);
});

describe("wrong checksums", () => {
  const wrong = (n) => ipv4({ id: 100 + n }, withWrongChecksum(tcp({ seq: 1000 + 10 * n, ack: 5000 }))).build();

  test("one among right ones is announced by a dynamic chain", () => {
    assert.equal(typeOf(running(30).carry(wrong(30))), Type.IrDyn);
  });

  test("a flow of them is compressed like any other", () => {
    const channel = new Channel();
    const sent = Array.from({ length: 30 }, (_, n) => channel.carry(wrong(n)));
    assert.equal(sent.filter(isChain).length, 4);
  });

  test("one that was left to a network card needs no announcement", () => {
    const packet = segment(30);
    packet.writeUInt16BE(checksum(packet.subarray(12, 20), 0, 6, u16(30)) ^ 0xffff, 36);
    assert.equal(isChain(running(30).carry(packet)), false);
  });
});

describe("the choice of scheme", () => {
  test("the IP-only profile takes what this one cannot, or may not", () => {
    assert.equal(profileOf(new Channel().carry(segment(0))), 6);
    assert.equal(profileOf(new Channel({ rohcProfiles: WITHOUT_TCP }).carry(segment(0))), 4);
    for (const options of [join(5, 9, 0, 0), join(0, 0, 0, 1), join(1, 1, 1, 30), Buffer.alloc(16, 1)]) {
      assert.equal(profileOf(new Channel().carry(segment(0, { options }))), 4);
    }
  });

  function protocolOnLink(peerSettings, change) {
    const pair = new Pair({ framings: Framing.Hdlc }, peerSettings).run(1000);
    pair.ends[0].send(segment(0, change));
    const line = pair.ends[0].transmit();
    assert.deepEqual(Buffer.from(pair.ends[1].receive(line)[0]), segment(0, change));
    return unframe(line)[0][0];
  }

  test("TCP goes to ROHC between two ends that have the profile", () => {
    assert.equal(protocolOnLink({}, {}), Protocol.RohcSmallCid);
  });

  test("a peer without it keeps VJ for TCP without options", () => {
    assert.equal(protocolOnLink({ rohcProfiles: WITHOUT_TCP }, {}), Protocol.VjUncompressed);
    assert.equal(protocolOnLink({ rohcProfiles: WITHOUT_TCP }, { options: timestamp(1, 2) }), Protocol.RohcSmallCid);
  });
});
