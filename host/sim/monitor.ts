// Turns one direction of a line back into plain PPP frames, which is all that Wireshark can read.
// It hears every frame as it was sent, and learns the framing from LCP's Configure-Acks.
import { Protocol } from "../generated/abi.js";

const FLAG = 0x7e;
const ESCAPE = 0x7d;
const SUSPEND = 0x7c;
const FSE = 0xde;
const WHOLE_CLASS = 7;
const SLIP = { end: 0xc0, escape: 0xdb, escapedEnd: 0xdc };
const LCP_HEADER = [0xff, 0x03, 0xc0, 0x21];
const CONFIGURE_REQUEST = 1;
const CONFIGURE_ACK = 2;
const CODE_REJECT = 7;
const OPTION = { fcs: 9, numbered: 11, prefixes: 26, headerFormat: 27, qos: 0x55 };
const COMPACT_FORMATS = [11, 15];

function unescaped(bytes: number[]): number[] {
  return bytes.flatMap((byte, at) => (byte === ESCAPE ? [] : [bytes[at - 1] === ESCAPE ? byte ^ 0x20 : byte]));
}

/** Items of a type, a length and data. The length of an option counts all three; that of a prefix does not. */
function itemsOf(bytes: number[], uncounted: number): Map<number, number[]> {
  const items = new Map<number, number[]>();
  for (let at = 0, size = 0; at + 1 < bytes.length; at += size) {
    size = Math.max((bytes[at + 1] ?? 0) + uncounted, 2);
    items.set(bytes[at] ?? 0, bytes.slice(at + 2, at + size));
  }
  return items;
}

/** The PPP frame that a SLIP or CSLIP packet stands for. */
export function fromSlip(line: Uint8Array): number[] {
  const [first = 0, ...rest] = [...line].flatMap((byte, at) => {
    if (byte === SLIP.end || byte === SLIP.escape) return [];
    return line[at - 1] !== SLIP.escape ? [byte] : [byte === SLIP.escapedEnd ? SLIP.end : SLIP.escape];
  });
  if (first >= 0x80) return [Protocol.VjCompressed, first & 0x7f, ...rest];
  if (first >= 0x70) return [Protocol.VjUncompressed, first & 0x4f, ...rest];
  return [first >> 4 === 6 ? Protocol.Ipv6 : Protocol.Ipv4, first, ...rest];
}

export class Monitor {
  /** The options that this direction's sender has acknowledged, and so follows. */
  private options = new Map<number, number[]>();
  /** QOSPPP frames that are open, innermost last. */
  private nested: number[][] = [];
  private readonly suspended = new Map<number, number[]>();

  /** Takes the bytes up to a flag, and returns the frames that they complete, without escapes or FCS. */
  hear(line: Uint8Array): number[][] {
    let bytes = this.nested.pop() ?? [];
    for (const byte of line) {
      if (byte === SUSPEND && this.options.has(OPTION.qos)) {
        this.nested.push(bytes);
        bytes = [];
      } else if (byte !== FLAG) {
        bytes.push(byte);
      }
    }
    if (bytes.length === 0 || bytes.at(-1) === ESCAPE) return [];
    const frame = unescaped(bytes);
    const code = LCP_HEADER.every((byte, at) => frame[at] === byte) ? (frame[4] ?? 0) : undefined;
    if (code !== undefined && code <= CODE_REJECT) return [this.negotiate(code, frame)];

    const contents = frame.slice(0, this.options.get(OPTION.fcs)?.[0] === 4 ? -4 : -2);
    if (contents[0] === 0xff) return [contents];
    if (COMPACT_FORMATS.includes(this.options.get(OPTION.headerFormat)?.[0] ?? 0)) return this.reassemble(contents);
    const window = this.options.get(OPTION.numbered)?.[0];
    if (window === undefined) return [contents];
    return (contents[1] ?? 1) & 1 ? [] : [contents.slice(window < 8 ? 2 : 3)];
  }

  private negotiate(code: number, frame: number[]): number[] {
    const contents = frame.slice(0, LCP_HEADER.length + (frame[6] ?? 0) * 256 + (frame[7] ?? 0));
    if (code === CONFIGURE_ACK) this.options = itemsOf(contents.slice(8), 0);
    if (code === CONFIGURE_REQUEST) this.nested = [];
    return contents;
  }

  /** RFC 2687 section 6. */
  private reassemble(frame: number[]): number[][] {
    const prefixes = itemsOf(this.options.get(OPTION.prefixes) ?? [], 2);
    for (let at = 0; at < frame.length; ) {
      const header = frame[at] ?? 0;
      const field = (header >> 1) & 7;
      const number = field === WHOLE_CLASS ? field + ((header >> 4) & 7) : field;
      const packet = header & 0x80 ? (this.suspended.get(number) ?? []) : [...(prefixes.get(number) ?? [])];
      this.suspended.set(number, packet);
      for (at += header & 1 ? 1 : 2; ; ) {
        if (at >= frame.length) return packet.length > 0 ? [packet] : [];
        const byte = frame[at++] ?? 0;
        if (byte !== FSE) packet.push(byte);
        else if (((frame[at] ?? 0) & 0x8f) !== 0x8f) break;
        else {
          for (let bits = (frame[at++] ?? 0) & 0xf0; bits !== 0; bits = (bits << 1) & 0xf0) {
            packet.push(bits & 0x80 ? FSE : (frame[at++] ?? 0));
          }
        }
      }
    }
    return [];
  }
}
