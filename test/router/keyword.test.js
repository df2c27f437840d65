// Expected bytes are written from draft-ietf-rohc-rtp-kw-00, in the layout that docs/router-schemes.md draws.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, Protocol, Scheme } from "../../dist/host/index.js";
import { callPacket, hex, hexOf, ipv4, join, udp } from "../support/packets.js";
import { Dice } from "../support/random.js";
import { Hop, Keyword, patched, payloadOf } from "./support.js";

const tight = (text) => text.replaceAll(" ", "");
/** The sequence number is 0x400 + n. */
const bare = (n, change) => callPacket(n, { sum: "off", sn: 0x400 + n, ...change });

function after(count, make = bare) {
  const hop = new Hop(Scheme.Keyword);
  for (let n = 0; n < count; n++) hop.carry(make(n));
  return hop;
}

const headers = (hop, from, to, make = bare) =>
  Array.from({ length: to - from }, (_, n) => hop.header(make(from + n))[1]);

describe("keyword compression, profile 1", () => {
  test("starts with three full headers and three updates, and then takes one byte", () => {
    const hop = new Hop(Scheme.Keyword);
    assert.equal(hop.carry(bare(0)).protocol, Protocol.Ipv4);
    for (const n of [1, 2, 3])
      assert.deepEqual(hop.carry(bare(n)), { protocol: Keyword.Full, bytes: patched(bare(n), { 2: 1, 24: 0 }) });
    assert.deepEqual(hop.header(bare(4)), [Keyword.NoCid, tight("db 0404 5f 0068 e1 00001608 00 40 60 85 a0 01")]);
    assert.deepEqual(headers(hop, 5, 9).slice(2), ["47", "48"]);
  });

  test("adds a UDP checksum, a second stream's CID, and a marker that is always set costs nothing", () => {
    const summed = (n) => bare(n, { sum: "right", marker: true });
    assert.deepEqual(headers(after(7, summed), 7, 8, summed), [`47${hexOf(summed(7).subarray(26, 28))}`]);
    const hop = after(7);
    for (let n = 0; n < 7; n++) hop.carry(bare(n, { ssrc: 5 }));
    assert.deepEqual(hop.header(bare(7, { ssrc: 5 })), [Keyword.Cid8, "0147"]);
  });

  test("changes the keyword when the sequence number outgrows six bits", () => {
    assert.deepEqual(headers(after(63), 63, 68), ["7f", "c840", "c841", "c842", "03"]);
    assert.deepEqual(headers(after(256), 256, 257), ["d90500"]);
  });

  test("carries a change in every packet until twenty non-updates allow a new keyword", () => {
    const changed = (n) => bare(n, { ttl: 9, tos: 4, type: 0, ts: 9000 + 160 * n, id: 300 + n, marker: n === 10 });
    const sent = headers(after(10), 10, 31, changed);
    assert.equal(sent[0], tight("d6 0a 5e 0136 2968 04 09 00"));
    assert.deepEqual(sent.map((header) => header.slice(0, 2)).slice(1, 20), [
      ...Array(16).fill("d2"),
      "ca",
      "ca",
      "ca",
    ]);
    assert.equal(sent[20], "1e");
  });

  test("reads each size of timestamp, the Two-Byte-Header, 16-bit CIDs and a typed full header", () => {
    const hop = after(7);
    const read = (protocol, header, packet) => hop.expect(protocol, join(hex(header), payloadOf(packet)), packet);
    read(Keyword.NoCid, "d2 07 10 7fff", bare(7, { ts: 0x7fff }));
    read(Keyword.NoCid, "d2 07 10 bfffff", bare(7, { ts: 0x3fffff }));
    read(Keyword.NoCid, "d2 07 10 dfffffff", bare(7, { ts: 0x1fffffff }));
    read(Keyword.NoCid, "d2 07 30 ee e1 ffffffff", bare(7, { id: 0xee, ts: 0xffffffff }));
    read(Keyword.Cid16, "0000 a4c8", bare(200));
    hop.expect(Keyword.NoCid, join(0xe0, patched(bare(9), { 2: 0x4000, 24: 3 })), bare(9));
    read(Keyword.Cid8, "03 ca 0a 31 6e 19c8 85 a0 01", bare(10));
    read(Keyword.Cid8, "03 0b", bare(11));
  });

  test("loses nothing more unless all three updates are lost, and then asks for another", () => {
    for (const lost of [
      [60, 61, 62, 63],
      [64, 65],
      [65, 66, 67, 68],
    ]) {
      const hop = after(60);
      for (let n = 60; n < 70; n++) lost.includes(n) ? hop.compress(bare(n)) : hop.carry(bare(n));
    }
    const hop = after(64);
    for (const n of [64, 65, 66]) hop.compress(bare(n));
    assert.deepEqual(hop.decompress(hop.compress(bare(67))), []);
    assert.deepEqual(hop.feedBack(), [tight("00 40 043f")]);
    assert.deepEqual(
      headers(hop, 68, 72).map(({ length }) => length / 2),
      [17, 17, 17, 1],
    );
    assert.equal(hop.receiver.counter(Counter.DropKeywordNoContext), 1);
  });

  test("asks for a full header if it has none, or only that of another generation", () => {
    for (const [start, change] of [
      [1, {}],
      [30, { fragment: 0 }],
    ]) {
      const hop = after(start);
      for (let n = start; n < start + 3; n++) assert.equal(hop.compress(bare(n, change)).protocol, Keyword.Full);
      assert.deepEqual(hop.decompress(hop.compress(bare(start + 3, change))), []);
      assert.equal(Number.parseInt(hop.feedBack()[0], 16) & 0xffbf, 0x80);
      assert.equal(hop.carry(bare(start + 4, change)).protocol, Keyword.Full);
    }
  });

  test("no outage gives a wrong packet, but one of 128 without checksums, which gives one", () => {
    for (const sum of ["off", "right"]) {
      for (const lost of [5, 20, 50, 64, 100, 127, 128, 129, 200]) {
        const make = (n) => bare(n, { sum });
        const hop = after(40, make);
        for (let n = 40; n < 40 + lost; n++) hop.compress(make(n));
        const first = hop.decompress(hop.compress(make(40 + lost)));
        assert.equal(
          first.some((packet) => packet !== hexOf(make(40 + lost))),
          sum === "off" && lost === 128,
          `${sum} ${lost}`,
        );
        hop.feedBack();
        hop.carry(make(41 + lost));
      }
    }
  });

  test("a talkspurt after silence needs no request, even if its first packet is lost", () => {
    const hop = after(40);
    const later = (n) => bare(n, { ts: 90000 + 160 * n, marker: n === 40 });
    hop.compress(later(40), 3000);
    for (let n = 41; n < 50; n++) hop.carry(later(n));
    assert.equal(hop.receiver.counter(Counter.ContextRequests), 0);
  });

  test("a slow stream's gaps are no outage", () => {
    const hop = new Hop(Scheme.Keyword);
    for (let n = 0; n < 30; n++) n === 20 ? hop.compress(bare(n), 1000) : hop.carry(bare(n), 1000);
    assert.equal(hop.receiver.counter(Counter.ContextRequests), 0);
  });

  test("gives no context to UDP that only looks like RTP, and CID 0 to a new call once the last has ended", () => {
    const dice = new Dice(1);
    const hop = after(7);
    for (let n = 0; n < 50; n++)
      assert.equal(hop.carry(ipv4({}, udp({}, join(0x80, 0, dice.bytes(30)))).build()).protocol, Protocol.Ipv4);
    hop.wait(5000);
    for (let n = 0; n < 7; n++) hop.carry(bare(n, { ssrc: 5 }));
    assert.equal(hop.carry(bare(7, { ssrc: 5 })).protocol, Keyword.NoCid);
  });
});

describe("keyword compression, profile 2", () => {
  const idOf = (n) => 0x1000 + 3 * n + (n % 2);
  const jumping = (n, change) => bare(n, { id: idOf(n), ...change });

  test("takes over from an IP ID that jumps, with headers of two and three bytes", () => {
    const hop = after(3, jumping);
    assert.deepEqual(hop.carry(jumping(3)).bytes, patched(jumping(3), { 2: 0x2002, 24: 0 }));
    assert.deepEqual(headers(hop, 4, 11, jumping).slice(-2), ["491c", "4a1e"]);
    assert.equal(hop.header(jumping(11, { id: 0x1234 }))[1], "a02e34");
    assert.equal(hop.header(jumping(12, { id: 0x1abc }))[1], "b0cabc");
  });

  test("has four types of basic header, and a whole sequence number without S/I", () => {
    const header = (n, id) => after(10, jumping).header(jumping(n, { id, marker: true }))[1];
    assert.equal(header(10, 0x107f), tight("d5 057f"));
    assert.equal(header(10, 0xffff), tight("d5 4affff"));
    assert.equal(header(0xff, 0x3fff), tight("d5 bfffff"));
    assert.equal(header(0x3ff, 0x1fff), tight("d5 ffffff"));
    assert.equal(header(0x400, 0x10ff), tight("d6 0800 20 ff"));
  });

  test("gives way to profile 1 once the IP ID is steady", () => {
    const hop = after(20, jumping);
    assert.equal(headers(hop, 20, 150).at(-1).length, 2);
  });
});
