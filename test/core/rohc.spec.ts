import { load16, load32 } from "../../assembly/base/bytes";
import { Reader, Writer } from "../../assembly/base/cursor";
import { Distance, Field, setValue, WINDOW_BYTES, Window } from "../../assembly/compress/rohc/compressor/window";
import { decodeLsb, lsbCovers, snShift, tsShift } from "../../assembly/compress/rohc/encoding/lsb";
import { readVariable, writeVariable } from "../../assembly/compress/rohc/encoding/variable";
import { Feedback, readFeedback, writeFeedback } from "../../assembly/compress/rohc/formats/feedback";

const buffer = memory.data(32, 4);
const feedback = changetype<Feedback>(memory.data(offsetof<Feedback>(), 4));
const window = changetype<Window>(memory.data(WINDOW_BYTES, 4));

function encoded(value: u32): u32 {
  Writer.open(buffer, 4);
  writeVariable(value);
  const size = u32(Writer.at - buffer);
  Reader.open(buffer, size);
  expect(readVariable()).toBe(value);
  return load32(buffer) >> (32 - 8 * size);
}

function add(sn: u32, width: u32): void {
  setValue(Field.Sn, sn);
  window.add(sn, 0, width);
}

function expectDistance(sn: u32, near: i32, far: i32): void {
  setValue(Field.Sn, sn);
  window.measure(Field.Sn, false);
  expect(Distance.near).toBe(near);
  expect(Distance.far).toBe(far);
}

describe("LSB encoding", () => {
  it("has the shifts of RFC 3095 section 5.7", () => {
    expect(snShift(4, false)).toBe(1);
    expect(snShift(5, false)).toBe(0);
    expect(snShift(9, false)).toBe(15);
    expect(snShift(9, true)).toBe(-1);
    expect(tsShift(6, false)).toBe(15);
    expect(tsShift(6, true)).toBe(31);
  });

  it("decodes a value exactly when it is covered, across the wrap", () => {
    for (let distance: i32 = -40; distance < 40; distance++) {
      const value: u32 = 0xfffffff8 + distance;
      expect(decodeLsb(value & 31, 5, 0xfffffff8, 7) == value).toBe(distance >= -7 && distance <= 24);
      expect(lsbCovers(distance, distance, 5, 7)).toBe(distance >= -7 && distance <= 24);
    }
  });
});

describe("self-describing values", () => {
  it("end where RFC 3095 section 4.5.6 says", () => {
    expect(encoded(127)).toBe(0x7f);
    expect(encoded(128)).toBe(0x8080);
    expect(encoded(16383)).toBe(0xbfff);
    expect(encoded(2097151)).toBe(0xdfffff);
    expect(encoded(536870911)).toBe(0xffffffff);
  });
});

describe("feedback", () => {
  it("is written as in the examples of RFC 3095 section 5.7.6.11", () => {
    feedback.clear();
    feedback.cid = 8;
    feedback.sn = 17;
    feedback.mode = 3;
    feedback.snBits = 12;
    expect(writeFeedback(feedback, false, buffer)).toBe(4);
    expect(load32(buffer)).toBe(0xf3e83011);
    feedback.snBits = 8;
    expect(writeFeedback(feedback, true, buffer)).toBe(3);
    expect(load32(buffer) >> 8).toBe(0xf20811);
    feedback.cid = 0;
    expect(writeFeedback(feedback, false, buffer)).toBe(2);
    expect(load16(buffer)).toBe(0xf111);
  });

  it("joins SN options, and passes over unknown ones", () => {
    Reader.open(memory.data<u8>([0xe8, 0x61, 0x23, 0xc2, 9, 9, 0x41, 0x45]), 8);
    expect(readFeedback(feedback, false)).toBe(true);
    expect(feedback.cid).toBe(8);
    expect(feedback.ackType).toBe(1);
    expect(feedback.sn).toBe(0x12345);
  });
});

describe("the window", () => {
  beforeEach(() => {
    window.restart(1);
  });

  it("is stale until as many packets as its width have carried the change", () => {
    for (let sn: u32 = 10; sn < 13; sn++) add(sn, 4);
    expect(window.pending).toBe(1);
    add(13, 4);
    expect(window.pending).toBe(0);
    expectDistance(14, 1, 4);
  });

  it("keeps every unacknowledged header in reach, however many", () => {
    for (let sn: u32 = 100; sn < 400; sn++) add(sn, 0);
    expect(window.acknowledge(99, 12)).toBe(false);
    expect(window.acknowledge(101, 12)).toBe(true);
    expect(window.pending).toBe(0);
    expectDistance(400, 1, 299);
  });
});
