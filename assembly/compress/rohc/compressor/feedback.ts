// How the compressor acts on feedback (RFC 3095 sections 5.4.1, 5.5.1 and 5.6).

import { Counter, RohcMode, Setting } from "../../../abi";
import { Clock } from "../../../base/clock";
import { Reader } from "../../../base/cursor";
import { count, drop } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_CARRIERS, HAS_ROHC_TCP, ROHC_CONTEXTS } from "../../../config";
import { Channel } from "../channel";
import {
  AckType,
  FEEDBACK_1_BITS,
  Feedback,
  OptionType,
  readFeedback,
  readFeedbackCid,
  readTcpFeedback2,
} from "../formats/feedback";
import { hasRtp, Profile } from "../profile";
import { Stale } from "../stale";
import { resendTcpContext, takeTcpFeedback } from "../tcp/compressor/feedback";
import { Context, contextAt } from "./context";
import { endSteadyRun } from "./steady";

const feedback = changetype<Feedback>(memory.data(offsetof<Feedback>(), 4));

/** An IR packet may meet a decompressor that has lost the mode too. */
export function resendContext(context: Context): void {
  const flow = context.flow;
  endSteadyRun(context);
  const hasModes = flow.profile != Profile.Uncompressed;
  context.isAcknowledged = false;
  if (HAS_ROHC_TCP && flow.profile == Profile.Tcp) resendTcpContext(context);
  context.window.markStale(Stale.STATIC | (hasModes && flow.mode == RohcMode.Reliable ? Stale.MODE : 0));
}

function takeModeRequest(context: Context): void {
  const flow = context.flow;
  if (feedback.mode == 0 || feedback.mode == flow.mode || context.isChangingMode) return;
  // RFC 4224 section 5.2.4: a late R-mode packet can be rebuilt wrongly, and no CRC would tell.
  if (HAS_CARRIERS && feedback.mode == RohcMode.Reliable && setting(Setting.PathReorderMs) != 0) return;
  if (!feedback.has(OptionType.Crc)) return;
  // Section 5.6.2: U-mode and O-mode share their formats, so this change needs no handshake.
  const isImmediate = flow.mode == RohcMode.Unidirectional && feedback.mode == RohcMode.Optimistic;
  flow.mode = feedback.mode;
  if (isImmediate) return;
  context.isChangingMode = true;
  context.window.markStale(Stale.MODE);
}

function takeAck(context: Context): void {
  if (feedback.has(OptionType.SnNotValid)) return;
  // RTP brings its own sequence number, which an ACK for the old flow may happen to match.
  if (context.isReused && hasRtp(context.flow.profile) && context.packets <= setting(Setting.RohcRepeats)) return;
  if (context.isChangingMode && !feedback.has(OptionType.Crc)) return;
  if (!context.window.acknowledge(feedback.sn, min<u32>(feedback.snBits, 16))) return;
  const pending = context.window.pending;
  if (!(pending & Stale.STATIC)) context.isAcknowledged = true;
  if (pending & (Stale.STATIC | Stale.MODE)) return;
  context.isChangingMode = false;
  context.needsAck = false;
}

/** Section 5.7.6.7: a resolution of 0 says that the decompressor cannot follow a timer. */
function takeClock(context: Context): void {
  Channel.peerClockMs = feedback.clock;
  if (feedback.clock != 0) {
    Channel.hadPeerClock = true;
  } else if (context.flow.timeStride != 0) {
    context.flow.timeStride = 0;
    context.window.markStale(Stale.DYNAMIC);
  }
}

function takeOptions(context: Context): void {
  if (feedback.has(OptionType.Clock)) takeClock(context);
  if (feedback.has(OptionType.Jitter)) context.peerJitter = max(context.peerJitter, feedback.jitter);
  if (feedback.has(OptionType.Loss)) context.peerLoss = feedback.loss;
  if (feedback.has(OptionType.VerificationRequest)) context.isVerificationDue = true;
  const isRefusal = feedback.has(OptionType.Reject) || feedback.has(OptionType.ContextMemory);
  if (isRefusal && feedback.has(OptionType.Crc)) {
    context.isRejected = true;
    context.irAt = Clock.now;
    resendContext(context);
  }
}

/**
 * RFC 5795 section 5.4.5. An ACK ends the first IR packets but not the periodic ones: the profile
 * has no NACK with which a decompressor that lost its context could ask for another.
 */
function takeUncompressedFeedback(context: Context): void {
  if (feedback.ackType != AckType.Ack) {
    resendContext(context);
    return;
  }
  context.needsAck = false;
  context.window.restart(0);
}

enum Reading {
  Invalid,
  Valid,
  /** An ACK that was on its way when its flow lost the CID. */
  Outdated,
}

/**
 * FEEDBACK-2 has the layout of its context's profile. But a decompressor that missed the IR packets
 * answers in that of the CID's last flow, or of none, so a checked refusal is taken in either.
 */
function readInEitherLayout(largeCids: bool): Reading {
  const data = Reader.at;
  const size = Reader.left();
  const cid = readFeedbackCid(largeCids);
  const isTcp = cid < ROHC_CONTEXTS && contextAt(cid).flow.profile == Profile.Tcp;
  Reader.open(data, size);
  if (isTcp ? readTcpFeedback2(feedback, largeCids) : readFeedback(feedback, largeCids)) return Reading.Valid;
  Reader.open(data, size);
  if (!(isTcp ? readFeedback(feedback, largeCids) : readTcpFeedback2(feedback, largeCids))) return Reading.Invalid;
  if (feedback.snBits == FEEDBACK_1_BITS) return Reading.Valid;
  if (feedback.ackType == AckType.Ack) return feedback.has(OptionType.Crc) ? Reading.Outdated : Reading.Invalid;
  feedback.ackType = u8(AckType.StaticNack);
  return feedback.has(OptionType.Crc) ? Reading.Valid : Reading.Invalid;
}

/** Takes the feedback data that fills the Reader. */
export function takeFeedback(largeCids: bool): void {
  let reading = Reading.Invalid;
  if (HAS_ROHC_TCP) reading = readInEitherLayout(largeCids);
  else if (readFeedback(feedback, largeCids)) reading = Reading.Valid;
  if (reading == Reading.Outdated) return;
  if (reading == Reading.Invalid || feedback.cid >= ROHC_CONTEXTS || contextAt(feedback.cid).packets == 0) {
    drop(Counter.DropRohcFeedback);
    return;
  }
  count(Counter.RohcFeedbackReceived, 1);
  const context = contextAt(feedback.cid);
  endSteadyRun(context);
  if (context.flow.profile == Profile.Uncompressed) {
    takeUncompressedFeedback(context);
    return;
  }
  if (HAS_ROHC_TCP && context.flow.profile == Profile.Tcp) {
    if (!takeTcpFeedback(context, feedback)) resendContext(context);
    takeOptions(context);
    return;
  }
  if (feedback.ackType == AckType.Ack) takeAck(context);
  // An IR-DYN packet would pass its CRC on the static part of the CID's last flow.
  else if (feedback.ackType == AckType.Nack && context.isAcknowledged) context.window.markStale(Stale.DYNAMIC);
  else resendContext(context);
  takeOptions(context);
  takeModeRequest(context);
}
