// Verifies a compressed header, and after a gap works out what was lost (RFC 3095 section 5.3.2.2).
//
// A 3-bit CRC passes one wrong header in eight, so it is trusted alone only where the compressor's
// window vouches for the context. Past that, a guess must pass the transport checksum if the flow
// has a sound one, and must be the only guess that passes the CRC.
import { Counter, RohcMode, Setting } from "../../../abi";
import { count } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_LLA } from "../../../config";
import { isAssisted, missed } from "../assisted/receiver";
import { headerCrc } from "../crc";
import { Flow } from "../flow";
import { Bits, Header } from "../header";
import { PAUSE_STEPS } from "../pace";
import { generatesSn, hasRtp } from "../profile";
import { Context } from "./context";
import { decodeSn, guessId, rebuildAt, Values } from "./rebuild";

/** What `verify` returns in place of a reason to refuse. */
export const VERIFIED: Counter = -1;

/** Sequence numbers tried against the checksum, which bounds the work for one packet. */
const MOST_SN_GUESSES: i32 = 12;
const MOST_WRAP_SPREAD: i32 = 2;
/** IP-ID offsets among which a CRC of 3 and of 7 bits can usually tell one. */
const MOST_ID_GUESSES_3: u32 = 3;
const MOST_ID_GUESSES_7: u32 = 32;
/** Headers in a row that must pass their CRC before a checksum that keeps failing is disbelieved. */
const PLAUSIBLE_RUN: u8 = 4;
/** Section 5.3.2.2.5. */
const PROBATION_PACKETS: u8 = 2;

/** After a refusal: the packet was real, so the fault lies in the context. */
export let pointsToDamage: bool = false;

// The guesses that have passed for the packet at hand, and the last of them.
let passes: u32 = 0;
let passedSn: u32 = 0;
let passedId: u32 = 0;

export function passesCrc(flow: Flow): bool {
  return Bits.crcCount == 0 || headerCrc(flow, Bits.crcCount) == Bits.crc;
}

function isBeyondWindow(step: i32): bool {
  return step > i32(setting(Setting.RohcRepeats));
}

function isWithinWindow(step: i32): bool {
  return step > 0 && !isBeyondWindow(step);
}

function elapsedSteps(context: Context): i32 {
  if (HAS_LLA && context.cid == 0 && missed != 0 && isAssisted(context)) return missed + 1;
  return setting(Setting.RohcClockMs) != 0 ? context.pace.elapsedSteps : 0;
}

/** How many values the IP-ID's offset may have wrapped to; 0 if more than the CRC can tell apart. */
function idGuesses(context: Context, step: i32, isLossCertain: bool): u32 {
  if (context.idStep == 0 || Bits.idCount >= 16 || !isBeyondWindow(step)) return 1;
  const most = Bits.crcCount == 7 ? MOST_ID_GUESSES_7 : MOST_ID_GUESSES_3;
  const needed = ((min<u32>(step, 0xffff) * context.idStep) >> Bits.idCount) + 1;
  if (isLossCertain) return needed <= most ? needed : 0;
  // The gap may lie before the compressor, which then sent all the bits that were needed.
  return Bits.idCount == 0 ? 1 : min(needed, most);
}

/** Counts the headers with this sequence number that pass the CRC. */
function tryGuess(context: Context, flow: Flow, sn: u32, isLossCertain: bool): void {
  const guesses = idGuesses(context, context.flow.stepsTo(sn), isLossCertain);
  // Too many to try: any of them might pass.
  if (guesses == 0) passes += 2;
  for (let guess: u32 = 0; guess < guesses; guess++) {
    guessId(guess << Bits.idCount);
    rebuildAt(context, flow, sn);
    if (!passesCrc(flow)) continue;
    passes++;
    passedSn = Values.sn;
    passedId = guess << Bits.idCount;
    // An offset that has not moved at all speaks for a gap before the compressor.
    if (Values.idStep == 0 && !isLossCertain) break;
  }
  guessId(0);
}

function conclude(context: Context, flow: Flow, plainSn: u32): Counter {
  if (passes != 1) return passes == 0 ? Counter.DropRohcBadCrc : Counter.DropRohcUnconfirmed;
  guessId(passedId);
  rebuildAt(context, flow, passedSn);
  if (passedSn != plainSn || passedId != 0) count(Counter.RohcRepairs, 1);
  return VERIFIED;
}

/** How often the sequence number's bits wrapped, if `elapsed` packets have passed. */
function wrapsFor(step: i32, elapsed: i32): i32 {
  return Bits.snCount < 16 && elapsed > step ? (elapsed - step + (1 << (Bits.snCount - 1))) >> Bits.snCount : 0;
}

/** Whether the timestamp of the header just rebuilt accounts for the time that has passed. */
function isSilence(context: Context, elapsed: i32): bool {
  const old = context.flow;
  return (
    hasRtp(old.profile) &&
    old.tsStride != 0 &&
    i32(Values.ts - old.ts) / i32(old.tsStride) + i32(PAUSE_STEPS) >= elapsed
  );
}

/** RTP with a sound checksum, which covers sequence number and timestamp. */
function searchByChecksum(context: Context, flow: Flow, plainSn: u32, elapsed: i32): Counter {
  const step = context.flow.stepsTo(plainSn);
  const likeliest = wrapsFor(step, elapsed);
  const turns = Bits.snCount < 16 ? MOST_SN_GUESSES : 1;
  for (let turn: i32 = 0; turn < turns; turn++) {
    // First as sent, then outwards from what the clock suggests.
    const wraps = turn == 0 ? 0 : likeliest + (turn & 1 ? turn >> 1 : -(turn >> 1));
    if (turn != 0 && (wraps == 0 || wraps < -1)) continue;
    rebuildAt(context, flow, plainSn + (wraps << Bits.snCount));
    if (!Header.checksumHolds(flow)) continue;
    tryGuess(context, flow, Values.sn, wraps != 0 || context.failures != 0);
    pointsToDamage = passes == 0 && isBeyondWindow(context.flow.stepsTo(Values.sn));
    if (pointsToDamage) context.damage = 0xfe;
    return conclude(context, flow, plainSn);
  }

  // The sender's checksum itself may be wrong.
  pointsToDamage = false;
  rebuildAt(context, flow, plainSn);
  if (!passesCrc(flow)) {
    context.plausibleRun = 0;
    return Counter.DropRohcBadCrc;
  }
  const isOrderly = context.failures == 0 && (elapsed <= step + i32(PAUSE_STEPS) || isSilence(context, elapsed));
  const isStrong = Bits.crcCount == 7;
  if (isWithinWindow(step) ? isOrderly || (isStrong && context.failures == 0) : isOrderly && isStrong) return VERIFIED;
  return isOrderly || context.plausibleRun != 0 ? notePlausible(context) : Counter.DropRohcUnconfirmed;
}

function notePlausible(context: Context): Counter {
  if (++context.plausibleRun < PLAUSIBLE_RUN) return Counter.DropRohcUnconfirmed;
  context.hasSoundChecksum = false;
  return VERIFIED;
}

/** Section 5.3.2.2.5: the last packet may have passed its CRC by chance, and moved the reference. */
function tryEarlierReference(context: Context, flow: Flow, plainSn: u32): void {
  const sn = decodeSn(flow, context.earlierSn);
  if (sn == plainSn || isBeyondWindow((sn - context.earlierSn) & 0xffff)) return;
  tryGuess(context, flow, sn, false);
  if (passes == 1 && passedSn == sn) context.probation = PROBATION_PACKETS;
}

/** Tries the sequence numbers that the clock suggests, which may be out by a sixteenth. */
function tryWraps(context: Context, flow: Flow, plainSn: u32, elapsed: i32): void {
  const step = context.flow.stepsTo(plainSn);
  if (step == 1) {
    // This is most often a mere delay, so only an outage that fits the time closely is a rival.
    const sn = plainSn + (wrapsFor(step, elapsed) << Bits.snCount);
    if (sn != plainSn && (abs(context.flow.stepsTo(sn) - elapsed) <= 1 || passes == 0))
      tryGuess(context, flow, sn, true);
    return;
  }
  const slack = 2 + (elapsed >> 4);
  const first = max(wrapsFor(step, elapsed - slack), 1);
  const last = wrapsFor(step, elapsed + slack);
  if (last - first > MOST_WRAP_SPREAD) {
    // Too many to try. Only a strong CRC is believed as it stands.
    if (Bits.crcCount == 3) passes += 2;
    return;
  }
  for (let wraps = first; wraps <= last; wraps++) tryGuess(context, flow, plainSn + (wraps << Bits.snCount), true);
}

/** Section 5.3.2.2.4, for a flow in which only the CRC speaks for the sequence number. */
function searchByCrc(context: Context, flow: Flow, plainSn: u32, elapsed: i32): Counter {
  const step = context.flow.stepsTo(plainSn);
  const isGenerated = generatesSn(flow.profile);
  const isWeak = Bits.crcCount == 3;
  rebuildAt(context, flow, plainSn);
  // A checksum that does not cover the sequence number still tells a real packet from noise.
  const isNoise = context.hasSoundChecksum && !Header.checksumHolds(flow);
  pointsToDamage = !isNoise;
  if (isNoise && (!isWithinWindow(step) || context.failures != 0)) {
    if (passesCrc(flow)) return notePlausible(context);
    context.plausibleRun = 0;
    return Counter.DropRohcBadCrc;
  }
  // A context that has failed may have missed a change, which a weak CRC will sooner or later let by.
  if (isWeak && context.damage != 0 && u32(step) > 2) return Counter.DropRohcUnconfirmed;

  const isLate = elapsed > step + i32(PAUSE_STEPS) && flow.dependsOnSn;
  const isPause = step == 1 && (!hasRtp(flow.profile) || isSilence(context, elapsed));
  if ((isPause || (!isWeak && isWithinWindow(step))) && passesCrc(flow)) return VERIFIED;
  // Only RTP has a clock behind it. Any other flow must have kept its pace for long.
  const isRegular =
    (hasRtp(flow.profile) ? context.pace.isRegular : context.pace.isSettled) || (HAS_LLA && missed != 0);
  if (isGenerated && isWeak && !isRegular && flow.dependsOnSn && (isLate || isBeyondWindow(step))) {
    return Counter.DropRohcUnconfirmed;
  }
  tryGuess(context, flow, plainSn, isGenerated || context.failures != 0);
  if (isLate && isRegular) tryWraps(context, flow, plainSn, elapsed);
  else if (passes == 0 || isBeyondWindow(step)) tryEarlierReference(context, flow, plainSn);
  pointsToDamage = pointsToDamage && passes == 0;
  return conclude(context, flow, plainSn);
}

/** Rebuilds the header, and returns VERIFIED or the reason to refuse it. */
export function verify(context: Context, flow: Flow): Counter {
  const plainSn = decodeSn(flow, context.flow.sn);
  const elapsed = elapsedSteps(context);
  const isInOrder = context.flow.stepsTo(plainSn) == 1 && elapsed <= 1 + i32(PAUSE_STEPS) && context.failures == 0;
  // R-mode's reference is acknowledged, so no gap can spoil it.
  const isReliable = context.flow.mode == RohcMode.Reliable;
  if (isInOrder || isReliable) {
    rebuildAt(context, flow, plainSn);
    if (passesCrc(flow)) return VERIFIED;
    pointsToDamage = true;
    if (isReliable) return Counter.DropRohcBadCrc;
  }
  passes = 0;
  if (context.hasSoundChecksum && hasRtp(flow.profile)) return searchByChecksum(context, flow, plainSn, elapsed);
  return searchByCrc(context, flow, plainSn, elapsed);
}
