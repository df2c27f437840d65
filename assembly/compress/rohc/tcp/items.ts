// The item table of TCP options (RFC 6846 sections 6.3.2 and 6.3.4).
//
// The items of the last list are the options in the flow's header. Only those that have left the
// list need a place of their own, each behind its index and size.
import { load8, store8 } from "../../../base/bytes";
import { HAS_LISTS, HAS_ROHC_TCP, ROHC_LIST_BYTES } from "../../../config";
import { Tcp } from "../../../wire/tcp";
import { TcpFlow } from "./flow";

export enum Index {
  Nop = 0,
  Eol = 1,
  Mss = 2,
  WindowScale = 3,
  Timestamp = 4,
  SackPermitted = 5,
  Sack = 6,
  FirstGeneric = 7,
  Last = 15,
}

/** NOP, NOP and a timestamp, as one little-endian load gives their indexes. */
export const USUAL_INDEXES: u32 = Index.Timestamp << 16;
export const USUAL_ITEM_COUNT: u32 = 3;

/** Room for every index at its longest, which a preset with short lists does without. */
const WHOLE_TABLE_BYTES: u32 = 488;
export const TABLE_BYTES: u32 = HAS_LISTS && ROHC_LIST_BYTES >= 256 ? WHOLE_TABLE_BYTES : 96;
const ENTRY_HEAD: u32 = 2;

const merged: usize = HAS_ROHC_TCP ? memory.data(TABLE_BYTES, 4) : 0;

/** The size of an option in a list that ends at `end`. EOL takes in the padding. */
export function itemSize(index: u32, option: usize, end: usize): u32 {
  if (index == Index.Nop) return 1;
  return index == Index.Eol ? u32(end - option) : load8(option + Tcp.OPTION_LENGTH);
}

/** What `findItem` found. */
export namespace Found {
  export let at: usize = 0;
  export let size: u32 = 0;
}

/** Looks an index up in a flow's list and then in its table. */
export function findItem(flow: TcpFlow, table: usize, index: u32): bool {
  const end = flow.options + flow.optionsSize;
  Found.at = flow.options;
  for (let place: u32 = 0; place < flow.itemCount; place++) {
    Found.size = itemSize(load8(flow.indexes + place), Found.at, end);
    if (load8(flow.indexes + place) == index) return true;
    Found.at += Found.size;
  }
  for (let entry = table; load8(entry + 1) != 0; entry = Found.at + Found.size) {
    Found.at = entry + ENTRY_HEAD;
    Found.size = load8(entry + 1);
    if (load8(entry) == index) return true;
  }
  return false;
}

/** An entry of size 0 ends a table. */
export function emptyTable(table: usize): void {
  store<u16>(table, 0);
}

/** Fills `to` with all that a flow and its table know, before the flow's list is replaced. */
export function retireItems(flow: TcpFlow, table: usize, to: usize): void {
  let entry = merged;
  // The reserved indexes come first, so a short table loses only generic options.
  for (let index: u32 = Index.Eol; index <= u32(Index.Last); index++) {
    if (!findItem(flow, table, index) || entry + Found.size + 2 * ENTRY_HEAD > merged + TABLE_BYTES) continue;
    store8(entry, index);
    store8(entry + 1, Found.size);
    memory.copy(entry + ENTRY_HEAD, Found.at, Found.size);
    entry += ENTRY_HEAD + Found.size;
  }
  emptyTable(entry);
  memory.copy(to, merged, entry + ENTRY_HEAD - merged);
}
