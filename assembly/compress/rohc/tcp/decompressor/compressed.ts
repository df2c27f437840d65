// CO packets (RFC 6846 section 7.3), and when one may be believed.
//
// Four bits of MSN cannot tell one lost packet from seventeen, and a CRC-3 passes one wrong header in
// eight. So a flow whose TCP checksums are right has each of them checked.

import { Counter } from "../../../../abi";
import { load8, load32, store8, store32 } from "../../../../base/bytes";
import { Reader } from "../../../../base/cursor";
import { Tcp } from "../../../../wire/tcp";
import { Context } from "../../decompressor/context";
import { AckType } from "../../formats/feedback";
import { tcpHeaderCrc } from "../crc";
import { formatOf, NO_FORMAT, readBaseHeader } from "../formats/base";
import { codeIrregularChain } from "../formats/chains";
import { Coder, Plan } from "../formats/coder";
import { codeCommon, isCommon } from "../formats/common";
import { Field } from "../formats/table";
import { retireItems } from "../items";
import {
  beginDraft,
  commitDraft,
  completeDraft,
  deliverDraft,
  draft,
  draftChecksumHolds,
  isInDoubt,
  refuseTcp,
  requestDynamicChain,
} from "./outcome";
import { Receiver, receiverOf } from "./receiver";
import { repairMsn } from "./repair";

/** After this many right checksums and no wrong one, a wrong one is put down to the context. */
const CONVINCING_RUN: u8 = 16;

function readCompressed(first: u32): bool {
  const flow = draft();
  let isSeqScaled = false;
  if (isCommon(first)) {
    Coder.unread(first);
    codeCommon(flow);
  } else {
    const format = formatOf(flow, first);
    if (format == NO_FORMAT || (format.has(Field.AckScaled) && flow.ackStride == 0)) return false;
    isSeqScaled = format.has(Field.SeqScaled);
    readBaseHeader(flow, format, first);
  }
  if (Reader.failed) return false;
  codeIrregularChain(flow);
  if (isSeqScaled) {
    if (Reader.left() == 0) return false;
    store32(flow.tcp + Tcp.SEQUENCE, flow.seqScaled * Reader.left() + flow.seqResidue);
  }
  return completeDraft();
}

/** rohc-lib leaves the ACK flag as it was in base headers that, by section 8.2, set it. */
function passesCrc(receiver: Receiver, first: u32): bool {
  if (tcpHeaderCrc(draft(), Plan.crcBits) == Plan.crc) return true;
  if (isCommon(first) || load8(receiver.flow.tcp + Tcp.FLAGS) & Tcp.ACK) return false;
  const flags = draft().tcp + Tcp.FLAGS;
  store8(flags, load8(flags) & ~Tcp.ACK);
  if (tcpHeaderCrc(draft(), Plan.crcBits) == Plan.crc) return true;
  store8(flags, load8(flags) | Tcp.ACK);
  return false;
}

/** Ours announces a wrong checksum with a dynamic chain, unless offload explains it. Other compressors do not. */
function toleratesWrongChecksum(context: Context, receiver: Receiver): bool {
  if (Tcp.isOffloaded(draft().inner, draft().tcp, Reader.left())) return true;
  const isNext = u16(context.flow.sn + 1) == draft().msn && context.failures == 0;
  return isNext && (receiver.hasMixedChecksums || receiver.soundRun < CONVINCING_RUN);
}

function isConfirmed(context: Context, receiver: Receiver): bool {
  if (context.hasSoundChecksum && !draftChecksumHolds()) {
    if (!toleratesWrongChecksum(context, receiver)) return false;
    context.hasSoundChecksum = false;
  }
  if (Plan.crcBits == 7 || !isInDoubt(context)) return true;
  // The checksum does not cover an IP-ID that follows the MSN.
  return context.hasSoundChecksum && !draft().isSequential;
}

/**
 * An outage can wrap the MSN to a likely value and pass the CRC-3. The IP-ID is then wrong, unseen by
 * the checksum, and stays so for many packets. What shows is that TCP has moved on too far.
 */
export function hintsAtOutage(receiver: Receiver, old: usize, tcp: usize, step: u32): bool {
  const sent = max<i32>(Tcp.sequence(tcp) - Tcp.sequence(old), 0);
  const acknowledged = max<i32>(load32(tcp + Tcp.ACKNOWLEDGMENT) - load32(old + Tcp.ACKNOWLEDGMENT), 0);
  const advance = u32(sent) + u32(acknowledged);
  const usual: u32 = receiver.advance;
  if (step != 1) return advance > 2 * step * usual;
  receiver.advance = u16(min<u32>(max(advance, usual - (usual >> 4)), 0xffff));
  return u32(sent) > u32(receiver.payloadSize) + 1;
}

/** One or two refused packets may have been damaged themselves, and must not touch the context. */
function isRepairable(context: Context): bool {
  return context.failures > 1 && context.hasSoundChecksum && draft().isSequential && draftChecksumHolds();
}

export function restoreTcpCompressed(context: Context, first: u32): i32 {
  const receiver = receiverOf(context);
  draft().copyFrom(receiver.flow);
  beginDraft(receiver);
  // A packet that makes no sense may have been read with the wrong control fields or list.
  if (!readCompressed(first)) return refuseTcp(context, Counter.DropRohcMalformed, AckType.Nack);
  const isCrcRight = passesCrc(receiver, first);
  const isRight = isCrcRight && isConfirmed(context, receiver);
  const step = (u32(draft().msn) - context.flow.sn) & 0xffff;
  const isWatched = isRight && context.isHeard && draft().isSequential;
  if (isWatched && hintsAtOutage(receiver, receiver.flow.tcp, draft().tcp, step) && Plan.crcBits == 3)
    requestDynamicChain(context, draft().msn);
  if (isRight || isRepairable(context)) {
    if (Plan.hasList) retireItems(receiver.flow, receiver.table, receiver.table);
    if (isRight || repairMsn(receiver)) return deliverDraft(context, receiver);
    commitDraft(context, receiver);
  }
  if (context.failures != 0xff) context.failures++;
  return refuseTcp(context, isCrcRight ? Counter.DropRohcUnconfirmed : Counter.DropRohcBadCrc, AckType.Nack);
}
