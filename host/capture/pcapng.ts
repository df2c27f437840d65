// The pcapng format, read.
import { InputError } from "../../tools/errors.js";
import { ByteOrder, type CapturedFrame, checkRecordSize, type FrameReader } from "./frame.js";
import type { ByteSource } from "./source.js";

const SECTION_HEADER = 0x0a0d0d0a;
const INTERFACE_DESCRIPTION = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const ENHANCED_PACKET = 6;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** Type, length, and length again. */
const BLOCK_FRAME = 12;
/** Blocks of names or secrets can be far longer than a packet. */
const LONGEST_BLOCK = 1 << 24;
const PACKET_FIELDS = 20;
const TIME_RESOLUTION = 9;
const TIME_OFFSET = 14;

interface Interface {
  linkType: number;
  ticksPerSecond: bigint;
  offsetSeconds: bigint;
}

export function isPcapng(start: Buffer): boolean {
  return start.length >= 4 && start.readUInt32LE(0) === SECTION_HEADER;
}

function readInterface(body: Buffer, order: ByteOrder): Interface | undefined {
  if (body.length < 8) return undefined;
  const found: Interface = { linkType: order.u16(body, 0), ticksPerSecond: 1000000n, offsetSeconds: 0n };
  for (let at = 8; at + 4 <= body.length; at += 4 + ((order.u16(body, at + 2) + 3) & ~3)) {
    const code = order.u16(body, at);
    const value = body.subarray(at + 4, at + 4 + order.u16(body, at + 2));
    if (code === TIME_RESOLUTION && value.length === 1) {
      const resolution = value.readUInt8(0);
      found.ticksPerSecond = (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
    } else if (code === TIME_OFFSET && value.length === 8) {
      found.offsetSeconds = order.isLittle ? value.readBigInt64LE(0) : value.readBigInt64BE(0);
    }
  }
  return found;
}

function readPacket(type: number, body: Buffer, order: ByteOrder, interfaces: Interface[]): CapturedFrame | undefined {
  if (body.length < PACKET_FIELDS) return undefined;
  const source = interfaces[type === OBSOLETE_PACKET ? order.u16(body, 0) : order.u32(body, 0)];
  const size = order.u32(body, 12);
  if (!source || size > body.length - PACKET_FIELDS) return undefined;
  const ticks = (BigInt(order.u32(body, 4)) << 32n) | BigInt(order.u32(body, 8));
  return {
    time: Number((ticks * 1000000n) / source.ticksPerSecond + source.offsetSeconds * 1000000n),
    linkType: source.linkType,
    bytes: body.subarray(PACKET_FIELDS, PACKET_FIELDS + size),
    isCut: size < order.u32(body, 16),
  };
}

/** A simple packet block has no time of its own. */
function readSimplePacket(
  body: Buffer,
  order: ByteOrder,
  source: Interface | undefined,
  time: number,
): CapturedFrame | undefined {
  if (body.length < 4 || !source) return undefined;
  const size = order.u32(body, 0);
  return { time, linkType: source.linkType, bytes: body.subarray(4, 4 + size), isCut: size > body.length - 4 };
}

export function* readPcapng(source: ByteSource): FrameReader {
  const damaged = (what: string): never => {
    throw new InputError(`${source.path}: damaged: ${what}`);
  };
  let order = new ByteOrder(true);
  let interfaces: Interface[] = [];
  let time = 0;
  for (;;) {
    const start = source.peek(BLOCK_FRAME);
    if (start.length < BLOCK_FRAME) return start.length === 0;
    if (isPcapng(start)) {
      order = new ByteOrder(start.readUInt32LE(8) === BYTE_ORDER_MAGIC);
      if (order.u32(start, 8) !== BYTE_ORDER_MAGIC) damaged("a pcapng section has no byte-order mark");
      interfaces = [];
    }
    const type = order.u32(start, 0);
    const size = order.u32(start, 4);
    const isPacket = type === ENHANCED_PACKET || type === OBSOLETE_PACKET || type === SIMPLE_PACKET;
    checkRecordSize(source.path, size, isPacket ? undefined : LONGEST_BLOCK);
    if (size < BLOCK_FRAME || size % 4 !== 0) damaged(`a pcapng block claims ${size} bytes`);
    const block = source.read(size);
    if (block.length < size) return false;
    if (order.u32(block, size - 4) !== size) damaged("a pcapng block's two lengths differ");
    const body = block.subarray(8, size - 4);
    if (type === INTERFACE_DESCRIPTION) {
      interfaces.push(readInterface(body, order) ?? damaged("a pcapng interface block is too short"));
    } else if (isPacket) {
      const read =
        type === SIMPLE_PACKET
          ? readSimplePacket(body, order, interfaces[0], time)
          : readPacket(type, body, order, interfaces);
      const frame = read ?? damaged("a pcapng packet overruns its block or names no interface");
      time = frame.time;
      yield frame;
    }
  }
}
