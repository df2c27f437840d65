// How far each field of the packet at hand lies from its values in the window.
import { load16, load32 } from "../../../../base/bytes";
import { HAS_ROHC_TCP, ROHC_FAST_PATH } from "../../../../config";
import { Tcp } from "../../../../wire/tcp";
import { Change } from "../changes";
import { FIELD_COUNT, Field } from "../formats/table";
import { Parsed } from "./parse";
import { Sender } from "./sender";
import { Reference, Window } from "./window";

/** The least and the most by which a value lies above those of the references. */
@unmanaged
export class Distance {
  near: i32;
  far: i32;

  get isZero(): bool {
    return (this.near | this.far) == 0;
  }

  /** Whether lsb(bits, p) reaches the value from every reference; `bits` is below 32. */
  @inline fits(bits: u32, p: i32): bool {
    return this.near >= -p && u32(this.far + p) >> bits == 0;
  }

  @inline set(near: i32, far: i32): void {
    this.near = near;
    this.far = far;
  }
}

/** Beside the members of Field from IpId on. */
export const TSVAL: u32 = FIELD_COUNT;
export const TSECHO: u32 = FIELD_COUNT + 1;
/** Steps of fewer bits cannot add up to a wrap within a window. */
const WORD_STEP_BITS: u32 = 24;
const HALF_WORD_STEP_BITS: u32 = 8;

const DISTANCE_BYTES: u32 = (TSECHO + 1 - Field.IpId) * offsetof<Distance>();
const distances: usize = HAS_ROHC_TCP ? memory.data(DISTANCE_BYTES, 4) : 0;
const CURRENT: usize = HAS_ROHC_TCP ? memory.data(offsetof<Reference>(), 4) : 0;

export function distanceOf(field: u32): Distance {
  return changetype<Distance>(distances + (field - Field.IpId) * offsetof<Distance>());
}

/** The packet at hand, as the reference that it will be. */
export function current(): Reference {
  return changetype<Reference>(CURRENT);
}

export function takeCurrent(sender: Sender): void {
  const flow = sender.flow;
  const tcp = flow.tcp;
  const now = current();
  const last = sender.window.at(0);
  const timestamp = Parsed.timestamp;
  now.seq = load32(tcp + Tcp.SEQUENCE);
  now.ack = load32(tcp + Tcp.ACKNOWLEDGMENT);
  now.window = u16(load16(tcp + Tcp.WINDOW));
  now.idOffset = u16(flow.isSequential ? flow.idOffset : 0);
  now.tsval = timestamp != 0 ? load32(timestamp + Tcp.TSVAL) : 0;
  now.tsecho = timestamp != 0 ? load32(timestamp + Tcp.TSECHO) : 0;
  if (ROHC_FAST_PATH && leapsFrom(last)) sender.window.mark(Change.LEAP);
}

/** Whether a field of the packet at hand has fallen or taken a long step. */
export function leapsFrom(last: Reference): bool {
  const now = current();
  const words = (now.seq - last.seq) | (now.ack - last.ack) | (now.tsval - last.tsval) | (now.tsecho - last.tsecho);
  const halfWords = (u32(now.window) - last.window) | (u32(now.idOffset) - last.idOffset);
  return ((words >> WORD_STEP_BITS) | (halfWords >> HALF_WORD_STEP_BITS)) != 0;
}

/** Of the field of type T at this offset in a Reference. */
function measure<T>(window: Window, field: u32, offset: usize): void {
  let near = i32.MAX_VALUE;
  let far = i32.MIN_VALUE;
  for (let age: u32 = 0; age < window.count; age++) {
    const above = i32(<T>(load<T>(CURRENT + offset) - load<T>(changetype<usize>(window.at(age)) + offset)));
    near = min(near, above);
    far = max(far, above);
  }
  distanceOf(field).set(near, far);
}

/** The fast path: while every field rises by short steps, the newest and the oldest reference decide. */
function measureRising(newest: Reference, oldest: Reference): void {
  const now = current();
  distanceOf(Field.Seq).set(now.seq - newest.seq, now.seq - oldest.seq);
  distanceOf(Field.Ack).set(now.ack - newest.ack, now.ack - oldest.ack);
  distanceOf(Field.Window).set(i32(now.window) - newest.window, i32(now.window) - oldest.window);
  distanceOf(Field.IpId).set(i32(now.idOffset) - newest.idOffset, i32(now.idOffset) - oldest.idOffset);
  distanceOf(TSVAL).set(now.tsval - newest.tsval, now.tsval - oldest.tsval);
  distanceOf(TSECHO).set(now.tsecho - newest.tsecho, now.tsecho - oldest.tsecho);
}

export function measureFields(window: Window): void {
  if (ROHC_FAST_PATH && !(window.pending & Change.LEAP)) {
    measureRising(window.at(0), window.at(u32(window.count) - 1));
    return;
  }
  measure<i32>(window, Field.Seq, offsetof<Reference>("seq"));
  measure<i32>(window, Field.Ack, offsetof<Reference>("ack"));
  measure<i16>(window, Field.Window, offsetof<Reference>("window"));
  measure<i16>(window, Field.IpId, offsetof<Reference>("idOffset"));
  measure<i32>(window, TSVAL, offsetof<Reference>("tsval"));
  measure<i32>(window, TSECHO, offsetof<Reference>("tsecho"));
}

/** The references must share the packet's factor and residue. */
export function measureScaled(field: Field, unscaled: Field, factor: i32): void {
  distanceOf(field).set(distanceOf(unscaled).near / factor, distanceOf(unscaled).far / factor);
}
