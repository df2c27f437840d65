// The interface from the assisting layer to the decompressor (RFC 4362 sections 4.1 to 4.3).
import { Counter, RohcMode, Setting } from "../../../abi";
import { Reader } from "../../../base/cursor";
import { INBOX, INBOX_BYTES } from "../../../base/frame";
import { drop } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_LISTS } from "../../../config";
import { commitValues, draftOf, finishPacket } from "../decompressor/compressed";
import { Context, contextAt, State } from "../decompressor/context";
import { locatePayload, rebuildAt } from "../decompressor/rebuild";
import { refuse, requestVerification } from "../decompressor/replies";
import { RND } from "../flow";
import { readStart, Start } from "../framework";
import { Bits, Header } from "../header";
import { Profile } from "../profile";
import { CCP_HAS_CRC } from "./packets";

export function isAssisted(context: Context): bool {
  return context.state != State.NoContext && context.flow.profile == Profile.AssistedRtp;
}

/** Packets of CID 0 since the last one received: lost on the link, and all that did not come. */
let lost: u32 = 0;
export let missed: u32 = 0;

export function noteAssistedPacket(): void {
  lost = 0;
  missed = 0;
}

export function noteMissedPacket(wasOnLink: bool): void {
  missed++;
  if (wasOnLink) lost++;
}

function mayOmitHeader(context: Context): bool {
  const flow = context.flow;
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    if (flow.level(index).flags & RND) return false;
  }
  return !flow.hasChecksum && flow.mode != RohcMode.Reliable;
}

/** Restores a no-header packet. */
export function restoreHeaderless(data: usize, size: u32): i32 {
  const context = contextAt(0);
  if (!isAssisted(context)) return drop(Counter.DropRohcNoContext);
  // Section 4.3: nothing would show that all copies of a change were lost.
  const mayHaveChanged = lost >= setting(Setting.RohcRepeats) || context.failures != 0;
  if (mayHaveChanged || !mayOmitHeader(context)) context.state = u8(State.StaticContext);
  if (context.state != State.FullContext) {
    missed++;
    return refuse(context, Counter.DropRohcNoContext);
  }
  const flow = HAS_LISTS && context.flow.hasLists ? draftOf(context) : context.flow;
  Bits.clear();
  Header.marker = false;
  Header.checksum = 0;
  Reader.open(data, size);
  if (!locatePayload(context, flow)) return drop(Counter.DropRohcMalformed);
  rebuildAt(context, flow, context.flow.sn + missed + 1);
  commitValues(context, flow, true);
  const period = setting(Setting.LlaVerificationPeriod);
  if (period != 0 && ++context.headerlessRun % period == 0) requestVerification(context);
  return finishPacket(context, flow);
}

export function checkContext(context: Context): i32 {
  const octet = Reader.read8();
  if (Reader.failed) return drop(Counter.DropRohcMalformed);
  const applies = (octet & CCP_HAS_CRC) != 0 && context.state == State.FullContext && (context.cid != 0 || missed == 0);
  if (!applies || (octet & ~CCP_HAS_CRC) == context.lastCrc7) return 0;
  context.state = u8(State.StaticContext);
  return refuse(context, Counter.DropRohcBadCrc);
}

/**
 * Opens the Reader on the header in a context synchronization packet, as if its payload followed.
 * No CRC covers the payload, so whatever lies in the inbox can stand for it.
 */
export function unwrapSynchronization(): bool {
  const cid = Start.cid;
  const payloadSize = Reader.read16();
  const headerSize = Reader.left();
  if (Reader.failed || headerSize + payloadSize > INBOX_BYTES) return false;
  memory.copy(INBOX, Reader.at, headerSize);
  Reader.open(INBOX, headerSize);
  readStart(Start.hasLargeCid);
  statedPayloadSize = payloadSize;
  // A small CID may stand in either place alone.
  if (Start.cid == 0 && !Start.hasLargeCid) Start.cid = cid;
  return !Reader.failed && (Start.cid == cid || (cid == 0 && !Start.hasLargeCid));
}

export const NOT_STATED: u32 = 0x10000;
/** The payload size of the context synchronization packet at hand. */
export let statedPayloadSize: u32 = NOT_STATED;

export function endSynchronization(): void {
  statedPayloadSize = NOT_STATED;
}
