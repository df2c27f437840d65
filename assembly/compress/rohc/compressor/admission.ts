// Which flows get a context, and which CID.
//
// A context pays only for a flow that lasts. A new flow gets one at once if one is free and its
// socket is new. Otherwise it must be seen twice, and even then it cannot evict a running flow.

import { RohcMode } from "../../../abi";
import { load16 } from "../../../base/bytes";
import { Clock } from "../../../base/clock";
import { random } from "../../../base/random";
import { HAS_LISTS, HAS_ROHC, HAS_ROHC_TCP, ROHC_CONTEXTS } from "../../../config";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { Channel } from "../channel";
import { HIGHEST_SMALL_CID } from "../framework";
import { Header } from "../header";
import { forgetSentLists } from "../lists/sent";
import { hasRtp, Profile } from "../profile";
import { Stale } from "../stale";
import { beginFlow } from "../tcp/compressor/observe";
import { Parsed } from "../tcp/compressor/parse";
import { NO_SENDER, senderFor, senderOf } from "../tcp/compressor/sender";
import { hasStaticChain } from "../tcp/headers";
import { CONTEXT_BYTES, Context, contextAt } from "./context";
import { belongsTo, flowKey, identifyWith, socketKey } from "./identity";
import { isOnRtpPort, isTypicalRtp, looksLikeRtcp } from "./parse";

export const NO_CONTEXT = changetype<Context>(0);
const NO_CID: u32 = 0xffff;
const RUNNING_PACKETS: u32 = 8;
const IDLE_MS: u32 = 3000;
/** Idleness by the channel's packet count, for embedders without a clock. */
const IDLE_USES: u32 = 16384;
/** A flow moves to CID 0 once that would have saved the cost of the move: four IR packets. */
const MOVE_COST_HEADERS: u32 = 4;

const BUCKET_COUNT: u32 = HAS_ROHC ? 1 << (32 - clz<u32>(ROHC_CONTEXTS)) : 1;
/** Each holds the first CID with that hash, plus one. */
const buckets = memory.data(BUCKET_COUNT * 2, 2);
const SIGHTING_COUNT: u32 = BUCKET_COUNT * 2;
/** Hashes of flows that were seen and not admitted. */
const sightings = memory.data(SIGHTING_COUNT * 2, 2);

let uses: u32 = 0;
let zeroUses: u32 = 0;

function bucketOf(key: u32): usize {
  return buckets + (key & (BUCKET_COUNT - 1)) * 2;
}

function highestCid(): u32 {
  return Channel.sendsLargeCids() ? Channel.maxCid : min(Channel.maxCid, HIGHEST_SMALL_CID);
}

function release(context: Context): void {
  if (context.packets == 0) return;
  if (HAS_LISTS && context.flow.hasLists) forgetSentLists(context.flow);
  context.packets = 0;
  context.steadyRun = 0;
  let link = bucketOf(context.key);
  while (load<u16>(link) != context.cid + 1) {
    link = changetype<usize>(contextAt(u32(load<u16>(link)) - 1)) + offsetof<Context>("next");
  }
  store<u16>(link, context.next);
}

export function releaseAllContexts(): void {
  for (let cid: u32 = 0; cid < ROHC_CONTEXTS; cid++) {
    release(contextAt(cid));
    contextAt(cid).flow.mode = 0;
    if (HAS_ROHC_TCP) contextAt(cid).flow.profile = u8(Profile.Uncompressed);
    contextAt(cid).needsAck = false;
  }
}

function isTcp(profile: u32): bool {
  return HAS_ROHC_TCP && profile == Profile.Tcp;
}

/** A TCP flow also needs a sender from the pool. */
function hasRoomFor(profile: Profile, cid: u32): bool {
  return !isTcp(profile) || senderFor(contextAt(cid)) != NO_SENDER;
}

function isLive(context: Context): bool {
  if (isTcp(context.flow.profile) && (context.packets == 0 || senderOf(context).isClosing)) return false;
  return Clock.since(context.pace.lastAt) < IDLE_MS && uses - context.lastUse < IDLE_USES;
}

function isRunning(context: Context): bool {
  return context.packets >= RUNNING_PACKETS && isLive(context);
}

/** Connections that start together would otherwise evict each other before any of them runs. */
function isSparedBy(profile: Profile, context: Context): bool {
  return isRunning(context) || (isTcp(profile) && isTcp(context.flow.profile) && isLive(context));
}

/** CID 0 costs no byte. RTCP leaves it free for the call that it belongs to. */
function freeCid(profile: Profile): u32 {
  const leavesZero = profile == Profile.Udp && looksLikeRtcp();
  for (let cid: u32 = leavesZero ? 1 : 0; cid <= highestCid(); cid++) {
    if (contextAt(cid).packets == 0 && hasRoomFor(profile, cid)) return cid;
  }
  return leavesZero && contextAt(0).packets == 0 ? 0 : NO_CID;
}

/** The least recently used context among those that do not run, or failing that among all. */
function victimCid(profile: Profile): u32 {
  const mayEvictRunning = profile == Profile.Uncompressed;
  let victim = NO_CID;
  let highest: u32 = 0;
  for (let cid: u32 = 0; cid <= highestCid(); cid++) {
    const context = contextAt(cid);
    const isSpared = isSparedBy(profile, context) || (context.flow.profile == Profile.Uncompressed && !mayEvictRunning);
    const score = min(uses - context.lastUse, 0x3fffffff) + (isSpared ? 1 : 0x40000000);
    if (score <= highest || (isSpared && !mayEvictRunning) || !hasRoomFor(profile, cid)) continue;
    highest = score;
    victim = cid;
  }
  return victim;
}

/** Whether the flow has been seen lately and, for RTP, its sequence number has advanced since. */
function wasSighted(profile: Profile): bool {
  const key = flowKey(profile);
  const sighting = sightings + (key & (SIGHTING_COUNT - 1)) * 2;
  const mark = (key >> 16) + (hasRtp(profile) ? load16(Header.transport + Udp.SIZE + Rtp.SEQUENCE) : 0);
  const advance = (mark - load<u16>(sighting)) & 0xffff;
  const isMatch = hasRtp(profile) ? advance - 1 < RUNNING_PACKETS : advance == 0;
  store<u16>(sighting, isMatch ? ~mark : mark);
  return isMatch;
}

/** Starts the packet's flow in a context (RFC 4815 section 7.2). */
function open(cid: u32, profile: Profile): Context {
  const context = contextAt(cid);
  const flow = context.flow;
  const inherits = flow.mode != 0 && flow.profile == profile;
  const mode = inherits ? flow.mode : u8(RohcMode.Unidirectional);
  const needsAck = context.needsAck || context.isChangingMode || flow.mode == RohcMode.Reliable;
  // A late ACK for the old flow must not pass for one of the new.
  const isReused = flow.mode != 0;
  const sn = isReused ? flow.sn : random();
  const sender = isTcp(profile) ? senderFor(context) : NO_SENDER;
  release(context);
  memory.fill(changetype<usize>(context), 0, CONTEXT_BYTES);
  identifyWith(flow, profile);
  if (isTcp(profile)) {
    flow.source = changetype<usize>(sender);
    beginFlow(sender, cid);
  }
  flow.mode = mode;
  flow.sn = sn & 0xffff;
  context.needsAck = needsAck;
  context.isReused = isReused;
  context.cid = u16(cid);
  context.key = socketKey(profile);
  context.next = load<u16>(bucketOf(context.key));
  store<u16>(bucketOf(context.key), cid + 1);
  context.packets = 1;
  context.lastUse = uses;
  context.zeroUsesSeen = u16(zeroUses);
  context.pace.restart();
  context.window.restart(Stale.STATIC | (needsAck && profile != Profile.Uncompressed ? Stale.MODE : 0));
  return context;
}

/** A call takes CID 0 from any flow that does not run, but leaves it to another young call if it can. */
function claimsCidZero(profile: Profile, hasFreeCid: bool): bool {
  const owner = contextAt(0);
  return hasRtp(profile) && !isRunning(owner) && !(hasFreeCid && owner.packets != 0 && hasRtp(owner.flow.profile));
}

function admit(profile: Profile, isSocketNew: bool): Context {
  const isSure = profile == Profile.Uncompressed || (hasRtp(profile) && isOnRtpPort());
  let cid = freeCid(profile);
  const isWelcome = isSocketNew && cid != NO_CID && (!hasRtp(profile) || isTypicalRtp());
  if (!isSure && !isWelcome && !wasSighted(profile)) return NO_CONTEXT;
  if (claimsCidZero(profile, cid != NO_CID)) cid = 0;
  if (cid == NO_CID) cid = victimCid(profile);
  return cid != NO_CID ? open(cid, profile) : NO_CONTEXT;
}

/** Whether the flow has led for so long that its next packet should start it anew on CID 0. */
export function mayMove(context: Context): bool {
  if (context.lead == 0) return false;
  const flow = context.flow;
  const headerSize =
    flow.level(0).headerSize + (flow.levelCount > 1 ? flow.level(1).headerSize : 0) + Udp.SIZE + Rtp.SIZE;
  return context.lead > MOVE_COST_HEADERS * headerSize;
}

function noteUse(context: Context): void {
  context.lastUse = uses;
  if (context.packets != u32.MAX_VALUE) context.packets++;
  if (context.cid == 0) {
    zeroUses++;
  } else if (!Channel.sendsLargeCids() && context.flow.profile != Profile.Uncompressed) {
    const rivals: u32 = 2 * u32(u16(zeroUses - context.zeroUsesSeen));
    context.zeroUsesSeen = u16(zeroUses);
    context.lead = u16(max<i32>(i32(context.lead) + 1 - i32(rivals), 0));
  }
}

function use(context: Context, profile: Profile): Context {
  if (mayMove(context) && hasRoomFor(profile, 0)) {
    release(context);
    return open(0, profile);
  }
  noteUse(context);
  return context;
}

/** What `contextFor` does for a flow that has a context and stays in it. */
export function noteSteadyUse(context: Context): void {
  uses++;
  noteUse(context);
}

/** The newest context of a socket, or NO_CONTEXT. */
export function firstContextOf(key: u32): Context {
  let link: u32 = load<u16>(bucketOf(key));
  while (link != 0 && contextAt(link - 1).key != key) link = contextAt(link - 1).next;
  return link != 0 ? contextAt(link - 1) : NO_CONTEXT;
}

function isFlowOf(context: Context, profile: Profile): bool {
  if (!isTcp(profile)) return belongsTo(context.flow, profile);
  return isTcp(context.flow.profile) && hasStaticChain(senderOf(context).flow, Parsed.start, Header.transport);
}

/** The context for the packet at hand under a profile, or NO_CONTEXT. Uncompressed always gets one. */
export function contextFor(profile: Profile): Context {
  const key = socketKey(profile);
  let isSocketNew = true;
  uses++;
  for (let link: u32 = load<u16>(bucketOf(key)); link != 0; link = contextAt(link - 1).next) {
    const context = contextAt(link - 1);
    if (context.key != key) continue;
    if (isFlowOf(context, profile)) return use(context, profile);
    // A socket's other datagrams, such as RTCP, need not wait because it has an RTP flow.
    // Nor need a connection whose flow label changes after its SYN.
    if (hasRtp(profile) || (context.flow.profile == profile && !isTcp(profile))) isSocketNew = false;
  }
  return admit(profile, isSocketNew);
}
