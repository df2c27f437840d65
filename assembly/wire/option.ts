import { load8 } from "../base/bytes";
import { Writer } from "../base/cursor";

/** The answer to one option of a Configure-Request, as the code of the reply that would carry it. */
export enum Verdict {
  Ack = 2,
  Nak = 3,
  Reject = 4,
}

/** A PPP configuration option (RFC 1661 section 6), read in place. */
export namespace Option {
  export const DATA: usize = 2;
  /** The same type in IPCP and IPv6CP. Its data starts with a protocol number. */
  export const IP_COMPRESSION_PROTOCOL: u32 = 2;

  export function typeOf(option: usize): u32 {
    return load8(option);
  }

  export function size(option: usize): u32 {
    return load8(option + 1);
  }

  /** Whether whole options, and nothing else, fill the bytes up to `end`. */
  export function areWellFormed(option: usize, end: usize): bool {
    for (; option < end; option += size(option)) {
      if (end - option < DATA || size(option) < DATA || size(option) > end - option) return false;
    }
    return true;
  }

  export function begin(type: u32, dataSize: u32): void {
    Writer.write8(type);
    Writer.write8(u32(DATA) + dataSize);
  }

  export function write16(type: u32, value: u32): void {
    begin(type, 2);
    Writer.write16(value);
  }

  export function write32(type: u32, value: u32): void {
    begin(type, 4);
    Writer.write32(value);
  }
}
