// After a loss the decompressor trusts whatever passes the TCP checksum. That covers no IP ID, and
// misses errors that cancel, such as an ack that is short by as much as the window is long. So the
// compressor tries each packet on the contexts that a loss would leave, before it sends deltas.
import { load16, load32 } from "../../../base/bytes";
import { Tcp } from "../../../wire/tcp";
import { Deltas, OPTIONS } from "./format";

/** Packets that can be lost in a row with no risk of a wrong one. */
export const HISTORY: u32 = 8;
const MODULUS: u32 = 0xffff;

/** The context after one packet, as far as deltas build on it. */
@unmanaged
export class Snapshot {
  sequence: u32;
  ack: u32;
  signature: u32;
  window: u16;
  id: u16;
  dataSize: u16;
  optionsSum: u16;

  take(tcp: usize, id: u32, dataSize: u32): void {
    let sum: u32 = 0;
    for (let at = Tcp.SIZE; at < Tcp.size(tcp); at += 2) sum += load16(tcp + at);
    this.sequence = load32(tcp + Tcp.SEQUENCE);
    this.ack = load32(tcp + Tcp.ACKNOWLEDGMENT);
    this.window = u16(load16(tcp + Tcp.WINDOW));
    this.id = u16(id);
    this.dataSize = u16(dataSize);
    this.optionsSum = u16(sum % MODULUS);
    this.signature = 0;
  }

  /** Whether the deltas, applied to this context, give a header that passes the checksum but is not `actual`. */
  misleads(actual: Snapshot, hasId: bool): bool {
    const optionsSum = u32(Deltas.flags & OPTIONS ? actual.optionsSum : this.optionsSum);
    const wanted = sumOf(actual.sequence, actual.ack, actual.window, actual.optionsSum);
    Deltas.resolve(this.dataSize);
    for (let times: u32 = 1; times <= Deltas.mostApplications(this.signature); times++) {
      const sequence = this.sequence + times * Deltas.sequence;
      const ack = this.ack + times * Deltas.ack;
      const window = (u32(this.window) + times * Deltas.window) & 0xffff;
      if (sumOf(sequence, ack, window, optionsSum) != wanted) continue;
      const isIdWrong = hasId && u16(u32(this.id) + times * Deltas.id) != actual.id;
      return isIdWrong || sequence != actual.sequence || ack != actual.ack || window != u32(actual.window);
    }
    return false;
  }
}

function sumOf(sequence: u32, ack: u32, window: u32, optionsSum: u32): u32 {
  return ((sequence >> 16) + (sequence & 0xffff) + (ack >> 16) + (ack & 0xffff) + window + optionsSum) % MODULUS;
}
