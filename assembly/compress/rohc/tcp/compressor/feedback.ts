// How the compressor acts on a TCP flow's acknowledgements (RFC 6846 section 5.2.2).
import { RohcMode } from "../../../../abi";
import { lowBits } from "../../../../base/bytes";
import { Context } from "../../compressor/context";
import { AckType, Feedback, OptionType } from "../../formats/feedback";
import { Change } from "../changes";
import { senderOf } from "./sender";

/** Replication may be what failed (RFC 4164 section 3.3.3.4). */
export function resendTcpContext(context: Context): void {
  senderOf(context).window.mark(Change.STATIC);
  senderOf(context).mayReplicate = false;
}

function takeAck(context: Context, feedback: Feedback): void {
  const age = (context.flow.sn - feedback.sn) & lowBits(feedback.snBits);
  const window = senderOf(context).window;
  // The MSN runs on from the CID's last flow, whose acknowledgements may still come.
  if (age >= context.packets) return;
  window.keep(age + 1);
  if (!feedback.has(OptionType.Crc) || window.pending & Change.STATIC) return;
  context.isAcknowledged = true;
  context.needsAck = false;
}

/** False if the whole context must be sent again. Any feedback ends the periodic refreshes. */
export function takeTcpFeedback(context: Context, feedback: Feedback): bool {
  const isMsnValid = !feedback.has(OptionType.SnNotValid);
  context.flow.mode = u8(RohcMode.Optimistic);
  if (feedback.ackType == AckType.Ack) {
    if (isMsnValid) takeAck(context, feedback);
    return true;
  }
  senderOf(context).window.mark(Change.DYNAMIC);
  // An IR-DYN packet would pass its CRC on the static part of the CID's last flow.
  return feedback.ackType == AckType.Nack && isMsnValid && context.isAcknowledged;
}
