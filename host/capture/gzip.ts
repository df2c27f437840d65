// Node's zlib streams only asynchronously, and captures are read in step with a simulation.
import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  ZStream,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
} from "pako";
import { InputError } from "../../tools/errors.js";
import type { Fill } from "./input.js";
import type { ByteSource } from "./source.js";

const MAGIC = 0x1f8b;
/** The largest window, with a gzip wrapper. */
const GZIP_WINDOW_BITS = 15 + 16;
const PACKED_BYTES = 1 << 12;

export function isGzip(start: Buffer): boolean {
  return start.length >= 2 && start.readUInt16BE(0) === MAGIC;
}

/** Unpacks gzip members, one after another, no further ahead than it is asked. */
export class Gunzip {
  /** The file ended within a member. */
  isCutOff: boolean = false;
  private readonly stream = new ZStream();
  private isBetweenMembers = false;

  constructor(private readonly packed: ByteSource) {
    zlibInflateInit2(this.stream, GZIP_WINDOW_BITS);
  }

  readonly fill: Fill = (into) => {
    const { stream, packed } = this;
    Object.assign(stream, { output: into, next_out: 0, avail_out: into.length });
    while (stream.next_out === 0 && !this.isCutOff) {
      if (this.isBetweenMembers) {
        // As gzip does, pass over what follows the last member.
        if (!isGzip(packed.peek(2))) break;
        zlibInflateReset(stream);
      }
      const input = packed.peek(PACKED_BYTES);
      Object.assign(stream, { input, next_in: 0, avail_in: input.length });
      const status = zlibInflate(stream, Z_NO_FLUSH);
      packed.read(stream.next_in);
      this.isBetweenMembers = status === Z_STREAM_END;
      this.isCutOff = status === Z_BUF_ERROR;
      if (status !== Z_OK && !this.isBetweenMembers && !this.isCutOff)
        throw new InputError(`${packed.path}: damaged gzip data: ${stream.msg}`);
    }
    return stream.next_out;
  };
}
