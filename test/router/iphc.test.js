// Expected bytes are written from the figures of RFC 2507.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, Protocol, Scheme } from "../../dist/host/index.js";
import { Flag, segment, timestamp, withWrongChecksum } from "../rohc-tcp/traffic.js";
import {
  ah,
  callPacket,
  esp,
  extension,
  hex,
  hexOf,
  ipv4,
  ipv6,
  join,
  minimal,
  raw,
  tcp,
  udp,
} from "../support/packets.js";
import { forSeeds, Hop, patched, payloadOf } from "./support.js";

const { FullHeader, CompressedTcp: Tcp, CompressedTcpNoDelta: NoDelta, CompressedNonTcp: NonTcp } = Protocol;
const tight = (text) => text.replaceAll(" ", "");
const DATA = Buffer.alloc(20, 7);

describe("IPHC without TCP", () => {
  const fullsIn = (hop, count, afterMs) =>
    Array.from({ length: count }, (_, n) => hop.carry(callPacket(n), afterMs)).flatMap(({ protocol }, n) =>
      protocol === FullHeader ? [n] : [],
    );
  /** What stands for the headers of the second packet. */
  function second(make, settings) {
    const hop = new Hop(Scheme.Iphc, settings);
    hop.carry(make(0).build());
    const [protocol, header] = hop.header(make(1).build());
    assert.equal(protocol, NonTcp);
    return header;
  }
  const bare = udp({ sum: "off" }, DATA);

  test("a full header has generation and CID in its first length field", () => {
    assert.deepEqual(new Hop(Scheme.Iphc).carry(callPacket(0)).bytes, patched(callPacket(0), { 2: 0x0100, 24: 0 }));
    const large = new Hop(Scheme.Iphc, { iphcLargeCids: 1 });
    assert.deepEqual(large.carry(callPacket(0)).bytes, patched(callPacket(0), { 2: 0x8100, 24: 0 }));
  });

  test("a compressed header has CID, generation, and the RANDOM fields in order", () => {
    assert.equal(
      second((id) => ipv4({ id }, bare)),
      tight("00 01 0001"),
    );
    assert.equal(
      second((id) => ipv4({ id }, bare), { iphcLargeCids: 1 }),
      tight("00 81 00 0001"),
    );
    const summed = ipv6({}, udp({}, DATA));
    assert.equal(
      second(() => summed),
      `0001${hexOf(summed.build().subarray(46, 48))}`,
    );
    assert.equal(
      second((n) => ipv4({ id: 0x100 + n }, ipv4({ id: 0x200 + n }, bare))),
      tight("00 01 0101 0201"),
    );
    assert.equal(
      second((n) => ipv6({}, extension({ fill: n }, bare))),
      tight("00 01 01010101"),
    );
    assert.equal(
      second((sn) => ipv6({}, ah({ sn, fill: 9 }, bare))),
      tight(`00 01 00000001 ${"09".repeat(12)}`),
    );
    assert.equal(
      second((sn) => ipv6({}, esp({ sn }, DATA))),
      tight("00 01 00000001"),
    );
    assert.equal(
      second((id) => ipv4({ id }, minimal({}, bare))),
      tight("00 01 0001"),
    );
    assert.equal(
      second((n) => ipv6({}, raw(44, join(17, 0, 0, 8 * n, 0, 0, 0, 5, DATA)))),
      tight("00 01 0008 00000005"),
    );
    assert.equal(
      second(() => ipv6({}, raw(43, join(59, 0, 0, 0, 1, 2, 3, 4, DATA)))),
      "0001",
    );
    assert.equal(
      second(() => ipv6({}, raw(0, join(59, 0, 0, 1, 3, 0, 0, 0, DATA)))),
      "0001",
    );
    const fragment = (id) => ipv4({ id, fragment: 0x2000 }, raw(17, DATA));
    assert.equal(
      second((n) => ipv6({}, fragment(n))),
      `0001${hexOf(fragment(1).build().subarray(0, 20))}`,
    );
  });

  test("what cannot be inferred, has nothing to gain or passes MAX_HEADER goes as it is", () => {
    const hop = new Hop(Scheme.Iphc, { iphcMaxHeader: 60 });
    const packets = [
      patched(callPacket(0), { 10: 1 }),
      patched(callPacket(0), { 24: 39 }),
      callPacket(0, { fragment: 0x2000 }),
      callPacket(0, { options: [1, 1, 1, 1] }),
      ipv4({}, ipv6({}, bare)).build(),
    ];
    assert.deepEqual(
      packets.map((packet) => hop.carry(packet).protocol),
      Array(5).fill(Protocol.Ipv4),
    );
  });

  test("decompresses a peer's chain that MAX_HEADER cuts short, and its IPv4 options", () => {
    const hop = new Hop(Scheme.Iphc, { iphcMaxHeader: 60 });
    const cut = (id) => ipv4({ id }, ipv6({}, bare)).build();
    hop.expect(FullHeader, patched(cut(0), { 2: 0x0703, 24: 0 }), cut(0));
    hop.expect(NonTcp, join(hex("03 07 0001"), cut(1).subarray(60)), cut(1));
    const optioned = (id) => ipv4({ id, options: [1, 1, 1, 1] }, bare).build();
    hop.expect(FullHeader, patched(optioned(0), { 2: 0x0704, 28: 0 }), optioned(0));
    hop.expect(NonTcp, join(hex("04 07"), optioned(1).subarray(0, 24), DATA), optioned(1));
  });

  test("slow start doubles the period up to F_MAX_PERIOD, and F_MAX_TIME refreshes a slow stream", () => {
    assert.deepEqual(fullsIn(new Hop(Scheme.Iphc, { iphcMaxPeriod: 8 }), 40, 20), [0, 2, 5, 10, 19, 28, 37]);
    assert.deepEqual(fullsIn(new Hop(Scheme.Iphc), 20, 1500), [0, 2, 5, 9, 13, 17]);
    assert.deepEqual(fullsIn(new Hop(Scheme.Iphc, { iphcMaxTime: 0 }), 20, 1500), [0, 2, 5, 10, 19]);
  });

  test("a lost change drops packets of the new generation until the next full header", () => {
    const hop = new Hop(Scheme.Iphc);
    fullsIn(hop, 20, 20);
    hop.compress(callPacket(20, { ttl: 9 }));
    assert.deepEqual(hop.decompress(hop.compress(callPacket(21, { ttl: 9 }))), []);
    assert.deepEqual(hop.feedBack(), []);
    assert.equal(hop.carry(callPacket(22, { ttl: 9 })).protocol, FullHeader);
  });

  test("no generation comes round within MIN_WRAP", () => {
    const hop = new Hop(Scheme.Iphc);
    const lastUsed = new Map();
    for (let n = 0; n < 1000; n++) {
      const { protocol, bytes } = hop.carry(callPacket(n, { ttl: 1 + (n % 2) }), 10);
      if (protocol !== FullHeader) continue;
      assert.ok(hop.now - (lastUsed.get(bytes[2]) ?? -3000) >= 3000);
      lastUsed.set(bytes[2], hop.now);
    }
    assert.equal(lastUsed.size, 64);
  });
});

describe("IPHC with TCP", () => {
  const sumOf = (packet) => hexOf(packet.subarray(36, 38));
  function after(count, make = segment, settings = {}) {
    const hop = new Hop(Scheme.Iphc, settings);
    for (let n = 0; n < count; n++) hop.carry(make(n));
    return hop;
  }
  /** The third packet's header, with its checksum as xxxx. */
  function third(change, common = {}) {
    const packet = segment(2, { ...common, ...change });
    const [protocol, header] = after(2, (n) => segment(n, common)).header(packet, 10);
    return [protocol, header.replace(sumOf(packet), "xxxx")];
  }

  test("has the flags R O I P S A W U, and deltas in RFC 1144's order", () => {
    assert.deepEqual(new Hop(Scheme.Iphc).carry(segment(0)).bytes, patched(segment(0), { 2: 0 }));
    assert.deepEqual(third({}), [Tcp, "000fxxxx"]);
    assert.deepEqual(third({ ack: 5010 }), [Tcp, "000bxxxx"]);
    const all = { window: 1002, ack: 5300, seq: 1030, id: 101, flags: Flag.Ack | Flag.Psh };
    assert.deepEqual(third(all), [Tcp, tight("00 3e xxxx 02 00012c 14 000000")]);
    assert.deepEqual(third({ tos: 3, flags: Flag.Ack | Flag.Ece }), [Tcp, tight("00 8f xxxx 07")]);
    assert.deepEqual(third({ options: timestamp(9, 2) }, { options: timestamp(1, 2) }), [
      Tcp,
      `004fxxxx${hexOf(timestamp(9, 2))}`,
    ]);
  });

  test("sends what deltas cannot say without them, a retransmission in full, and SYN, FIN and RST as they are", () => {
    assert.deepEqual(third({ ack: 0x100000 }), [NoDelta, tight("00 0066 000003fc 00100000 5010 03e8 xxxx 0000")]);
    assert.equal(third({ seq: 1000 })[0], FullHeader);
    for (const flags of [Flag.Syn, Flag.Ack | Flag.Fin, Flag.Rst]) assert.equal(third({ flags })[0], Protocol.Ipv4);
    assert.equal(after(2, segment, { iphcReordering: 1 }).carry(segment(2)).protocol, NoDelta);
    assert.equal(after(2, segment, { iphcTcpContexts: 0 }).carry(segment(2)).protocol, Protocol.Ipv4);
  });

  test("reads a peer's urgent pointer, and an R-octet that does not update the context", () => {
    const hop = after(1);
    const send = (flags, fields, packet) =>
      hop.expect(Tcp, join(0, flags, packet.subarray(36, 38), hex(fields), payloadOf(packet, 10)), packet);
    send(0x89, "0a 05 0a", segment(1, { tos: 2, flags: Flag.Ack | Flag.Urg | Flag.Cwr, urgent: 5 }));
    send(0x0f, "", segment(2, { urgent: 5 }));
  });

  test("passes over a peer's packet sequence numbers", () => {
    const hop = new Hop(Scheme.Iphc);
    const next = (number, packet) =>
      hop.expect(Tcp, join(0, 0x0f, packet.subarray(36, 38), hex(number), payloadOf(packet, 10)), packet);
    hop.expect(FullHeader, patched(segment(0), { 2: 0xfe00 }), segment(0));
    next("00ff", segment(1));
    hop.expect(FullHeader, patched(segment(2), { 2: 0 }), segment(2));
    next("0101", segment(3));
  });

  test("the twice algorithm repairs a steady stream after one or two losses", () => {
    for (const version of [4, 6]) {
      const make = (n) => segment(n, { version });
      const hop = after(3, make);
      for (const n of [3, 5, 6]) {
        hop.compress(make(n));
        if (n !== 5) hop.carry(make(n + 1));
      }
      assert.equal(hop.receiver.counter(Counter.IphcRepairs), 2);
    }
  });

  test("failing that, one header request names every broken context", () => {
    const hop = new Hop(Scheme.Iphc);
    const both = (n, change) => [1, 2].map((from) => segment(n, { from, ...change }));
    for (const packet of [...both(0), ...both(1)]) hop.carry(packet);
    for (const packet of both(2, { ack: 5555 })) hop.compress(packet);
    for (const packet of both(3, { ack: 5555 })) assert.deepEqual(hop.decompress(hop.compress(packet)), []);
    assert.deepEqual(hop.feedBack(), ["03020001"]);
    assert.deepEqual(
      both(4, { ack: 5555 }).map((packet) => hop.carry(packet).protocol),
      [FullHeader, FullHeader],
    );
  });

  test("sends no deltas where a loss would pass the checksum", () => {
    const hiddenLosses = [
      // Only the IP ID would be wrong.
      [{ size: 0 }, { seq: 1000 }, { seq: 1010, ack: 5001 }],
      // The ack would be short by as much as the window is long.
      [
        { size: 0, version: 6 },
        { size: 0, seq: 1000, version: 6, ack: 5100, window: 900 },
        { version: 6, seq: 1000, ack: 5100, window: 900 },
      ],
    ];
    for (const changes of hiddenLosses) {
      const [first, lost, next] = changes.map((change, n) => segment(n, change));
      const hop = after(1, () => first);
      assert.equal(hop.compress(lost).protocol, Tcp);
      assert.equal(hop.carry(next).protocol, NoDelta);
    }
  });

  test("a flow with offloaded checksums arrives unchanged through losses", () => {
    const make = (n) => ipv4({ id: n }, withWrongChecksum(tcp({ seq: 20 * n }, DATA))).build();
    const hop = after(2, make);
    hop.compress(make(2));
    assert.equal(hop.carry(make(3)).protocol, NoDelta);
  });

  test("no packet is wrong after any eight in a row are lost, though small steps often cancel", () => {
    forSeeds(60, (dice) => {
      const hop = new Hop(Scheme.Iphc);
      const now = { seq: 0, ack: 0, window: 100, id: 0, size: 0, time: 0 };
      const hasTimestamps = dice.chance(0.5);
      const next = () => {
        now.seq += now.size;
        now.size = dice.below(3);
        now.ack += dice.pick(0, 0, 1, 2);
        now.window += dice.pick(0, 0, -1, -2, 1);
        now.id += dice.pick(1, 1, 1, 2);
        now.time += dice.below(3);
        return segment(0, { ...now, options: hasTimestamps ? timestamp(now.time, 0) : [] });
      };
      for (let n = 0; n < 60; n++) {
        for (let lost = dice.chance(0.3) ? dice.below(9) : 0; lost > 0; lost--) hop.compress(next());
        const packet = next();
        for (const delivered of hop.decompress(hop.compress(packet))) assert.equal(delivered, hexOf(packet));
        hop.feedBack();
      }
    });
  });
});
