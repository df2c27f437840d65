// IR, IR-DYN and IR-CR packets (RFC 6846 sections 7.1 and 7.2, RFC 4164 section 3.4).

import { Counter } from "../../../../abi";
import { load8 } from "../../../../base/bytes";
import { Reader } from "../../../../base/cursor";
import { drop } from "../../../../base/report";
import { HAS_LISTS, HAS_REVERSE, ROHC_CONTEXTS } from "../../../../config";
import { Context, contextAt, State } from "../../decompressor/context";
import { forgetHeldPackets } from "../../decompressor/reverse";
import { Flow } from "../../flow";
import { AckType } from "../../formats/feedback";
import { crcWithout, HIGHEST_SMALL_CID, readLargeCid, Start } from "../../framework";
import { forgetReceivedLists } from "../../lists/received";
import { Profile } from "../../profile";
import { tcpHeaderCrc } from "../crc";
import { FLOW_BYTES } from "../flow";
import { codeDynamicChain, codeReplicateChain, codeStaticChain } from "../formats/chains";
import { Coder } from "../formats/coder";
import { HAS_BASE_CID, IR_CR } from "../formats/refresh";
import { keepHighOctets } from "../formats/segment";
import { hasStaticChain } from "../headers";
import { emptyTable, retireItems } from "../items";
import {
  acknowledgeTcp,
  beginDraft,
  completeDraft,
  deliverDraft,
  draft,
  draftChecksumHolds,
  isInDoubt,
  refuseTcp,
} from "./outcome";
import { claimReceiver, DRAFT, NO_RECEIVER, Receiver, receiverOf } from "./receiver";

function isSameFlow(receiver: Receiver): bool {
  return receiver != NO_RECEIVER && hasStaticChain(receiver.flow, draft().header, draft().tcp);
}

/** 0 if the chains just read are whole and pass the CRC-8; otherwise the packet is dropped. */
function checkChains(context: Context, crcAt: usize): i32 {
  if (Coder.lacksRoom) return refuseTcp(context, Counter.DropRohcNoRoom, AckType.StaticNack);
  if (!completeDraft()) return drop(Counter.DropRohcMalformed);
  return crcWithout(crcAt, Start.at, Reader.at) == load8(crcAt) ? 0 : drop(Counter.DropRohcBadCrc);
}

/** The CID has a new flow, or none if there is no receiver for it. */
function beginFlow(context: Context, receiver: Receiver): void {
  const flow = context.flow;
  if (HAS_LISTS && flow.hasLists) forgetReceivedLists(flow);
  if (HAS_REVERSE && context.state == State.NoContext) forgetHeldPackets();
  memory.fill(changetype<usize>(flow), 0, offsetof<Flow>());
  flow.profile = u8(Profile.Tcp);
  flow.source = changetype<usize>(receiver);
  context.state = u8(receiver != NO_RECEIVER ? State.FullContext : State.NoContext);
  context.hasDynamicPart = true;
  context.isChangingMode = false;
  if (receiver == NO_RECEIVER) return;
  receiver.cid = context.cid;
  receiver.soundRun = 0;
  receiver.hasMixedChecksums = false;
}

/** Takes a verified packet. The item table goes on from that of `known` (section 6.3.7). */
function accept(context: Context, known: Receiver): i32 {
  const isNewFlow = !isSameFlow(receiverOf(context));
  const receiver = claimReceiver(context);
  if (isNewFlow) beginFlow(context, receiver);
  if (receiver == NO_RECEIVER) return refuseTcp(context, Counter.DropRohcNoRoom, AckType.StaticNack);
  if (known != NO_RECEIVER) retireItems(known.flow, known.table, receiver.table);
  else emptyTable(receiver.table);
  context.hasSoundChecksum = draftChecksumHolds();
  const size = deliverDraft(context, receiver);
  acknowledgeTcp(context);
  return size;
}

function restoreReplicated(context: Context, crcAt: usize): i32 {
  const octet = Reader.read8();
  let cid: u32 = context.cid;
  if (octet & HAS_BASE_CID) cid = Start.hasLargeCid ? readLargeCid() : Reader.read8();
  if (Reader.failed || (!Start.hasLargeCid && cid > HIGHEST_SMALL_CID)) return drop(Counter.DropRohcMalformed);
  const base = cid < ROHC_CONTEXTS ? receiverOf(contextAt(cid)) : NO_RECEIVER;
  if (base == NO_RECEIVER) return refuseTcp(context, Counter.DropRohcNoContext, AckType.StaticNack);
  draft().copyFrom(base.flow);
  beginDraft(base);
  codeReplicateChain(draft(), base.flow);
  const result = checkChains(context, crcAt);
  if (result != 0) return result;
  const crc = octet & ~HAS_BASE_CID;
  if (tcpHeaderCrc(draft(), 7) != crc) keepHighOctets(draft(), base.flow);
  if (tcpHeaderCrc(draft(), 7) == crc) return accept(context, base);
  // RFC 4164 section 3.4.3. The CRC-8 has shown that the CID's last flow is over.
  if (!isSameFlow(receiverOf(context))) beginFlow(context, NO_RECEIVER);
  return refuseTcp(context, Counter.DropRohcBadCrc, AckType.StaticNack);
}

/** The Reader stands behind the profile octet. */
export function restoreTcpIr(context: Context): i32 {
  const crcAt = Reader.at;
  Reader.read8();
  if (Start.first == IR_CR) return restoreReplicated(context, crcAt);
  memory.fill(DRAFT, 0, FLOW_BYTES);
  beginDraft(NO_RECEIVER);
  codeStaticChain(draft());
  // A refresh leaves the stride and the item table as they are.
  const known = !Reader.failed && isSameFlow(receiverOf(context)) ? receiverOf(context) : NO_RECEIVER;
  if (known != NO_RECEIVER) {
    draft().copyFrom(known.flow);
    beginDraft(known);
  }
  if (!Reader.failed) codeDynamicChain(draft());
  const result = checkChains(context, crcAt);
  return result != 0 ? result : accept(context, known);
}

/** The Reader stands behind the CRC. Either the packet or the context is of this profile. */
export function restoreTcpIrDyn(context: Context, profile: u32, crcAt: usize): i32 {
  const receiver = receiverOf(context);
  if (profile != Profile.Tcp || receiver == NO_RECEIVER)
    return refuseTcp(context, Counter.DropRohcNoContext, AckType.StaticNack);
  draft().copyFrom(receiver.flow);
  beginDraft(receiver);
  codeDynamicChain(draft());
  const result = checkChains(context, crcAt);
  if (result != 0) return result;
  // The CID may have gone to another flow, all of whose IR packets were lost.
  if (context.hasSoundChecksum && isInDoubt(context) && !draftChecksumHolds())
    return refuseTcp(context, Counter.DropRohcUnconfirmed, AckType.StaticNack);
  return accept(context, receiver);
}
