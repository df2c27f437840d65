// Packets put together from the figures of the RFCs, for forms that no peer's stream has.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Counter, Protocol, Result, RohcMode, Signal, Status } from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import {
  ah,
  callPacket,
  crc,
  esp,
  gre,
  hex,
  hexOf,
  ipv4,
  join,
  nullEsp,
  raw,
  u16,
  u32,
  udp,
} from "../support/packets.js";

const crc8 = (bytes) => crc(0xe0, 0xff, bytes);
const slices = (packet, ...ranges) => join(...ranges.map(([from, to]) => packet.subarray(from, to)));
const crc3 = (covered) => crc(0x06, 0x07, covered);
const crc7 = (covered) => crc(0x79, 0x7f, covered);
const IPV4_STATIC = [
  [0, 2],
  [6, 10],
  [12, 20],
];
const IPV4_DYNAMIC = [
  [2, 6],
  [10, 12],
];

/** An IPv4, UDP and RTP header in the order of RFC 3095 section 5.9.2. */
function covered(packet) {
  const csrcEnd = 40 + 4 * (packet[28] & 15);
  return slices(packet, ...IPV4_STATIC, [20, 24], [28, 29], [36, csrcEnd], ...IPV4_DYNAMIC, [24, 28], [29, 36]);
}

function withCrc8(header) {
  return Buffer.from(header).fill(crc8(header), 2, 3);
}

const plain = (n, change) => callPacket(n, { sum: "off", ...change });
const payloadOf = (packet) => packet.subarray(-20);
const STATIC_CHAIN = "4011 c0000201 c0000202 9c40 138c 11223344";

/** An IR packet for packet 0 of the call, with a stride of 160. */
function ir({ mode = 1, csrcs = [], list = "00", strides = "80a0", flags = 1 } = {}) {
  const header = join(
    hex(`fd0100 ${STATIC_CHAIN} 0040 0064 a0 00 0000`),
    0x90 | csrcs.length,
    hex(`60 03e8 00001388 ${list}`),
    (mode << 2) | flags,
    hex(strides),
  );
  return join(withCrc8(header), payloadOf(plain(0)));
}

function decompressorAfter(first, settings) {
  const channel = new Channel(settings);
  const read = (...parts) => channel.decompress({ protocol: Protocol.RohcSmallCid, bytes: join(...parts) }).map(hexOf);
  assert.equal(read(first).length, 1);
  /** `header` makes the compressed header from the octets that its CRC covers. */
  const expect = (packet, header) =>
    assert.deepEqual(read(...header(covered(packet)), payloadOf(packet)), [hexOf(packet)]);
  return { channel, read, expect };
}

describe("the compressor", () => {
  test("writes IR and UO-0 packets as the RFC draws them, one byte a packet for a steady call", () => {
    const channel = new Channel();
    assert.equal(hexOf(channel.carry(plain(0))), hexOf(ir({ strides: "01" })));
    const packets = Array.from({ length: 200 }, (_, n) => channel.carry(plain(n + 1)));
    for (let n = 5; n <= 200; n++) {
      assert.equal(
        hexOf(packets[n - 1]),
        hexOf(join((((1000 + n) & 15) << 3) | crc3(covered(plain(n))), payloadOf(plain(n)))),
      );
    }
  });

  for (const [name, change, size] of [
    ["a marker takes UO-1-TS", { marker: true }, 2],
    ["a short silence takes UO-1-TS", { ts: 5000 + 160 * 35 }, 2],
    ["a long silence takes Extension 1 behind UO-1-ID", { ts: 5000 + 160 * 150 }, 4],
    ["a step of the IP ID takes UO-1-ID", { id: 140 }, 2],
    ["both take UOR-2-ID", { id: 140, marker: true }, 3],
    ["a new TTL takes Extension 3", { ttl: 3 }, 6],
  ]) {
    test(name, () => {
      const channel = new Channel();
      for (let n = 0; n < 20; n++) channel.carry(plain(n));
      assert.equal(channel.carry(plain(20, change)).length - 20, size);
    });
  }

  test("repeats a change four times, or until it is acknowledged", () => {
    const sizes = (rohcMode) => {
      const channel = new Channel({ rohcMode });
      return Array.from({ length: 26 }, (_, n) => channel.carry(plain(n, { tos: n < 20 ? 0 : 4 })).length - 20).slice(
        20,
      );
    };
    assert.deepEqual(sizes(RohcMode.Optimistic), [6, 6, 6, 6, 1, 1]);
    assert.deepEqual(sizes(RohcMode.Reliable), [6, 1, 1, 1, 1, 1]);
  });

  test("removes one of many CSRCs with a mask, and names the rest by index", () => {
    const channel = new Channel();
    const csrcs = Array.from({ length: 12 }, (_, index) => index);
    for (let n = 0; n < 10; n++) channel.carry(plain(n, { csrcs }));
    const header = channel.carry(plain(10, { csrcs: csrcs.filter((csrc) => csrc !== 1) })).subarray(3, -20);
    assert.equal(hexOf(header), "c944ac020120");
  });

  test("fills a removal mask with ones past the end of the reference list", () => {
    const channel = new Channel();
    const csrcs = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
    for (let n = 0; n < 10; n++) channel.carry(plain(n, { csrcs }));
    const header = channel.carry(plain(10, { csrcs: csrcs.filter((csrc) => csrc !== 9) })).subarray(3, -20);
    assert.equal(hexOf(header), "c944ac02018047");
  });

  test("sends only AH's authentication data, GRE's checksum and a null ESP trailer's tail", () => {
    const sizeOf = (wrap) => {
      const channel = new Channel();
      const packets = Array.from({ length: 10 }, (_, n) =>
        ipv4({ id: n }, wrap(n, udp({ sum: "off" }, Buffer.of(1)))).build(),
      );
      return packets.map((packet) => channel.carry(packet).length - 1).at(-1);
    };
    assert.equal(
      sizeOf((sn, inner) => ah({ sn, fill: sn }, inner)),
      1 + 12,
    );
    assert.equal(
      sizeOf((sn, inner) => gre({ sn, key: 1, hasChecksum: true }, ipv4({ id: sn }, inner))),
      1 + 2,
    );
    assert.equal(
      sizeOf((sn, inner) => nullEsp({ sn }, inner)),
      1 + 1 + 12,
    );
  });

  test("leaves a constant IP ID out under the IP-only profile", () => {
    const channel = new Channel();
    assert.equal(
      Array.from({ length: 10 }, () => channel.carry(ipv4({}, raw(1, Buffer.of(8))).build()).length).at(-1),
      2,
    );
  });

  test("uses CCE for one odd coverage, CCE(ON) for many and CCE(OFF) when they end", () => {
    const channel = new Channel();
    const coverages = [...Array(8).fill(99), 30, 99, 30, 31, 32, 33, 34, 35, 36, ...Array(14).fill(99)];
    const types = coverages
      .map((coverage, n) => channel.carry(plain(n, { coverage, sum: "right" }))[0])
      .map((first) => (first > 0xf8 && first < 0xfc ? first - 0xf8 : 0));
    assert.equal(types.slice(8).join(""), "10122220000000003333000");
  });
});

describe("the decompressor reads", () => {
  const sn = (n) => 1000 + n;

  test("R-0, R-0-CRC and R-1, of which only R-0-CRC moves the reference", () => {
    const { expect, channel } = decompressorAfter(ir({ mode: 3 }), { rohcMode: RohcMode.Reliable });
    expect(plain(60), () => [sn(60) & 0x3f]);
    expect(plain(2, { marker: true, id: 109 }), () => [0x80 | (sn(2) & 0x3f), 0x80 | ((109 - sn(2)) & 0x1f)]);
    expect(plain(3, { ts: 5000 + 160 * 9 }), () => [0x80 | (sn(3) & 0x3f), 0x20 | ((31 + 9) & 0x1f)]);
    channel.receiver.poll();
    expect(plain(100), (octets) => [u16(0x4000 | ((sn(100) & 0x7f) << 7) | crc7(octets))]);
    assert.deepEqual(
      channel.receiver.poll().map(({ bytes }) => hexOf(bytes)),
      ["f2344c"],
    );
    expect(plain(150), () => [sn(150) & 0x3f]);
  });

  test("a UO-1-ID packet's Extension 3, which holds for that packet only", () => {
    const { expect } = decompressorAfter(ir());
    expect(plain(1, { ttl: 9 }), (octets) => [
      0x80 | (-900 & 0x1f),
      0x80 | ((sn(1) & 15) << 3) | crc3(octets),
      hex("ca 64 09"),
    ]);
    expect(plain(2), (octets) => [((sn(2) & 15) << 3) | crc3(octets)]);
  });

  const uor2Id = (n, octets) => join(0xc0 | (-900 & 0x1f), sn(n) & 0x3f, 0x80 | crc7(octets));

  test("all four list encodings", () => {
    const { expect } = decompressorAfter(ir({ csrcs: [1, 2, 3], list: "23 07 89a0 00000001 00000002 00000003" }));
    const withList = (n, csrcs, list) =>
      expect(plain(n, { csrcs }), (octets) => [uor2Id(n, octets), hex(`c9 44 ${list}`)]);
    withList(1, [1, 4, 2, 3], "6b 08 07 20 00000004");
    withList(2, [4, 3], "a4 09 08 57");
    withList(3, [2, 1, 5], "f0 0a 07 30 50 01 85 00000005");
    withList(4, [3, 3], "02 22");
    expect(plain(5, { csrcs: [2, 1, 5] }), (octets) => [((sn(5) & 15) << 3) | crc3(octets)]);
  });

  test("an IR packet that relies on the stride and the translation table, after damage has cost the context", () => {
    const csrcs = [7];
    const { expect, read, channel } = decompressorAfter(ir({ csrcs, list: "21 01 80 00000007" }));
    const lacksContext = () => channel.receiver.counter(Counter.DropRohcNoContext) > 0;
    const wrongCrc = crc7(covered(plain(1, { csrcs }))) ^ 1;
    for (let n = 0; n < 20; n++) read(0xc0 | (-900 & 0x1f), sn(1) & 0x3f, wrongCrc, payloadOf(plain(1)));
    assert.ok(lacksContext());
    assert.deepEqual(read(ir({ csrcs, list: "21 01 00", flags: 0, strides: "" })), [hexOf(plain(0, { csrcs }))]);
    expect(plain(1, { csrcs }), (octets) => [((sn(1) & 15) << 3) | crc3(octets)]);
  });

  test("a timer-based timestamp, from the time since the last packet", () => {
    const { expect, channel } = decompressorAfter(ir({ flags: 3, strides: "80a0 14" }));
    channel.wait(20 * 500);
    expect(plain(1, { ts: 5000 + 160 * 503 }), (octets) => [
      0xc0 | ((31 + 503) & 0x1f),
      0x80 | (sn(1) & 0x3f),
      crc7(octets),
    ]);
  });

  test("padding and feedback before a header, and an IR packet without a dynamic chain", () => {
    const { read, channel } = decompressorAfter(join(hex("e0e0 f111 f002e811"), ir()));
    assert.deepEqual(read(withCrc8(hex(`fc0100 ${STATIC_CHAIN}`))), []);
    assert.equal(read(((sn(1) & 15) << 3) | crc3(covered(plain(1))), payloadOf(plain(1))).length, 1);
    assert.equal(channel.receiver.counter(Counter.DropRohcFeedback), 2);
  });

  test("an IR-DYN packet that moves a context from the RTP profile to UDP's", () => {
    const { read } = decompressorAfter(ir());
    assert.deepEqual(read(withCrc8(hex("f80200 0040 0065 a0 00 0000 03e9")), plain(1).subarray(28)), [hexOf(plain(1))]);
  });

  test("three IP headers under the IP-only profile", () => {
    const packet = (id, ttl) => ipv4({ id }, ipv4({ id }, ipv4({ id: 7, ttl }, raw(1, Buffer.of(8))))).build();
    const chain = (protocol) => `40${protocol} c0000201 c0000202`;
    const header = hex(
      `fd0400 ${chain("04")} ${chain("04")} ${chain("01")} 00400001a000 00400001a000 00050007a000 0001`,
    );
    const { read } = decompressorAfter(join(withCrc8(header), 8));
    const at = (ranges) => [0, 20, 40].flatMap((base) => ranges.map(([from, to]) => [base + from, base + to]));
    const next = packet(2, 6);
    assert.deepEqual(
      read((2 << 3) | crc3(slices(next, ...at(IPV4_STATIC), ...at(IPV4_DYNAMIC))), hex("00060007a000"), 8),
      [hexOf(next)],
    );
  });

  test("a compressed AH sequence number, and infers the next", () => {
    const packet = (id, ahSn) => ipv4({ id }, ah({ sn: ahSn, fill: 5 }, raw(1, Buffer.of(8)))).build();
    const item = join(51, packet(1, 0x180).subarray(21, 44));
    const { read } = decompressorAfter(
      join(withCrc8(join(hex("fd0400 4001 c0000201 c0000202 00400001a0 210080"), item, u16(1))), 8),
    );
    const octets = (each) => slices(each, ...IPV4_STATIC, ...IPV4_DYNAMIC, [20, 44]);
    const data = Buffer.alloc(12, 5);
    assert.deepEqual(read(0xc2, 0x80 | crc7(octets(packet(2, 0x189))), hex("ca 2c 40 09"), data, 8), [
      hexOf(packet(2, 0x189)),
    ]);
    assert.deepEqual(read((3 << 3) | crc3(octets(packet(3, 0x18a))), data, 8), [hexOf(packet(3, 0x18a))]);
  });

  test("segments with their FCS-32, and refuses them damaged or interrupted", () => {
    const { channel, read } = decompressorAfter(ir(), { rohcMrru: 100 });
    const unit = join(ir(), Buffer.from(u32(~crc(0xedb88320, 0xffffffff, ir()))).reverse());
    assert.deepEqual(
      [read(0xfe, unit.subarray(0, 30)), read(hex("e0e0ff"), unit.subarray(30))],
      [[], [hexOf(plain(0))]],
    );
    read(0xfe, unit.subarray(0, 30));
    read(ir());
    assert.equal(
      channel.receiver.decompress({ protocol: Protocol.RohcSmallCid, bytes: join(0xff, unit.subarray(30)) }).result,
      Result.Dropped,
    );
    assert.equal(channel.receiver.counter(Counter.DropRohcSegment), 2);
  });
});

describe("feedback", () => {
  function feed(channel, ackTypeAndMode, sn, options = "", hasCrc = true) {
    const data = join(u16((ackTypeAndMode << 12) | (sn & 0xfff)), hex(options), hasCrc ? hex("1100") : []);
    if (hasCrc) data[data.length - 1] = crc8(data);
    channel.sender.decompress({ protocol: Protocol.RohcSmallCid, bytes: join(0xf0, data.length, data) });
  }

  function running() {
    const channel = new Channel();
    for (let n = 0; n < 10; n++) channel.carry(plain(n));
    feed(channel, 0b0010, 1009);
    return channel;
  }

  test("a NACK brings IR-DYN, and a STATIC-NACK brings IR", () => {
    const channel = running();
    feed(channel, 0b0110, 1009);
    assert.equal(channel.compress(plain(10)).bytes[0], 0xf8);
    feed(channel, 0b1010, 0, "30");
    assert.equal(channel.compress(plain(11)).bytes[0], 0xfd);
  });

  test("a mode changes only by feedback with a CRC, and packets say so until one is acknowledged", () => {
    const channel = running();
    feed(channel, 0b0011, 1009, "", false);
    assert.equal(channel.compress(plain(10)).bytes.length, 21);
    feed(channel, 0b0011, 1010);
    for (let n = 11; n < 30; n++) assert.equal(hexOf(channel.compress(plain(n)).bytes.subarray(3, 5)), "c9c0");
    feed(channel, 0b0011, 1029);
    assert.equal(channel.compress(plain(30)).bytes[0], 1030 & 0x3f);
  });

  test("REJECT sends the flow uncompressed for a minute", () => {
    const channel = running();
    feed(channel, 0b1010, 1009, "20");
    assert.equal(hexOf(channel.carry(plain(10)).subarray(0, 3)), "e1fc00");
    assert.equal(channel.carry(plain(11), 60000)[0], 0xfd);
  });

  test("LOSS widens the window", () => {
    const channel = running();
    feed(channel, 0b0010, 1009, "7105");
    const sizes = Array.from({ length: 20 }, (_, n) => channel.carry(plain(n + 10, { tos: n < 10 ? 0 : 4 })).length);
    assert.equal(sizes.filter((size) => size > 21).length, 6);
  });

  test("CLOCK lets a long silence keep a short header", () => {
    const sizeAfterSilence = (rohcJitterMs) => {
      const channel = new Channel({ rohcMode: RohcMode.Optimistic, rohcJitterMs });
      for (let n = 0; n < 60; n++) channel.carry(plain(n));
      return channel.carry(plain(60, { ts: 5000 + 160 * 5060 }), 5001 * 20).length - 20;
    };
    assert.deepEqual([sizeAfterSilence(0), sizeAfterSilence(20)], [6, 3]);
  });

  test("a CLOCK of 0 ends timer-based timestamps, and dynamic chains say so", () => {
    const channel = new Channel({ rohcMode: RohcMode.Optimistic, rohcJitterMs: 20 });
    for (let n = 0; n < 60; n++) channel.carry(plain(n));
    feed(channel, 0b0010, 1059, "5100");
    assert.equal(hexOf(channel.compress(plain(60)).bytes.subarray(-24, -20)), "0b80a000");
  });

  test("in R-mode, an ACK has all 32 bits of the ESP sequence number that a dynamic chain had", () => {
    const channel = new Channel({ rohcMode: RohcMode.Reliable });
    const packet = (n) => ipv4({ id: n }, esp({ sn: 0x12345600 + n }, Buffer.of(1))).build();
    for (let n = 0; n < 10; n++) channel.carry(packet(n));
    channel.sender.signal(Signal.Reinitialize);
    channel.decompress(channel.compress(packet(10)));
    assert.match(hexOf(channel.feedBack()[0].bytes), /^f00a301241344156410a11..$/);
    for (let n = 11; n < 14; n++) channel.carry(packet(n));
    assert.equal(channel.carry(packet(14)).length, 2);
  });

  test("rides on a packet of the opposite channel", () => {
    const channel = new Channel({ rohcMode: RohcMode.Optimistic });
    channel.decompress(channel.compress(plain(0)));
    const [back] = channel.receiver.compress(plain(0, { source: 2 }));
    assert.equal(channel.sender.decompress(back).packets.length, 1);
    assert.deepEqual([back.bytes[0] & 0xf8, channel.sender.counter(Counter.RohcFeedbackReceived)], [0xf0, 1]);
  });

  for (const version of [4, 6]) {
    for (const [name, packet] of [
      ["RTP", (n) => plain(n, { version })],
      ["UDP", (n) => plain(n, { version, type: 72, marker: true })],
    ]) {
      test(`${name} over IPv${version} makes every mode transition`, () => {
        const channel = new Channel();
        let n = 0;
        for (const rohcMode of [2, 3, 2, 1, 3, 1]) {
          channel.receiver.configure({ rohcMode });
          const sizes = Array.from({ length: 10 }, () => channel.carry(packet(n++)).length);
          assert.equal(channel.receiver.status(Status.RohcMode), rohcMode);
          assert.equal(sizes.at(-1), name === "RTP" ? 21 : 34);
        }
      });
    }
  }
});

describe("where rohc-lib departs from RFC 3095, the decompressor follows it too", () => {
  const uo0 = (n) => (octets) => [(((1000 + n) & 15) << 3) | crc3(octets)];
  const uo1Id = (n, extension) => (octets) => [0x80 | (-900 & 0x1f), 0x80 | uo0(n)(octets)[0], hex(extension)];

  test("a field repeated in UO-1-ID packets lasts", () => {
    const { expect } = decompressorAfter(ir());
    for (const n of [1, 2]) expect(plain(n, { ttl: 9 }), uo1Id(n, "ca 64 09"));
    for (const n of [3, 4]) expect(plain(n, { ttl: 9 }), uo0(n));
  });

  test("unless the next packet shows that it did not", () => {
    const { expect } = decompressorAfter(ir());
    for (const n of [1, 2]) expect(plain(n, { ttl: 9 }), uo1Id(n, "ca 64 09"));
    for (const n of [3, 4]) expect(plain(n), uo0(n));
  });
});

test("a reference that a wrong packet moved is repaired, and nothing is delivered until it is sure", () => {
  const { expect, read } = decompressorAfter(ir());
  const uo0 = (n) => [(((1000 + n) & 15) << 3) | crc3(covered(plain(n))), payloadOf(plain(n))];
  expect(plain(9), () => uo0(9).slice(0, 1));
  const delivered = Array.from({ length: 12 }, (_, index) => read(...uo0(index + 1))).flat();
  assert.ok(delivered.length >= 6 && delivered.length <= 10, `${delivered.length}`);
  assert.deepEqual(
    delivered,
    delivered.map((_, index) => hexOf(plain(13 - delivered.length + index))),
  );
});

describe("under the IP-only profile", () => {
  const packet = (id) => ipv4({ id }, raw(1, Buffer.of(8))).build();

  test("a cancelled mode transition is acknowledged in the old mode, and not asked for again", () => {
    const first = join(withCrc8(hex("fd0400 4001 c0000201 c0000202 00400001a000 0001")), 8);
    const { read, channel } = decompressorAfter(first, { rohcMode: RohcMode.Reliable });
    const modesAsked = () => channel.receiver.poll().map(({ bytes }) => (bytes[1] >> 4) & 3);
    const octets = (id) => slices(packet(id), ...IPV4_STATIC, ...IPV4_DYNAMIC);
    assert.deepEqual(modesAsked(), [RohcMode.Reliable]);
    read(0xc2, 0x80 | crc7(octets(2)), 0xc0, 8);
    assert.deepEqual(modesAsked(), [RohcMode.Unidirectional]);
    assert.deepEqual(read((3 << 3) | crc3(octets(3)), 8), [hexOf(packet(3))]);
    assert.deepEqual(modesAsked(), []);
  });

  test("CONTEXT_MEMORY sends the flow uncompressed", () => {
    const channel = new Channel();
    channel.carry(packet(1));
    channel.sender.decompress({
      protocol: Protocol.RohcSmallCid,
      bytes: join(0xf6, hex("a000 30 90 11"), crc8(hex("a000 30 90 1100"))),
    });
    assert.equal(hexOf(channel.carry(packet(2)).subarray(0, 3)), "e1fc00");
  });
});
