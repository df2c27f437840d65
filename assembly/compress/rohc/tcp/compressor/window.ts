// The headers that the decompressor may be using as its reference (RFC 6846 section 5.2.1.1). The MSN
// counts them, so an acknowledgement names one by its age.
import { ROHC_WINDOW } from "../../../../config";

/** The fields of one header that are sent as least significant bits. */
@unmanaged
export class Reference {
  /** A sum of Change members: what changed between this header and the next. */
  changes: u32;
  seq: u32;
  ack: u32;
  tsval: u32;
  tsecho: u32;
  idOffset: u16;
  window: u16;
}

/** A ring of references lies behind the record. */
@unmanaged
export class Window {
  /** What the next packet must carry: all that has changed since the oldest reference. */
  pending: u32;
  count: u16;
  private newest: u16;

  /** The newest has age 0. */
  @inline at(age: u32): Reference {
    let index = u32(this.newest) + age;
    if (index >= ROHC_WINDOW) index -= ROHC_WINDOW;
    return changetype<Reference>(changetype<usize>(this) + offsetof<Window>() + index * offsetof<Reference>());
  }

  /** Gives an empty window one entry, for a decompressor that knows nothing. */
  start(changes: u32): void {
    this.count = 1;
    this.mark(changes);
  }

  mark(changes: u32): void {
    this.at(0).changes |= changes;
    this.pending |= changes;
  }

  /** Gives up all but the newest `count` references. */
  keep(count: u32): void {
    let pending: u32 = 0;
    count = min<u32>(count, this.count);
    for (let age: u32 = 0; age < count; age++) pending |= this.at(age).changes;
    this.count = u16(count);
    this.pending = pending;
  }

  add(reference: Reference, width: u32): void {
    // Mostly the oldest goes, and had no change that the newest has not.
    if (this.count == width && width > 1 && !(this.at(width - 1).changes & ~this.at(0).changes)) this.count--;
    else this.keep(width - 1);
    this.newest = u16((this.newest == 0 ? ROHC_WINDOW : this.newest) - 1);
    this.count++;
    const added = this.at(0);
    added.changes = 0;
    added.seq = reference.seq;
    added.ack = reference.ack;
    added.tsval = reference.tsval;
    added.tsecho = reference.tsecho;
    added.idOffset = reference.idOffset;
    added.window = reference.window;
  }
}

export const WINDOW_BYTES: u32 = offsetof<Window>() + ROHC_WINDOW * offsetof<Reference>();
