// The lists that a decompressor holds: the current one, the translation table (RFC 3095 section
// 5.8.1) and the window of reference lists (section 5.8.2).
import { equalBytes, load8, load32, store8, store32 } from "../../../base/bytes";
import { ROHC_LIST_BYTES } from "../../../config";
import { Flow } from "../flow";
import { Item } from "./item";
import { CSRC_POSITION, LIST_BYTES, List, listAt, listCount, MOST_ITEMS, NOT_FOUND, POSITION_COUNT } from "./list";
import { claimStore, findStore, POOL_COUNT, POOL_HEADER, releaseStores } from "./pool";

const REFERENCE_COUNT: u32 = 4;
const TABLE_BYTES: u32 = (2 * ROHC_LIST_BYTES + 3) & ~3;

/** A list that others may be encoded against. Its items' indices lie behind the record. */
@unmanaged
export class ReferenceList {
  /** In R-mode it is named by any sequence number of the packets that had it. */
  firstSn: u16;
  lastSn: u16;
  count: u8;
  generation: u8;
  hasGeneration: bool;

  get indices(): usize {
    return changetype<usize>(this) + offsetof<ReferenceList>();
  }
}

const REFERENCE_BYTES: u32 = (offsetof<ReferenceList>() + MOST_ITEMS + 3) & ~3;

/** Behind the record lie the list, the references from newest to oldest, and the table. */
@unmanaged
export class ReceivedList {
  /** The table is a row of entries, oldest first: an index, then its item. */
  tableSize: u32;

  get list(): List {
    return changetype<List>(changetype<usize>(this) + offsetof<ReceivedList>());
  }

  reference(age: u32): ReferenceList {
    return changetype<ReferenceList>(changetype<usize>(this.list) + LIST_BYTES + age * REFERENCE_BYTES);
  }

  private get table(): usize {
    return changetype<usize>(this.reference(REFERENCE_COUNT));
  }

  private entryOf(index: u32): usize {
    for (let entry = this.table; entry < this.table + this.tableSize; entry += 1 + this.list.sizeOf(entry + 1)) {
      if (load8(entry) == index) return entry;
    }
    return 0;
  }

  private remove(entry: usize): void {
    const size = 1 + this.list.sizeOf(entry + 1);
    this.tableSize -= size;
    memory.copy(entry, entry + size, this.table + this.tableSize - entry);
  }

  /** A full table forgets its oldest items. */
  learn(index: u32, item: usize): void {
    const size = 1 + this.list.sizeOf(item);
    if (this.entryOf(index) != 0) this.remove(this.entryOf(index));
    while (this.tableSize + size > TABLE_BYTES) this.remove(this.table);
    store8(this.table + this.tableSize, index);
    memory.copy(this.table + this.tableSize + 1, item, size - 1);
    this.tableSize += size;
  }

  /** The item with an index, or 0. The current list has the latest sequence numbers, so it comes first. */
  itemOf(index: u32): usize {
    const place = this.list.placeOf(index);
    if (place != NOT_FOUND) return this.list.itemAt(place);
    return this.entryOf(index) != 0 ? this.entryOf(index) + 1 : 0;
  }

  findReference(id: u32, isReliable: bool): ReferenceList {
    for (let age: u32 = 0; age < REFERENCE_COUNT; age++) {
      const reference = this.reference(age);
      const matches = isReliable
        ? ((id - reference.firstSn) & 0xff) <= u32(reference.lastSn - reference.firstSn)
        : reference.hasGeneration && reference.generation == id;
      if (matches && reference.count != 0) return reference;
    }
    return changetype<ReferenceList>(0);
  }

  /** Makes a list the current one, and a reference. */
  adopt(list: List, sn: u32): void {
    const newest = this.reference(0);
    const isRenamed = list.hasGeneration && newest.hasGeneration && list.generation != newest.generation;
    if (isRenamed || list.count != newest.count || !equalBytes(list.indices, newest.indices, list.count)) {
      memory.copy(
        changetype<usize>(this.reference(1)),
        changetype<usize>(newest),
        (REFERENCE_COUNT - 1) * REFERENCE_BYTES,
      );
      memory.copy(newest.indices, list.indices, list.count);
      newest.count = list.count;
      newest.firstSn = u16(sn);
      newest.hasGeneration = false;
    }
    newest.lastSn = u16(sn);
    if (list.hasGeneration) {
      newest.hasGeneration = true;
      newest.generation = list.generation;
    }
    this.list.copyFrom(list);
  }
}

const STRIDE: u32 =
  POOL_HEADER + offsetof<ReceivedList>() + LIST_BYTES + REFERENCE_COUNT * REFERENCE_BYTES + TABLE_BYTES;
const pool = memory.data(POOL_COUNT ? POOL_COUNT * STRIDE : 4, 4);

/** The context's flow whose lists the packet at hand may use; 0 if it has none. */
let owner: usize = 0;
/** The packet at hand has a list that is longer than the preset allows. */
export let isListTooLong: bool = false;

export function noteListTooLong(): void {
  isListTooLong = true;
}

export function receivedList(position: u32): ReceivedList {
  return changetype<ReceivedList>(owner != 0 ? findStore(pool, STRIDE, owner, position) : 0);
}

export function forgetReceivedLists(flow: Flow): void {
  releaseStores(pool, STRIDE, flow);
}

export function useNoLists(): void {
  owner = 0;
  isListTooLong = false;
}

/** Starts the packet's lists as copies of a context's. */
export function useListsOf(flow: Flow): void {
  owner = changetype<usize>(flow);
  for (let position: u32 = 0; position < POSITION_COUNT; position++) {
    const stored = receivedList(position);
    if (changetype<usize>(stored) != 0) listAt(position).copyFrom(stored.list);
  }
}

function advance(list: List, step: i32): void {
  for (let place: u32 = 0; place < list.count && !list.isCsrc; place++) {
    const sequence = Item.sequence(list.itemAt(place));
    if (sequence != 0 && !((u32(list.sequenced) >> place) & 1)) store32(sequence, load32(sequence) + step);
  }
}

/** Moves the sequence numbers that the packet leaves out along with the flow's (RFC 4815 section 5.8). */
export function advanceSequences(step: i32): void {
  for (let position: u32 = 0; position < CSRC_POSITION; position++) {
    if (listCount(position) != 0) advance(listAt(position), step);
  }
}

/**
 * Keeps the verified packet's lists for a context. Without `updates`, only the table learns. False
 * if the pool is spent.
 */
export function keepLists(flow: Flow, step: i32, updates: bool): bool {
  owner = changetype<usize>(flow);
  for (let position: u32 = 0; position < POSITION_COUNT; position++) {
    let stored = receivedList(position);
    if (changetype<usize>(stored) == 0) {
      if (listCount(position) == 0) continue;
      stored = changetype<ReceivedList>(claimStore(pool, STRIDE, flow, position));
      if (changetype<usize>(stored) == 0) return false;
      stored.list.clear(position == CSRC_POSITION);
      flow.hasLists = true;
    }
    const list = listAt(position);
    for (let place: u32 = 0; place < list.count; place++) {
      if (list.isGiven(place)) stored.learn(list.indexAt(place), list.itemAt(place));
    }
    if (!list.isSent || (updates && !list.isTransient)) stored.adopt(list, flow.sn);
    else advance(stored.list, step);
  }
  return true;
}
