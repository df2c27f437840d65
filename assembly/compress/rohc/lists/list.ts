// CSRC and extension header lists (RFC 3095 section 5.8), and those of the packet at hand.
import { load8, store8 } from "../../../base/bytes";
import { HAS_LISTS, ROHC_IP_HEADERS, ROHC_LIST_BYTES } from "../../../config";
import { Item } from "./item";

export const MOST_ITEMS: u32 = 15;
export const CSRC_SIZE: u32 = 4;
export const NOT_FOUND: u32 = 0xff;
/** A flow has a list after each IP header, numbered as its level, and this one. */
export const CSRC_POSITION: u32 = ROHC_IP_HEADERS;
export const POSITION_COUNT: u32 = ROHC_IP_HEADERS + 1;

/** Behind the record lie each item's index in the translation table, and then the items. */
@unmanaged
export class List {
  size: u16;
  /** Bit N: this packet carries item N whole. */
  given: u16;
  /** Bit N: this packet says what item N's sequence number is. */
  sequenced: u16;
  count: u8;
  isCsrc: bool;
  generation: u8;
  hasGeneration: bool;
  /** This packet carries the list. */
  isSent: bool;
  /** The list holds for this packet only (section 5.8.2.1 d). */
  isTransient: bool;

  get indices(): usize {
    return changetype<usize>(this) + offsetof<List>();
  }

  get items(): usize {
    return this.indices + MOST_ITEMS + 1;
  }

  indexAt(place: u32): u32 {
    return load8(this.indices + place);
  }

  setIndex(place: u32, index: u32): void {
    store8(this.indices + place, index);
  }

  /** Where the item with this index stands, or NOT_FOUND. */
  placeOf(index: u32): u32 {
    for (let place: u32 = 0; place < this.count; place++) {
      if (this.indexAt(place) == index) return place;
    }
    return NOT_FOUND;
  }

  sizeOf(item: usize): u32 {
    return this.isCsrc ? CSRC_SIZE : Item.size(item);
  }

  itemAt(place: u32): usize {
    let item = this.items;
    for (; place > 0; place--) item += this.sizeOf(item);
    return item;
  }

  /** Where the first extension header of a type stands, or NOT_FOUND. */
  placeOfType(type: u32): u32 {
    for (let place: u32 = 0; place < this.count; place++) {
      if (Item.typeOf(this.itemAt(place)) == type) return place;
    }
    return NOT_FOUND;
  }

  isGiven(place: u32): bool {
    return ((u32(this.given) >> place) & 1) != 0;
  }

  /** Makes room for one more item, and returns its address; 0 if the list is full. */
  append(size: u32): usize {
    if (this.count == MOST_ITEMS || size > ROHC_LIST_BYTES - this.size) return 0;
    this.count++;
    this.size += u16(size);
    return this.items + this.size - size;
  }

  clear(isCsrc: bool): void {
    memory.fill(changetype<usize>(this), 0, offsetof<List>());
    this.isCsrc = isCsrc;
  }

  /** Copies all but what belongs to one packet. */
  copyFrom(other: List): void {
    memory.copy(changetype<usize>(this), changetype<usize>(other), offsetof<List>() + MOST_ITEMS + 1 + other.size);
    this.given = 0;
    this.sequenced = 0;
    this.isSent = false;
  }
}

export const LIST_BYTES: u32 = offsetof<List>() + MOST_ITEMS + 1 + ((ROHC_LIST_BYTES + 3) & ~3);

const lists = memory.data(HAS_LISTS ? POSITION_COUNT * LIST_BYTES : 4, 4);
/** Bit N: the list at position N has been touched for this packet. Most packets touch none. */
let touched: u32 = 0;

export function clearLists(): void {
  touched = 0;
}

/** The list of the packet at hand. */
export function listAt(position: u32): List {
  const list = changetype<List>(lists + position * LIST_BYTES);
  if (!((touched >> position) & 1)) list.clear(position == CSRC_POSITION);
  touched |= 1 << position;
  return list;
}

export function listCount(position: u32): u32 {
  return HAS_LISTS && (touched >> position) & 1 ? listAt(position).count : 0;
}

export function hasAnyList(): bool {
  if (!HAS_LISTS) return false;
  for (let rest = touched, position: u32 = 0; rest != 0; rest >>= 1, position++) {
    if (listCount(position) != 0) return true;
  }
  return false;
}
