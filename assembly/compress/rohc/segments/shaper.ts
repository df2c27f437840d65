// Pads and segments packets to the sizes that the link takes (RFC 5795 section 5.2.5).
import { Setting } from "../../../abi";
import { store8 } from "../../../base/bytes";
import { fcs32 } from "../../../base/crc";
import { Frame, INBOX_BYTES, LINK_HEADER_BYTES } from "../../../base/frame";
import { setting } from "../../../base/settings";
import { HAS_CARRIERS, HAS_SEGMENTS, ROHC_MRRU } from "../../../config";
import { Channel } from "../channel";
import { PADDING, SEGMENT, SEGMENT_IS_FINAL } from "../framework";
import { hasSizeRules, nearestSize } from "./sizes";

export const UNIT_CRC_SIZE: u32 = 4;

const unit = memory.data(HAS_SEGMENTS ? ROHC_MRRU : 1, 4);
/** The packet that goes out. */
const piece = memory.data(HAS_SEGMENTS ? LINK_HEADER_BYTES + INBOX_BYTES : 1, 4) + LINK_HEADER_BYTES;
let unsentAt: usize = 0;
let unsentSize: u32 = 0;
let unitProtocol: u32 = 0;
let pieceLimit: u32 = 0;

export function abandonUnit(): void {
  unsentSize = 0;
}

/** Section 5.2.5.1: whatever the peer offers, segments need a path that keeps their order. */
export function canSegment(size: u32): bool {
  return size + UNIT_CRC_SIZE <= Channel.mrru && !(HAS_CARRIERS && setting(Setting.PathReorderMs) != 0);
}

function leastPadding(): u32 {
  return setting(Setting.LlaAlwaysPad);
}

/** Makes the frame a padded packet in `piece`, and returns where its `size` bytes go. */
function beginPiece(frame: Frame, protocol: u32, size: u32): usize {
  const least = size + leastPadding();
  const total = nearestSize(least) <= INBOX_BYTES ? max(nearestSize(least), least) : least;
  memory.fill(piece, u8(PADDING), total - size);
  frame.carry(protocol, 0, 0);
  frame.head = piece;
  frame.headSize = total;
  return piece + total - size;
}

/** Pads a packet that is all head and is never segmented: feedback, a CSP or a CCP. */
export function pad(frame: Frame): void {
  if (!hasSizeRules() && leastPadding() == 0) return;
  const head = frame.head;
  const size = frame.headSize;
  memory.copy(beginPiece(frame, frame.protocol, size), head, size);
}

export function nextSegment(frame: Frame): bool {
  if (unsentSize == 0) return false;
  const size = min(unsentSize, pieceLimit - leastPadding() - 1);
  const at = beginPiece(frame, unitProtocol, 1 + size);
  unsentSize -= size;
  store8(at, SEGMENT | (unsentSize == 0 ? SEGMENT_IS_FINAL : 0));
  memory.copy(at + 1, unsentAt, size);
  unsentAt += size;
  return true;
}

/** Turns the frame into a padded packet or a first segment; false if it can go as it is. */
export function shape(frame: Frame, room: u32): bool {
  const size = frame.size;
  const head = frame.head;
  const headSize = frame.headSize;
  const body = frame.body;
  unsentSize = 0;
  if (size <= room && !hasSizeRules() && leastPadding() == 0) return false;
  const isLimited = hasSizeRules() && !setting(Setting.RohcLargePackets);
  pieceLimit = isLimited ? min(nearestSize(u32.MAX_VALUE), room) : room;
  const isSegmented = size + leastPadding() > pieceLimit && canSegment(size) && pieceLimit > leastPadding() + 1;
  if (!isSegmented && size + leastPadding() > room) return false;

  const to = isSegmented ? unit : beginPiece(frame, frame.protocol, size);
  memory.copy(to, head, headSize);
  memory.copy(to + headSize, body, size - headSize);
  if (!isSegmented) return true;
  store<u32>(unit + size, fcs32(unit, size));
  unitProtocol = frame.protocol;
  unsentAt = unit;
  unsentSize = size + UNIT_CRC_SIZE;
  return nextSegment(frame);
}
