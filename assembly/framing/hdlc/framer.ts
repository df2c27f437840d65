import { load8, store8 } from "../../base/bytes";
import { Clock } from "../../base/clock";
import { FCS16_INITIAL, Fcs16 } from "../../base/crc";
import { Frame } from "../../base/frame";
import { ESCAPE, ESCAPE_BIT, FCS_SIZE, FLAG, isMapped, isPlainWord } from "./octets";

/** RFC 1662 section 4.4.2: after this long, a frame opens with a flag of its own to end any noise. */
const APPRECIABLE_MS: u32 = 1000;
const NOTHING: u32 = 0x100;

enum Part {
  Idle,
  Head,
  Body,
  Fcs,
}

const fcsBytes = memory.data(FCS_SIZE, 2);

/** Turns frames into line bytes, as many at a time as the line asks for. */
export namespace Framer {
  let part: Part = Part.Idle;
  let from: usize = 0;
  let fromEnd: usize = 0;
  let body: usize = 0;
  let bodySize: u32 = 0;
  let fcs: u32 = 0;
  let map: u32 = 0;
  /** A byte that must go out next: an opening flag, or the second half of an escape. */
  let owed: u32 = NOTHING;
  let hasClosedFrame: bool = false;
  let closedAt: u32 = 0;

  export function reset(): void {
    part = Part.Idle;
    hasClosedFrame = false;
  }

  export function isIdle(): bool {
    return part == Part.Idle;
  }

  /** The frame's bytes must stay in place until the framer is idle again. */
  export function start(frame: Frame, accm: u32, mustOpen: bool): void {
    const sharesFlag = hasClosedFrame && !mustOpen && Clock.now - closedAt < APPRECIABLE_MS;
    owed = sharesFlag ? NOTHING : FLAG;
    map = accm;
    fcs = FCS16_INITIAL;
    body = frame.body;
    bodySize = frame.bodySize;
    enter(Part.Head, frame.head, frame.headSize);
  }

  function enter(next: Part, data: usize, size: u32): void {
    part = next;
    from = data;
    fromEnd = data + size;
  }

  /** Writes until `end` or the frame's closing flag, and returns where it stopped. */
  export function pull(to: usize, end: usize): usize {
    while (to < end && part != Part.Idle) {
      if (owed != NOTHING) {
        store8(to++, owed);
        owed = NOTHING;
      } else if (from < fromEnd) {
        to = stuff(to, end);
      } else if (part == Part.Head) {
        enter(Part.Body, body, bodySize);
      } else if (part == Part.Body) {
        store<u16>(fcsBytes, ~fcs);
        enter(Part.Fcs, fcsBytes, FCS_SIZE);
      } else {
        store8(to++, FLAG);
        part = Part.Idle;
        hasClosedFrame = true;
        closedAt = Clock.now;
      }
    }
    return to;
  }

  /** Copies the current part up to and including its next escape. */
  function stuff(to: usize, end: usize): usize {
    const accm = map;
    let at = from;
    let sum = fcs;
    const stop = at + min(fromEnd - at, end - to);
    while (at < stop) {
      for (; stop - at >= 4; at += 4, to += 4) {
        const word = load<u32>(at);
        if (!isPlainWord(word, accm)) break;
        store<u32>(to, word);
        sum = Fcs16.addWord(sum, word);
      }
      if (at == stop) break;
      const byte = load8(at++);
      sum = Fcs16.addByte(sum, byte);
      if (byte == FLAG || byte == ESCAPE || isMapped(byte, accm)) {
        store8(to++, ESCAPE);
        owed = byte ^ ESCAPE_BIT;
        break;
      }
      store8(to++, byte);
    }
    from = at;
    fcs = sum;
    return to;
  }
}
