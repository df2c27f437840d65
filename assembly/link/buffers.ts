import { FRAME_BYTES, Frame } from "../base/frame";
import { LINE_BYTES } from "../config";

/** Line bytes pass through here in both directions, one call at a time. */
export const LINE_BUFFER = memory.data(LINE_BYTES, 4);

/** The frame on its way out. */
export const outgoing = changetype<Frame>(memory.data(FRAME_BYTES, 4));
