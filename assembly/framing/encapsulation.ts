import { load8, load16, store8, store16 } from "../base/bytes";
import { Frame } from "../base/frame";

const ADDRESS_AND_CONTROL: u32 = 0xff03;

/** The address, control and protocol fields (RFC 1662 section 3.1, RFC 1661 sections 6.5 and 6.6). */
export namespace Encapsulation {
  /** The protocol that `strip` found. */
  export let protocol: u32 = 0;

  export function prepend(frame: Frame, omitsAddress: bool, shortensProtocol: bool): void {
    let head = frame.head;
    store8(--head, frame.protocol);
    if (!shortensProtocol || frame.protocol > 0xff) store8(--head, frame.protocol >> 8);
    if (!omitsAddress) {
      head -= 2;
      store16(head, ADDRESS_AND_CONTROL);
    }
    frame.headSize += u32(frame.head - head);
    frame.head = head;
  }

  /**
   * The size of these fields in a frame, or 0 if it ends within them. The
   * compressed forms are always accepted, because modems send them unasked.
   */
  export function strip(frame: usize, size: u32): u32 {
    let used: u32 = size >= 2 && load16(frame) == ADDRESS_AND_CONTROL ? 2 : 0;
    if (used == size) return 0;
    protocol = load8(frame + used++);
    if (protocol & 1) return used;
    if (used == size) return 0;
    protocol = (protocol << 8) | load8(frame + used);
    return used + 1;
  }
}
