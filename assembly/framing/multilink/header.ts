import { load8, load16, load32, store16, store32 } from "../../base/bytes";
import { Fragment } from "./fragment";

const BEGINNING: u32 = 0x80;
const ENDING: u32 = 0x40;
const SHORT_MASK: u32 = 0xfff;
const LONG_MASK: u32 = 0xffffff;

/** The multilink header (RFC 1990 section 3), with classes (RFC 2686 section 4). */
export namespace Multilink {
  export const PROTOCOL: u32 = 0x003d;
  export const SHORT_CLASSES: u32 = 4;
  export const LONG_CLASSES: u32 = 16;

  export function headerSize(isShort: bool): u32 {
    return isShort ? 2 : 4;
  }

  export function write(at: usize, isShort: bool): void {
    const flags = (Fragment.begins ? BEGINNING : 0) | (Fragment.ends ? ENDING : 0);
    if (isShort) store16(at, (flags << 8) | (Fragment.classNumber << 12) | (Fragment.sequence & SHORT_MASK));
    else store32(at, (flags << 24) | (Fragment.classNumber << 26) | (Fragment.sequence & LONG_MASK));
  }

  /** False if the header is cut short. */
  export function read(at: usize, size: u32, isShort: bool): bool {
    if (size < headerSize(isShort)) return false;
    const first = load8(at);
    Fragment.begins = (first & BEGINNING) != 0;
    Fragment.ends = (first & ENDING) != 0;
    Fragment.classNumber = (first & 0x3f) >> (isShort ? 4 : 2);
    Fragment.mask = isShort ? SHORT_MASK : LONG_MASK;
    Fragment.sequence = (isShort ? load16(at) : load32(at)) & Fragment.mask;
    Fragment.data = at + headerSize(isShort);
    Fragment.size = size - headerSize(isShort);
    return true;
  }
}
