import { Status } from "../../../abi";
import { Clock } from "../../../base/clock";
import { Writer } from "../../../base/cursor";
import { Frame, HEAD_BYTES } from "../../../base/frame";
import { report } from "../../../base/report";
import { HAS_LISTS, HAS_LLA, HAS_ROHC_TCP, HAS_SEGMENTS, ROHC_CONTEXTS, ROHC_FAST_PATH } from "../../../config";
import { keepForAlternatives } from "../assisted/sender";
import { Channel } from "../channel";
import { Flow } from "../flow";
import { FEEDBACK_BYTES } from "../formats/feedback";
import { protocolFor } from "../framework";
import { Header } from "../header";
import { CSRC_POSITION, hasAnyList } from "../lists/list";
import { provideSentList } from "../lists/sent";
import { isTrailerWhole, nullEspLevel, shortenTrailer } from "../lists/trailer";
import { piggyback } from "../outbox";
import { isIn, Profile } from "../profile";
import { canSegment, shape } from "../segments/shaper";
import { Stale } from "../stale";
import { observe } from "../tcp/compressor/observe";
import { noteTcpSent, writeTcpHeader } from "../tcp/compressor/packets";
import { parseTcp } from "../tcp/compressor/parse";
import { senderOf } from "../tcp/compressor/sender";
import { observeSteady, writeSteadyTcp } from "../tcp/compressor/steady";
import { contextFor, NO_CONTEXT } from "./admission";
import { Context, contextAt } from "./context";
import { resendContext } from "./feedback";
import { noteSent, writeHeader, writeUncompressedHeader } from "./packets";
import { parseIpHeaders, parseTransport, plainProfile, rtpProfile } from "./parse";
import { endSteadyRun, writeSteady } from "./steady";

/** How long a flow that the decompressor rejected stays uncompressed (RFC 3095 section 6.4). */
const REJECTED_MS: u32 = 60000;
/** The most by which an IR header without lists outgrows the headers that it stands for. */
const IR_GROWTH: u32 = 16;

export function reinitializeContexts(): void {
  for (let cid: u32 = 0; cid < ROHC_CONTEXTS; cid++) {
    if (contextAt(cid).packets != 0) resendContext(contextAt(cid));
  }
}

function providesLists(flow: Flow): bool {
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    if (!provideSentList(flow, index)) return false;
  }
  return provideSentList(flow, CSRC_POSITION);
}

function isStillRejected(context: Context): bool {
  if (context.isRejected && Clock.since(context.irAt) >= REJECTED_MS) context.isRejected = false;
  return context.isRejected;
}

function findContext(frame: Frame): Context {
  if (!parseIpHeaders(frame.body, frame.bodySize)) return NO_CONTEXT;
  let profile = rtpProfile();
  let context = profile != Profile.Uncompressed ? contextFor(profile) : NO_CONTEXT;
  if (context == NO_CONTEXT) {
    profile = plainProfile();
    if (profile != Profile.Uncompressed) context = contextFor(profile);
    if (context == NO_CONTEXT) return NO_CONTEXT;
  }
  if (isStillRejected(context)) return NO_CONTEXT;
  endSteadyRun(context);
  parseTransport(profile);
  return !HAS_LISTS || !hasAnyList() || providesLists(context.flow) ? context : NO_CONTEXT;
}

/** The head starts late, so that feedback can go in front of it. */
function beginHead(frame: Frame): usize {
  Writer.open(frame.head + FEEDBACK_BYTES, HEAD_BYTES - FEEDBACK_BYTES);
  return Writer.at;
}

function endHead(frame: Frame, context: Context, head: usize, replaced: u32): void {
  frame.head = head;
  frame.replaceHeader(protocolFor(Channel.sendsLargeCids()), u32(Writer.at - head), replaced);
  report(Status.RohcCid, context.cid);
  report(Status.RohcSequenceNumber, context.flow.sn);
  if (HAS_LLA) keepForAlternatives(context, frame);
}

/** Whether the header just written and the packet's rest, up to `end`, can be sent. */
function fits(head: usize, end: usize, room: u32): bool {
  const size = u32(Writer.at - head) + u32(end - Header.payload);
  return !Writer.failed && (size <= room || (HAS_SEGMENTS && canSegment(size)));
}

function observeTcp(frame: Frame): Context {
  if (!parseTcp(frame.body, frame.bodySize)) return NO_CONTEXT;
  const context = contextFor(Profile.Tcp);
  if (context == NO_CONTEXT || isStillRejected(context)) return NO_CONTEXT;
  observe(senderOf(context));
  return context;
}

/** What this declines is left to the IP-only profile. */
function compressTcp(frame: Frame, room: u32): bool {
  if (!isIn(Channel.profiles, Profile.Tcp)) return false;
  const steady = ROHC_FAST_PATH ? observeSteady(frame.body, frame.bodySize) : NO_CONTEXT;
  const context = steady != NO_CONTEXT ? steady : observeTcp(frame);
  if (context == NO_CONTEXT) return false;
  const head = beginHead(frame);
  if (steady == NO_CONTEXT || !writeSteadyTcp(context)) writeTcpHeader(context, frame.bodySize + IR_GROWTH <= room);
  if (!fits(head, Header.payloadEnd, room)) {
    // The flow has taken a header that the decompressor will not see.
    senderOf(context).window.mark(Stale.DYNAMIC);
    return false;
  }
  noteTcpSent(context);
  endHead(frame, context, head, u32(Header.payload - frame.body));
  return true;
}

function compressWithProfile(frame: Frame, room: u32): bool {
  const context = findContext(frame);
  if (context == NO_CONTEXT) return false;
  const end = frame.body + frame.bodySize;
  const head = beginHead(frame);
  writeHeader(context, frame.bodySize + IR_GROWTH <= room);
  if (!fits(head, end, room)) {
    // The sequence number has moved on without a packet, which would look like a loss.
    context.window.markStale(Stale.DYNAMIC);
    return false;
  }
  noteSent(context);
  endHead(frame, context, head, u32(Header.payload - frame.body));
  if (HAS_LISTS && Header.payloadEnd != end && !isTrailerWhole(nullEspLevel(context.flow))) {
    frame.bodySize = u32(shortenTrailer(end) - frame.body);
  }
  return true;
}

function compressSteady(frame: Frame, room: u32): bool {
  const head = frame.head + FEEDBACK_BYTES;
  const context = frame.bodySize <= room ? writeSteady(frame.body, frame.bodySize, head) : NO_CONTEXT;
  if (context == NO_CONTEXT) return false;
  endHead(frame, context, head, u32(Header.payload - frame.body));
  return true;
}

function sendUncompressed(frame: Frame): void {
  const context = contextFor(Profile.Uncompressed);
  const head = beginHead(frame);
  const replaced = writeUncompressedHeader(context, frame.body);
  noteSent(context);
  endHead(frame, context, head, replaced);
}

export function compressRohc(frame: Frame, room: u32): bool {
  const isCompressed =
    (ROHC_FAST_PATH && compressSteady(frame, room)) ||
    (HAS_ROHC_TCP && compressTcp(frame, room)) ||
    compressWithProfile(frame, room);
  if (!isCompressed) {
    // PPP carries such a packet as it is, which is shorter (RFC 3241 section 5.1).
    if (!Channel.isStandAlone) return false;
    sendUncompressed(frame);
  }
  if (!HAS_SEGMENTS || !shape(frame, room)) piggyback(frame, room);
  return true;
}
