import { COPY_SLACK, FRAME_BYTES, Frame } from "../base/frame";
import { CLASSES, HAS_NUMBERED, LINE_BYTES } from "../config";
import { SHARES_INBOX } from "../framing/multilink/reassembly";
import { Out } from "../framing/out";

/** Line bytes pass through here in both directions, one call at a time. */
export const LINE_BUFFER = memory.data(LINE_BYTES + Out.OVERRUN + COPY_SLACK, 4);

/** A small preset has one frame, so a packet can be interrupted only once its compressed header has gone. */
export const SHARES_FRAME: bool = CLASSES == 2 && SHARES_INBOX && !HAS_NUMBERED;
const FRAME_STRIDE: u32 = SHARES_FRAME ? 0 : (FRAME_BYTES + 3) & ~3;
const frames = memory.data(FRAME_BYTES + (CLASSES - 1) * FRAME_STRIDE, 4);

/** Each class has a frame for its packet on the way out. */
export function frameOf(level: u32): Frame {
  return changetype<Frame>(frames + level * FRAME_STRIDE);
}

/** A stand-alone codec needs only one. */
export const outgoing = changetype<Frame>(frames);
