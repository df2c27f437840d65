// The default encoding of differences (RFC 2508 section 3.3.4).
import { Reader, Writer } from "../../../base/cursor";

const TWO_OCTETS: i32 = 0x80;
const THREE_OCTETS: i32 = 0x4000;
const LIMIT: i32 = 0x400000;

export function isEncodable(delta: i32): bool {
  return delta >= -THREE_OCTETS && delta < LIMIT;
}

/** A negative value takes the code that a small positive one leaves unused in a longer form. */
export function writeDelta(delta: i32): void {
  if (delta >= 0 && delta < TWO_OCTETS) {
    Writer.write8(delta);
  } else if (delta >= -TWO_OCTETS && delta < THREE_OCTETS) {
    Writer.write16(0x8000 | (delta < 0 ? delta + TWO_OCTETS : delta));
  } else {
    const code = delta < 0 ? delta + THREE_OCTETS : delta;
    Writer.write8(0xc0 | (code >> 16));
    Writer.write16(code);
  }
}

export function readDelta(): i32 {
  const first = i32(Reader.read8());
  if (first < 0x80) return first;
  const isLong = first >= 0xc0;
  const code = isLong ? ((first & 0x3f) << 16) | i32(Reader.read16()) : ((first & 0x3f) << 8) | i32(Reader.read8());
  const least = isLong ? THREE_OCTETS : TWO_OCTETS;
  return code < least ? code - least : code;
}
