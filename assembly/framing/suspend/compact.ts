import { load8 } from "../../base/bytes";
import { Fragment } from "../multilink/fragment";

const RESUMES: u32 = 0x80;
const IS_BASIC: u32 = 0x01;

/** The compact and extended compact fragment headers (RFC 2687 sections 4 and 5). */
export namespace Compact {
  /** Classes from this one up cannot be suspended. The sequence field tells them apart. */
  export const WHOLE_CLASS: u32 = 7;
  export const BASIC_CLASSES: u32 = 15;

  export function firstOctet(classNumber: u32, sequence: u32, resumes: bool, isExtended: bool): u32 {
    return (resumes ? RESUMES : 0) | ((sequence & 7) << 4) | (classNumber << 1) | (isExtended ? 0 : IS_BASIC);
  }

  export function secondOctet(sequence: u32): u32 {
    return ((sequence >> 2) & 0xfe) | 1;
  }

  export function wholeOctet(classNumber: u32): u32 {
    return firstOctet(WHOLE_CLASS, classNumber - WHOLE_CLASS, false, false);
  }

  /** The class that `wholeOctet` made this from, or 0. */
  export function wholeClassOf(octet: u32): u32 {
    return (octet & (RESUMES | 0x0f)) == wholeOctet(WHOLE_CLASS) ? WHOLE_CLASS + (octet >> 4) : 0;
  }

  /** Reads a header that has at least one octet, and returns where it ends; 0 if it is not valid. */
  export function read(at: usize, end: usize): usize {
    const first = load8(at++);
    Fragment.begins = !(first & RESUMES);
    Fragment.classNumber = (first >> 1) & 7;
    Fragment.sequence = (first >> 4) & 7;
    Fragment.mask = 7;
    if (!(first & IS_BASIC)) {
      if (at == end || !(load8(at) & 1)) return 0;
      Fragment.sequence |= (load8(at++) >> 1) << 3;
      Fragment.mask = 0x3ff;
    }
    if (Fragment.classNumber != WHOLE_CLASS) return at;
    Fragment.classNumber += Fragment.sequence;
    return Fragment.begins ? at : 0;
  }
}
