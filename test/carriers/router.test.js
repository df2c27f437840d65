// The three pseudowire types of the IPHC family, against RFC 4901's own numbers.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Carrier, FramePath, Scheme, Status } from "../../dist/host/index.js";
import { callPacket, hex, ipv4, tcp, u16, u32 } from "../support/packets.js";
import { carried, converse, drain, give, isUp, Ldp, ldp, ldpIn, parameter, pwFec, started, tlv } from "./support.js";

const MTU = parameter(1, u16(1500));
const router = (settings) => started({ carrier: Carrier.MplsPw, ...settings });
const option = (space, suboptions) => {
  const bytes = hex(`0200 0061 000f ${space} 0100 0005 00a8 ${suboptions}`);
  bytes[1] = bytes.length;
  return parameter(0x0f, bytes);
};
const segment = (n) => ipv4({ id: n }, tcp({ seq: 1000 + 10 * n }, Buffer.alloc(10))).build();
/** After one label. */
const typeOf = ({ bytes }) => (bytes.readUInt32BE() >>> 12 === 0 ? "plain" : bytes[4]);

function pair(settings, farSettings = settings) {
  const ends = [router(settings), router(farSettings)];
  return Object.assign(ends, { log: converse(ends) });
}

describe("the example of section 5", () => {
  const r1 = { schemes: Scheme.Ecrtp, iphcNonTcpContexts: 201, peerTunnelLabel: 1004 };
  const r4 = { schemes: Scheme.Ecrtp, iphcNonTcpContexts: 256 };

  test("has its two label mappings", () => {
    const fecs = ldpIn(pair(r1, r4).log).map(({ tlvs }) => tlvs.get(0x100));
    assert.deepEqual(
      fecs,
      ["00c8", "00ff"].map((space) => pwFec({ type: 0x1b }, MTU, option(space, "0202"))),
    );
  });

  test("sends three packets of 62 bytes, three of 36, and then 26", () => {
    const ends = pair(r1, r4);
    const sent = [...Array(9).keys()].map((n) => {
      const { bytes } = carried(ends, callPacket(n, { id: 100 + 2 * n }));
      assert.equal(bytes[9] >> 2, bytes.length - 8);
      return `${bytes[8]}:${bytes[9] >> 2}`;
    });
    assert.equal(sent.join(" "), "2:62 2:62 2:62 8:36 8:36 8:36 6:26 6:26 6:26");
  });
});

describe("a pseudowire of the IPHC family", () => {
  for (const [name, type, suboptions, voice, data] of [
    ["Iphc", 0x1c, "", 5, 3],
    ["Crtp", 0x1d, "0102", 6, "plain"],
    ["Ecrtp", 0x1b, "0202", 6, "plain"],
  ]) {
    test(`with ${name} has its type and suboption, and sends RTP as ${voice} and TCP as ${data}`, () => {
      const ends = pair({ schemes: Scheme[name] });
      assert.deepEqual(ldpIn(ends.log)[0].tlvs.get(0x100), pwFec({ type }, MTU, option("000f", suboptions)));
      const last = (make) => [...Array(12).keys()].map((n) => typeOf(carried(ends, make(n)))).at(-1);
      assert.deepEqual([last(callPacket), last(segment)], [voice, data]);
    });
  }

  for (const [what, type, suboptions] of [
    ["CRTP without suboption 1", 0x1d, ""],
    ["ECRTP with both suboptions", 0x1b, "0102 0202"],
    ["IPHC with suboption 1", 0x1c, "0102"],
    ["CRTP with suboption 3", 0x1d, "0102 030301"],
  ]) {
    test(`refuses ${what}`, () => {
      const end = router();
      give(
        end,
        ldp(Ldp.mapping, pwFec({ type }, MTU, option("000f", suboptions)), tlv(0x200, u32(99))),
        FramePath.Signalling,
      );
      assert.deepEqual([ldpIn(drain(end)).at(-1).type, isUp(end)], [Ldp.release, false]);
    });
  }

  test("for IPHC heeds suboption 3", () => {
    const ends = pair({ schemes: Scheme.Iphc }, { schemes: Scheme.Iphc, iphcTcpContexts: 0 });
    assert.deepEqual([typeOf(carried(ends, segment(0))), typeOf(carried(ends, callPacket(0)))], ["plain", 2]);
  });

  test("is taken up by an end that would have preferred ROHC", () => {
    const ends = pair({}, { schemes: Scheme.Crtp });
    assert.deepEqual(
      ends.map((end) => end.status(Status.Ipv4Schemes)),
      [Scheme.Crtp, Scheme.Crtp],
    );
    for (let n = 0; n < 8; n++) for (const way of [ends, ends.toReversed()]) carried(way, callPacket(n));
    assert.ok(!pair({ schemes: Scheme.Rohc }, { schemes: Scheme.Crtp }).some(isUp));
  });

  test("sends CONTEXT_STATE back on the other leg after a loss", () => {
    const ends = pair({ schemes: Scheme.Crtp });
    const frames = [...Array(12).keys()].flatMap((n) => {
      ends[0].send(callPacket(n, { sum: "off" }));
      return converse(ends, () => n !== 6);
    });
    assert.deepEqual(frames.filter(({ from }) => from === 1).map(typeOf), [10]);
    assert.equal(frames.at(-1).packets.length, 1);
  });

  test("on a path that reorders sends TCP without deltas", () => {
    const ends = pair({ schemes: Scheme.Iphc, pathReorderMs: 50 });
    assert.equal([...Array(12).keys()].map((n) => typeOf(carried(ends, segment(n)))).at(-1), 4);
  });
});
