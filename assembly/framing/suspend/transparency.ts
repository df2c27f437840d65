// FSE bytes in a fragment's data (RFC 2687 section 6, figure 3).
import { load8, store8 } from "../../base/bytes";
import { INBOX, INBOX_BYTES } from "../../base/frame";
import { FSE, holdsFse } from "../hdlc/octets";
import { Fragment } from "../multilink/fragment";

/** After an FSE, an octet with these bits is no header. Its high four bits say which bytes are FSEs. */
const INSERTION: u32 = 0x8f;
const INBOX_END: usize = INBOX + INBOX_BYTES;
const group = memory.data(4);

export namespace Stuffer {
  /** What `stuffGroup` made. */
  export const GROUP: usize = group;
  export let groupSize: u32 = 0;

  /** Encodes the FSE at `at` with those among the next three bytes, and returns where they end. */
  export function stuffGroup(at: usize, end: usize): usize {
    let code = INSERTION;
    let last = at;
    for (let next = at + 1; next < min(at + 4, end); next++) {
      if (load8(next) != FSE) continue;
      code |= 0x80 >> u32(next - at);
      last = next;
    }
    store8(group, FSE);
    store8(group + 1, code);
    groupSize = 2;
    for (; at < last; at++) {
      if (load8(at) != FSE) store8(group + groupSize++, load8(at));
    }
    return last + 1;
  }
}

/** Reads the fragments of a frame that lies in the inbox. */
export namespace Unstuffer {
  export let at: usize = 0;
  export let end: usize = 0;

  /** Copies data up to the next FSE, and returns where the copy ends. */
  function copyPlain(to: usize): usize {
    let from = at;
    const stop = end;
    for (const pairsEnd = from + ((stop - from) & ~7); from < pairsEnd; from += 8, to += 8) {
      const first = load<u32>(from);
      const second = load<u32>(from, 4);
      if (holdsFse(first) || holdsFse(second)) break;
      store<u32>(to, first);
      store<u32>(to, second, 4);
    }
    for (; from < stop && load8(from) != FSE; from++) store8(to++, load8(from));
    at = from;
    return to;
  }

  /** Passes over data up to the last whole word before an FSE. */
  function skipPlain(): void {
    let from = at;
    const wordsEnd = from + ((end - from) & ~3);
    while (from < wordsEnd && !holdsFse(load<u32>(from))) from += 4;
    at = from;
  }

  /** Two bytes can stand for four, so the output may catch up. The input then moves to the inbox's end. */
  function makeRoom(): bool {
    if (end == INBOX_END) return false;
    const size = end - at;
    memory.copy(INBOX_END - size, at, size);
    at = INBOX_END - size;
    end = INBOX_END;
    return true;
  }

  /** Restores the data of the fragment at hand to `to`, which is not past `at`. False if it is malformed. */
  export function restore(to: usize): bool {
    Fragment.data = to;
    if (to == at) {
      skipPlain();
      to = at;
    }
    for (;;) {
      to = copyPlain(to);
      Fragment.ends = at == end;
      if (Fragment.ends || ++at == end || (load8(at) & INSERTION) != INSERTION) break;
      for (let bits = load8(at++) & 0xf0; bits != 0; bits = (bits << 1) & 0xf0) {
        const isInserted = (bits & 0x80) != 0;
        if (isInserted ? to == at && !makeRoom() : at == end || load8(at) == FSE) return false;
        store8(to++, isInserted ? FSE : load8(at++));
      }
    }
    Fragment.size = u32(to - Fragment.data);
    return true;
  }
}
