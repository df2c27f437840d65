// The requests that the firmware serves. boards/firmware/service.h describes them.
import { crc32 } from "./crc.js";

export const SERVICE_VERSION: number = 1;

export enum Kind {
  Hello = 1,
  Fact = 2,
  Init = 3,
  Set = 4,
  Append = 5,
  Credential = 6,
  Status = 7,
  Counter = 8,
  Open = 9,
  Script = 10,
  Upload = 16,
  UploadData = 17,
  UploadEnd = 18,
  StartCodec = 32,
  StartLink = 33,
  Compress = 34,
  Decompress = 35,
  Send = 36,
  Receive = 37,
}

export enum Fact {
  AbiVersion = 0,
  CoreCrc = 1,
  BufferBytes = 2,
  FlashBytes = 3,
  RamBytes = 4,
  StackBytes = 5,
  Crashes = 6,
  SlotBytes = 7,
  Slot = 8,
  SenderCycles = 9,
  ReceiverCycles = 10,
  OutputCrc = 11,
  SenderWorst = 12,
  ReceiverWorst = 13,
  RingBytes = 14,
}

export enum Refusal {
  Unknown = -100,
  Locked = -101,
  Abi = -102,
  Size = -103,
  Order = -104,
  Crc = -105,
  Start = -106,
}

export const STEP_TICKS: number = 0x800000;
export const STEP_TRANSMIT: number = 0x1000000;

/** Takes the line back from the link. */
export const ATTENTION: Uint8Array = Uint8Array.of(0x7d, 0x7e, 0xdb, 0x54, 0x7e, 0x4c, 0x7e);

export interface Request {
  kind: Kind;
  a?: number;
  b?: number;
  bytes?: Uint8Array;
}

export interface Reply {
  kind: Kind;
  tag: number;
  result: number;
  bytes: Buffer;
}

const FLAG = 0x7e;
const ESCAPE = 0x7d;
const ESCAPE_BIT = 0x20;
const REPLY = 0x80;
const HEADER_BYTES = 12;
const CRC_BYTES = 4;
const LONGEST_FRAME = 65536;

/** A flag, and then the bytes and their CRC with escapes. */
export function framed(bytes: Uint8Array): Buffer {
  const crc = Buffer.alloc(CRC_BYTES);
  crc.writeUInt32LE(crc32(bytes));
  const line = [FLAG];
  for (const byte of Buffer.concat([bytes, crc])) {
    if (byte === FLAG || byte === ESCAPE) line.push(ESCAPE, byte ^ ESCAPE_BIT);
    else line.push(byte);
  }
  return Buffer.from(line);
}

export function encodeRequest({ kind, a = 0, b = 0, bytes = new Uint8Array() }: Request, tag: number): Buffer {
  const header = Buffer.from([kind, tag, bytes.length, bytes.length >> 8, ...new Uint8Array(8)]);
  header.writeUInt32LE(a >>> 0, 4);
  header.writeUInt32LE(b >>> 0, 8);
  return framed(Buffer.concat([header, bytes]));
}

function checked(frame: number[]): Buffer | undefined {
  if (frame.length <= CRC_BYTES) return undefined;
  const all = Buffer.from(frame);
  const bytes = all.subarray(0, -CRC_BYTES);
  return crc32(bytes) === all.readUInt32LE(bytes.length) ? bytes : undefined;
}

/** Finds what `framed` made among whatever else a line brings. */
export class FrameReader {
  private frame: number[] = [];
  private change = 0;

  /** Returns the frame that this byte ends, if it is a flag and the CRC is right. */
  next(byte: number): Buffer | undefined {
    const change = this.change;
    this.change = byte === ESCAPE ? ESCAPE_BIT : 0;
    if (byte === FLAG) return checked(this.frame.splice(0));
    if (byte !== ESCAPE && this.frame.length < LONGEST_FRAME) this.frame.push(byte ^ change);
    return undefined;
  }

  /** A reply says how long it is, and has no flag behind it. */
  nextReply(byte: number): Reply | undefined {
    this.next(byte);
    const [kind = 0, tag = 0, low = 0, high = 0] = this.frame;
    if (kind < REPLY || this.frame.length !== HEADER_BYTES + low + 256 * high + CRC_BYTES) return undefined;
    const bytes = checked(this.frame.splice(0));
    return bytes && { kind: kind - REPLY, tag, result: bytes.readInt32LE(4), bytes: bytes.subarray(HEADER_BYTES) };
  }
}
