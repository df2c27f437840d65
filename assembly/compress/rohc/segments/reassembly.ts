// RFC 5795 section 5.2.5.2.
import { Counter, Setting } from "../../../abi";
import { fcs32 } from "../../../base/crc";
import { Reader } from "../../../base/cursor";
import { INBOX, INBOX_BYTES } from "../../../base/frame";
import { drop } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_SEGMENTS, ROHC_MRRU } from "../../../config";
import { SEGMENT_IS_FINAL } from "../framework";
import { UNIT_CRC_SIZE } from "./shaper";

const unit = memory.data(HAS_SEGMENTS ? ROHC_MRRU : 1, 4);
let filled: u32 = 0;
let isSpoilt: bool = false;
let hasLargeCids: bool = false;

/** A header between segments ends the unit. */
export function abortReassembly(): void {
  if (filled != 0 || isSpoilt) drop(Counter.DropRohcSegment);
  filled = 0;
  isSpoilt = false;
}

/** Takes the segment in the Reader. Returns 1 with the Reader on a whole packet, 0, or Result.Dropped. */
export function reassemble(largeCids: bool): i32 {
  if (!HAS_SEGMENTS) return drop(Counter.DropRohcSegment);
  const isFinal = (Reader.read8() & SEGMENT_IS_FINAL) != 0;
  if (filled + Reader.left() > setting(Setting.RohcMrru) || (filled != 0 && largeCids != hasLargeCids)) isSpoilt = true;
  hasLargeCids = largeCids;
  if (!isSpoilt) {
    memory.copy(unit + filled, Reader.at, Reader.left());
    filled += Reader.left();
  }
  if (!isFinal) return 0;

  const size = filled - UNIT_CRC_SIZE;
  const isWhole =
    !isSpoilt && filled > UNIT_CRC_SIZE && size <= INBOX_BYTES && fcs32(unit, size) == load<u32>(unit + size);
  filled = 0;
  isSpoilt = false;
  if (!isWhole) return drop(Counter.DropRohcSegment);
  memory.copy(INBOX, unit, size);
  Reader.open(INBOX, size);
  return 1;
}
