// The inner loop of both directions: bytes that need no transparency are copied a word at a time.
import { Fcs16 } from "../../base/fcs16";
import { HAS_FRAGMENTS, HAS_QOS } from "../../config";

const ONES: u32 = 0x01010101;
const TOPS: u32 = 0x80808080;
/** Takes 0x7D to 0x7F, and with QOSPPP 0x7C, to 0x80 or above. */
const FLAG_LIFT: u32 = HAS_QOS ? 4 * ONES : 3 * ONES;
/** Turns an FSE into 0x7F. */
const FSE_KEY: u32 = 0xa1a1a1a1;

/**
 * Sets the top bit of each byte that is a flag, an escape, an FSE or below `lowest`. A few neighbours
 * of these get it too, and are found harmless by the caller.
 */
function marksOf(word: u32, lowest: u32): u32 {
  const marks = ((word + FLAG_LIFT) | (word - lowest)) & ~word;
  return (HAS_FRAGMENTS ? marks | (((word ^ FSE_KEY) + ONES) & ~(word ^ FSE_KEY)) : marks) & TOPS;
}

function lowestFor(accm: u32): u32 {
  return accm != 0 ? 0x20 * ONES : 0;
}

export namespace Plain {
  /** Whether the low two bytes of a word are sure to need no attention. */
  export function isPair(word: u32, accm: u32): bool {
    return marksOf(word, lowestFor(accm)) << 16 == 0;
  }

  /** The frame's Fcs16 sum, before and after `copy`. */
  export let sum: u32 = 0;

  /**
   * Copies up to `most` bytes, stops before one that may need attention, and returns how many. It reads
   * and writes up to COPY_SLACK bytes further.
   */
  export function copy(from: usize, to: usize, most: u32, accm: u32): u32 {
    const lowest = lowestFor(accm);
    let running = sum;
    let done: u32 = 0;
    let word: u32 = 0;
    let marks: u32 = 0;
    for (; ; done += 4) {
      word = load<u32>(from + done);
      store<u32>(to + done, word);
      marks = marksOf(word, lowest);
      if (marks != 0 || done + 4 > most) break;
      running = Fcs16.addWord(running, word);
    }
    const rest = min<u32>(most - done, marks << 8 == 0 ? 3 : marks << 16 == 0 ? 2 : marks << 24 == 0 ? 1 : 0);
    sum = rest != 0 ? Fcs16.addPart(running, word, rest) : running;
    return done + rest;
  }
}
