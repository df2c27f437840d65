// Expected bytes are written from the figures and examples of RFC 2508 and RFC 3545.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, Protocol, Scheme, Signal } from "../../dist/host/index.js";
import { callPacket, checksum, hex, hexOf, ipv4, ipv6, join, rtp, u16, udp } from "../support/packets.js";
import { Dice } from "../support/random.js";
import { Hop, patched, payloadOf } from "./support.js";

const { FullHeader, CompressedRtp8: Rtp8, CompressedUdp8: Udp8 } = Protocol;
const bare = (n, change) => callPacket(n, { sum: "off", ...change });
const sumOf = (packet) => hexOf(packet.subarray(26, 28));
const tight = (text) => text.replaceAll(" ", "");
const NAMES = { [FullHeader]: "FH", [Rtp8]: "CR", [Udp8]: "CU" };

function after(count, schemes, settings = {}, make = bare) {
  const hop = new Hop(schemes, settings);
  for (let n = 0; n < count; n++) hop.carry(make(n));
  return hop;
}

describe("CRTP", () => {
  test("takes 2 bytes, or 4 with UDP checksums", () => {
    const hop = new Hop(Scheme.Crtp);
    assert.deepEqual(hop.carry(bare(0)), { protocol: FullHeader, bytes: patched(bare(0), { 2: 0x4100, 24: 1 }) });
    assert.deepEqual(hop.header(bare(1)), [Rtp8, "002280a0"]);
    assert.deepEqual(hop.header(bare(2)), [Rtp8, "0003"]);
    assert.deepEqual(after(2, Scheme.Crtp, {}, callPacket).header(callPacket(2)), [
      Rtp8,
      `0003${sumOf(callPacket(2))}`,
    ]);
  });

  test("has 16-bit CIDs above 255, or when told to", () => {
    const hop = new Hop(Scheme.Crtp, { iphcNonTcpContexts: 300 });
    for (let from = 2000; from < 2256; from++) hop.carry(bare(0, { from }));
    assert.deepEqual(hop.carry(bare(0)).bytes, patched(bare(0), { 2: 0xc101, 24: 256 }));
    assert.deepEqual(hop.header(bare(1)), [Protocol.CompressedRtp16, "01002280a0"]);
    assert.deepEqual(hop.header(bare(1, { from: 2255 })), [Rtp8, "ff2280a0"]);
    const told = after(2, Scheme.Crtp, { iphcLargeCids: 1 });
    assert.deepEqual(told.header(bare(2, { type: 0 }), 32), [Protocol.CompressedUdp16, "000003"]);
  });

  test("encodes differences by the table of section 3.3.4", () => {
    const table = { "-16384": "c00000", "-129": "c03f7f", "-128": "8000", "-1": "807f", 0: "00", 127: "7f" };
    Object.assign(table, { 128: "8080", 16383: "bfff", 16384: "c04000", 4194303: "ffffff" });
    for (const [delta, code] of Object.entries(table)) {
      assert.deepEqual(after(2, Scheme.Crtp).header(bare(2, { ts: 5160 + Number(delta) })), [Rtp8, `0023${code}`]);
    }
    for (const delta of [-16385, 4194304]) {
      assert.equal(after(2, Scheme.Crtp).carry(bare(2, { ts: 5160 + delta })).protocol, Udp8);
    }
  });

  test("sends the marker, then deltas of IP ID, sequence number and timestamp, then a new CSRC list", () => {
    const header = (change) => after(2, Scheme.Crtp).header(bare(2, change))[1];
    assert.equal(header({ marker: true }), "0083");
    assert.equal(header({ id: 106, sn: 1004, ts: 5167 }), tight("00 73 05 03 07"));
    assert.equal(header({ id: 100, sn: 1000 }), tight("00 53 c0ffff c0ffff"));
    assert.equal(header({ marker: true, id: 106, sn: 1004, ts: 5167 }), tight("00 f3 f0 05 03 07"));
    assert.equal(header({ csrcs: [7, 8] }), tight("00 f3 02 00000007 00000008"));
  });

  test("sends the IP ID of a tunnel header as it is", () => {
    const make = (n) =>
      ipv4({ id: 0x7000 + 9 * n }, ipv4({ id: n }, udp({ sum: "off" }, rtp({ sn: n, ts: 0 }, [])))).build();
    const hop = new Hop(Scheme.Crtp);
    assert.deepEqual(hop.carry(make(0)).bytes, patched(make(0), { 2: 0x4100, 22: 1 }));
    assert.deepEqual(hop.header(make(1), 0), [Rtp8, "00027009"]);
  });

  test("after a loss it drops packets and asks, not for each, until a full header comes", () => {
    const hop = after(3, Scheme.Crtp);
    hop.compress(bare(3));
    const requests = [];
    for (let n = 4; n < 24; n++) {
      assert.deepEqual(hop.decompress(hop.compress(bare(n))), []);
      requests.push(...hop.receiver.poll());
    }
    assert.deepEqual(
      requests.map(({ protocol, bytes }) => [protocol, hexOf(bytes)]),
      Array(2).fill([Protocol.ContextState, "0101008301"]),
    );
    assert.equal(hop.receiver.counter(Counter.DropIphcNoContext), 20);
    hop.sender.decompress(requests[0]);
    assert.equal(hop.carry(bare(24)).protocol, FullHeader);
    assert.equal(hop.carry(bare(25)).protocol, Rtp8);
  });

  test("acts on an advisory CONTEXT_STATE only if the context has moved on, in either CID size", () => {
    const answer = (block) => {
      const hop = after(3, Scheme.Crtp);
      hop.sender.decompress({ protocol: Protocol.ContextState, bytes: hex(block) });
      return NAMES[hop.carry(bare(3)).protocol];
    };
    assert.deepEqual(
      ["01 01 00 03 01", "01 01 00 02 01", "02 02 0009 80 00 0000 83 01", "01 02 00 83 01"].map(answer),
      ["CR", "FH", "FH", "CR"],
    );
  });

  test("notices 16 lost packets: by the UDP checksum at once, and without one by the pause", () => {
    for (const [make, delivered] of [
      [callPacket, 0],
      [bare, 1],
    ]) {
      const hop = after(20, Scheme.Crtp, {}, make);
      for (let n = 20; n < 36; n++) hop.compress(make(n));
      assert.equal(hop.decompress(hop.compress(make(36))).length, delivered);
      assert.equal(hop.feedBack().length, 1);
      hop.carry(make(37));
    }
  });

  test("takes COMPRESSED_NON_TCP with a link sequence as a refresh", () => {
    const v6 = (n) => callPacket(n, { version: 6 });
    const hop = new Hop(Scheme.Crtp);
    hop.expect(FullHeader, patched(v6(0), { 4: 0x4502, 44: 1 }), v6(0));
    hop.expect(Protocol.CompressedNonTcp, join(hex("02 45 09"), v6(8).subarray(46)), v6(8));
    hop.expect(Rtp8, join(hex("02 2a"), v6(9).subarray(46, 48), hex("80a0"), payloadOf(v6(9))), v6(9));
  });

  test("UDP that only looks like RTP keeps to one context, and each real SSRC earns its own", () => {
    const dice = new Dice(1);
    const hop = new Hop(Scheme.Crtp);
    const noise = Array.from({ length: 50 }, (_, id) => ipv4({ id }, udp({}, join(0x80, 0, dice.bytes(30)))).build());
    assert.deepEqual(
      new Set(
        noise
          .slice(0)
          .map((packet) => hop.carry(packet))
          .slice(1)
          .map(({ bytes }) => bytes[0]),
      ),
      new Set([0]),
    );
    const turns = Array.from({ length: 30 }, (_, n) => hop.carry(bare(Math.floor(n / 3), { ssrc: n % 3 })));
    assert.deepEqual(
      turns.slice(-3).map(({ bytes }) => bytes.length),
      [22, 22, 22],
    );
  });

  test("refreshes periodically only if told that there is no way back, and on a signal", () => {
    const fulls = (hop) =>
      Array.from({ length: 20 }, (_, n) => hop.carry(bare(n))).flatMap(({ protocol }, n) =>
        protocol === FullHeader ? [n] : [],
      );
    assert.deepEqual(fulls(new Hop(Scheme.Crtp)), [0]);
    assert.deepEqual(fulls(new Hop(Scheme.Crtp, { crtpRefresh: 1 })), [0, 2, 5, 10, 19]);
    const hop = after(3, Scheme.Crtp);
    hop.sender.signal(Signal.Reinitialize);
    assert.equal(hop.carry(bare(3)).protocol, FullHeader);
  });
});

describe("ECRTP", () => {
  /** The call of section 2.3.1: packet `seq` counts from 1, and the second talkspurt starts at 101. */
  const spoken = (seq, change) => bare(seq, { ts: 10 * seq + (seq > 100 ? 2000 : 0), ...change });
  function flagsIn(change) {
    const hop = new Hop(Scheme.Ecrtp);
    const rows = Array.from({ length: 105 }, (_, n) => {
      const { protocol, bytes } = hop.carry(spoken(n + 1, change(n + 1)));
      const bits = (bytes[1] >> 4).toString(2) + (bytes[2] >> 4).toString(2).padStart(4, "0");
      return protocol === Udp8 ? `CU ${bits}` : NAMES[protocol];
    });
    return [...rows.slice(0, 8), ...rows.slice(99)];
  }
  const table = (first, steady, talkspurt) => [
    ...Array(3).fill("FH"),
    ...Array(3).fill(first),
    ...Array(3).fill(steady),
    ...Array(3).fill(talkspurt),
    steady,
    steady,
  ];

  test("sends the three sequences of section 2.3.1, with flags F I dT dI M S T P", () => {
    assert.deepEqual(
      flagsIn((seq) => ({ id: seq * seq })),
      table("CU 11100010", "CU 11000000", "CU 11000010"),
    );
    assert.deepEqual(
      flagsIn((seq) => ({ id: 3 * seq })),
      table("CU 11110010", "CR", "CU 10000010"),
    );
    assert.deepEqual(
      flagsIn(() => ({ version: 6, sum: "right" })),
      table("CU 10100010", "CR", "CU 10000010"),
    );
  });

  test("has the lengths of RFC 4901 section 5, and a headers checksum in place of a missing UDP one", () => {
    const hop = new Hop(Scheme.Ecrtp);
    const sent = Array.from({ length: 7 }, (_, n) => hop.carry(bare(n)).bytes);
    assert.deepEqual(
      sent.map(({ length }) => length),
      [60, 60, 60, 34, 34, 34, 24],
    );
    const headersSum = (packet) => checksum(packet.subarray(12, 20), 0, 17, u16(40), packet.subarray(20, 40));
    assert.deepEqual(sent[0], patched(bare(0), { 2: 0x4100, 24: 0x11, 26: headersSum(bare(0)) }));
    assert.deepEqual(
      sent[3],
      join(hex("00 f4 20"), u16(headersSum(bare(3))), hex("01 80a0 0067 00001568"), payloadOf(bare(3))),
    );
    assert.deepEqual(after(6, Scheme.Ecrtp, { ecrtpChecksum: 0 }).header(bare(6)), [Rtp8, "0007"]);
  });

  test("sends sequence number, payload type and CSRC list as values, three times", () => {
    const hop = after(6, Scheme.Ecrtp, { ecrtpChecksum: 0 });
    const headers = [6, 7, 8, 9].map(
      (n) => hop.header(bare(n, { sn: 0x2000 + n, type: 8, csrcs: [5], marker: n === 6 }))[1],
    );
    assert.deepEqual(
      headers,
      ["00 87 d8 01 2006 08 00000005", "00 88 58 01 2007 08 00000005", "00 89 58 01 2008 08 00000005", "00 0a"].map(
        tight,
      ),
    );
  });

  test("keeps the timestamp's difference through a whole RTP header if dT is set, and resets it if not", () => {
    const hop = after(6, Scheme.Ecrtp, { ecrtpChecksum: 0 });
    const whole = (n, change) => bare(n, change).subarray(28);
    hop.expect(Udp8, join(hex("00 77 02 0a 0500"), whole(6)), bare(6, { id: 0x500 }));
    hop.expect(Rtp8, join(hex("00 08"), payloadOf(bare(7))), bare(7, { id: 0x502, ts: 5970 }));
    hop.expect(Udp8, join(hex("00 09"), whole(8)), bare(8, { id: 0x504 }));
    hop.expect(Rtp8, join(hex("00 0a"), payloadOf(bare(9))), bare(9, { id: 0x506, ts: 6280 }));
  });

  for (const repeats of [1, 3, 7]) {
    test(`with N = ${repeats - 1} it rides out N losses, and after one more asks N + 1 times`, () => {
      const hop = after(20, Scheme.Ecrtp, { iphcRepeats: repeats });
      let n = 20;
      const afterLosing = (count) => {
        for (const end = n + count; n < end; ) hop.compress(bare(n++));
        return hop.decompress(hop.compress(bare(n++)));
      };
      assert.deepEqual(afterLosing(repeats - 1), [hexOf(bare(n - 1))]);
      assert.deepEqual(afterLosing(repeats), []);
      const requests = hop.feedBack();
      const next = Array.from({ length: repeats + 1 }, () => NAMES[hop.carry(bare(n++)).protocol]);
      assert.deepEqual(next, [...Array(repeats).fill("FH"), "CU"]);
      assert.equal(requests.length, repeats);
    });
  }

  test("rebuilds a packet that others have overtaken, unless the IP ID has jumped since", () => {
    for (const [jump, isRebuilt] of [
      [0, true],
      [50, false],
    ]) {
      const hop = after(20, Scheme.Ecrtp);
      const late = hop.compress(bare(20));
      for (const n of [21, 22]) hop.carry(bare(n, { id: 100 + n + jump }));
      assert.deepEqual(hop.decompress(late), isRebuilt ? [hexOf(bare(20))] : []);
      hop.carry(bare(23, { id: 123 + jump }));
    }
  });

  test("no outage gives a wrong packet", () => {
    const other = (n) => (n % 2 ? ipv6 : ipv4)({ id: n }, udp({ sum: "off" }, Buffer.alloc(20, n & 63))).build();
    for (const make of [bare, callPacket, (n) => other(2 * n)]) {
      for (let lost = 3; lost < 40; lost++) {
        const hop = after(10, Scheme.Ecrtp, {}, make);
        for (let n = 10; n < 10 + lost; n++) hop.compress(make(n));
        for (let n = 10 + lost; n < 16 + lost; n++) {
          for (const packet of hop.decompress(hop.compress(make(n)))) assert.equal(packet, hexOf(make(n)));
          hop.feedBack();
        }
        hop.carry(make(16 + lost));
      }
    }
  });
});
