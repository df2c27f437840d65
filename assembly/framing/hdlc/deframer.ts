import { Counter } from "../../abi";
import { load8, store8 } from "../../base/bytes";
import { CRC8_INITIAL, crc8, fcs32 } from "../../base/crc";
import { Fcs16 } from "../../base/fcs16";
import { drop } from "../../base/report";
import { HAS_FCS32, HAS_FRAGMENTS, HAS_QOS } from "../../config";
import { ESCAPE, ESCAPE_BIT, FCS_SIZE, FCS32_SIZE, FLAG, FSE, isMapped, SUSPEND } from "./octets";
import { Plain } from "./plain";

/** With a 16-bit FCS, this makes the four octets of RFC 1662 section 4.3. */
const LEAST_CONTENT: u32 = 2;

/** The flag at which the last `push` stopped, or 0. */
export let stoppedAt: u32 = 0;

/** Collects line bytes, cut anywhere, into one frame. */
@unmanaged
export class Deframer {
  start: usize;
  to: usize;
  limit: usize;
  /** What the frame has taken on the line so far. */
  lineBytes: u32;
  private fcs: u32;
  /** ESCAPE_BIT after an escape, otherwise 0. */
  flip: u16;
  overflowed: bool;
  /** Without an FSE, a real-time frame needs no second pass. */
  holdsFse: bool;

  /** Forgets the frame so far, and collects the next at `start`. */
  restart(start: usize): void {
    this.start = start;
    this.to = start;
    this.lineBytes = 0;
    this.fcs = Fcs16.START;
    this.flip = 0;
    this.overflowed = false;
    this.holdsFse = false;
  }

  get size(): u32 {
    return u32(this.to - this.start);
  }

  moveTo(start: usize): void {
    const size = this.size;
    memory.copy(start, this.start, size);
    this.start = start;
    this.to = start + size;
  }

  /** Reads until `end` or just past a flag, and returns where it stopped. */
  push(from: usize, end: usize, accm: u32, seesSuspend: bool): usize {
    let at = from;
    let to = this.to;
    let flip: u32 = this.flip;
    Plain.sum = this.fcs;
    stoppedAt = 0;
    while (at < end) {
      if (flip == 0) {
        const count = Plain.copy(at, to, u32(min(end - at, this.limit - to)), accm);
        at += count;
        to += count;
        if (at == end) break;
      }
      const byte = load8(at++);
      if (byte == FLAG || (HAS_QOS && byte == SUSPEND && seesSuspend)) {
        stoppedAt = byte;
        break;
      }
      if (isMapped(byte, accm)) continue;
      if (byte == ESCAPE && flip == 0) {
        flip = ESCAPE_BIT;
        continue;
      }
      if (HAS_FRAGMENTS && (byte ^ flip) == FSE) this.holdsFse = true;
      if (to < this.limit) store8(to++, byte ^ flip);
      else this.overflowed = true;
      Plain.sum = Fcs16.addByte(Plain.sum, byte ^ flip);
      flip = 0;
    }
    this.to = to;
    this.fcs = Plain.sum;
    this.flip = u16(flip);
    this.lineBytes += u32(at - from);
    return at;
  }

  /** Whether the frame ends in a good FCS of this size. It must be at least that long. */
  passes(fcsSize: u32): bool {
    const content = this.size - fcsSize;
    if (HAS_FCS32 && fcsSize == FCS32_SIZE) return fcs32(this.start, content) == load<u32>(this.start + content);
    if (HAS_QOS && fcsSize < FCS_SIZE) {
      return fcsSize == 0 || (crc8(CRC8_INITIAL, this.start, content) ^ 0xff) == load8(this.start + content);
    }
    return Fcs16.register(this.fcs) == Fcs16.GOOD;
  }

  /** At a flag: the frame's size without its FCS, 0 if it is empty, or Result.Dropped. */
  judge(fcsSize: u32): i32 {
    const size = this.size;
    if (this.flip != 0) return drop(Counter.DropAbortedFrame);
    if (size == 0) return 0;
    if (this.overflowed) return drop(Counter.DropLongFrame);
    if (size < LEAST_CONTENT + fcsSize) return drop(Counter.DropRuntFrame);
    return this.passes(fcsSize) ? size - fcsSize : drop(Counter.DropBadFcs);
  }
}
