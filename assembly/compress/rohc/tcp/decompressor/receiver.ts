// The pool of what a decompressor's context needs beside itself for a TCP flow.
import { Clock } from "../../../../base/clock";
import { HAS_ROHC_TCP, ROHC_TCP_FLOWS } from "../../../../config";
import { Context, contextAt, State } from "../../decompressor/context";
import { Profile } from "../../profile";
import { FLOW_BYTES, TcpFlow } from "../flow";
import { DRAFT_SPARE_BYTES } from "../formats/options";
import { TABLE_BYTES } from "../items";

/** A compressor never says that a flow has ended, so a full pool takes this silence for that. */
const IDLE_MS: u32 = 30000;

/** Its flow and item table lie behind the record. */
@unmanaged
export class Receiver {
  cid: u16;
  /** Packets of the flow whose TCP checksum was right, while none was wrong. */
  soundRun: u8;
  hasMixedChecksums: bool;
  /** During a repair: bit N if the MSN may have wrapped N times, and the packets that say so. */
  possibleWraps: u16;
  witnesses: u8;
  padding: u8;
  payloadSize: u16;
  /** The most that the sequence and acknowledgment numbers have lately advanced with one packet. */
  advance: u16;

  get flow(): TcpFlow {
    return changetype<TcpFlow>(changetype<usize>(this) + offsetof<Receiver>());
  }

  get table(): usize {
    return changetype<usize>(this) + offsetof<Receiver>() + FLOW_BYTES;
  }
}

export const NO_RECEIVER = changetype<Receiver>(0);
export const RECEIVER_BYTES: u32 = offsetof<Receiver>() + FLOW_BYTES + TABLE_BYTES;
const receivers: usize = HAS_ROHC_TCP ? memory.data(ROHC_TCP_FLOWS * RECEIVER_BYTES, 4) : 0;
/** Every packet is read into this flow, which replaces the context's only once it is verified. */
export const DRAFT: usize = HAS_ROHC_TCP ? memory.data(FLOW_BYTES + DRAFT_SPARE_BYTES, 4) : 0;

/** A TCP flow has no SSRC or SPI, so `source` is free to say where its receiver is. */
export function receiverOf(context: Context): Receiver {
  return context.flow.profile == Profile.Tcp ? changetype<Receiver>(context.flow.source) : NO_RECEIVER;
}

/** The context's own receiver, a free one, or the one idle for longest; or NO_RECEIVER. */
export function claimReceiver(context: Context): Receiver {
  if (receiverOf(context) != NO_RECEIVER) return receiverOf(context);
  let idlest = NO_RECEIVER;
  let longest = IDLE_MS;
  for (let index: u32 = 0; index < ROHC_TCP_FLOWS; index++) {
    const receiver = changetype<Receiver>(receivers + index * RECEIVER_BYTES);
    const owner = contextAt(receiver.cid);
    if (receiverOf(owner) != receiver) return receiver;
    if (Clock.since(owner.pace.lastAt) < longest) continue;
    longest = Clock.since(owner.pace.lastAt);
    idlest = receiver;
  }
  if (idlest != NO_RECEIVER) {
    contextAt(idlest.cid).flow.source = 0;
    contextAt(idlest.cid).state = u8(State.NoContext);
  }
  return idlest;
}
