// The lists that a compressor has sent. It counts an item as known only while every list that the
// decompressor may hold has it, so it never relies on the size of the peer's translation table.
import { equalBytes, load32 } from "../../../base/bytes";
import { Flow } from "../flow";
import { Stale } from "../stale";
import { Item } from "./item";
import { CSRC_POSITION, LIST_BYTES, List, listAt, listCount, NOT_FOUND } from "./list";
import { claimStore, findStore, POOL_COUNT, POOL_HEADER, releaseStores } from "./pool";

/** The last list lies behind the record. */
@unmanaged
export class SentList {
  /** Bit N: the decompressor has item N. */
  known: u16;
  /** How the list follows from the one before: bit N removes that one's item N, or inserts item N. */
  removed: u16;
  inserted: u16;
  /** The items of the list before; 0 if it cannot be a reference. */
  referenceCount: u8;
  /** The list has always gone out with its gen_id. */
  isNamed: bool;

  get list(): List {
    return changetype<List>(changetype<usize>(this) + offsetof<SentList>());
  }
}

const STRIDE: u32 = POOL_HEADER + offsetof<SentList>() + LIST_BYTES;
const pool = memory.data(POOL_COUNT ? POOL_COUNT * STRIDE : 4, 4);
/** ESP, AH and GRE sequence numbers are sent as their low 31 bits. */
const SEQUENCE_TOP_BIT: u32 = 0x80000000;

export function sentList(flow: Flow, position: u32): SentList {
  return changetype<SentList>(findStore(pool, STRIDE, changetype<usize>(flow), position));
}

export function forgetSentLists(flow: Flow): void {
  releaseStores(pool, STRIDE, flow);
}

/** Whether there is a store for the packet's list at this position, or none is needed. */
export function provideSentList(flow: Flow, position: u32): bool {
  if (listCount(position) == 0 || changetype<usize>(sentList(flow, position)) != 0) return true;
  flow.hasLists = true;
  return claimStore(pool, STRIDE, flow, position) != 0;
}

function isSameItem(list: List, item: usize, old: usize): bool {
  const size = list.sizeOf(item);
  if (size != list.sizeOf(old)) return false;
  if (list.isCsrc || !Item.isLive(item)) return equalBytes(item, old, size);
  const sequence = Item.sequence(item);
  for (let at = item; at < item + size; at++) {
    const isLive = (sequence != 0 && at - sequence < 4) || at - Item.volatileField(item) < Item.volatileSize(item);
    if (!isLive && load<u8>(at) != load<u8>(old + (at - item))) return false;
  }
  return true;
}

/** What the sequence numbers of an unchanged list make stale; -1 if the list has changed. */
function compare(list: List, old: List, step: i32): i32 {
  if (list.count != old.count) return -1;
  let stale: u32 = 0;
  for (let place: u32 = 0; place < list.count; place++) {
    const item = list.itemAt(place);
    if (!isSameItem(list, item, old.itemAt(place))) return -1;
    if (list.isCsrc || Item.sequence(item) == 0) continue;
    const sequence = load32(Item.sequence(item));
    const before = load32(Item.sequence(old.itemAt(place)));
    if ((sequence ^ before) & SEQUENCE_TOP_BIT) return -1;
    if (sequence != before + step) stale = Stale.EXTENSION_SN;
  }
  return stale;
}

function hasLiveItem(list: List): bool {
  for (let place: u32 = 0; place < list.count; place++) {
    if (Item.isLive(list.itemAt(place))) return true;
  }
  return false;
}

function findKnown(sent: SentList, list: List, item: usize): u32 {
  if (!list.isCsrc && Item.isLive(item)) return NOT_FOUND;
  for (let place: u32 = 0; place < sent.list.count; place++) {
    if ((u32(sent.known) >> place) & 1 && isSameItem(list, item, sent.list.itemAt(place))) return place;
  }
  return NOT_FOUND;
}

/** Gives a changed list its indices, and works out how it follows from the old one. */
function succeed(sent: SentList, list: List, isEstablished: bool): void {
  const old = sent.list;
  let used: u32 = 0;
  for (let place: u32 = 0; place < old.count; place++) used |= 1 << old.indexAt(place);
  let known: u32 = 0;
  let kept: u32 = 0;
  let inserted: u32 = 0;
  for (let place: u32 = 0; place < list.count; place++) {
    const oldPlace = findKnown(sent, list, list.itemAt(place));
    const index = oldPlace != NOT_FOUND ? old.indexAt(oldPlace) : ctz(~used);
    used |= 1 << index;
    list.setIndex(place, index);
    if (oldPlace != NOT_FOUND) known |= 1 << place;
    if (oldPlace != NOT_FOUND && kept >> oldPlace == 0) kept |= 1 << oldPlace;
    else inserted |= 1 << place;
  }
  sent.known = u16(known);
  sent.inserted = u16(inserted);
  sent.removed = u16(~kept & ((1 << u32(old.count)) - 1));
  sent.referenceCount = isEstablished && sent.isNamed ? old.count : 0;
  sent.isNamed = true;
  list.generation = old.generation + 1;
}

/** Takes in the packet's list at a position, and returns what that makes stale. */
export function observeList(flow: Flow, position: u32, step: i32, pending: u32): u32 {
  const sent = sentList(flow, position);
  if (changetype<usize>(sent) == 0) return 0;
  const list = listAt(position);
  const changed = position == CSRC_POSITION ? Stale.CSRC_LIST : Stale.atLevel(position, Stale.EXTENSION_LIST);
  const isEstablished = !(pending & (changed | Stale.STATIC | Stale.DYNAMIC));
  if (isEstablished) sent.known = 0xffff;
  const stale = compare(list, sent.list, step);
  if (stale < 0) {
    succeed(sent, list, isEstablished);
  } else {
    memory.copy(list.indices, sent.list.indices, list.count);
    list.generation = sent.list.generation;
  }
  sent.list.copyFrom(list);
  if (stale >= 0) return stale == 0 ? 0 : Stale.atLevel(position, stale);
  // rohc-lib reads IPv6's extension headers only in a dynamic chain. They seldom change.
  const isPlainIpv6 = !list.isCsrc && flow.level(position).version == 6 && !hasLiveItem(list);
  return isPlainIpv6 ? changed | Stale.DYNAMIC : changed;
}
