// The pool of what a compressor's context needs beside itself for a TCP flow.
import { HAS_ROHC_TCP, ROHC_TCP_FLOWS } from "../../../../config";
import { Context, contextAt } from "../../compressor/context";
import { Profile } from "../../profile";
import { FLOW_BYTES, TcpFlow } from "../flow";
import { WINDOW_BYTES, Window } from "./window";

/** Its window and flow lie behind the record. */
@unmanaged
export class Sender {
  cid: u16;
  payloadSize: u16;
  /** The last step of the acknowledgment number, which may become its stride. */
  ackStep: u16;
  ackStepRepeats: u8;
  /** How strongly recent IP-IDs speak against their behavior. */
  idDissent: u8;
  /** Packets since an ECN bit last changed. */
  ecnQuiet: u8;
  /** Packets until no reference is left at which the decompressor relies on the TCP checksum. */
  checksumDuty: u8;
  /** The packet at hand leaves a decompressor relying on the checksum, or may. */
  hasSoundChecksum: bool;
  hasTimestamp: bool;
  /** No header has been observed yet. */
  isNew: bool;
  /** FIN or RST has passed, so the context may go to another flow. */
  isClosing: bool;
  mayReplicate: bool;
  /** The packet at hand is a retransmission or a duplicate acknowledgment. */
  isRepeating: bool;
  /** An outer TTL has changed since the last dynamic chain. */
  hasNewOuterTtl: bool;
  padding8: u8;
  padding16: u16;

  get window(): Window {
    return changetype<Window>(changetype<usize>(this) + offsetof<Sender>());
  }

  get flow(): TcpFlow {
    return changetype<TcpFlow>(changetype<usize>(this) + offsetof<Sender>() + WINDOW_BYTES);
  }

  /**
   * A sender stays with its CID until another profile takes that, as the peer's state does. So a
   * peer with a pool of the same size never runs out.
   */
  get isTaken(): bool {
    return senderOf(contextAt(this.cid)) == this;
  }
}

export const NO_SENDER = changetype<Sender>(0);
export const SENDER_BYTES: u32 = offsetof<Sender>() + WINDOW_BYTES + FLOW_BYTES;
const senders: usize = HAS_ROHC_TCP ? memory.data(ROHC_TCP_FLOWS * SENDER_BYTES, 4) : 0;

export function senderAt(index: u32): Sender {
  return changetype<Sender>(senders + index * SENDER_BYTES);
}

/** A TCP flow has no SSRC or SPI, so `source` is free to say where its sender is. */
export function senderOf(context: Context): Sender {
  return context.flow.profile == Profile.Tcp ? changetype<Sender>(context.flow.source) : NO_SENDER;
}

/** The sender that a TCP flow would get with this context, or NO_SENDER. */
export function senderFor(context: Context): Sender {
  if (senderOf(context) != NO_SENDER) return senderOf(context);
  for (let index: u32 = 0; index < ROHC_TCP_FLOWS; index++) {
    if (!senderAt(index).isTaken) return senderAt(index);
  }
  return NO_SENDER;
}
