import { Reader, Writer } from "../../base/cursor";

/** The header of control and data messages (RFC 2661 section 3.1). */
export namespace Header {
  export const CONTROL: u32 = 0x8000;
  export const LENGTH: u32 = 0x4000;
  export const SEQUENCE: u32 = 0x0800;
  export const PRIORITY: u32 = 0x0100;
  const OFFSET: u32 = 0x0200;
  const VERSION_MASK: u32 = 0x000f;
  const VERSION: u32 = 2;
  export const OF_CONTROL: u32 = CONTROL | LENGTH | SEQUENCE;

  // What `read` found.
  export let flags: u32 = 0;
  export let tunnelId: u32 = 0;
  export let sessionId: u32 = 0;
  export let ns: u32 = 0;
  export let nr: u32 = 0;

  export function write(bits: u32, tunnel: u32, session: u32, sent: u32, expected: u32, payloadSize: u32): void {
    Writer.write16(bits | VERSION);
    if (bits & LENGTH) Writer.write16((bits & SEQUENCE ? 12 : 8) + payloadSize);
    Writer.write16(tunnel);
    Writer.write16(session);
    if (bits & SEQUENCE) Writer.write32((sent << 16) | (expected & 0xffff));
  }

  /** Leaves the Reader on the payload; false if the header is malformed. */
  export function read(data: usize, size: u32): bool {
    Reader.open(data, size);
    flags = Reader.read16();
    const length = flags & LENGTH ? Reader.read16() : size;
    tunnelId = Reader.read16();
    sessionId = Reader.read16();
    if (flags & SEQUENCE) {
      ns = Reader.read16();
      nr = Reader.read16();
    }
    const padding = flags & OFFSET ? Reader.read16() : 0;
    const headerSize = u32(Reader.at - data) + padding;
    if (Reader.failed || (flags & VERSION_MASK) != VERSION || length > size || length < headerSize) return false;
    Reader.open(data + headerSize, length - headerSize);
    return !(flags & CONTROL) || (flags & (OF_CONTROL | OFFSET)) == OF_CONTROL;
  }
}
