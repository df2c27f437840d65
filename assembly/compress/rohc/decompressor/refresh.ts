// IR and IR-DYN packets (RFC 3095 sections 5.7.7 and 5.11.1, RFC 5795 section 5.4.1).

import { Counter, RohcMode } from "../../../abi";
import { equalBytes } from "../../../base/bytes";
import { CRC8_INITIAL, crc8 } from "../../../base/crc";
import { Reader } from "../../../base/cursor";
import { Output } from "../../../base/frame";
import { drop } from "../../../base/report";
import { HAS_LISTS, HAS_ROHC_TCP } from "../../../config";
import { IpProtocol } from "../../../wire/ip";
import { Channel } from "../channel";
import { COMPRESSED_LEVELS, DECOMPRESSOR_FLOW_BYTES, Flow } from "../flow";
import { readDynamicChain, readStaticChain } from "../formats/chains";
import { initialiseCoverage } from "../formats/coverage";
import { crcWithout, IR, IR_HAS_DYNAMIC, Start } from "../framework";
import { Bits, Header } from "../header";
import { clearLists, listAt, listCount, NOT_FOUND } from "../lists/list";
import { forgetReceivedLists, isListTooLong, useNoLists } from "../lists/received";
import { extendsIpOnly, hasRtp, hasUdpLite, isIn, mayEndWith, Profile } from "../profile";
import { restoreTcpIr, restoreTcpIrDyn } from "../tcp/decompressor/refresh";
import { commitLists, draftOf, finishPacket } from "./compressed";
import { Context, draft, State } from "./context";
import { locatePayload, Values, writeHeaders } from "./rebuild";
import { acknowledge, acknowledgeUncompressed, refuse, takeMode } from "./replies";

function hasSameStaticPart(old: Flow, flow: Flow): bool {
  if (old.profile != flow.profile || old.levelCount != flow.levelCount) return false;
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    const a = old.level(index);
    const b = flow.level(index);
    if (a.version != b.version || a.protocol != b.protocol || a.flowLabel != b.flowLabel) return false;
    if (!equalBytes(a.addresses, b.addresses, a.addressesSize)) return false;
  }
  return old.ports == flow.ports && old.source == flow.source;
}

/** The CID has a new flow. It inherits the mode only under the same profile (RFC 4815 section 7.2). */
function beginFlow(context: Context, flow: Flow): void {
  const old = context.flow;
  const inherits = old.mode != 0 && old.profile == flow.profile;
  flow.mode = inherits ? old.mode : u8(RohcMode.Unidirectional);
  if (!inherits) {
    context.wantedMode = flow.mode;
    context.isChangingMode = false;
    context.declinedMode = 0;
  }
  if (HAS_LISTS && old.hasLists) forgetReceivedLists(old);
  context.hasDynamicPart = false;
  context.idStep = 0;
  context.jitter = 0;
  context.pace.restart();
}

function restoreUncompressed(context: Context): i32 {
  const crc = crc8(CRC8_INITIAL, Start.at, u32(Reader.at - Start.at));
  if (Reader.left() == 0 || Start.first != IR) return drop(Counter.DropRohcMalformed);
  if (Reader.read8() != crc) return drop(Counter.DropRohcBadCrc);
  memory.fill(changetype<usize>(draft), 0, DECOMPRESSOR_FLOW_BYTES);
  beginFlow(context, draft);
  context.flow.copyFrom(draft);
  context.state = u8(State.FullContext);
  acknowledgeUncompressed(context);
  Output.at = Reader.at;
  return Reader.left();
}

/** Verifies the packet in the draft, and makes it the context. */
function restoreChains(context: Context, crcAt: usize, isNewFlow: bool, hasDynamic: bool): i32 {
  Bits.clear();
  Header.marker = false;
  if (hasDynamic) readDynamicChain(draft);
  if (Reader.failed) return isListTooLong ? refuse(context, Counter.DropRohcNoRoom) : drop(Counter.DropRohcMalformed);
  if (crcWithout(crcAt, Start.at, Reader.at) != load<u8>(crcAt)) return drop(Counter.DropRohcBadCrc);
  if (!hasDynamic) {
    if (isNewFlow || context.state == State.NoContext) context.state = u8(State.StaticContext);
    if (!isNewFlow) return 0;
    beginFlow(context, draft);
    context.flow.copyFrom(draft);
    return 0;
  }
  if (!locatePayload(context, draft)) return drop(Counter.DropRohcMalformed);
  Values.sn = draft.sn;
  Values.ts = draft.ts;
  writeHeaders(draft);
  const isSound = Header.checksumHolds(draft);
  if (Start.first < IR && context.failures != 0 && context.hasSoundChecksum && Header.checksum != 0 && !isSound) {
    // The CID may have gone to another flow, all of whose IR packets were lost.
    context.state = u8(State.NoContext);
    return refuse(context, Counter.DropRohcUnconfirmed);
  }

  const old = context.flow;
  const isNext = context.hasDynamicPart && old.stepsTo(draft.sn) == 1;
  if (isNewFlow) beginFlow(context, draft);
  else context.pace.note(isNext && (!hasRtp(old.profile) || draft.ts - old.ts == old.tsStride));
  if (hasUdpLite(draft.profile)) initialiseCoverage(draft);
  old.copyFrom(draft);
  context.earlierSn = old.sn;
  context.state = u8(State.FullContext);
  context.hasDynamicPart = true;
  context.hasSoundChecksum = isSound;
  context.probation = 0;
  Bits.snCount = old.profile == Profile.Esp && old.mode == RohcMode.Reliable ? 32 : 16;
  takeMode(context);
  if (HAS_LISTS && old.hasLists) commitLists(context, 0, true);
  if (context.state == State.FullContext) acknowledge(context, true, false, 0);
  return finishPacket(context, draft);
}

export function restoreIr(context: Context): i32 {
  const profile = Reader.read8();
  if (Reader.failed) return drop(Counter.DropRohcMalformed);
  if (!isIn(Channel.ownProfiles, profile)) return drop(Counter.DropRohcProfile);
  if (profile == Profile.Uncompressed) return restoreUncompressed(context);
  if (HAS_ROHC_TCP && profile == Profile.Tcp) return restoreTcpIr(context);
  const crcAt = Reader.at;
  Reader.read8();
  memory.fill(changetype<usize>(draft), 0, DECOMPRESSOR_FLOW_BYTES);
  draft.profile = u8(profile);
  draft.tsStride = 1;
  draft.forgetStaticCrc();
  clearLists();
  useNoLists();
  if (!readStaticChain(draft)) return drop(Counter.DropRohcNoRoom);
  // RFC 4815 section 6.3: a refresh leaves the rest of the context as it is, even after damage.
  const isNewFlow = !hasSameStaticPart(context.flow, draft);
  if (!isNewFlow) draftOf(context);
  return restoreChains(context, crcAt, isNewFlow, (Start.first & IR_HAS_DYNAMIC) != 0);
}

/** Cuts the draft's static chain at a null ESP header, which turned out to be encrypted (section 5.12.1). */
function endAtEsp(): bool {
  for (let index: u32 = 0; HAS_LISTS && index < draft.levelCount; index++) {
    const place = listCount(index) != 0 ? listAt(index).placeOfType(IpProtocol.Esp) : NOT_FOUND;
    if (place == NOT_FOUND) continue;
    draft.source = load<u32>(listAt(index).itemAt(place) + 1);
    draft.levelCount = u8(index + 1);
    draft.level(index).protocol = u8(IpProtocol.Esp);
    return true;
  }
  return false;
}

/** An IR-DYN packet may name a profile whose static chain is a prefix of the context's. */
function changeProfile(profile: u32): bool {
  const old = draft.profile;
  if (profile == Profile.Uncompressed || old == Profile.Uncompressed || (hasRtp(profile) && !hasRtp(old))) return false;
  if (profile == Profile.Esp ? !endAtEsp() : old == Profile.Ip) return false;
  if (draft.levelCount > COMPRESSED_LEVELS && !extendsIpOnly(profile)) return false;
  draft.profile = u8(profile);
  if (profile != Profile.Esp && !hasRtp(profile)) draft.source = 0;
  if (profile == Profile.Ip || profile == Profile.Esp) draft.ports = 0;
  return mayEndWith(profile, draft.level(u32(draft.levelCount) - 1).protocol);
}

export function restoreIrDyn(context: Context): i32 {
  const profile = Reader.read8();
  const crcAt = Reader.at;
  Reader.read8();
  if (Reader.failed) return drop(Counter.DropRohcMalformed);
  if (!isIn(Channel.ownProfiles, profile)) return drop(Counter.DropRohcProfile);
  if (HAS_ROHC_TCP && (profile == Profile.Tcp || context.flow.profile == Profile.Tcp))
    return restoreTcpIrDyn(context, profile, crcAt);
  draftOf(context);
  const isNewProfile = profile != draft.profile;
  if (profile == Profile.Uncompressed || (isNewProfile && !changeProfile(profile)))
    return drop(Counter.DropRohcMalformed);
  return restoreChains(context, crcAt, isNewProfile, true);
}
