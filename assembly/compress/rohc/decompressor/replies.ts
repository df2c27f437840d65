// The decompressor's feedback logic and mode transitions (RFC 3095 sections 5.4.2.2, 5.5.2.2 and
// 5.6, RFC 4815 section 3).
import { Counter, RohcMode, Setting, Status } from "../../../abi";
import { drop, report } from "../../../base/report";
import { setting } from "../../../base/settings";
import { AckType, FEEDBACK_1_BITS, FEEDBACK_2_BITS, Feedback, OptionType } from "../formats/feedback";
import { Bits, NO_MODE } from "../header";
import { postFeedback } from "../outbox";
import { extendsIpOnly, hasRtp } from "../profile";
import { Context, State } from "./context";
import { readingsOf } from "./readings";

/** Feedback that has no effect is sent for one packet in this many. */
const NACK_PERIOD: u8 = 4;
const EAGER_REQUESTS: u8 = 16;
const REQUEST_PERIOD: u8 = 32;
/** RFC 3843 section 3.4. */
const CANCEL: u32 = 0;

/** A channel that has only ever been in U-mode may have no way back. */
function hasFeedbackPath(context: Context): bool {
  if (setting(Setting.RohcMode) != RohcMode.Unidirectional) return true;
  return context.wantedMode > u8(RohcMode.Unidirectional) || context.isChangingMode || context.isHeard;
}

function post(context: Context, ackType: AckType, snBits: u32): Feedback {
  const feedback = postFeedback(context.cid, ackType);
  context.isHeard = true;
  feedback.mode = context.state != State.NoContext ? context.wantedMode : u8(setting(Setting.RohcMode));
  feedback.sn = context.flow.sn;
  // RFC 3095 section 5.5.2.2: at least as many bits as the packet had.
  feedback.snBits = u8(FEEDBACK_2_BITS + ((max(snBits, FEEDBACK_2_BITS) - FEEDBACK_2_BITS + 7) & ~7));
  if (context.state == State.NoContext || !context.hasDynamicPart) feedback.add(OptionType.SnNotValid);
  return feedback;
}

function postChecked(context: Context, ackType: AckType): Feedback {
  const feedback = post(context, ackType, ackType == AckType.Ack ? Bits.snCount : 0);
  feedback.add(OptionType.Crc);
  if (hasRtp(context.flow.profile) && setting(Setting.RohcJitterMs) != 0) {
    feedback.add(OptionType.Clock);
    feedback.clock = u8(setting(Setting.RohcClockMs));
    if (context.flow.timeStride != 0) feedback.add(OptionType.Jitter);
    feedback.jitter = context.jitter;
  }
  return feedback;
}

/** Counts a refusal, and asks for the part of the context that is in doubt. */
export function refuse(context: Context, reason: Counter): i32 {
  if (hasFeedbackPath(context) && context.refusals++ % NACK_PERIOD == 0) {
    const feedback = postChecked(context, context.state == State.NoContext ? AckType.StaticNack : AckType.Nack);
    if (reason == Counter.DropRohcNoRoom) {
      feedback.add(extendsIpOnly(context.flow.profile) ? OptionType.ContextMemory : OptionType.Reject);
    }
  }
  return drop(reason);
}

/** Asks the compressor to stop compressing a flow whose lists there is no room to keep. */
export function reject(context: Context): void {
  if (hasFeedbackPath(context)) postChecked(context, AckType.StaticNack).add(OptionType.Reject);
}

export function requestVerification(context: Context): void {
  if (hasFeedbackPath(context)) postChecked(context, AckType.Ack).add(OptionType.VerificationRequest);
}

export function acknowledgeUncompressed(context: Context): void {
  if (hasFeedbackPath(context)) postFeedback(context.cid, AckType.Ack).snBits = u8(FEEDBACK_1_BITS);
}

/** Takes the Mode field of a verified packet that updates the context. */
export function takeMode(context: Context): void {
  const flow = context.flow;
  if (Bits.mode == CANCEL && extendsIpOnly(flow.profile) && context.wantedMode != flow.mode) {
    context.declinedMode = context.wantedMode;
    context.wantedMode = flow.mode;
    context.isChangingMode = true;
  }
  if (Bits.mode == NO_MODE || Bits.mode == CANCEL || Bits.mode == flow.mode) return;
  context.isChangingMode =
    Bits.mode != RohcMode.Unidirectional ||
    flow.mode != RohcMode.Optimistic ||
    context.wantedMode != RohcMode.Optimistic;
  flow.mode = u8(Bits.mode);
  if (flow.mode == setting(Setting.RohcMode)) context.wantedMode = flow.mode;
}

/** Starts a transition if the setting asks for one, and says whether this packet should request it. */
function requestsMode(context: Context): bool {
  const flow = context.flow;
  const desired = u8(setting(Setting.RohcMode));
  const isSettled = context.wantedMode == flow.mode && (!context.isChangingMode || Bits.mode == NO_MODE);
  if (isSettled && desired != flow.mode && desired != context.declinedMode) {
    context.wantedMode = desired;
    context.isChangingMode = false;
    context.requests = 0;
  }
  if (context.wantedMode == flow.mode) return false;
  // Section 5.6.2: the compressor does not confirm this one.
  if (flow.mode == RohcMode.Unidirectional && context.wantedMode == RohcMode.Optimistic) flow.mode = context.wantedMode;
  if (++context.requests == EAGER_REQUESTS + REQUEST_PERIOD) context.requests = EAGER_REQUESTS;
  return context.requests <= EAGER_REQUESTS;
}

/**
 * Answers a verified packet. `hasChain` is true for IR and IR-DYN. `lossBefore` is the gap that it
 * ended, if that was longer than the compressor's window.
 */
export function acknowledge(context: Context, hasChain: bool, isType2: bool, lossBefore: u32): void {
  const flow = context.flow;
  context.refusals = 0;
  if (hasChain) readingsOf(context.cid).isOpen = 0;
  if (!hasChain && !isType2) context.isChangingMode = false;
  const isSteady = context.wantedMode == flow.mode && flow.mode == setting(Setting.RohcMode);
  const isRequest = !isSteady && requestsMode(context);
  report(Status.RohcMode, flow.mode);
  if (isSteady && !hasChain && !isType2 && lossBefore == 0 && Bits.crcCount != 7) return;
  if (!hasFeedbackPath(context)) return;

  if (lossBefore != 0 && flow.mode != RohcMode.Reliable) {
    // A change may have been lost whole, and passed the CRC by chance.
    const feedback = postChecked(context, AckType.Nack);
    feedback.add(OptionType.Loss);
    feedback.loss = u8(min<u32>(lossBefore, 0xff));
  } else if (
    isRequest ||
    hasChain ||
    (Bits.mode != NO_MODE && (context.isChangingMode || flow.mode == RohcMode.Reliable))
  ) {
    postChecked(context, AckType.Ack);
  } else if (flow.mode == RohcMode.Reliable && Bits.crcCount != 0) {
    const feedback = post(context, AckType.Ack, Bits.snCount);
    if (context.isChangingMode || context.wantedMode != flow.mode) feedback.add(OptionType.Crc);
  }
}
