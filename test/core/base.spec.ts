import { addBytes, fold } from "../../assembly/base/checksum";
import { Clock } from "../../assembly/base/clock";
import {
  CRC3_INITIAL,
  CRC3_TABLE,
  CRC7_INITIAL,
  CRC7_TABLE,
  CRC8_INITIAL,
  crc8,
  crcBytes,
  fcs32,
  fillCrcTables,
} from "../../assembly/base/crc";
import { Reader, Writer } from "../../assembly/base/cursor";
import { Fcs16 } from "../../assembly/base/fcs16";
import { Ring } from "../../assembly/base/ring";
import { Plain } from "../../assembly/framing/hdlc/plain";

/** "123456789", whose CRC is each algorithm's published check value. */
const CHECK = memory.data<u8>([0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39]);
const buffer = memory.data(64, 4);
const ring = changetype<Ring>(memory.data(offsetof<Ring>(), 4));

describe("CRCs", () => {
  beforeAll(fillCrcTables);

  it("give the check values of CRC-3/ROHC, CRC-7/ROHC and CRC-8/ROHC", () => {
    expect(crcBytes(CRC3_TABLE, CRC3_INITIAL, CHECK, 9)).toBe(0x6);
    expect(crcBytes(CRC7_TABLE, CRC7_INITIAL, CHECK, 9)).toBe(0x53);
    expect(crc8(CRC8_INITIAL, CHECK, 9)).toBe(0xd0);
  });

  it("give the check values of FCS-16 and FCS-32, and RFC 1662's good FCS", () => {
    let fcs = Fcs16.START;
    for (let at: usize = 0; at < 9; at++) fcs = Fcs16.addByte(fcs, load<u8>(CHECK + at));
    expect(Fcs16.register(fcs) ^ 0xffff).toBe(0x906e);
    expect(Fcs16.register(Fcs16.addByte(Fcs16.addByte(fcs, 0x6e), 0x90))).toBe(Fcs16.GOOD);
    expect(fcs32(CHECK, 9)).toBe(0xcbf43926);
  });

  it("give the FCS-16 of the RFC's bitwise definition, by byte, by word and by part of one", () => {
    let sum = Fcs16.START;
    let register: u32 = 0xffff;
    for (let word: u32 = 1, turn = 0; turn < 2000; turn++, word = word * 1664525 + 1013904223) {
      const before = sum;
      for (let count: u32 = 1; count <= 4; count++) {
        const byte = (word >> (8 * count - 8)) & 0xff;
        register ^= byte;
        for (let bit = 0; bit < 8; bit++) register = (register >> 1) ^ (register & 1 ? 0x8408 : 0);
        sum = Fcs16.addByte(sum, byte);
        expect(Fcs16.register(sum)).toBe(register);
        expect(count == 4 ? Fcs16.addWord(before, word) : Fcs16.addPart(before, word, count)).toBe(sum);
      }
    }
  });
});

describe("the Internet checksum", () => {
  it("sums RFC 1071's example", () => {
    const example = memory.data<u8>([0x00, 0x01, 0xf2, 0x03, 0xf4, 0xf5, 0xf6, 0xf7]);
    expect(bswap<u16>(u16(fold(addBytes(0, example, 8))))).toBe(0xddf2);
    expect(bswap<u16>(u16(fold(addBytes(0, example, 3))))).toBe(0xf201);
  });
});

describe("the word loop of HDLC-like framing", () => {
  it("never passes a flag, an escape or a mapped character, in any lane and beside any byte", () => {
    const bytes = memory.data(16, 4);
    let misses = 0;
    for (let pair: u32 = 0; pair < 0x10000; pair++) {
      const byte = pair & 0xff;
      for (let lane: u32 = 0; lane < 4; lane++) {
        memory.fill(bytes, u8(pair >> 8), 8);
        store<u8>(bytes + lane, byte);
        if ((byte == 0x7d || byte == 0x7e) && Plain.copy(bytes, bytes + 8, 4, 0) > lane) misses++;
        if (byte < 0x20 && Plain.copy(bytes, bytes + 8, 4, 1) > lane) misses++;
      }
    }
    expect(misses).toBe(0);
    store<u32>(bytes, 0x41424344);
    expect(Plain.copy(bytes, bytes + 8, 4, 1)).toBe(4);
  });
});

describe("cursors", () => {
  it("read zeros past the end, and remember it", () => {
    Reader.open(CHECK, 3);
    expect(Reader.read16()).toBe(0x3132);
    expect(Reader.failed).toBe(false);
    expect(Reader.read16()).toBe(0);
    expect(Reader.failed).toBe(true);
  });

  it("write nothing past the end", () => {
    store<u32>(buffer, 0);
    Writer.open(buffer, 3);
    Writer.write32(0x01020304);
    expect(Writer.failed).toBe(true);
    expect(load<u32>(buffer)).toBe(0x0201);
  });
});

describe("a ring", () => {
  beforeEach(() => {
    ring.init(buffer, 64);
  });

  it("starts a record at the front rather than split it", () => {
    ring.commit(ring.reserve(20), 20, 1);
    ring.commit(ring.reserve(20), 20, 2);
    expect(ring.reserve(20)).toBe(0);
    ring.pop();
    ring.commit(ring.reserve(20), 20, 3);
    expect(ring.reserve(1)).toBe(0);
    expect(ring.frontTag).toBe(2);
    ring.pop();
    expect(ring.frontTag).toBe(3);
    expect(ring.frontData).toBe(buffer + 4);
    ring.pop();
    expect(ring.isEmpty).toBe(true);
  });

  it("keeps a reservation while it drains", () => {
    ring.commit(ring.reserve(8), 8, 1);
    const reserved = ring.reserve(40);
    ring.pop();
    ring.commit(reserved, 30, 2);
    expect(ring.frontData).toBe(reserved);
    expect(ring.frontSize).toBe(30);
  });

  it("offers its whole size once it is empty", () => {
    ring.commit(ring.reserve(8), 8, 1);
    ring.pop();
    expect(ring.reserve(60)).toBe(buffer + 4);
    expect(ring.reserve(61)).toBe(0);
  });
});

describe("the clock", () => {
  it("times a period across its wrap", () => {
    Clock.now = 50;
    expect(Clock.since(0xffffffce)).toBe(100);
    expect(Clock.left(0xffffffce, 130)).toBe(30);
  });

  it("ends a period if it steps back", () => {
    Clock.now = 50;
    expect(Clock.left(60, 130)).toBe(0);
    expect(Clock.since(60)).toBe(0);
  });
});
