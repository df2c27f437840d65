import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { loadCore, Phase, Scheme, Status } from "../../dist/host/index.js";
import { callPacket, hex, hexOf, u16, u32 } from "../support/packets.js";
import { Code, IPCP, IPV6CP, LCP, option, optionsIn, Pair, ScriptedPeer } from "../support/ppp.js";

const VJ = option(2, hex("002d 0f 01"));
const rohc = (maxCid, ...profiles) => option(2, u16(3), u16(maxCid), u16(0), u16(168), option(1, ...profiles.map(u16)));

function afterLcp(settings) {
  const peer = new ScriptedPeer(settings);
  peer.open(LCP);
  return peer;
}

describe("IPCP", () => {
  test("takes its address and DNS servers from a Nak, as modems give them", () => {
    const peer = afterLcp({ requestDns: true, schemes: 0 });
    const request = peer.take(IPCP);
    assert.equal(hexOf(request.data), "030600000000810600000000830600000000");
    peer.send(
      IPCP,
      Code.Nak,
      request.id,
      option(3, u32(0xc0000205)),
      option(129, u32(0xc0000235)),
      option(131, u32(0xc0000236)),
    );
    peer.open(IPCP, option(3, u32(0xc0000201)));
    const read = [Status.LocalAddress, Status.PeerAddress, Status.Dns1, Status.Dns2, Status.Ipv4Open].map((name) =>
      peer.end.status(name),
    );
    assert.deepEqual(read, [0xc0000205, 0xc0000201, 0xc0000235, 0xc0000236, 1]);
  });

  test("gives the peer an address and the DNS server that it has", () => {
    const [, client] = new Pair({ localAddress: 1, peerAddress: 2, offerDns1: 53 }, { requestDns: true }).run(100).ends;
    assert.deepEqual(
      [Status.LocalAddress, Status.PeerAddress, Status.Dns1, Status.Dns2].map((name) => client.status(name)),
      [2, 1, 53, 0],
    );
  });

  test("prompts once for an address that the peer left out", () => {
    const peer = afterLcp({ peerAddress: 0xc0000202 });
    peer.send(IPCP, Code.Request, 1);
    assert.equal(hexOf(peer.take(IPCP, Code.Nak).data), "0306c0000202");
    peer.send(IPCP, Code.Request, 2);
    assert.ok(peer.take(IPCP, Code.Ack));
  });
});

describe("IPv6CP", () => {
  const OURS = { interfaceIdHigh: 1, interfaceIdLow: 2 };

  for (const [name, identifier] of [
    ["zero", "0000000000000000"],
    ["our own", "0000000100000002"],
  ]) {
    test(`naks ${name} identifier with a local one`, () => {
      const peer = afterLcp(OURS);
      peer.send(IPV6CP, Code.Request, 1, option(1, hex(identifier)));
      const suggested = peer.take(IPV6CP, Code.Nak).data;
      assert.equal(suggested.length, 10);
      assert.equal(suggested[2] & 2, 0);
      assert.doesNotMatch(hexOf(suggested), /0000000000000000|0000000100000002/);
    });
  }

  test("two ends with one identifier end up with two", () => {
    const [a, b] = new Pair(OURS).run(100).ends;
    assert.equal(a.status(Status.Ipv6Open), 1);
    assert.equal(a.status(Status.PeerInterfaceIdLow), b.status(Status.InterfaceIdLow));
    assert.notEqual(a.status(Status.InterfaceIdLow), b.status(Status.InterfaceIdLow));
  });

  test("stops for good after a Protocol-Reject, and IPv4 runs on", () => {
    const peer = afterLcp({ echoMs: 0 });
    peer.send(LCP, Code.ProtocolReject, 1, u16(IPV6CP), peer.take(IPV6CP).information);
    peer.open(IPCP);
    for (let second = 0; second < 60; second++) peer.wait(1000);
    assert.deepEqual(
      [peer.takeAll(), peer.end.status(Status.Phase), peer.end.status(Status.Ipv4Open)],
      [[], Phase.Running, 1],
    );
  });
});

describe("compression", () => {
  const offers = (request) =>
    optionsIn(request.data)
      .filter((each) => each[0] === 2)
      .map(hexOf);
  const PROFILES = { rohcProfiles: 0b111, schemes: Scheme.Vj | Scheme.Rohc };

  test("offers ROHC as in RFC 3241 and VJ as in RFC 1332, and only ROHC for IPv6", () => {
    const peer = afterLcp(PROFILES);
    assert.deepEqual(offers(peer.take(IPCP)), [hexOf(rohc(15, 0, 1, 2)), hexOf(VJ)]);
    assert.deepEqual(offers(peer.take(IPV6CP)), [hexOf(rohc(15, 0, 1, 2))]);
  });

  test("keeps VJ when ROHC is rejected, and only what a Nak names", () => {
    const rejecting = afterLcp(PROFILES);
    rejecting.send(IPCP, Code.Reject, rejecting.take(IPCP).id, rohc(15, 0, 1, 2));
    assert.deepEqual(offers(rejecting.take(IPCP)), [hexOf(VJ)]);
    const naking = afterLcp(PROFILES);
    naking.send(IPCP, Code.Nak, naking.take(IPCP).id, option(2, hex("002d 03 00")));
    assert.deepEqual(offers(naking.take(IPCP)), ["0206002d0300"]);
  });

  test("keeps the first scheme that it has of a Nak that lists several", () => {
    const [smaller, unknown] = [rohc(3, 0, 1, 2), option(2, hex("1235"))];
    for (const [listed, kept] of [
      [[smaller, VJ], smaller],
      [[VJ, smaller], VJ],
      [[unknown, smaller], smaller],
    ]) {
      const peer = afterLcp(PROFILES);
      peer.send(IPCP, Code.Nak, peer.take(IPCP).id, ...listed);
      assert.deepEqual(offers(peer.take(IPCP)), [hexOf(kept)]);
    }
  });

  test("rejects schemes that it lacks or was told not to use, and ROHC without profiles", () => {
    const peer = afterLcp({ schemes: Scheme.Rohc });
    const refused = [VJ, option(2, hex("0061 000f 000f 0100 0005 00a8")), option(2, hex("0003 000f 0000 00a8"))];
    peer.send(IPCP, Code.Request, 1, ...refused);
    assert.deepEqual(offers(peer.take(IPCP, Code.Reject)), refused.map(hexOf));
  });

  test("naks a list with two variants of one profile", () => {
    const peer = afterLcp(PROFILES);
    peer.send(IPCP, Code.Request, 1, rohc(7, 0, 1, 2, 0x101));
    assert.deepEqual(offers(peer.take(IPCP, Code.Nak)), [hexOf(rohc(7, 0, 1, 2))]);
  });

  test("keeps within the peer's profiles and MAX_CID, and stops at a Protocol-Reject", () => {
    const peer = afterLcp();
    peer.open(IPCP, rohc(0, 0, 2));
    for (const from of [5000, 6000]) peer.end.send(callPacket(0, { from }));
    assert.deepEqual(
      [hexOf(peer.take(0x03).information.subarray(0, 2)), peer.take(0x21).information],
      ["fd02", callPacket(0, { from: 6000 })],
    );
    peer.send(LCP, Code.ProtocolReject, 1, u16(3));
    peer.end.send(callPacket(1, { from: 5000 }));
    assert.ok(peer.take(0x21));
  });

  test("presets agree on what both have", async () => {
    const cores = [await loadCore("tiny"), await loadCore("voice")];
    assert.equal(new Pair({}, {}, cores).run(100).ends[1].status(Status.Ipv4Schemes), Scheme.Vj);
    assert.equal(
      new Pair({}, {}, [undefined, cores[1]]).run(100).ends[0].status(Status.Ipv4Schemes),
      Scheme.Vj | Scheme.Rohc,
    );
  });
});
