import { store16 } from "../../base/bytes";
import { Clock } from "../../base/clock";
import { Reader } from "../../base/cursor";
import { Output } from "../../base/frame";
import { HAS_KEYWORD, KEYWORD_CONTEXTS } from "../../config";
import { packetVersion } from "../../wire/ip";
import { Udp } from "../../wire/udp";
import { Checksum, udpChecksumOf } from "../iphc/checksums";
import { Context, contextAt, malformed, State } from "./context";
import { Fields, headerSizeOf, inferLengths, isIpv4, Kind, udpOf } from "./fields";
import { Content, FULL_HEADER_TYPE, readHeader } from "./format";
import { FullHeader } from "./full-header";
import { LONGEST_STEP } from "./policy";

/** The time-out of section 4.3.2: after such a pause, the keyword may have changed twice. */
const TIMEOUT_MS: u32 = 400;
/** A slow stream's time-out, in its usual gaps. */
const TIMEOUT_GAPS: u32 = 16;
/** How far one update of a run can be from another. */
const LONGEST_RUN: i32 = 4 * LONGEST_STEP;

const now = changetype<Fields>(memory.data(HAS_KEYWORD ? offsetof<Fields>() : 1, HAS_KEYWORD ? 4 : 1));

function checksumOf(packet: usize, size: u32): Checksum {
  return udpChecksumOf(packet, udpOf(packet), size - u32(udpOf(packet) - packet));
}

export function restoreFull(packet: usize, size: u32): i32 {
  const headerSize = packetVersion(packet, size) != 0 ? headerSizeOf(packet, size) : 0;
  if (headerSize == 0 || FullHeader.cid(packet) >= KEYWORD_CONTEXTS) return malformed();
  const context = contextAt(FullHeader.cid(packet));
  context.isProfile2 = FullHeader.isProfile2(packet);
  context.generation = u8(FullHeader.generation(packet));
  inferLengths(packet, size);
  memory.copy(context.header, packet, headerSize);
  context.headerSize = u8(headerSize);
  context.checksum = u8(checksumOf(packet, size));
  context.reference.readFrom(packet);
  context.reference.deltaTimestamp = context.reference.deltaId = 0;
  context.owesRequest = false;
  context.accept(State.Fresh, context.reference.sequence);
  Output.at = packet;
  return size;
}

function isWhole(context: Context): bool {
  const hasId = Content.idBits == 16 || !isIpv4(context.header);
  return Content.isUpdate && Content.timestampBits == 32 && Content.sequenceBits == 16 && hasId;
}

/** Whether the keyword says that the packet was made for the reference at hand (section 4.4). */
function followsReference(context: Context): bool {
  if (context.state != State.Valid) return context.state == State.Fresh && Content.isUpdate;
  const isSameKeyword = Content.keyword == u32(context.keyword);
  if (!Content.isUpdate || !isSameKeyword) return Content.isUpdate || isSameKeyword;
  const steps = context.reference.stepsTo(now.sequence);
  return !context.isSettled && steps > 0 && steps <= LONGEST_RUN;
}

/** After a pause and with no checksum, a packet must carry on where the last one left off, as a talkspurt does. */
function survivesPause(context: Context): bool {
  const timeout = max(TIMEOUT_MS, TIMEOUT_GAPS * u32(min(context.gap, context.earlierGap)));
  if (context.checksum == Checksum.Right || Clock.since(context.arrivedAt) < timeout) return true;
  const step = i32(i16(now.sequence - context.sequence));
  if (Content.timestampBits != 0) return step >= 1 && step <= LONGEST_STEP;
  // The six bits of sequence number may have come round again.
  if (step == 1) context.ask();
  return step == 1;
}

export function restoreCompressed(kind: u32, data: usize, size: u32): i32 {
  Reader.open(data, size);
  const cid = kind == Kind.Cid16 ? Reader.read16() : kind == Kind.Cid8 ? Reader.read8() : 0;
  if (Reader.left() == 0 || cid >= KEYWORD_CONTEXTS) return malformed();
  if ((Reader.peek8() & 0xf0) == FULL_HEADER_TYPE) return restoreFull(Reader.at + 1, Reader.left() - 1);
  const context = contextAt(cid);
  if (context.state == State.Empty) return context.refuse(State.Empty);
  readHeader(context.reference, now, context.isProfile2);
  const checksum = context.checksum != Checksum.None ? Reader.read16() : 0;
  if (Reader.failed) return malformed();
  if (Content.timestampBits == 32 && Content.generation != u32(context.generation)) return context.refuse(State.Empty);
  if (!isWhole(context) && !(followsReference(context) && survivesPause(context))) return context.refuse(State.Stale);

  const packet = Reader.at - context.headerSize;
  const total = u32(context.headerSize) + Reader.left();
  memory.copy(packet, context.header, context.headerSize);
  now.writeTo(packet);
  store16(udpOf(packet) + Udp.CHECKSUM, checksum);
  inferLengths(packet, total);
  if (context.checksum == Checksum.Right && checksumOf(packet, total) == Checksum.Wrong) {
    return context.refuse(isWhole(context) ? State.Empty : State.Stale);
  }
  if (Content.isUpdate) context.reference.copy(now);
  context.keyword = u8(Content.keyword);
  context.isSettled = !Content.isUpdate;
  context.accept(State.Valid, now.sequence);
  Output.at = packet;
  return total;
}
