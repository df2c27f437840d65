// LDP's PDUs, and the messages that make and keep a session (RFC 5036 section 3).

export const LDP_PORT: number = 646;
export const VERSION: number = 1;
/** Version and length, and then the LDP identifier. */
export const PDU_PREFIX: number = 4;
export const PDU_HEADER: number = 10;
export const LONGEST_PDU: number = 4096;
/** The U bit of a message or TLV: a receiver that does not know it passes over it. */
export const IGNORABLE: number = 0x8000;
const ITEM_HEADER = 4;
const MESSAGE_HEADER = 8;

export enum MessageType {
  Notification = 0x0001,
  Hello = 0x0100,
  Initialization = 0x0200,
  KeepAlive = 0x0201,
  Address = 0x0300,
  AddressWithdraw = 0x0301,
  LabelMapping = 0x0400,
  LabelAbortRequest = 0x0404,
}

export enum TlvType {
  Status = 0x0300,
  CommonHello = 0x0400,
  Ipv4TransportAddress = 0x0401,
  CommonSession = 0x0500,
}

/** Section 3.9. Each is sent as fatal, but for UnknownMessageType. */
export enum StatusCode {
  BadLdpIdentifier = 0x01,
  BadProtocolVersion = 0x02,
  BadPduLength = 0x03,
  UnknownMessageType = 0x04,
  BadMessageLength = 0x05,
  BadTlvLength = 0x07,
  MalformedTlvValue = 0x08,
  HoldTimerExpired = 0x09,
  Shutdown = 0x0a,
  NoHello = 0x10,
  KeepAliveTimerExpired = 0x14,
  BadKeepAliveTime = 0x18,
}

export const FATAL: number = 0x80000000;
const TARGETED = 0x8000;
const REQUEST_TARGETED = 0x4000;
/** Section 3.5.2, for targeted Hellos. */
export const HOLD_SECONDS: number = 45;

export function halves(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [(value >> 8) & 0xff, value & 0xff]));
}

export function word(value: number): Buffer {
  return halves(value >>> 16, value);
}

/** A PDU, a message and a TLV all start with two bytes and the length of the rest. */
export function item(type: number, ...parts: Uint8Array[]): Buffer {
  const value = Buffer.concat(parts);
  return Buffer.concat([halves(type, value.length), value]);
}

/** In the platform-wide label space. */
export function pdu(lsrId: number, ...messages: Uint8Array[]): Buffer {
  return item(VERSION, word(lsrId), halves(0), ...messages);
}

/** The messages or TLVs that fill some bytes, each with its header; undefined if they do not. */
function itemsOf(bytes: Buffer, least: number): Buffer[] | undefined {
  const items: Buffer[] = [];
  for (let at = 0; at < bytes.length; ) {
    const size = at + ITEM_HEADER <= bytes.length ? ITEM_HEADER + bytes.readUInt16BE(at + 2) : 0;
    if (size < least || at + size > bytes.length) return undefined;
    items.push(bytes.subarray(at, at + size));
    at += size;
  }
  return items;
}

export function messagesOf(whole: Buffer): Buffer[] | undefined {
  return itemsOf(whole.subarray(PDU_HEADER), MESSAGE_HEADER);
}

export function typeOf(message: Buffer): number {
  return message.readUInt16BE(0) & ~IGNORABLE;
}

/** Each TLV's value by its type; undefined if their lengths are wrong. */
export function tlvsOf(message: Buffer): Map<number, Buffer> | undefined {
  const tlvs = itemsOf(message.subarray(MESSAGE_HEADER), ITEM_HEADER);
  return tlvs && new Map(tlvs.map((tlv) => [tlv.readUInt16BE(0) & 0x3fff, tlv.subarray(ITEM_HEADER)]));
}

export interface Hello {
  lsrId: number;
  holdSeconds: number;
  /** Where its session starts or ends. */
  transportAddress: number;
}

/** Our router ID is our transport address. */
export function targetedHello(address: number, id: number): Buffer {
  const common = item(TlvType.CommonHello, halves(HOLD_SECONDS, TARGETED | REQUEST_TARGETED));
  return pdu(address, item(MessageType.Hello, word(id), common, item(TlvType.Ipv4TransportAddress, word(address))));
}

/** Undefined for anything but a targeted Hello in the platform-wide label space. */
export function readHello(datagram: Buffer, source: number): Hello | undefined {
  if (datagram.length < PDU_HEADER || datagram.readUInt16BE(0) !== VERSION) return undefined;
  if (datagram.readUInt16BE(2) !== datagram.length - PDU_PREFIX || datagram.readUInt16BE(8) !== 0) return undefined;
  const message = messagesOf(datagram)?.find((each) => typeOf(each) === MessageType.Hello);
  const tlvs = message && tlvsOf(message);
  const common = tlvs?.get(TlvType.CommonHello);
  const transport = tlvs?.get(TlvType.Ipv4TransportAddress);
  if (common?.length !== 4 || !(common.readUInt16BE(2) & TARGETED) || (transport && transport.length !== 4))
    return undefined;
  return {
    lsrId: datagram.readUInt32BE(4),
    holdSeconds: Math.min(common.readUInt16BE(0) || HOLD_SECONDS, HOLD_SECONDS),
    transportAddress: transport?.readUInt32BE(0) ?? source,
  };
}
