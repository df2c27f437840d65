// Inputs that the fuzzer found, each cut down to what matters.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Framing, RohcMode } from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import { callPacket, hex, ipv4, ipv6, join, raw } from "../support/packets.js";
import { ScriptedPeer } from "../support/ppp.js";

test("ROHC carries an AH header whose length field is 0 as payload", () => {
  const channel = new Channel();
  const tooShort = raw(51, hex("1100 0000 00000009 00000001 00000000"));
  for (const ip of [ipv4, ipv6]) assert.ok(channel.carry(ip({}, tooShort).build()).length > 0);
});

test("QOSPPP refuses a stream whose IPv4 template states another header length", () => {
  const peer = new ScriptedPeer({ framings: Framing.Qosppp, schemes: 0, ipv6: 0 });
  peer.agree(hex("55 08 00000001 02 00"));
  const deliveredWith = (first) => {
    const template = join(first, hex("00 0000 0000 4000 4011 0000 c0000201 c0000202 9c40 138c 0000 0000"));
    peer.send(0x80e1, 1, first, hex("e1 02 0021"), template);
    return peer.sendFrame(0xe1, hex("0001 abcd")).length;
  };
  assert.deepEqual([0x44, 0x4f, 0x45].map(deliveredWith), [0, 0, 1]);
});

test("ROHC's uncompressed profile reaches a peer that restarted after its ACK", () => {
  const settings = { rohcProfiles: 0, rohcMode: RohcMode.Optimistic };
  const channel = new Channel(settings);
  const packet = ipv4({}, raw(253, hex("00112233"))).build();
  const sent = Array.from({ length: 8 }, () => channel.carry(packet));
  assert.ok(sent[0].length > sent[7].length);

  channel.receiver = new Channel({ ...settings, rohcMode: RohcMode.Unidirectional }).receiver;
  const seconds = Array.from({ length: 60 }, () => channel.decompress(channel.compress(packet, 1000)));
  assert.deepEqual([seconds[0], seconds[59]], [[], [packet]]);
});

test("ROHC loses nothing when a call jumps with a wrong checksum on its way into R-mode", () => {
  for (const jump of [-9, 9, 300]) {
    const channel = new Channel({ rohcMode: RohcMode.Reliable });
    const jumped = [jump, jump + 1].map((n) => callPacket(20 + n, { sum: "wrong" }));
    for (const each of [callPacket(20), ...jumped, callPacket(22 + jump)]) {
      assert.deepEqual(channel.decompress(channel.compress(each)), [each]);
      channel.feedBack();
    }
  }
});
