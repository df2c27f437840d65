import { InputError } from "../../tools/errors.js";

export interface CapturedFrame {
  /** Microseconds since 1970. */
  time: number;
  linkType: number;
  bytes: Buffer;
  /** The snap length cut it. */
  isCut: boolean;
}

/** A format's reader yields frames, and returns whether the file ended where a record does. */
export type FrameReader = Generator<CapturedFrame, boolean>;

/** tcpdump's largest snap length, and room for what pcapng adds. */
export const LONGEST_RECORD: number = 262144 + 4096;

export function checkRecordSize(path: string, size: number, limit: number = LONGEST_RECORD): void {
  if (size > limit) throw new InputError(`${path}: damaged: a record claims ${size} bytes, and the limit is ${limit}`);
}

/** Reads a file's numbers in its own byte order. */
export class ByteOrder {
  constructor(readonly isLittle: boolean) {}

  u16(bytes: Buffer, at: number): number {
    return this.isLittle ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at);
  }

  u32(bytes: Buffer, at: number): number {
    return this.isLittle ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }
}
