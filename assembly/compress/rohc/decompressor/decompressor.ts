// The framework's initial processing of a packet (RFC 5795 section 5.2.3).

import { Counter, Protocol } from "../../../abi";
import { store8 } from "../../../base/bytes";
import { Reader } from "../../../base/cursor";
import { Output } from "../../../base/frame";
import { drop } from "../../../base/report";
import {
  HAS_LISTS,
  HAS_LLA,
  HAS_REVERSE,
  HAS_ROHC_TCP,
  HAS_SEGMENTS,
  ROHC_CONTEXTS,
  ROHC_FAST_PATH,
} from "../../../config";
import { CCP, CSP } from "../assisted/packets";
import {
  checkContext,
  endSynchronization,
  isAssisted,
  noteAssistedPacket,
  restoreHeaderless,
  unwrapSynchronization,
} from "../assisted/receiver";
import { Channel } from "../channel";
import { takeFeedback } from "../compressor/feedback";
import { AckType, readFeedbackSize } from "../formats/feedback";
import { IR, IR_DYN, IR_HAS_DYNAMIC, isFeedback, PADDING, readStart, SEGMENT, Start } from "../framework";
import { forgetReceivedLists } from "../lists/received";
import { isIn, Profile } from "../profile";
import { abortReassembly, reassemble } from "../segments/reassembly";
import { restoreTcpCompressed } from "../tcp/decompressor/compressed";
import { refuseTcp } from "../tcp/decompressor/outcome";
import { restoreSteadyTcp } from "../tcp/decompressor/steady";
import { restoreCompressed } from "./compressed";
import { CONTEXT_BYTES, Context, contextAt, State } from "./context";
import { HAS_LATE, Late } from "./late";
import { restoreIr, restoreIrDyn } from "./refresh";
import { refuse } from "./replies";
import { copyForReversal, endRelease, forgetHeldPackets, holdRefusedPacket, holdsPackets, reverse } from "./reverse";
import { restoreSteady } from "./steady";

export function startDecompressor(): void {
  for (let cid: u32 = 0; cid < ROHC_CONTEXTS; cid++) {
    const context = contextAt(cid);
    if (HAS_LISTS && context.flow.hasLists) forgetReceivedLists(context.flow);
    memory.fill(changetype<usize>(context), 0, CONTEXT_BYTES);
    context.cid = u16(cid);
  }
  if (HAS_LATE) Late.forget();
  if (HAS_SEGMENTS) abortReassembly();
  if (HAS_REVERSE) forgetHeldPackets();
  if (HAS_LLA) noteAssistedPacket();
}

/** Passes each leading feedback element to our compressor; false if one is cut short. */
function passFeedback(largeCids: bool): bool {
  const end = Reader.end;
  while (isFeedback(Reader.peek8())) {
    const size = readFeedbackSize();
    if (Reader.failed || size > Reader.left()) return false;
    const next = Reader.at + size;
    Reader.open(Reader.at, size);
    takeFeedback(largeCids);
    Reader.open(next, u32(end - next));
  }
  return true;
}

/** RFC 5795 section 5.4.2. A large CID stands after the packet's first octet. */
function restoreNormal(): i32 {
  Output.at = Reader.at - 1;
  store8(Output.at, Start.first);
  return Reader.left() + 1;
}

function isTcp(context: Context): bool {
  return HAS_ROHC_TCP && context.flow.profile == Profile.Tcp;
}

function restoreHeader(context: Context): i32 {
  const first = Start.first;
  context.isSteady = false;
  if ((first & ~IR_HAS_DYNAMIC) == IR) return restoreIr(context);
  if (isTcp(context)) {
    if (context.state == State.NoContext) return refuseTcp(context, Counter.DropRohcNoContext, AckType.StaticNack);
    if (first != IR_DYN) return restoreTcpCompressed(context, first);
  }
  if (HAS_REVERSE && first != IR_DYN) copyForReversal(context.cid, first);
  if (context.state == State.NoContext) return refuse(context, Counter.DropRohcNoContext);
  if (first == IR_DYN) return restoreIrDyn(context);
  return context.flow.profile == Profile.Uncompressed ? restoreNormal() : restoreCompressed(context, first);
}

/** On a path that reorders, a packet may be one that its context has passed over. */
function restoreInAnyOrder(context: Context): i32 {
  Late.prepare(context);
  for (let attempt: u32 = 0; attempt < Late.ATTEMPTS; attempt++) {
    if (!Late.begin(context, attempt)) continue;
    const late = restoreHeader(context);
    if (Late.end(context, attempt, late)) return late;
  }
  const result = restoreHeader(context);
  if (result > 0) Late.noteGap(context);
  return result;
}

/** A context synchronization packet may hold the IR header that starts its context. */
function isSynchronization(context: Context): bool {
  return (
    Start.first == CSP &&
    (isAssisted(context) || context.state == State.NoContext) &&
    isIn(Channel.ownProfiles, Profile.AssistedRtp)
  );
}

function restoreSynchronization(): i32 {
  const isWhole = unwrapSynchronization() && Start.cid < ROHC_CONTEXTS;
  const result = isWhole ? restoreHeader(contextAt(Start.cid)) : drop(Counter.DropRohcMalformed);
  endSynchronization();
  return min(result, 0);
}

function restoreForward(largeCids: bool): i32 {
  readStart(largeCids);
  if (Reader.failed) return drop(Counter.DropRohcMalformed);
  if (Start.cid >= ROHC_CONTEXTS) return drop(Counter.DropRohcNoRoom);
  const context = contextAt(Start.cid);
  if (HAS_LLA && Start.first == CCP && isAssisted(context)) return checkContext(context);
  if (HAS_LLA && isSynchronization(context)) return restoreSynchronization();
  if (HAS_LATE && Late.isExpected()) return restoreInAnyOrder(context);
  const result = restoreHeader(context);
  if (HAS_REVERSE && result < 0) holdRefusedPacket();
  if (HAS_REVERSE && result > 0 && context.flow.profile != Profile.Uncompressed && !isTcp(context)) {
    const packet = Output.at;
    reverse(context);
    Output.at = packet;
  }
  return result;
}

function restoreAny(data: usize, size: u32, largeCids: bool): i32 {
  Reader.open(data, size);
  while (Reader.peek8() == PADDING) Reader.at++;
  if (Reader.left() == 0 || !passFeedback(largeCids)) return drop(Counter.DropRohcMalformed);
  if (Reader.left() == 0) return 0;
  if (Reader.peek8() >= SEGMENT) {
    const progress = reassemble(largeCids);
    if (progress <= 0) return progress;
  } else if (HAS_SEGMENTS) {
    abortReassembly();
  }
  return restoreForward(largeCids);
}

export function decompressRohc(protocol: u32, data: usize, size: u32): i32 {
  if (HAS_REVERSE) endRelease();
  if (HAS_LLA && protocol == Protocol.RohcNoHeader) return restoreHeaderless(data, size);
  const largeCids = protocol == Protocol.RohcLargeCid;
  const needsMore = (HAS_REVERSE && holdsPackets()) || (HAS_LATE && Late.isExpected());
  let steadySize = 0;
  if (ROHC_FAST_PATH && !needsMore) {
    steadySize = restoreSteady(data, size, largeCids);
    if (HAS_ROHC_TCP && steadySize == 0 && !largeCids) steadySize = restoreSteadyTcp(data, size);
  }
  if (steadySize == 0) return restoreAny(data, size, largeCids);
  if (HAS_SEGMENTS) abortReassembly();
  return steadySize;
}
