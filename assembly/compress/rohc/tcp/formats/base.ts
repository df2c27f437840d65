// Writes and reads the base headers of the table (RFC 6846 section 8.2, "co_baseheader").

import { load8, load16, load32, store8, store16, store32 } from "../../../../base/bytes";
import { Reader, Writer } from "../../../../base/cursor";
import { HAS_ROHC_TCP } from "../../../../config";
import { Tcp } from "../../../../wire/tcp";
import { TcpFlow } from "../flow";
import { ttlOf } from "../headers";
import { Plan } from "./coder";
import { codeOptionList } from "./options";
import { rsfFlags, rsfIndex } from "./segment";
import { FIELD_COUNT, FIRST_SEQ_FORMAT, Field, FORMAT_COUNT, firstRow, Row } from "./table";

/** What `indexFormats` draws from a format's rows. */
@unmanaged
export class Format {
  rows: Row;
  /** Where the rows end, or where MSN, PSH and a CRC-3 start if they fill the last octet. */
  tail: Row;
  /** Bit N for Field N. */
  fields: u16;
  /** The same, with the fields that a scaled one stands in for. */
  updated: u16;
  /** The discriminator in its place in the first octet, and its bits there. */
  pattern: u8;
  mask: u8;
  crcBits: u8;
  octets: u8;

  has(field: Field): bool {
    return ((u32(this.fields) >> field) & 1) != 0;
  }

  get next(): Format {
    return changetype<Format>(changetype<usize>(this) + offsetof<Format>());
  }
}

export const NO_FORMAT = changetype<Format>(0);
export const FORMATS_IN_SET: u32 = FIRST_SEQ_FORMAT;
const formats: usize = HAS_ROHC_TCP ? memory.data(FORMAT_COUNT * offsetof<Format>(), 4) : 0;
const values: usize = HAS_ROHC_TCP ? memory.data(FIELD_COUNT * 4, 4) : 0;

export function get(field: Field): u32 {
  return load<u32>(values + field * 4);
}

export function put(field: Field, value: u32): void {
  store<u32>(values + field * 4, value);
}

export function indexFormats(): void {
  let format = changetype<Format>(formats);
  for (let row = firstRow(); row.width != 0; format = format.next) {
    format.rows = row;
    format.fields = 0;
    let bits: u32 = row.width;
    format.pattern = u8(u32(row.argument) << (8 - bits));
    format.mask = u8(u32(0xff00) >> bits);
    for (row = row.next; row.field != Field.Discriminator; row = row.next) {
      format.fields |= u16(1) << u16(row.field);
      if (row.field == Field.Crc) format.crcBits = row.width;
      bits += row.width;
    }
    const last = changetype<Row>(changetype<usize>(row) - 3 * offsetof<Row>());
    format.tail = last.field == Field.Msn && last.next.next.field == Field.Crc ? last : row;
    format.octets = u8(bits / 8);
    format.updated = format.fields;
    if (format.has(Field.SeqScaled)) format.updated |= 1 << u16(Field.Seq);
    if (format.has(Field.AckScaled)) format.updated |= 1 << u16(Field.Ack);
  }
}

/** The shortest format of the set that the flow's IP-ID behavior selects. */
export function firstFormat(flow: TcpFlow): Format {
  return changetype<Format>(formats + (flow.isSequential ? FIRST_SEQ_FORMAT * offsetof<Format>() : 0));
}

/** The format that a first octet belongs to, or NO_FORMAT. */
export function formatOf(flow: TcpFlow, first: u32): Format {
  let format = firstFormat(flow);
  for (let left = FORMATS_IN_SET; left > 0; left--, format = format.next) {
    if ((first & format.mask) == format.pattern) return format;
  }
  return NO_FORMAT;
}

/** The values to send or, to a reader, the references. */
function takeFields(flow: TcpFlow, format: Format): void {
  const tcp = flow.tcp;
  const ack = load32(tcp + Tcp.ACKNOWLEDGMENT);
  put(Field.Msn, flow.msn);
  put(Field.IpId, flow.idOffset);
  put(Field.Seq, load32(tcp + Tcp.SEQUENCE));
  put(Field.SeqScaled, flow.seqScaled);
  put(Field.Ack, ack);
  if (format.has(Field.AckScaled)) put(Field.AckScaled, ack / flow.ackStride);
  if (format.has(Field.Window)) put(Field.Window, load16(tcp + Tcp.WINDOW));
  if (format.has(Field.Ttl)) put(Field.Ttl, load8(ttlOf(flow.inner)));
}

/** A base header starts the packet, so the Writer has room for it. */
function writeRows(format: Format): void {
  let at = Writer.at;
  let word: u32 = format.rows.argument;
  let held: u32 = format.rows.width;
  for (let row = format.rows.next; row.field != Field.Discriminator; row = row.next) {
    const width: u32 = row.width;
    word = (word << width) | (get(row.field) & ((1 << width) - 1));
    for (held += width; held >= 8; held -= 8) store8(at++, word >> (held - 8));
  }
  Writer.at = at;
}

/** Decodes lsb() in place: it is the inner loop of every packet. */
function readRows(format: Format, first: u32): void {
  if (Reader.left() + 1 < format.octets) {
    Reader.fail();
    return;
  }
  let at = Reader.at;
  let word = first;
  let held: u32 = 8 - u32(format.rows.width);
  for (let row = format.rows.next; row.field != Field.Discriminator; row = row.next) {
    const width: u32 = row.width;
    for (; held < width; held += 8) word = (word << 8) | load8(at++);
    held -= width;
    const field: u32 = row.field;
    const mask: u32 = (1 << width) - 1;
    const lowest = field >= u32(Field.Msn) ? get(field) - row.argument : 0;
    put(field, lowest + (((word >> held) - lowest) & mask));
  }
  Reader.at = at;
}

export function writeBaseHeader(flow: TcpFlow, format: Format): void {
  const flags = load8(flow.tcp + Tcp.FLAGS);
  takeFields(flow, format);
  put(Field.Psh, u32((flags & Tcp.PSH) != 0));
  put(Field.Crc, Plan.crc);
  if (format.has(Field.Rsf)) {
    put(Field.Rsf, rsfIndex(flags));
    put(Field.ListPresent, u32(Plan.hasList));
    put(Field.EcnUsed, u32(flow.ecnUsed));
  }
  writeRows(format);
  if (Plan.hasList) codeOptionList(flow);
}

/** Leaves a scaled sequence number in `seqScaled`, since its factor is the size of the payload. */
export function readBaseHeader(flow: TcpFlow, format: Format, first: u32): void {
  const tcp = flow.tcp;
  takeFields(flow, format);
  readRows(format, first);
  Plan.crcBits = format.crcBits;
  Plan.crc = get(Field.Crc);
  flow.msn = u16(get(Field.Msn));
  flow.seqScaled = get(Field.SeqScaled);
  if (flow.isSequential) flow.idOffset = get(Field.IpId);
  let ack = get(Field.Ack);
  if (format.has(Field.AckScaled)) ack = get(Field.AckScaled) * flow.ackStride + (ack % flow.ackStride);
  store32(tcp + Tcp.SEQUENCE, get(Field.Seq));
  store32(tcp + Tcp.ACKNOWLEDGMENT, ack);
  if (format.has(Field.Window)) store16(tcp + Tcp.WINDOW, get(Field.Window));
  const flags = (load8(tcp + Tcp.FLAGS) & Tcp.ECN_FLAGS) | Tcp.ACK | (get(Field.Psh) ? Tcp.PSH : 0);
  store8(tcp + Tcp.FLAGS, flags);
  if (!format.has(Field.Rsf)) return;
  store8(tcp + Tcp.FLAGS, flags | rsfFlags(get(Field.Rsf)));
  store8(ttlOf(flow.inner), get(Field.Ttl));
  flow.ecnUsed = get(Field.EcnUsed) != 0;
  if (get(Field.ListPresent)) codeOptionList(flow);
}
