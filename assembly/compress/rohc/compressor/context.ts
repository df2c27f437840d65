import { HAS_ROHC, ROHC_CONTEXTS } from "../../../config";
import { COMPRESSOR_FLOW_BYTES, Flow } from "../flow";
import { Pace } from "../pace";
import { WINDOW_BYTES, Window } from "./window";

/** A compressor's context. Its pace, flow and window lie behind the record. */
@unmanaged
export class Context {
  /** A hash of addresses, protocol and ports. */
  key: u32;
  /** The channel's packet count at the flow's last packet. */
  lastUse: u32;
  /** Packets since the flow began; 0 for a free context. */
  packets: u32;
  /** `packets` and the time at the last IR packet, and at the last dynamic chain. */
  irPacket: u32;
  irAt: u32;
  dynamicPacket: u32;
  dynamicAt: u32;
  /** The last step of the timestamp, which may become its stride. */
  tsStep: u32;
  /** The next context with the same hash, plus one. */
  next: u16;
  cid: u16;
  /** By how many packets the flow has outrun twice the owner of CID 0. */
  lead: u16;
  zeroUsesSeen: u16;
  /** Packets without a header, or in R-mode without a CRC, since the last with one. */
  uncheckedRun: u32;
  /** Packets of steady.ts that the window has yet to be told of. Above 0, the context is at rest. */
  steadyRun: u32;
  tsStepRepeats: u8;
  /** For each level, a nibble: packets in a row that spoke against its IP-ID flags. */
  idDissent: u8;
  /** Packets in a row whose checksum coverage went against CFP. */
  coverageDissent: u8;
  /** From the LOSS and JITTER options. */
  peerLoss: u8;
  peerJitter: u8;
  /** C_TRANS is Pending. */
  isChangingMode: bool;
  /** A decompressor that missed the IR packets would misread the rest, so wait for an ACK. */
  needsAck: bool;
  isAcknowledged: bool;
  /** The last dynamic chain had a right transport checksum, so the decompressor relies on it. */
  hasSoundChecksum: bool;
  /** The decompressor has no room for the flow; `irAt` says since when. */
  isRejected: bool;
  isVerificationDue: bool;
  /** The CID had another flow before, whose ACKs may still come. */
  isReused: bool;

  get pace(): Pace {
    return changetype<Pace>(changetype<usize>(this) + offsetof<Context>());
  }

  get flow(): Flow {
    return changetype<Flow>(changetype<usize>(this.pace) + offsetof<Pace>());
  }

  get window(): Window {
    return changetype<Window>(changetype<usize>(this.flow) + COMPRESSOR_FLOW_BYTES);
  }
}

export const CONTEXT_BYTES: u32 = offsetof<Context>() + offsetof<Pace>() + COMPRESSOR_FLOW_BYTES + WINDOW_BYTES;
const contexts = memory.data(HAS_ROHC ? ROHC_CONTEXTS * CONTEXT_BYTES : 4, 4);

export function contextAt(cid: u32): Context {
  return changetype<Context>(contexts + cid * CONTEXT_BYTES);
}
