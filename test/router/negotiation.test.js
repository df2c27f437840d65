// Options are written from RFC 3544 and draft-berger-mpls-hdr-comp-over-ppp-00.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Phase, Protocol, Result, Scheme, Status } from "../../dist/host/index.js";
import { segment } from "../rohc-tcp/traffic.js";
import { callPacket, hex, hexOf, u16 } from "../support/packets.js";
import { Code, IPCP, IPV6CP, LCP, option, optionsIn, Pair, ScriptedPeer } from "../support/ppp.js";
import { Dice } from "../support/random.js";
import { Keyword, labelled, M, MPLS } from "./support.js";

const MPLSCP = 0x8281;
const SUGGESTED = "000f 000f 0100 0005 00a8";
const iphc = (suboptions = "", fields = SUGGESTED) => option(2, hex(`0061 ${fields} ${suboptions}`));
const offers = (packet, type = 2) =>
  optionsIn(packet.data)
    .filter((each) => each[0] === type)
    .map(hexOf);

function afterLcp(settings) {
  const peer = new ScriptedPeer(settings);
  peer.open(LCP);
  return peer;
}

/** The protocol of the frame that carries each packet. */
function protocolsFor(peer, packets) {
  peer.takeAll();
  return packets.map((packet) => {
    assert.equal(peer.end.send(packet), Result.Ok);
    return peer.takeAll()[0].protocol;
  });
}

describe("RFC 3544", () => {
  test("each scheme is a suboption of one option, in IPCP and IPv6CP", () => {
    for (const [schemes, suboption] of [
      [Scheme.Iphc, ""],
      [Scheme.Crtp, "0102"],
      [Scheme.Ecrtp | Scheme.Crtp, "0202"],
    ]) {
      const peer = afterLcp({ schemes });
      for (const protocol of [IPCP, IPV6CP]) assert.deepEqual(offers(peer.take(protocol)), [hexOf(iphc(suboption))]);
    }
    const settings = { schemes: Scheme.Crtp, iphcTcpContexts: 0, iphcNonTcpContexts: 201, iphcMaxTime: 0 };
    assert.deepEqual(offers(afterLcp(settings).take(IPCP)), [hexOf(iphc("0102 030301", "0000 00c8 0100 0000 00a8"))]);
  });

  test("by default it is offered beside ROHC and VJ, and no draft is; two such ends use ROHC", () => {
    const peer = afterLcp();
    assert.deepEqual(
      offers(peer.take(IPCP)).map((each) => each.slice(4, 8)),
      ["0003", "0061", "002d"],
    );
    assert.equal(peer.take(MPLSCP), undefined);
    const pair = new Pair().run(100);
    const lineBytes = (each) => {
      for (let n = 0; n < 9; n++) each.ends[0].send(n % 2 ? callPacket(n) : segment(n));
      return hexOf(each.ends[0].transmit());
    };
    assert.equal(lineBytes(pair).length, lineBytes(new Pair({ schemes: Scheme.Rohc | Scheme.Vj }).run(100)).length);
  });

  test("a router that has only CRTP gets CRTP, and is heard when it asks for a full header", () => {
    const peer = afterLcp();
    const request = peer.narrow(IPCP, [3]);
    peer.send(IPCP, Code.Ack, request.id, request.data);
    peer.send(IPCP, Code.Request, 1, iphc("0102"));
    assert.equal(peer.end.status(Status.Ipv4Schemes), Scheme.Crtp);
    assert.deepEqual(protocolsFor(peer, [callPacket(0), callPacket(1)]), [0x61, 0x69]);
    peer.sendFrame(Protocol.ContextState, hex("01 01 00 81 01"));
    assert.deepEqual(protocolsFor(peer, [callPacket(2)]), [0x61]);
  });

  test("two ends use the lesser of their schemes", () => {
    const used = (a, b) => new Pair({ schemes: a }, { schemes: b }).run(100).status(Status.Ipv6Schemes);
    assert.deepEqual(used(Scheme.Ecrtp, Scheme.Crtp), [Scheme.Crtp, Scheme.Crtp]);
    assert.deepEqual(used(Scheme.Iphc, Scheme.Ecrtp), [Scheme.Iphc, Scheme.Iphc]);
    assert.deepEqual(used(Scheme.Ecrtp, Scheme.Vj), [0, 0]);
  });

  test("keeps within the peer's CIDs, period and suboption 3, for each IP version", () => {
    const peer = afterLcp({ schemes: Scheme.Iphc });
    peer.open(IPCP, iphc("030301", "000f 0000 0001 0005 00a8"));
    peer.open(IPV6CP, option(1, hex("0000000000000009")), iphc("030302"));
    assert.deepEqual(
      protocolsFor(
        peer,
        [0, 1, 2, 3, 4].map((n) => callPacket(n)),
      ),
      [0x61, 0x65, 0x61, 0x65, 0x61],
    );
    assert.deepEqual(protocolsFor(peer, [callPacket(0, { from: 2000 }), callPacket(5)]), [0x61, 0x61]);
    assert.deepEqual(
      protocolsFor(peer, [segment(0), segment(0, { version: 6 }), callPacket(0, { version: 6 })]),
      [0x21, 0x61, 0x57],
    );
  });

  test("takes up a Nak's smaller terms, and never larger ones", () => {
    const peer = afterLcp();
    peer.send(IPCP, Code.Nak, peer.take(IPCP).id, iphc("0102", "0003 ffff 0010 0001 ffff"));
    assert.deepEqual(offers(peer.take(IPCP)), [hexOf(iphc("0102", "0003 000f 0010 0001 00a8"))]);
  });

  test("rejects an option that is cut short, has both RTP suboptions, or too many TCP CIDs", () => {
    const peer = afterLcp();
    const bad = [option(2, hex("0061 000f")), iphc("0102 0202"), iphc("0105"), iphc("", "0100 000f 0100 0005 00a8")];
    peer.send(IPCP, Code.Request, 1, ...bad);
    assert.deepEqual(offers(peer.take(IPCP, Code.Reject)), bad.map(hexOf));
  });

  test("damaged options never stop the link from answering", () => {
    const dice = new Dice(1);
    const peer = afterLcp({ schemes: MPLS | Scheme.Keyword });
    const bodies = [`0061 ${SUGGESTED} 0102 030301`, `00bb ${SUGGESTED} 0102 020304`, "00f1 000f"];
    for (let id = 0; id < 250; id++) {
      const protocol = dice.pick(IPCP, MPLSCP);
      const damaged = option(protocol === IPCP ? 2 : 1, dice.damage(hex(dice.pick(...bodies))));
      peer.send(protocol, Code.Request, id, damaged);
      const sent = peer.takeAll().filter((each) => each.protocol === protocol);
      assert.ok(sent.some((each) => each.id === id && each.code !== Code.Request));
      for (const request of sent.filter(({ code }) => code === Code.Request))
        peer.send(protocol, Code.Nak, request.id, damaged);
    }
  });
});

describe("keyword compression over PPP", () => {
  test("is offered when asked for, at a code point that can be moved", () => {
    assert.deepEqual(offers(afterLcp({ schemes: Scheme.Keyword }).take(IPCP)), ["020600f1001f"]);
    const peer = afterLcp({ schemes: Scheme.Keyword, keywordProtocol: 0x91 });
    peer.open(IPCP, option(2, hex("0091 0000")));
    const packets = [1, 1, 2, 2].map((ssrc, n) => callPacket(n, { ssrc }));
    assert.deepEqual(protocolsFor(peer, packets), [0x21, 0x91, 0x21, 0x21]);
    assert.throws(() => peer.end.configure({ keywordProtocol: Keyword.Full + 1 }), /out of range/);
  });

  test("leaves other packets to another scheme", () => {
    const peer = afterLcp({ schemes: Scheme.Keyword | Scheme.Iphc });
    peer.open(IPCP, option(2, hex("00f1 0003")), iphc());
    assert.deepEqual(protocolsFor(peer, [callPacket(0), callPacket(1), segment(0)]), [0x61, Keyword.Full, 0x61]);
  });
});

describe("MPLSCP", () => {
  const compression = (suboptions) => option(1, hex(`00bb ${SUGGESTED} ${suboptions}`));
  const deep = (depth, n = 0) => labelled(Array(depth).fill(16), callPacket(n));

  test("offers the RTP and stack-depth suboptions, at code points that can be moved", () => {
    assert.deepEqual(offers(afterLcp({ schemes: MPLS }).take(MPLSCP), 1), [hexOf(compression("0102 020310"))]);
    const moved = afterLcp({ schemes: MPLS, mplsOption: 9, mplsProtocol: 0x91 }).take(MPLSCP);
    assert.match(hexOf(moved.data), /^09130091/);
  });

  test("compresses no deeper than the peer says, by default one entry, and RTP only with its suboption", () => {
    const sent = (suboptions, packets) => {
      const peer = afterLcp({ schemes: MPLS });
      peer.open(MPLSCP, compression(suboptions));
      return protocolsFor(peer, packets);
    };
    assert.deepEqual(sent("0102 020302", [deep(2), deep(2, 1), deep(3)]), [M.Full, M.Rtp8, Protocol.Mpls]);
    assert.deepEqual(sent("", [deep(1), deep(1, 1), deep(2)]), [M.Full, M.NonTcp, Protocol.Mpls]);
  });

  test("without the option, labelled packets pass as they are both ways", () => {
    const peer = afterLcp({ mpls: 1 });
    assert.equal(peer.end.send(deep(1)), Result.LinkDown);
    assert.equal(peer.open(MPLSCP).data.length, 0);
    assert.deepEqual(protocolsFor(peer, [deep(1)]), [Protocol.Mpls]);
    assert.deepEqual(peer.sendFrame(Protocol.Mpls, deep(2)).map(hexOf), [hexOf(deep(2))]);
    peer.send(MPLSCP, Code.Request, 2, compression(""));
    assert.ok(peer.take(MPLSCP, Code.Reject));
  });

  test("an end that was not asked rejects the protocol, and IP runs all the same", () => {
    const peer = afterLcp();
    peer.sendFrame(Protocol.Mpls, deep(1));
    assert.deepEqual(peer.take(LCP, Code.ProtocolReject).data.subarray(0, 2), u16(Protocol.Mpls));
    const pair = new Pair({ schemes: MPLS, localAddress: 1 }, { localAddress: 2 }).run(100);
    assert.deepEqual(
      [Status.MplsOpen, Status.Ipv4Schemes, Status.Phase].map((name) => pair.ends[0].status(name)),
      [0, Scheme.Crtp, Phase.Running],
    );
  });
});
