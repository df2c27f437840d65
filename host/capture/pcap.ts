// The classic pcap format, read and written.
import { InputError } from "../../tools/errors.js";
import { ByteOrder, checkRecordSize, type FrameReader } from "./frame.js";
import type { ByteSource } from "./source.js";

const MICROSECOND_MAGIC = 0xa1b2c3d4;
const NANOSECOND_MAGIC = 0xa1b23c4d;
const FILE_HEADER = 24;
const RECORD_HEADER = 16;
const SNAP_LENGTH = 262144;

function isMagic(word: number): boolean {
  return word === MICROSECOND_MAGIC || word === NANOSECOND_MAGIC;
}

export function isPcap(start: Buffer): boolean {
  return start.length >= 4 && (isMagic(start.readUInt32LE(0)) || isMagic(start.readUInt32BE(0)));
}

export function* readPcap(source: ByteSource): FrameReader {
  const header = source.read(FILE_HEADER);
  if (header.length < FILE_HEADER) throw new InputError(`${source.path}: cut off within its pcap header`);
  const order = new ByteOrder(isMagic(header.readUInt32LE(0)));
  const ticksPerMicrosecond = order.u32(header, 0) === NANOSECOND_MAGIC ? 1000 : 1;
  const linkType = order.u32(header, 20) & 0xffff;
  for (;;) {
    const record = source.read(RECORD_HEADER);
    if (record.length < RECORD_HEADER) return record.length === 0;
    const size = order.u32(record, 8);
    checkRecordSize(source.path, size);
    const bytes = source.read(size);
    if (bytes.length < size) return false;
    const time = order.u32(record, 0) * 1e6 + Math.floor(order.u32(record, 4) / ticksPerMicrosecond);
    yield { time, linkType, bytes, isCut: size < order.u32(record, 12) };
  }
}

export function pcapHeader(linkType: number): Buffer {
  const header = Buffer.alloc(FILE_HEADER);
  header.writeUInt32LE(MICROSECOND_MAGIC, 0);
  header.writeUInt16LE(2, 4);
  header.writeUInt16LE(4, 6);
  header.writeUInt32LE(SNAP_LENGTH, 16);
  header.writeUInt32LE(linkType, 20);
  return header;
}

export function pcapRecordHeader(time: number, size: number): Buffer {
  const microseconds = Math.max(0, Math.round(time));
  const header = Buffer.allocUnsafe(RECORD_HEADER);
  header.writeUInt32LE(Math.floor(microseconds / 1e6) >>> 0, 0);
  header.writeUInt32LE(microseconds % 1e6, 4);
  header.writeUInt32LE(size, 8);
  header.writeUInt32LE(size, 12);
  return header;
}
