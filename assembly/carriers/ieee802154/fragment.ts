// The fragmentation headers (RFC 4944 section 5.3).
import { Reader, Writer } from "../../base/cursor";
import { FRAGMENT_UNIT } from "../../compress/lowpan/compressor";

const FRAG1: u32 = 0xc0;
const FRAGN: u32 = 0xe0;
const DISPATCH: u32 = 0xf8;

export namespace Fragment {
  export const LONGEST_DATAGRAM: u32 = 0x7ff;
  export const OFFSET: u32 = 4;

  /** Of the header just read, in bytes of the uncompressed packet. */
  export let datagramSize: u32 = 0;
  export let offset: u32 = 0;
  export let tag: u32 = 0;

  export function isFirst(octet: u32): bool {
    return (octet & DISPATCH) == FRAG1;
  }

  export function isLater(octet: u32): bool {
    return (octet & DISPATCH) == FRAGN;
  }

  export function write(size: u32, datagramTag: u32, at: u32): void {
    Writer.write16(((at == 0 ? FRAG1 : FRAGN) << 8) | size);
    Writer.write16(datagramTag);
    if (at != 0) Writer.write8(at / FRAGMENT_UNIT);
  }

  export function read(): void {
    const hasOffset = isLater(Reader.peek8());
    datagramSize = Reader.read16() & LONGEST_DATAGRAM;
    tag = Reader.read16();
    offset = hasOffset ? Reader.read8() * FRAGMENT_UNIT : 0;
  }
}
