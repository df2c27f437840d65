// What the compressor writes, against packets built from RFC 6846 section 8.2. Each is also decompressed.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Status } from "../../dist/host/index.js";
import { Channel } from "../support/codecs.js";
import { hex, hexOf, join, u16, u32 } from "../support/packets.js";
import { Flag, sack, segment, timestamp } from "./traffic.js";
import { bits, crc3, crc7, Type, withCrc8 } from "./wire.js";

/** Sends packets 0 to `last` of a flow, and returns the last one's ROHC header and its fields. */
function send(last, change) {
  const channel = new Channel();
  for (let n = 0; n < last; n++) channel.carry(segment(n, change(n)));
  const packet = segment(last, change(last));
  const bytes = channel.carry(packet);
  const tcp = packet.subarray(packet[0] >> 4 === 4 ? 20 : 40);
  const size = tcp.length - (tcp[12] >> 4) * 4;
  const header = packet.subarray(0, packet.length - size);
  const msn = channel.sender.status(Status.RohcSequenceNumber);
  const [seq, ack, window] = [tcp.readUInt32BE(4), tcp.readUInt32BE(8), tcp.readUInt16BE(14)];
  return {
    written: hexOf(bytes.subarray(0, bytes.length - size)),
    ...{ seq, ack, window, size, wholeMsn: msn, offset: packet.readUInt16BE(4) - msn },
    ...{ msn: [msn, 4], crc3: [crc3(header), 3], crc7: [crc7(header), 7], checksum: tcp.subarray(16, 18) },
  };
}

const LAST = 20;
const uneven = (n) => 1000 + n * n;
const seqOnly = (n) => ({ seq: uneven(n) });
const ackOnly = (n) => ({ seq: 1, size: 0, ack: uneven(n) });
const scaledAck = (n) => ({ seq: 1, size: 0, ack: 7 + 1448 * n });
const both = (n) => ({ seq: uneven(n), ack: uneven(n) });
const scaledSeqAndAck = (n) => ({ ack: uneven(n) });
const ackAndWindow = (n) => ({ ...ackOnly(n), window: 1000 + n });
const closing = (n) => ({ seq: 1, size: 0, flags: n === LAST ? Flag.Ack | Flag.Fin : Flag.Ack });
const tail = (f) => [f.msn, "0", f.crc3];

const BASE_HEADERS = {
  rnd_1: [seqOnly, (f) => ["101110", [f.seq, 18], ...tail(f)]],
  rnd_2: [() => ({}), (f) => ["1100", [f.seq / f.size, 4], ...tail(f)]],
  rnd_3: [ackOnly, (f) => ["0", [f.ack, 15], ...tail(f)]],
  rnd_4: [scaledAck, (f) => ["1101", [f.ack / 1448, 4], ...tail(f)]],
  rnd_5: [both, (f) => ["100", "0", f.msn, f.crc3, [f.seq, 14], [f.ack, 15]]],
  rnd_6: [scaledSeqAndAck, (f) => ["1010", f.crc3, "0", [f.ack, 16], f.msn, [f.seq / f.size, 4]]],
  rnd_7: [ackAndWindow, (f) => ["101111", [f.ack, 18], [f.window, 16], ...tail(f)]],
  rnd_8: [closing, (f) => ["10110", "11", "0", f.crc7, f.msn, "0", [64, 3], "0", [f.seq, 16], [f.ack, 16]]],
  seq_1: [seqOnly, (f) => ["1010", [f.offset, 4], [f.seq, 16], ...tail(f)]],
  seq_2: [() => ({}), (f) => ["11010", [f.offset, 7], [f.seq / f.size, 4], ...tail(f)]],
  seq_3: [ackOnly, (f) => ["1001", [f.offset, 4], [f.ack, 16], ...tail(f)]],
  seq_4: [scaledAck, (f) => ["0", [f.ack / 1448, 4], [f.offset, 3], ...tail(f)]],
  seq_5: [both, (f) => ["1000", [f.offset, 4], [f.ack, 16], [f.seq, 16], ...tail(f)]],
  seq_6: [scaledSeqAndAck, (f) => ["11011", [f.seq / f.size, 4], [f.offset, 7], [f.ack, 16], ...tail(f)]],
  seq_7: [ackAndWindow, (f) => ["1100", [f.window, 15], [f.offset, 5], [f.ack, 16], ...tail(f)]],
  seq_8: [
    closing,
    (f) => ["1011", [f.offset, 4], "0", f.crc7, f.msn, "0", [64, 3], "0", [f.ack, 15], "11", [f.seq, 14]],
  ],
};

describe("base headers", () => {
  for (const [name, [change, layout]] of Object.entries(BASE_HEADERS)) {
    test(name, () => {
      const f = send(LAST, (n) => ({ ...change(n), version: name.startsWith("rnd") ? 6 : 4 }));
      assert.equal(f.written, hexOf(join(bits(...layout(f)), f.checksum)));
    });
  }

  test("co_common carries the fields that seldom change", () => {
    const rare = { ttl: 9, tos: 0xb8, fragment: 0, urgent: 3, window: 77, id: 9000, ack: 0x7000000, flags: 0x38 };
    const f = send(LAST, (n) => (n === LAST ? rare : {}));
    const flags = bits(
      "1111101",
      "0",
      "1",
      "1",
      "00",
      f.msn,
      "01",
      "11",
      "0111",
      "0",
      "0",
      "110",
      "00",
      "1",
      "0",
      f.crc7,
    );
    const fields = join(f.seq & 0xff, u32(f.ack), u16(77), u16(9000), u16(3), 0xb8, 9);
    assert.equal(f.written, hexOf(join(flags, fields, f.checksum)));
  });
});

describe("chains", () => {
  const ADDRESSES = hex("c0000201 c0000202");

  test("an IR packet has the static chain, the dynamic chain and every option", () => {
    const options = join(2, 4, u16(1460), 4, 2, 8, 10, u32(5), u32(0), 3, 3, 7, 0, 0, 0, 0, 0);
    const f = send(0, () => ({ flags: Flag.Syn, ack: 0, size: 0, options }));
    const statics = join(0, 6, ADDRESSES, u16(40000), u16(80));
    const ip = join(0b100, 0, 64, u16(100));
    const tcp = join(0b00110000, Flag.Syn, u16(f.wholeMsn), u32(1000), u16(1000), f.checksum);
    const list = join(hex("05 ad cb 90"), u16(1460), u32(5), u32(0), 7, 4 * 8);
    assert.equal(f.written, hexOf(withCrc8(Type.Ir, statics, ip, tcp, list)));
  });

  test("flags that rsf_index_enc cannot name take an IR-DYN packet", () => {
    const f = send(LAST, (n) => (n === LAST ? { flags: Flag.Fin | Flag.Rst } : {}));
    const tcp = join(0b00010000, 5, u16(f.wholeMsn), u32(f.seq), u32(f.ack), u16(1000), f.checksum, 0);
    assert.equal(f.written, hexOf(withCrc8(Type.IrDyn, 0b100, 0, 64, u16(100 + LAST), tcp)));
  });

  /** What follows a seq_2 base header. */
  const irregular = (f) => f.written.slice(6);

  test("timestamps take as few octets as reach from every reference", () => {
    for (const [step, field] of [
      [1, (value) => ["0", [value, 7]]],
      [100, (value) => ["10", [value, 14]]],
      [0, (value) => ["110", [value, 21]]],
      [2 ** 20, (value) => ["111", [value, 29]]],
    ]) {
      const f = send(LAST, (n) => ({ options: timestamp(0xfffffff0 + step * n, 5 + n) }));
      assert.equal(irregular(f), hexOf(join(f.checksum, bits(...field(0xfffffff0 + step * LAST)), 5 + LAST)));
    }
  });

  test("each SACK edge is an offset from the one before", () => {
    const f = send(LAST, (n) => ({ options: sack(5100 + n, 50000 + n, 2 ** 24 + 50000 + n, 6000 + n) }));
    const edges = bits("0", [100 + LAST, 15], "10", [44900, 22], "110", [2 ** 24, 29], "11111111", [
      -(2 ** 24) - 44000,
      32,
    ]);
    assert.equal(irregular(f), hexOf(join(f.checksum, 2, edges)));
    const same = send(LAST, () => ({ options: sack(5100, 5200) }));
    assert.equal(irregular(same), hexOf(join(same.checksum, 0)));
  });

  test("an unknown option is sent again only while it changes", () => {
    const changing = send(LAST, (n) => ({ options: join(30, 4, 7, n) }));
    assert.equal(irregular(changing), hexOf(join(changing.checksum, 0x00, 7, LAST)));
    const stable = send(LAST, () => ({ options: join(30, 4, 7, 7) }));
    assert.equal(irregular(stable), hexOf(join(stable.checksum, 0xff)));
  });

  test("ECN bits take one octet while they change, and none once they rest", () => {
    const f = send(LAST, (n) => ({ tos: 2 + (n % 2), flags: Flag.Ack | Flag.Ece }));
    assert.equal(irregular(f), hexOf(join(bits("10", "0000", "01"), f.checksum)));
    const rested = send(60, (n) => ({ tos: n < 5 ? 3 : 2 }));
    assert.equal(irregular(rested), hexOf(rested.checksum));
  });

  test("an IP-ID that turns to zero is left out", () => {
    const f = send(LAST, (n) => ({ id: n < 10 ? 100 + n : 0, options: timestamp(n, n) }));
    assert.equal(f.written, hexOf(join(bits(...BASE_HEADERS.rnd_2[1](f)), f.checksum, LAST, LAST)));
  });

  test("a random IP-ID stands in the irregular chain, and a byte-swapped one does not", () => {
    const random = send(LAST, (n) => ({ id: (n * 20011) & 0xffff }));
    assert.equal(random.written.slice(4), hexOf(join(u16(LAST * 20011), random.checksum)));
    const swapped = send(LAST, (n) => ({ id: ((n + 1) << 8) | 3 }));
    assert.equal(irregular(swapped), hexOf(swapped.checksum));
  });
});
