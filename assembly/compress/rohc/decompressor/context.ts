import { HAS_ROHC, ROHC_CONTEXTS } from "../../../config";
import { DECOMPRESSOR_FLOW_BYTES, Flow } from "../flow";
import { Pace } from "../pace";

/** RFC 3095 section 4.3.2. */
export enum State {
  NoContext,
  StaticContext,
  FullContext,
}

/** A decompressor's context. Its pace and flow lie behind the record. */
@unmanaged
export class Context {
  /** "ref -1" of RFC 3095 section 5.3.2.2.5. */
  earlierSn: u32;
  cid: u16;
  /** The largest recent step of the IP-ID's offset, per packet. */
  idStep: u16;
  headerlessRun: u16;
  /** We have sent feedback for this CID, so the compressor may be waiting for more. */
  isHeard: bool;
  /** The last packet took the path of steady.ts, so the context is at rest. */
  isSteady: bool;
  state: u8;
  /** A dynamic chain has come, so the flow's dynamic fields mean something. */
  hasDynamicPart: bool;
  /** The last dynamic chain had a right transport checksum, so later ones can vouch for a header. */
  hasSoundChecksum: bool;
  /** A null ESP trailer has the default padding, which compressed packets leave out. */
  addsEspPadding: bool;
  /** Packets refused since the last success, and those of them that point to a damaged context. */
  failures: u8;
  damage: u8;
  /** Refused packets in a row that passed their CRC as they stood. */
  plausibleRun: u8;
  /** Packets to verify but hold back, after a repair that only a CRC speaks for. */
  probation: u8;
  /** Packets since the IP-ID's offset last took a step near `idStep`. */
  idStepAge: u8;
  /** The mode that our feedback asks for. D_TRANS is Initiated while it is not the flow's. */
  wantedMode: u8;
  /** D_TRANS is Pending. */
  isChangingMode: bool;
  /** The mode that the compressor declined, or 0. */
  declinedMode: u8;
  /** Requests and refusals since the last that was heeded, to limit the rate of feedback. */
  requests: u8;
  refusals: u8;
  /** The worst jitter of a timer-based timestamp, in strides. */
  jitter: u8;
  lastCrc7: u8;

  get pace(): Pace {
    return changetype<Pace>(changetype<usize>(this) + offsetof<Context>());
  }

  get flow(): Flow {
    return changetype<Flow>(changetype<usize>(this.pace) + offsetof<Pace>());
  }
}

export const CONTEXT_BYTES: u32 = offsetof<Context>() + offsetof<Pace>() + DECOMPRESSOR_FLOW_BYTES;
const contexts = memory.data(HAS_ROHC ? ROHC_CONTEXTS * CONTEXT_BYTES : 4, 4);

export function contextAt(cid: u32): Context {
  return changetype<Context>(contexts + cid * CONTEXT_BYTES);
}

/** A packet that changes more than SN, timestamp and IP-ID is read into this, until it is verified. */
export const draft = changetype<Flow>(memory.data(HAS_ROHC ? DECOMPRESSOR_FLOW_BYTES : 4, 4));
