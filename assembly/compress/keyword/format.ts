// The compressed headers of both profiles (draft-ietf-rohc-rtp-kw-00 sections 5.2, 5.3, 6.2 and 6.3).
// docs/router-schemes.md draws them, and says where the draft leaves a choice.
import { lowBits } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { Rtp } from "../../wire/rtp";
import { Fields } from "./fields";

// The basic header's first octet.
const BASIC: u32 = 0xc0;
const KW: u32 = 0x10;
const NKW: u32 = 0x08;
const M: u32 = 0x04;
const E: u32 = 0x02;
const S: u32 = 0x01;
/** A Full Header packet on a link that does not tell packet types apart (section 5.1). */
export const FULL_HEADER_TYPE: u32 = 0xe0;

/** The Changing Field extension's flags. */
export namespace Changed {
  export const TOS: u32 = 0x08;
  export const TTL: u32 = 0x04;
  export const TYPE: u32 = 0x02;
  export const ALL: u32 = TOS | TTL | TYPE;
}
const ID_SHIFT: u32 = 5;
const TS: u32 = 0x10;
const MORE: u32 = 0x01;
const DEFAULT_DELTA: u32 = 0x80;
const WHOLE_TIMESTAMP: u32 = 0xe0;
export const GENERATION_MASK: u32 = 0x1f;

/** Profile 2's four types of basic header: the bits of sequence number and of IP ID, an octet each. */
const TYPE_SEQUENCE_BITS: u32 = 0x0a080607;
const TYPE_ID_BITS: u32 = 0x0c0e1007;
const NO_TYPE: u32 = 4;

function bitsOf(table: u32, type: u32): u32 {
  return (table >> (8 * type)) & 0xff;
}

/** What a header must say at least; after `readHeader`, what it did say. */
export namespace Content {
  export let keyword: u32 = 0;
  export let isUpdate: bool = false;
  export let sequenceBits: u32 = 0;
  /** 0 where the field follows from the sequence number. */
  export let idBits: u32 = 0;
  export let timestampBits: u32 = 0;
  export let changed: u32 = 0;
  export let changesMarker: bool = false;
  export let hasDeltaTimestamp: bool = false;
  export let hasDeltaId: bool = false;
  /** Of the last Full Header packets. It rides in the spare bits of a whole timestamp. */
  export let generation: u32 = 0;
}

function writeOctets(value: u32, count: u32): void {
  while (count > 0) Writer.write8(value >> (8 * --count));
}

function readOctets(count: u32): u32 {
  let value: u32 = 0;
  for (; count > 0; count--) value = (value << 8) | Reader.read8();
  return value;
}

/** A prefix, then the low bits of sequence number and IP ID, in whole octets. */
function writePacked(prefix: u32, prefixBits: u32, now: Fields, sequenceBits: u32, idBits: u32): void {
  const upper = (prefix << sequenceBits) | (u32(now.sequence) & lowBits(sequenceBits));
  writeOctets((upper << idBits) | (u32(now.id) & lowBits(idBits)), (prefixBits + sequenceBits + idBits) / 8);
}

/** Section 4.2: the bits take the place of the reference's. */
function replaceLow(reference: u32, bits: u32, count: u32): u32 {
  return (reference & ~lowBits(count)) | (bits & lowBits(count));
}

function readPacked(first: u32, now: Fields, sequenceBits: u32, idBits: u32): void {
  const more = (sequenceBits + idBits - 1) / 8;
  const packed = (first << (8 * more)) | readOctets(more);
  now.sequence = u16(replaceLow(now.sequence, packed >> idBits, sequenceBits));
  now.id = u16(replaceLow(now.id, packed, idBits));
  Content.sequenceBits = sequenceBits;
  Content.idBits = idBits;
}

function fits(sequenceBits: u32, idBits: u32): bool {
  return Content.sequenceBits <= sequenceBits && Content.idBits <= idBits;
}

/** Writes a One-, Two- or Three-Byte-Header if one will do. */
function writeShort(now: Fields, isProfile2: bool): bool {
  if (Content.isUpdate || Content.changesMarker || (Content.timestampBits | Content.changed) != 0) return false;
  const keyword = Content.keyword;
  if (fits(6, isProfile2 ? 8 : 0)) writePacked(keyword, 2, now, 6, isProfile2 ? 8 : 0);
  else if (!isProfile2 && fits(13, 0)) writePacked(0b100 | keyword, 3, now, 13, 0);
  else if (isProfile2 && fits(10, 10)) writePacked(0b1000 | (keyword << 1), 4, now, 10, 10);
  else if (isProfile2 && fits(8, 12)) writePacked(0b1001 | (keyword << 1), 4, now, 8, 12);
  else return false;
  return true;
}

function readShort(first: u32, now: Fields, isProfile2: bool): void {
  Content.keyword = (first >> (first < 0x80 ? 6 : 5)) & 1;
  if (first < 0x80) readPacked(first, now, 6, isProfile2 ? 8 : 0);
  else if (!isProfile2) readPacked(first, now, 13, 0);
  else if (first & 0x10) readPacked(first, now, 8, 12);
  else readPacked(first, now, 10, 10);
}

function writeTimestamp(timestamp: u32): void {
  const bits = Content.timestampBits;
  if (bits <= 15) {
    writeOctets(timestamp & lowBits(15), 2);
  } else if (bits <= 22) {
    writeOctets(0x800000 | (timestamp & lowBits(22)), 3);
  } else if (bits <= 29) {
    Writer.write32(0xc0000000 | (timestamp & lowBits(29)));
  } else {
    Writer.write8(WHOLE_TIMESTAMP | Content.generation);
    Writer.write32(timestamp);
  }
}

function readTimestamp(now: Fields): void {
  const first = Reader.read8();
  const more: u32 = first < 0x80 ? 1 : first < 0xc0 ? 2 : first < WHOLE_TIMESTAMP ? 3 : 4;
  Content.timestampBits = more == 4 ? 32 : 8 + 7 * more;
  Content.generation = first & GENERATION_MASK;
  now.timestamp = replaceLow(
    now.timestamp,
    (more == 4 ? 0 : first << (8 * more)) | readOctets(more),
    Content.timestampBits,
  );
}

/** Section 5.2.2. */
function writeChangingFields(now: Fields, idOctets: u32, hasMore: bool): void {
  Writer.write8((idOctets << ID_SHIFT) | (Content.timestampBits ? TS : 0) | Content.changed | (hasMore ? MORE : 0));
  writeOctets(now.id, idOctets);
  if (Content.timestampBits) writeTimestamp(now.timestamp);
  if (Content.changed & Changed.TOS) Writer.write8(now.tos);
  if (Content.changed & Changed.TTL) Writer.write8(now.ttl);
  if (Content.changed & Changed.TYPE) Writer.write8(now.type);
}

function readChangingFields(flags: u32, now: Fields): void {
  const idOctets = flags >> ID_SHIFT;
  if (idOctets > 2) Reader.fail();
  now.id = u16(replaceLow(now.id, readOctets(idOctets), 8 * idOctets));
  Content.idBits = max(Content.idBits, 8 * idOctets);
  if (flags & TS) readTimestamp(now);
  if (flags & Changed.TOS) now.tos = u8(Reader.read8());
  if (flags & Changed.TTL) now.ttl = u8(Reader.read8());
  if (flags & Changed.TYPE) now.type = u16(Reader.read8() & ~Rtp.MARKER);
}

function octetsFor(value: u32): u32 {
  return (39 - clz(value | 1)) / 8;
}

/** Section 5.2.3. */
function writeDefaultDeltas(now: Fields): void {
  const timestampOctets = Content.hasDeltaTimestamp ? octetsFor(now.deltaTimestamp) : 0;
  const idOctets = Content.hasDeltaId ? octetsFor(now.deltaId) : 0;
  Writer.write8(DEFAULT_DELTA | (timestampOctets << 2) | idOctets);
  writeOctets(now.deltaTimestamp, timestampOctets);
  writeOctets(now.deltaId, idOctets);
}

function readDefaultDeltas(flags: u32, now: Fields): void {
  if ((flags & 0xc0) != DEFAULT_DELTA || (flags & 3) == 3) Reader.fail();
  if (flags & 0x0c) now.deltaTimestamp = readOctets((flags >> 2) & 3);
  if (flags & 0x03) now.deltaId = u16(readOctets(flags & 3));
}

function typeThatFits(): u32 {
  let type: u32 = 0;
  while (type < NO_TYPE && !fits(bitsOf(TYPE_SEQUENCE_BITS, type), bitsOf(TYPE_ID_BITS, type))) type++;
  return type;
}

/** Writes the shortest header that has the Content, without CID or UDP checksum. */
export function writeHeader(now: Fields, isProfile2: bool): void {
  if (writeShort(now, isProfile2)) return;
  const type = isProfile2 ? typeThatFits() : NO_TYPE;
  const idOctets = type == NO_TYPE ? (Content.idBits + 7) / 8 : 0;
  const hasDeltas = Content.hasDeltaTimestamp || Content.hasDeltaId;
  const hasChanges = (idOctets | Content.timestampBits | Content.changed) != 0;
  const s = isProfile2 ? type != NO_TYPE : Content.sequenceBits > 8;
  const flags = (Content.keyword ? KW : 0) | (Content.isUpdate ? NKW : 0) | (now.marker ? M : 0);
  Writer.write8(BASIC | flags | (hasChanges || hasDeltas ? E : 0) | (s ? S : 0));
  if (type != NO_TYPE) writePacked(type, 2, now, bitsOf(TYPE_SEQUENCE_BITS, type), bitsOf(TYPE_ID_BITS, type));
  else writeOctets(now.sequence, isProfile2 || s ? 2 : 1);
  if (hasChanges) writeChangingFields(now, idOctets, hasDeltas);
  if (hasDeltas) writeDefaultDeltas(now);
}

function readBasic(first: u32, now: Fields, isProfile2: bool): void {
  Content.keyword = u32((first & KW) != 0);
  Content.isUpdate = (first & NKW) != 0;
  now.marker = first & M ? u16(Rtp.MARKER) : 0;
  const s = (first & S) != 0;
  const next = Reader.read8();
  if (isProfile2 && s) readPacked(next, now, bitsOf(TYPE_SEQUENCE_BITS, next >> 6), bitsOf(TYPE_ID_BITS, next >> 6));
  else readPacked(next, now, isProfile2 || s ? 16 : 8, 0);
  for (let hasMore = (first & E) != 0; hasMore; ) {
    const flags = Reader.read8();
    if (flags < DEFAULT_DELTA) readChangingFields(flags, now);
    else readDefaultDeltas(flags, now);
    hasMore = flags < DEFAULT_DELTA && (flags & MORE) != 0;
  }
}

/** Reads a header against a reference into `now`, and what it had into Content. */
export function readHeader(reference: Fields, now: Fields, isProfile2: bool): void {
  const first = Reader.read8();
  now.copy(reference);
  Content.isUpdate = false;
  Content.timestampBits = 0;
  if (first < BASIC) readShort(first, now, isProfile2);
  else if (first < FULL_HEADER_TYPE) readBasic(first, now, isProfile2);
  else Reader.fail();
  if (Content.timestampBits == 0) now.timestamp = reference.timestampAt(now.sequence);
  if (Content.idBits == 0) now.id = reference.idAt(now.sequence);
}
