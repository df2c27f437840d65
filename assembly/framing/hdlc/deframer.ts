import { Counter } from "../../abi";
import { load8, store8 } from "../../base/bytes";
import { FCS16_GOOD, FCS16_INITIAL, Fcs16 } from "../../base/crc";
import { INBOX, INBOX_BYTES } from "../../base/frame";
import { drop } from "../../base/report";
import { ESCAPE, ESCAPE_BIT, FCS_SIZE, FLAG, isMapped, isPlainWord } from "./octets";

/** RFC 1662 section 4.3. */
const MIN_FRAME: u32 = 4;
const INBOX_END: usize = INBOX + INBOX_BYTES;

/** Collects line bytes, cut anywhere, into frames in the inbox. */
export namespace Deframer {
  /** After `push`: the size of the frame that ended, 0 if none did, or Result.Dropped. */
  export let result: i32 = 0;
  let filled: u32 = 0;
  let fcs: u32 = FCS16_INITIAL;
  /** ESCAPE_BIT after an escape, otherwise 0. */
  let flip: u32 = 0;
  let overflowed: bool = false;

  export function reset(): void {
    filled = 0;
    fcs = FCS16_INITIAL;
    flip = 0;
    overflowed = false;
  }

  /** Reads until `end` or just past a flag, and returns where it stopped. */
  export function push(at: usize, end: usize, accm: u32): usize {
    let to = INBOX + filled;
    let sum = fcs;
    let sawFlag = false;
    while (at < end) {
      if (flip == 0) {
        for (const stop = at + min(end - at, INBOX_END - to); stop - at >= 4; at += 4, to += 4) {
          const word = load<u32>(at);
          if (!isPlainWord(word, accm)) break;
          store<u32>(to, word);
          sum = Fcs16.addWord(sum, word);
        }
        if (at == end) break;
      }
      const byte = load8(at++);
      if (byte == FLAG) {
        sawFlag = true;
        break;
      }
      if (isMapped(byte, accm)) continue;
      if (byte == ESCAPE && flip == 0) {
        flip = ESCAPE_BIT;
        continue;
      }
      if (to < INBOX_END) store8(to++, byte ^ flip);
      else overflowed = true;
      sum = Fcs16.addByte(sum, byte ^ flip);
      flip = 0;
    }
    filled = u32(to - INBOX);
    fcs = sum;
    result = 0;
    if (sawFlag) {
      result = judge();
      reset();
    }
    return at;
  }

  function judge(): i32 {
    if (flip != 0) return drop(Counter.DropAbortedFrame);
    if (filled == 0) return 0;
    if (overflowed) return drop(Counter.DropLongFrame);
    if (filled < MIN_FRAME) return drop(Counter.DropRuntFrame);
    if (fcs != FCS16_GOOD) return drop(Counter.DropBadFcs);
    return filled - FCS_SIZE;
  }
}
