// What becomes of a packet in the draft: it is delivered and updates its context, or it is refused
// (RFC 6846 sections 5.3.1 and 5.3.2).
import { Counter, Setting, Status } from "../../../../abi";
import { Clock } from "../../../../base/clock";
import { Reader } from "../../../../base/cursor";
import { Output } from "../../../../base/frame";
import { report } from "../../../../base/report";
import { setting } from "../../../../base/settings";
import { Tcp } from "../../../../wire/tcp";
import { Context } from "../../decompressor/context";
import { acknowledge, refuse } from "../../decompressor/replies";
import { AckType } from "../../formats/feedback";
import { postFeedback, recastAsTcp } from "../../outbox";
import { TcpFlow } from "../flow";
import { Coder, Plan } from "../formats/coder";
import { Known } from "../formats/options";
import { inferFields } from "../headers";
import { DRAFT, NO_RECEIVER, Receiver } from "./receiver";

export function draft(): TcpFlow {
  return changetype<TcpFlow>(DRAFT);
}

/** Starts to read a packet against what a receiver knows, which may be nothing. */
export function beginDraft(known: Receiver): void {
  Coder.beginReading();
  Plan.hasList = false;
  Plan.hasOuterTtl = false;
  Known.flow = known != NO_RECEIVER ? known.flow : changetype<TcpFlow>(0);
  Known.table = known.table;
}

/** Completes the header once the Reader stands at the payload; false if the packet is malformed. */
export function completeDraft(): bool {
  const flow = draft();
  if (Reader.failed || flow.optionsSize > Tcp.LONGEST_OPTIONS || flow.optionsSize % 4 != 0) return false;
  inferFields(flow, Reader.left());
  return true;
}

export function draftChecksumHolds(): bool {
  return Tcp.checksumHolds(draft().inner, draft().tcp, Reader.at, Reader.left());
}

/** Whether packets may have been lost beyond what the compressor allows for. */
export function isInDoubt(context: Context): bool {
  const step = (u32(draft().msn) - context.flow.sn) & 0xffff;
  return context.failures > 1 || step - 1 >= setting(Setting.RohcRepeats);
}

/** Counts a refusal, and asks for a dynamic chain or, with StaticNack, for the whole context. */
export function refuseTcp(context: Context, reason: Counter, ackType: AckType): i32 {
  const result = refuse(context, reason);
  recastAsTcp(context.cid, ackType);
  return result;
}

/** A NACK for a packet that is delivered all the same. */
export function requestDynamicChain(context: Context, msn: u32): void {
  const feedback = postFeedback(context.cid, AckType.Nack);
  feedback.isTcp = true;
  feedback.sn = msn;
}

/** The profile has no modes, so all that the setting decides is whether feedback is sent. */
export function acknowledgeTcp(context: Context): void {
  context.flow.mode = u8(setting(Setting.RohcMode));
  context.wantedMode = context.flow.mode;
  acknowledge(context, true, false, 0);
  recastAsTcp(context.cid, AckType.Ack);
}

/** Notes what the receiver's header, which is now the packet's, implies with this payload. */
export function noteHeader(context: Context, receiver: Receiver, seq: u32, payloadSize: u32): void {
  const flow = receiver.flow;
  if (payloadSize != 0) {
    flow.seqScaled = seq / payloadSize;
    flow.seqResidue = seq % payloadSize;
  }
  receiver.payloadSize = u16(payloadSize);
  context.flow.sn = flow.msn;
}

export function noteDelivery(context: Context, receiver: Receiver): void {
  receiver.witnesses = 0;
  if (!context.hasSoundChecksum) receiver.hasMixedChecksums = true;
  else if (receiver.soundRun != 0xff) receiver.soundRun++;
  context.failures = 0;
  context.refusals = 0;
  context.pace.lastAt = Clock.now;
  report(Status.RohcMode, setting(Setting.RohcMode));
}

/** Makes the draft the context's flow. */
export function commitDraft(context: Context, receiver: Receiver): void {
  receiver.flow.copyFrom(draft());
  noteHeader(context, receiver, Tcp.sequence(draft().tcp), Reader.left());
}

/** Commits the draft, and puts its header in front of the payload. */
export function deliverDraft(context: Context, receiver: Receiver): i32 {
  const flow = draft();
  commitDraft(context, receiver);
  noteDelivery(context, receiver);
  Output.at = Reader.at - flow.headerSize;
  memory.copy(Output.at, flow.header, flow.headerSize);
  return flow.headerSize + Reader.left();
}
