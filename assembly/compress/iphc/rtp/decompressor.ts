// Rebuilds CRTP's packets, and rides out what ECRTP allows for (RFC 2508 section 3.3.5, RFC 3545 section 2.3).
import { Counter } from "../../../abi";
import { load16, load32, store16, store32 } from "../../../base/bytes";
import { Clock } from "../../../base/clock";
import { Reader } from "../../../base/cursor";
import { Output } from "../../../base/frame";
import { count, drop } from "../../../base/report";
import { IPHC_HEADER_BYTES } from "../../../config";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { Chain } from "../chain";
import { Checksum, headersChecksum, udpChecksumOf } from "../checksums";
import { DRAFT } from "../draft";
import { LINK_SEQUENCE } from "../full-header";
import { emit, malformed, NO_RECEIVER, Receiver, receiverOf } from "../receiver";
import { askForFullHeader, invalidate } from "../requests";
import { Differences, Has, readDifferential } from "./format";

const CYCLE: i32 = 16;
/** A pause of this many usual intervals could hide a whole cycle of the link sequence. */
const SUSPECT_INTERVALS: u32 = 12;
const LEAST_SUSPECT_MS: u32 = 100;

function canConfirm(context: Receiver): bool {
  return context.checksum == Checksum.Right || context.checksum == Checksum.Headers;
}

/** How far the packet is from the context's: 1 in order, more after a loss, negative if late; 0 if too far. */
function stepsTo(context: Receiver, sequence: u32): i32 {
  const ahead = i32((sequence - u32(context.sequence)) & LINK_SEQUENCE);
  const tolerance = i32(context.tolerance);
  if (ahead <= tolerance + 1) return ahead;
  return canConfirm(context) && CYCLE - ahead <= tolerance ? ahead - CYCLE : 0;
}

/** The twice algorithm: each difference is applied once for each step. */
function applyDifferences(context: Receiver, steps: i32): void {
  const has = Differences.has;
  const rtp = DRAFT + Chain.size;
  store16(DRAFT + Chain.transport + Udp.CHECKSUM, context.checksum == Checksum.Headers ? 0 : Differences.checksum);
  if (Chain.id != 0 && !(has & Has.ID)) store16(DRAFT + Chain.id, load16(DRAFT + Chain.id) + steps * Differences.id);
  if (!(has & Has.FIELDS)) return;
  if (!(has & Has.SEQUENCE)) store16(rtp + Rtp.SEQUENCE, load16(rtp + Rtp.SEQUENCE) + steps - 1 + Differences.sequence);
  if (!(has & Has.TIMESTAMP)) store32(rtp + Rtp.TIMESTAMP, load32(rtp + Rtp.TIMESTAMP) + steps * Differences.timestamp);
}

function isConfirmed(context: Receiver, total: u32): bool {
  const ip = Output.at + Chain.ip;
  const udp = Output.at + Chain.transport;
  if (context.checksum == Checksum.Headers)
    return headersChecksum(ip, udp, total - Chain.transport) == Differences.checksum;
  return context.checksum != Checksum.Right || udpChecksumOf(ip, udp, total - Chain.transport) != Checksum.Wrong;
}

/** With no checksum, only the clock can hint at a loss of 16 packets. A talkspurt's start explains its pause. */
function watchPace(context: Receiver): void {
  const pause = Clock.since(context.arrivedAt);
  const usual = u32(context.interval);
  const isExplained = (Differences.has & (Has.DELTA_TIMESTAMP | Has.TIMESTAMP)) != 0;
  if (!isExplained && usual != 0 && pause >= max(SUSPECT_INTERVALS * usual, LEAST_SUSPECT_MS))
    askForFullHeader(context);
  context.interval = u16(min<u32>(usual == 0 ? pause : (7 * usual + pause + 4) / 8, 0xffff));
  context.arrivedAt = Clock.now;
}

function advance(context: Receiver, sequence: u32, steps: i32, total: u32): void {
  context.keepUdp(Output.at, total);
  context.sequence = u8(sequence);
  context.deltaId = u16(Differences.id);
  context.delta = Differences.timestamp;
  context.isCountingFulls = context.isInDoubt = false;
  context.steadyIds = Differences.has & (Has.ID | Has.DELTA_ID) ? 0 : u8(min(i32(context.steadyIds) + steps, CYCLE));
  if (context.checksum != Checksum.Headers && (!canConfirm(context) || !(Differences.has & (Has.FIELDS | Has.ID)))) {
    watchPace(context);
  }
}

export function restoreDifferential(isRtp: bool, hasLargeCid: bool, isLabelled: bool): i32 {
  const context = receiverOf(false, hasLargeCid ? Reader.read16() : Reader.read8());
  const flags = Reader.read8();
  if (Reader.failed || context == NO_RECEIVER) return malformed();
  context.hasLargeCid = hasLargeCid;
  const steps = stepsTo(context, flags);
  if (!context.open(isLabelled) || !context.isValid || !context.hasSequence || steps == 0) {
    return invalidate(context, Counter.DropIphcNoContext);
  }
  readDifferential(context, isRtp, flags);
  const hasFields = (Differences.has & Has.FIELDS) != 0;
  const headerSize = Chain.size + (hasFields ? Rtp.size(DRAFT + Chain.size) : 0);
  if (Reader.failed || (hasFields && context.rtpSize == 0) || headerSize > Chain.labels + IPHC_HEADER_BYTES) {
    return invalidate(context, Counter.DropIphcMalformed);
  }
  applyDifferences(context, steps);
  const total = emit(headerSize);

  if (steps < 0) {
    // A late packet leaves the context alone. No checksum covers its IP ID, which must not have jumped since.
    const knowsId = Chain.id == 0 || (Differences.has & Has.ID) != 0 || i32(context.steadyIds) >= -steps;
    const wasInDoubt = context.isInDoubt;
    context.isInDoubt = !isConfirmed(context, total);
    // Two in a row were not late: they follow a loss of nearly a whole cycle.
    if (wasInDoubt && context.isInDoubt) return invalidate(context, Counter.DropIphcBadChecksum);
    if (!knowsId || context.isInDoubt) return drop(Counter.DropIphcBadChecksum);
  } else {
    if (!isConfirmed(context, total)) return invalidate(context, Counter.DropIphcBadChecksum);
    advance(context, flags & LINK_SEQUENCE, steps, total);
  }
  if (steps != 1) count(Counter.IphcRepairs, 1);
  return total;
}
