import { store8 } from "../base/bytes";

/**
 * Where line bytes are written. A framing may write up to OVERRUN bytes past the end that it was
 * given, and the link keeps those for the next call. So none has to stop within an escape or an FCS.
 */
export namespace Out {
  export const OVERRUN: u32 = 24;
  export let at: usize = 0;

  export function put(byte: u32): void {
    store8(at++, byte);
  }
}
