// The headers that the decompressor may be using as its reference (RFC 6846 section 5.2.1.1). The MSN
// counts them, so an acknowledgement names one by its age.
import { ROHC_WINDOW } from "../../../../config";
import { lsbCovers } from "../../encoding/lsb";

/** The fields of one header that are sent as least significant bits. */
@unmanaged
export class Reference {
  /** A sum of Change members: what a decompressor with this reference does not know. */
  changes: u32;
  seq: u32;
  ack: u32;
  tsval: u32;
  tsecho: u32;
  idOffset: u16;
  window: u16;

  get older(): Reference {
    return changetype<Reference>(changetype<usize>(this) + offsetof<Reference>());
  }
}

/** How far a field's value lies above those of the references, at least and at most. */
@unmanaged
export class Distance {
  near: i32;
  far: i32;

  get isZero(): bool {
    return (this.near | this.far) == 0;
  }

  fits(bits: u32, p: i32): bool {
    return lsbCovers(this.near, this.far, bits, p);
  }

  @inline set(near: i32, far: i32): void {
    this.near = near;
    this.far = far;
  }
}

/** References lie behind the record, newest first. An older one lacks all that a newer one does. */
@unmanaged
export class Window {
  count: u32;

  at(age: u32): Reference {
    return changetype<Reference>(changetype<usize>(this) + offsetof<Window>() + age * offsetof<Reference>());
  }

  get newest(): Reference {
    return this.at(0);
  }

  /** What the next packet must carry. */
  get pending(): u32 {
    return this.at(this.count - 1).changes;
  }

  /** Leaves one entry, for a decompressor that knows nothing. */
  restart(changes: u32): void {
    this.count = 1;
    this.newest.changes = changes;
  }

  mark(changes: u32): void {
    for (let age: u32 = 0; age < this.count; age++) this.at(age).changes |= changes;
  }

  add(reference: Reference, width: u32): void {
    const kept = min(this.count, width - 1);
    for (let age = kept; age > 0; age--) copyReference(this.at(age), this.at(age - 1));
    copyReference(this.newest, reference);
    this.count = kept + 1;
  }

  /** Gives up what is older than the header of this age. */
  acknowledge(age: u32): void {
    this.count = min(this.count, age + 1);
  }
}

function copyReference(to: Reference, from: Reference): void {
  to.changes = from.changes;
  to.seq = from.seq;
  to.ack = from.ack;
  to.tsval = from.tsval;
  to.tsecho = from.tsecho;
  to.idOffset = from.idOffset;
  to.window = from.window;
}

export const WINDOW_BYTES: u32 = offsetof<Window>() + ROHC_WINDOW * offsetof<Reference>();
