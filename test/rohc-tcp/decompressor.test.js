// Packets that RFC 6846 allows and our compressor does not write, and packets that it forbids.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Counter, RohcMode } from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import { ah, extension, gre, hex, hexOf, ipv4, ipv6, join, minimal, tcp, u16, u32 } from "../support/packets.js";
import { sack, segment, timestamp } from "./traffic.js";
import { bits, crc3, crc7, feedback2, smallCid, Type, withCrc8 } from "./wire.js";

const IPV4 = hex("c0000201 c0000202");
const IPV6 = ipv6({}, tcp({})).build().subarray(8, 40);
const PORTS = join(u16(40000), u16(80));
const checksumOf = (packet, optionsSize = 0) => packet.subarray(-4 - optionsSize, packet.length - 2 - optionsSize);
const ack = (n, change) => segment(n, { seq: 1000, size: 0, ...change });

/** tcp_dynamic of `ack(0)`, or of a packet with its sequence and acknowledgment numbers. */
const tcpDynamic = (checksum, ...list) => join(0x10, 0x10, u16(0), u32(1000), u32(5000), u16(1000), checksum, ...list);

function expect(channel, packet, ...compressed) {
  assert.deepEqual(channel.decompress(smallCid(...compressed)).map(hexOf), [hexOf(packet)]);
}

/** A decompressor with `ack(0)` at MSN 0 on CID 0. */
function started(options = [], list = [0], settings = {}) {
  const channel = new Channel(settings);
  const packet = ack(0, { options });
  const dynamics = join(0b100, 0, 64, u16(100), tcpDynamic(checksumOf(packet, options.length), ...list));
  expect(channel, packet, withCrc8(Type.Ir, 0, 6, IPV4, PORTS, dynamics));
  return channel;
}

const seq3 = (n, packet) => bits("1001", [100, 4], [5000, 16], [n, 4], "0", [crc3(packet), 3]);
const seq8 = (n, packet, hasList) =>
  bits(
    "1011",
    [100, 4],
    [hasList, 1],
    [crc7(packet), 7],
    [n, 4],
    "0",
    [packet[8], 3],
    "0",
    [5000, 15],
    "00",
    [1000, 14],
  );

test("seq_8 moves the TTL by its three bits", () => {
  const packet = ack(1, { ttl: 62 });
  expect(started(), packet, seq8(1, packet, 0), checksumOf(packet));
});

test("a static generic option has no irregular item", () => {
  const options = join(30, 4, 1, 2);
  const packet = ack(1, { options });
  expect(started(options, [0x11, 0x8c, 30, 0x84, 1, 2]), packet, seq3(1, packet), checksumOf(packet, 4));
});

test("an item that has left the list comes back by its index alone", () => {
  const options = join(2, 4, u16(536), timestamp(10, 20));
  const channel = started(options, [hex("04 a8 8c"), u16(536), u32(10), u32(20)]);
  expect(channel, ack(1), seq8(1, ack(1), 1), 0, checksumOf(ack(1)));
  const packet = ack(2, { options: join(timestamp(11, 22), 2, 4, u16(536)) });
  expect(channel, packet, seq8(2, packet, 1), hex("04 00 42"), checksumOf(packet, 16), 11, 22);
});

test("an irregular item may change the number of SACK blocks", () => {
  const channel = started(join(sack(5010, 5020), 2, 4, u16(536)), [hex("04 88 ea 01 000a 000a"), u16(536)]);
  const packet = ack(1, { options: join(sack(5030, 5040, 5050, 5060), 2, 4, u16(536)) });
  expect(channel, packet, seq3(1, packet), checksumOf(packet, 24), hex("02 001e 000a 000a 000a"));
});

test("EOL's padding may be counted in bits or in octets", () => {
  for (const length of [24, 3]) started(Buffer.alloc(4), [0x01, 0x90, length]);
});

/** tcp_replicate that sends the MSN, the sequence number and 8 bits of the source port. */
const tcpReplicate = (checksum, port = 0x41) =>
  join(bits("000", "01", "00", "000", "010", "00", "0"), u16(9), u32(1000), port, checksum);

test("an IR-CR packet may overwrite its own base, and takes what it leaves out from there", () => {
  const options = join(2, 4, u16(536));
  const packet = ack(0, { from: 40001, id: 7, ttl: 3, options });
  const chain = join(bits("0000", "00", "1", "1"), 0, u16(7), 3, tcpReplicate(checksumOf(packet, 4)));
  expect(started(options, [0x01, 0xa0, u16(536)]), packet, withCrc8(Type.IrCr, crc7(packet), chain));
});

test("a replicated port is read as rohc-lib means it if the RFC's reading fails the CRC", () => {
  const packet = ack(0, { from: 0x9cff, id: 7 });
  const chain = join(1, 0, u16(7), tcpReplicate(checksumOf(packet), 0xff));
  const channel = started();
  expect(channel, packet, withCrc8(Type.IrCr, crc7(packet), chain));
  const lower = ack(0, { from: 0x9c01, id: 7 });
  expect(channel, lower, withCrc8(Type.IrCr, crc7(lower), 1, 0, u16(7), tcpReplicate(checksumOf(lower), 0x01)));
});

test("a new flow's IR-CR packet that fails its CRC-7 takes the CID from the old flow", () => {
  const channel = started();
  const packet = ack(0, { from: 40001, id: 7 });
  const chain = join(1, 0, u16(7), tcpReplicate(checksumOf(packet)));
  assert.deepEqual(channel.decompress(smallCid(withCrc8(Type.IrCr, crc7(packet) ^ 1, chain))), []);
  assert.deepEqual(channel.decompress(smallCid(seq3(1, ack(1)), checksumOf(ack(1)))), []);
  assert.equal(channel.receiver.counter(Counter.DropRohcNoContext), 1);
});

test("an IR-CR packet may change the length of an extension header", () => {
  const channel = new Channel();
  const build = (units, from) => ipv6({}, extension({ units }, tcp({ from, seq: 1000, ack: 5000 }))).build();
  const [base, packet] = [build(0, 40000), build(1, 40001)];
  const dynamics = join(0, 64, base.subarray(42, 48), tcpDynamic(checksumOf(base), 0));
  expect(channel, base, withCrc8(Type.Ir, 0x80, 60, IPV6, 6, 0, PORTS, dynamics));
  const chain = join(0, 0, 0x80, packet.subarray(41, 56), tcpReplicate(checksumOf(packet)));
  expect(channel, packet, withCrc8([0xe1, Type.IrCr], 0x80 | crc7(packet), 0, chain));
});

test("GRE, AH and MINE have their static, dynamic, irregular and replicate items", () => {
  const channel = new Channel();
  const build = (n, from = 40000) => {
    const inner = ipv4({ id: 100 + n }, ah({ sn: 50 + n, fill: n }, minimal({}, tcp({ from, seq: 1000, ack: 5000 }))));
    return ipv4({}, gre({ key: 5, sn: 70 + 1000 * n }, inner)).build();
  };
  const icv = (n) => Buffer.alloc(12, n);
  const statics = join(0, 47, IPV4, 0b00110000, u32(5), 0, 51, IPV4, 55, 4, u32(9), 6, 0, hex("c0000209"), PORTS);
  const dynamics = join(0b111, 0, 64, u32(70), 0b100, 0, 64, u16(100), u16(0), u32(50), icv(0));
  expect(channel, build(0), withCrc8(Type.Ir, statics, dynamics, tcpDynamic(checksumOf(build(0)), 0)));
  expect(channel, build(1), seq3(1, build(1)), bits("1", [1070, 31]), 51, icv(1), checksumOf(build(1)));
  const packet = build(2, 40001);
  const chain = join(0b1101, 0, 0, u32(2070), 0b0001, 0, u16(102), 0, u32(52), icv(2), 0);
  expect(channel, packet, withCrc8(Type.IrCr, crc7(packet), chain, tcpReplicate(checksumOf(packet))));
});

test("a malformed packet is counted, and the next one arrives", () => {
  const packet = ack(1);
  const withList = (...list) => join(seq8(1, packet, 1), ...list, checksumOf(packet));
  const cases = {
    "cut short": seq3(1, packet),
    "a reserved bit in the list": withList(0x20),
    "padding after the XI items": withList(0x01, 0x81),
    "an unknown index": withList(0x01, 0x20),
    "options that end within a word": withList(0x01, 0x80),
    "five SACK blocks": withList(0x01, 0xe0, 5, Buffer.alloc(20)),
    "a scaled acknowledgment without a stride": join(0x04, 0x10, checksumOf(packet)),
    "a scaled sequence number without a payload": join(hex("d6 40 10"), checksumOf(packet)),
  };
  for (const [name, bytes] of Object.entries(cases)) {
    const channel = started();
    assert.deepEqual(channel.decompress(smallCid(bytes)), [], name);
    assert.equal(channel.receiver.counter(Counter.DropRohcMalformed), 1, name);
    expect(channel, packet, seq3(1, packet), checksumOf(packet));
  }
});

test("feedback has the layout of section 8.3", () => {
  const channel = started([], [0], { rohcMode: RohcMode.Optimistic });
  const replies = () => channel.receiver.poll().map(({ bytes }) => hexOf(bytes));
  assert.deepEqual(replies(), [hexOf(feedback2(0, 0))]);
  expect(channel, ack(1), seq3(1, ack(1)), checksumOf(ack(1)));
  assert.deepEqual(replies(), []);
  assert.deepEqual(channel.decompress(smallCid(seq3(2, ack(2)), 0, 0)), []);
  assert.deepEqual(replies(), [hexOf(feedback2(1, 1))]);
});
