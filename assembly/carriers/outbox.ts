// Where the carriers that put a header before a whole packet build their frames.
import { Counter } from "../abi";
import { Writer } from "../base/cursor";
import { CARRIER_HEADER_BYTES, Frame, Output, PACKET_BYTES } from "../base/frame";
import { drop } from "../base/report";
import { HAS_L2TP, HAS_PSEUDOWIRE } from "../config";

/** The longest control message needs this much, however short packets are. */
const LEAST_BYTES: u32 = 512;
const NEEDED: u32 = PACKET_BYTES + CARRIER_HEADER_BYTES;
const BYTES: u32 = NEEDED > LEAST_BYTES ? NEEDED : LEAST_BYTES;

export namespace Outbox {
  export const START: usize = HAS_L2TP || HAS_PSEUDOWIRE ? memory.data(BYTES) : 0;

  /** Points the Writer at a new frame. */
  export function open(): void {
    Writer.open(START, BYTES);
  }

  export function writePacket(frame: Frame): void {
    Writer.writeBytes(frame.head, frame.headSize);
    Writer.writeBytes(frame.body, frame.bodySize);
  }

  /** Makes the frame the output, and returns its size; 0 if it did not fit. */
  export function close(): u32 {
    if (Writer.failed) drop(Counter.DropLongFrame);
    Output.at = START;
    return Writer.failed ? 0 : u32(Writer.at - START);
  }
}
