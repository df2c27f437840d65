import { Counter } from "../../abi";
import { load8, store8 } from "../../base/bytes";
import { CRC8_INITIAL, crc8, FCS16_GOOD, FCS16_INITIAL, Fcs16, fcs32 } from "../../base/crc";
import { drop } from "../../base/report";
import { HAS_FCS32, HAS_QOS } from "../../config";
import { ESCAPE, ESCAPE_BIT, FCS_SIZE, FCS32_SIZE, FLAG, isMapped, isPlainByte, isPlainWord, SUSPEND } from "./octets";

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
  /** Keeps the record a multiple of four bytes. */
  padding: u8;

  /** Forgets the frame so far, and collects the next at `start`. */
  restart(start: usize): void {
    this.start = start;
    this.to = start;
    this.lineBytes = 0;
    this.fcs = FCS16_INITIAL;
    this.flip = 0;
    this.overflowed = false;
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
    const limit = this.limit;
    let at = from;
    let to = this.to;
    let sum = this.fcs;
    let flip: u32 = this.flip;
    stoppedAt = 0;
    while (at < end) {
      if (flip == 0) {
        for (const stop = at + (min(end - at, limit - to) & ~3); at < stop; at += 4, to += 4) {
          const word = load<u32>(at);
          if (!isPlainWord(word, accm)) break;
          store<u32>(to, word);
          sum = Fcs16.addWord(sum, word);
        }
        for (const stop = at + min(end - at, limit - to); at < stop; at++, to++) {
          const byte = load8(at);
          if (!isPlainByte(byte, accm)) break;
          store8(to, byte);
          sum = Fcs16.addByte(sum, byte);
        }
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
      if (to < limit) store8(to++, byte ^ flip);
      else this.overflowed = true;
      sum = Fcs16.addByte(sum, byte ^ flip);
      flip = 0;
    }
    this.to = to;
    this.fcs = sum;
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
    return this.fcs == FCS16_GOOD;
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
