// Compressed lists on the wire (RFC 3095 sections 5.8.5 and 5.8.6, RFC 4815 section 5).
import { RohcMode } from "../../../abi";
import { load8, load32, lowBits, store32 } from "../../../base/bytes";
import { Reader, Writer } from "../../../base/cursor";
import { HAS_LISTS } from "../../../config";
import { IpProtocol } from "../../../wire/ip";
import { Flow } from "../flow";
import { Stale } from "../stale";
import { Item } from "./item";
import { CSRC_POSITION, CSRC_SIZE, List, listAt, listCount, MOST_ITEMS, NOT_FOUND } from "./list";
import { noteListTooLong, receivedList } from "./received";
import { sentList } from "./sent";

// The first octet. Encoding type 0 is generic, and types 1 to 3 have these two bits.
const REMOVES: u32 = 0x80;
const INSERTS: u32 = 0x40;
const GP: u32 = 0x20;
const PS: u32 = 0x10;
/** The X bit of an 8-bit XI. A 4-bit XI is widened to this form. */
const X: u32 = 0x80;
const HIGHEST_SHORT_INDEX: u32 = 7;

// The flags of the IP extension headers field.
const CL: u32 = 0x80;
const A_SEQ: u32 = 0x40;
const G_SEQ: u32 = 0x10;
const LONG_SEQUENCE: u32 = 0x80000000;

/** The XI fields of the list being written or read. */
const xis = memory.data(MOST_ITEMS + 1);

function maskSize(mask: u32): u32 {
  return mask >> 7 ? 2 : 1;
}

/** Bit N of `mask` is the mask's Nth bit from the left. `padding` has the bits that are set only to fill it. */
function writeMask(mask: u32, padding: u32): void {
  let word: u32 = 0;
  for (let bit: u32 = 0; bit < MOST_ITEMS; bit++) word |= (((mask | padding) >> bit) & 1) << (14 - bit);
  if (maskSize(mask) == 2) Writer.write16(0x8000 | word);
  else Writer.write8(word >> 8);
}

function readMask(): u32 {
  const word = Reader.peek8() & 0x80 ? Reader.read16() : Reader.read8() << 8;
  let mask: u32 = 0;
  for (let bit: u32 = 0; bit < MOST_ITEMS; bit++) mask |= ((word >> (14 - bit)) & 1) << bit;
  return mask;
}

function shortXi(place: u32, count: u32): u32 {
  const xi = place < count ? load8(xis + place) : 0;
  return (xi & X ? 8 : 0) | (xi & HIGHEST_SHORT_INDEX);
}

function putShortXi(place: u32, nibble: u32): void {
  store<u8>(xis + place, (nibble & 8 ? X : 0) | (nibble & HIGHEST_SHORT_INDEX));
}

function writeXis(from: u32, count: u32, isLong: bool): void {
  if (isLong) Writer.writeBytes(xis, count);
  else for (; from < count; from += 2) Writer.write8((shortXi(from, count) << 4) | shortXi(from + 1, count));
}

function readXis(from: u32, count: u32, isLong: bool): void {
  if (isLong) Reader.readBytes(xis, count);
  for (; from < count && !isLong; from += 2) {
    const octet = Reader.read8();
    putShortXi(from, octet >> 4);
    putShortXi(from + 1, octet);
  }
}

/** Fills `xis` for the places in `chosen`. Returns their count, plus PS if they need eight bits. */
function collectXis(list: List, chosen: u32): u32 {
  let count: u32 = 0;
  let size: u32 = 0;
  for (let place: u32 = 0; place < list.count; place++) {
    if (!((chosen >> place) & 1)) continue;
    store<u8>(xis + count++, (list.isGiven(place) ? X : 0) | list.indexAt(place));
    if (list.indexAt(place) > HIGHEST_SHORT_INDEX) size = PS;
  }
  return count | size;
}

function xiBytes(collected: u32, inFirstOctet: u32): u32 {
  return collected & PS ? collected & 15 : ((collected & 15) + 1 - inFirstOctet) >> 1;
}

/**
 * In a dynamic chain, rohc-lib says that IPv6's extension headers are unchanged with an empty list
 * that has no gen_id. By section 5.8.2.1 d such a list cannot change the context, so we read it that
 * way too, and give our own empty lists a gen_id.
 */
function isIpv6List(flow: Flow, position: u32): bool {
  return position != CSRC_POSITION && flow.level(position).version == 6;
}

/** Writes the packet's list at a position in its shortest form; in a dynamic chain, whole. */
export function writeList(flow: Flow, position: u32, isChain: bool, stale: u32): void {
  if (!HAS_LISTS || !flow.hasLists || changetype<usize>(sentList(flow, position)) == 0) {
    if (isIpv6List(flow, position)) Writer.write16(GP << 8);
    else Writer.write8(0);
    return;
  }
  const list = listAt(position);
  const sent = sentList(flow, position);
  const all = lowBits(list.count);
  list.given = u16(isChain ? all : all & ~u32(sent.known));
  // R-mode names lists by sequence number, and a list from a transition may be read either way.
  const isNamed = flow.mode != RohcMode.Reliable || (stale & Stale.MODE) != 0 || (isChain && list.count == 0);
  if (!isNamed) sent.isNamed = false;

  let type: u32 = 0;
  if (!isChain && isNamed && !(stale & Stale.MODE) && sent.referenceCount != 0 && list.count != 0) {
    let size: u32 = 1 + (sent.removed ? maskSize(sent.removed) : 0);
    if (sent.inserted) size += maskSize(sent.inserted) + xiBytes(collectXis(list, sent.inserted), 1);
    if (size < xiBytes(collectXis(list, all), 0)) type = (sent.removed ? REMOVES : 0) | (sent.inserted ? INSERTS : 0);
  }
  const collected = collectXis(list, type != 0 ? sent.inserted : all);
  const count = collected & 15;
  const isLong = (collected & PS) != 0;
  const last = type == 0 ? count : type == REMOVES ? sent.referenceCount : isLong ? 0 : shortXi(0, count);
  Writer.write8(type | (isNamed ? GP : 0) | (collected & PS) | last);
  if (isNamed) Writer.write8(list.generation);
  if (type != 0) Writer.write8(u32(list.generation) - 1);
  // Section 5.8.3: a 0 past the end of the reference is an error.
  if (type & REMOVES) writeMask(sent.removed, ~lowBits(sent.referenceCount));
  if (type & INSERTS) writeMask(sent.inserted, 0);
  writeXis(type != 0 ? 1 : 0, count, isLong);
  for (let place: u32 = 0; place < list.count; place++) {
    const item = list.itemAt(place);
    if (list.isGiven(place)) Writer.writeBytes(item, list.sizeOf(item));
  }
}

/** Adds the item that an XI names: from the packet if its X bit is set, else from the context. */
function readItem(list: List, position: u32, xi: u32): void {
  let from = Reader.at;
  let size = CSRC_SIZE;
  if (xi & X) {
    if (!list.isCsrc) size = Reader.left() >= 2 ? Item.size(from) : 0;
    if (size > Reader.left()) size = 0;
    Reader.at += size;
    list.given |= 1 << u16(list.count);
  } else {
    const stored = receivedList(position);
    from = changetype<usize>(stored) != 0 ? stored.itemOf(xi) : 0;
    size = from != 0 ? list.sizeOf(from) : 0;
  }
  const item = size != 0 ? list.append(size) : 0;
  if (item == 0) {
    if (size != 0) noteListTooLong();
    Reader.fail();
    return;
  }
  memory.copy(item, from, size);
  list.setIndex(u32(list.count) - 1, xi & ~X);
}

function readEditedList(flow: Flow, list: List, position: u32, first: u32): void {
  const stored = receivedList(position);
  const id = Reader.read8();
  const isReliable = flow.mode == RohcMode.Reliable;
  if (changetype<usize>(stored) == 0 || changetype<usize>(stored.findReference(id, isReliable)) == 0) {
    Reader.fail();
    return;
  }
  const reference = stored.findReference(id, isReliable);
  const removed = first & REMOVES ? readMask() : 0;
  let inserted = first & INSERTS ? readMask() : 0;
  putShortXi(0, first);
  readXis(1, popcnt(inserted), (first & PS) != 0);

  let next: u32 = 0;
  let old: u32 = 0;
  for (; (inserted != 0 || old < reference.count) && !Reader.failed; inserted >>= 1) {
    while (old < reference.count && (removed >> old) & 1) old++;
    if (inserted & 1) readItem(list, position, load8(xis + next++));
    else if (old < reference.count) readItem(list, position, load8(reference.indices + old++));
  }
}

export function readList(flow: Flow, position: u32, isChain: bool): void {
  const first = Reader.read8();
  const generation = first & GP ? Reader.read8() : 0;
  const isEmpty = (first & ~(GP | PS)) == 0;
  if (!HAS_LISTS || (isEmpty && !flow.hasLists)) {
    if (isEmpty) return;
    noteListTooLong();
    Reader.fail();
    return;
  }
  if (first == 0 && isChain && isIpv6List(flow, position) && flow.mode != RohcMode.Reliable) return;
  const list = listAt(position);
  list.clear(list.isCsrc);
  list.isSent = true;
  list.hasGeneration = (first & GP) != 0;
  list.generation = u8(generation);
  list.isTransient = !isChain && !list.hasGeneration && flow.mode != RohcMode.Reliable;
  flow.hasLists = true;
  if (first & (REMOVES | INSERTS)) {
    readEditedList(flow, list, position, first);
  } else {
    readXis(0, first & 15, (first & PS) != 0);
    for (let place: u32 = 0; place != (first & 15) && !Reader.failed; place++) {
      readItem(list, position, load8(xis + place));
    }
  }
  list.sequenced = list.given;
}

/** The header whose sequence number a flag of the IP extension headers field stands for. */
function sequencedType(flag: u32): u32 {
  return flag == A_SEQ ? IpProtocol.Ah : flag == G_SEQ ? IpProtocol.Gre : IpProtocol.Esp;
}

function sequenceFor(list: List, flag: u32): usize {
  const place = list.placeOfType(sequencedType(flag));
  return place != NOT_FOUND ? Item.sequence(list.itemAt(place)) : 0;
}

/** Extension 3's IP extension headers field. A list that is sent has its live items whole. */
export function writeExtensionField(flow: Flow, level: u32, stale: u32): void {
  if (!HAS_LISTS) return;
  if (Stale.ofLevel(level, stale) & Stale.EXTENSION_LIST) {
    Writer.write8(CL);
    writeList(flow, level, false, stale);
    return;
  }
  let flags: u32 = 0;
  for (let flag = A_SEQ; flag >= G_SEQ; flag >>= 1) flags |= sequenceFor(listAt(level), flag) ? flag : 0;
  Writer.write8(flags);
  for (let flag = A_SEQ; flag >= G_SEQ; flag >>= 1) {
    if (flags & flag) Writer.write32(LONG_SEQUENCE | load32(sequenceFor(listAt(level), flag)));
  }
}

/** Each sequence number replaces the low bits of the context's (RFC 4815 section 8.9). */
function readSequences(level: u32, flags: u32, applies: bool): void {
  for (let flag = A_SEQ; flag >= G_SEQ; flag >>= 1) {
    if (!(flags & flag)) continue;
    const mask = Reader.peek8() & 0x80 ? ~LONG_SEQUENCE : 0x7f;
    const bits = mask == 0x7f ? Reader.read8() : Reader.read32();
    if (!applies) continue;
    const sequence = HAS_LISTS ? sequenceFor(listAt(level), flag) : 0;
    if (sequence == 0) {
      Reader.fail();
      return;
    }
    store32(sequence, (load32(sequence) & ~mask) | (bits & mask));
    if (HAS_LISTS) listAt(level).sequenced |= 1 << u16(listAt(level).placeOfType(sequencedType(flag)));
  }
}

export function readExtensionField(flow: Flow, level: u32): void {
  const flags = Reader.read8();
  // The sequence numbers stand before the list that they apply to.
  const sequences = Reader.at;
  readSequences(level, flags, false);
  if (flags & CL) readList(flow, level, false);
  if (Reader.failed) return;
  const end = Reader.at;
  Reader.at = sequences;
  readSequences(level, flags, true);
  if (!Reader.failed) Reader.at = end;
}

/** AH's authentication data and GRE's checksum, for the headers that do not travel whole. */
export function writeVolatileFields(level: u32): void {
  for (let place: u32 = 0; place < listCount(level); place++) {
    const item = listAt(level).itemAt(place);
    if (!listAt(level).isGiven(place)) Writer.writeBytes(Item.volatileField(item), Item.volatileSize(item));
  }
}

export function readVolatileFields(level: u32): void {
  for (let place: u32 = 0; place < listCount(level); place++) {
    const item = listAt(level).itemAt(place);
    if (!listAt(level).isGiven(place)) Reader.readBytes(Item.volatileField(item), Item.volatileSize(item));
  }
}
