// The sliding window of W-LSB encoding (RFC 3095 section 4.5.2): the headers that the decompressor
// may be using as its reference. U-mode and O-mode keep the last few. R-mode keeps all since the
// last acknowledged one, and when the table is full the newest entry widens to take in more.
import { lowBits } from "../../../base/bytes";
import { ROHC_WINDOW } from "../../../config";

export enum Field {
  Sn,
  Ts,
  /** The IP-ID offset of level 0; level 1 follows. */
  Id,
}

export const FIELD_COUNT: u32 = 4;
/** Fields are scaled to 32 bits. A distance of this much could be taken for its opposite. */
export const OUT_OF_REACH: i32 = 1 << 30;

/** The packet's own value of each field, in the top bits of a word. */
const values = memory.data(FIELD_COUNT * 4, 4);

export function setValue(field: Field, value: u32): void {
  store<u32>(values + field * 4, value);
}

function fieldValue(field: Field): u32 {
  return load<u32>(values + field * 4);
}

/** What `Window.measure` found: how far the packet's value lies above the references' values. */
export namespace Distance {
  export let near: i32 = 0;
  export let far: i32 = 0;
}

/** One header, or a run of them. Behind the record lie each field's lowest value, then its spread. */
@unmanaged
class Reference {
  stale: u32;
  /** The sequence numbers whose acknowledgement names this entry. */
  firstSn: u16;
  snCount: u16;

  lowestAt(field: Field): usize {
    return changetype<usize>(this) + offsetof<Reference>() + field * 4;
  }

  spreadAt(field: Field): usize {
    return this.lowestAt(field) + FIELD_COUNT * 4;
  }

  hold(sn: u32, stale: u32): void {
    this.stale = stale;
    this.firstSn = u16(sn);
    this.snCount = 1;
    for (let field: u32 = 0; field < FIELD_COUNT; field++) {
      store<u32>(this.lowestAt(field), fieldValue(field));
      store<u32>(this.spreadAt(field), 0);
    }
  }

  widen(sn: u32, stale: u32): void {
    this.stale |= stale;
    const steps = (sn - this.firstSn) & 0xffff;
    const followsOn = steps - this.snCount < 0x100 && steps < 0x7fff;
    if (!followsOn) this.firstSn = u16(sn);
    this.snCount = u16(followsOn ? steps + 1 : 1);
    for (let field: u32 = 0; field < FIELD_COUNT; field++) {
      const above = i32(fieldValue(field) - load<u32>(this.lowestAt(field)));
      let spread = load<u32>(this.spreadAt(field));
      if (above < 0) store<u32>(this.lowestAt(field), fieldValue(field));
      spread = above < 0 ? spread - above : max<u32>(spread, above);
      store<u32>(this.spreadAt(field), min<u32>(spread, OUT_OF_REACH));
    }
  }
}

const REFERENCE_BYTES: u32 = offsetof<Reference>() + FIELD_COUNT * 8;

/** A ring of references lies behind the record. An older one is stale in all that a newer one is. */
@unmanaged
export class Window {
  private oldest: u16;
  private count: u16;

  private at(age: u32): Reference {
    let index = this.oldest + age;
    if (index >= ROHC_WINDOW) index -= ROHC_WINDOW;
    return changetype<Reference>(changetype<usize>(this) + offsetof<Window>() + index * REFERENCE_BYTES);
  }

  private drop(count: u32): void {
    const index = this.oldest + count;
    this.oldest = u16(index >= ROHC_WINDOW ? index - ROHC_WINDOW : index);
    this.count -= u16(count);
  }

  /** Leaves one entry, for a decompressor that knows nothing. No acknowledgement names it. */
  restart(stale: u32): void {
    this.oldest = 0;
    this.count = 1;
    this.at(0).stale = stale;
    this.at(0).snCount = 0;
  }

  /** What the next packet must carry. */
  get pending(): u32 {
    return this.at(0).stale;
  }

  /** What has changed since the last header that could become a reference. */
  get unsent(): u32 {
    return this.at(u32(this.count) - 1).stale;
  }

  get isFull(): bool {
    return this.count == ROHC_WINDOW;
  }

  markStale(stale: u32): void {
    for (let age: u32 = 0; age < this.count; age++) this.at(age).stale |= stale;
  }

  /** Adds the packet, and keeps at most `width` entries. With a width of 0, none is given up. */
  add(sn: u32, stale: u32, width: u32): void {
    if (width == 0 && this.isFull) {
      this.at(ROHC_WINDOW - 1).widen(sn, stale);
      return;
    }
    if (width != 0 && this.count >= width) this.drop(width == 1 ? this.count : 1);
    this.at(this.count++).hold(sn, stale);
  }

  /** Gives up what is older than the header with these low bits of SN; false if there is none. */
  acknowledge(lsb: u32, bits: u32): bool {
    const newest = this.at(u32(this.count) - 1);
    const latest = u32(newest.firstSn) + newest.snCount - 1;
    const sn = latest - ((latest - lsb) & lowBits(bits));
    for (let age: u32 = 0; age < this.count; age++) {
      if (((sn - this.at(age).firstSn) & 0xffff) >= this.at(age).snCount) continue;
      this.drop(age);
      return true;
    }
    return false;
  }

  /** Sets Distance. If the field `isRising` by one a packet, the oldest entry alone decides. */
  measure(field: Field, isRising: bool): void {
    const value = fieldValue(field);
    let near: i32 = isRising ? 0 : OUT_OF_REACH;
    let far: i32 = -OUT_OF_REACH;
    const count: u32 = isRising ? 1 : this.count;
    for (let age: u32 = 0; age < count; age++) {
      const reference = this.at(age);
      const above = max(i32(value - load<u32>(reference.lowestAt(field))), -OUT_OF_REACH);
      far = max(far, above);
      near = min(near, above - load<i32>(reference.spreadAt(field)));
      if (load<i32>(reference.spreadAt(field)) == OUT_OF_REACH) near = -OUT_OF_REACH;
    }
    const isInReach = near > -OUT_OF_REACH && far < OUT_OF_REACH;
    Distance.near = isInReach ? near : -OUT_OF_REACH;
    Distance.far = isInReach ? far : OUT_OF_REACH;
  }
}

export const WINDOW_BYTES: u32 = offsetof<Window>() + ROHC_WINDOW * REFERENCE_BYTES;
