// The interface from the compressor to the assisting layer (RFC 4362 section 4.2.1).
import { Alternative, Headerless, Protocol, RohcMode, Setting, Status } from "../../../abi";
import { Writer } from "../../../base/cursor";
import { Frame, HEAD_BYTES } from "../../../base/frame";
import { report, statusValue } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_LLA, HAS_SEGMENTS } from "../../../config";
import { Channel } from "../channel";
import { Context } from "../compressor/context";
import { headerCrc } from "../crc";
import { RND } from "../flow";
import { PADDING, protocolFor, writeStart } from "../framework";
import { Header } from "../header";
import { Item } from "../lists/item";
import { listAt, listCount } from "../lists/list";
import { Profile } from "../profile";
import { pad } from "../segments/shaper";
import { allowsNoHeader } from "../segments/sizes";
import { Stale } from "../stale";
import { CCP, CCP_HAS_CRC, CSP } from "./packets";

const header = memory.data(HAS_LLA ? HEAD_BYTES : 1);
/** 0 if the last packet was not of this profile. */
let headerSize: u32 = 0;
let payload: usize = 0;
let payloadSize: u32 = 0;
let cid: u32 = 0;
let crc7: u32 = 0;

function levelObstacle(context: Context, index: u32, stale: u32): Headerless {
  if (context.flow.level(index).flags & RND || Stale.ofLevel(index, stale) & Stale.ID_JUMP) return Headerless.IpId;
  for (let place: u32 = 0; place < listCount(index); place++) {
    if (Item.isLive(listAt(index).itemAt(place))) return Headerless.ExtensionHeader;
  }
  return Headerless.Allowed;
}

function obstacle(context: Context, stale: u32): Headerless {
  const flow = context.flow;
  if (flow.profile != Profile.AssistedRtp || !Channel.isStandAlone) return Headerless.NotRtp;
  if (flow.hasChecksum) return Headerless.UdpChecksum;
  if (flow.mode == RohcMode.Reliable) return Headerless.ReliableMode;
  if (context.cid != 0) return Headerless.NotCidZero;
  if (Header.marker) return Headerless.Marker;
  if (stale & (Stale.STATIC | Stale.DYNAMIC)) return Headerless.ContextUpdate;
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    if (levelObstacle(context, index, stale) != Headerless.Allowed) return levelObstacle(context, index, stale);
  }
  const period = setting(Setting.LlaVerificationPeriod);
  const isVerifying = context.isVerificationDue || (period != 0 && context.uncheckedRun + 1 >= period);
  if (stale != 0 || isVerifying) return Headerless.ContextUpdate;
  return allowsNoHeader(u32(Header.payloadEnd - Header.payload)) ? Headerless.Allowed : Headerless.PayloadSize;
}

/** Reports whether the packet, which has to carry `stale`, may go without its header. */
export function judgeHeaderless(context: Context, stale: u32): void {
  const verdict = obstacle(context, stale);
  report(Status.Headerless, verdict);
  context.isVerificationDue = false;
  if (verdict == Headerless.Allowed) context.uncheckedRun++;
}

export function keepForAlternatives(context: Context, frame: Frame): void {
  headerSize = 0;
  if (context.flow.profile != Profile.AssistedRtp) {
    report(Status.Headerless, Headerless.NotRtp);
    return;
  }
  headerSize = frame.headSize;
  memory.copy(header, frame.head, headerSize);
  payload = frame.body;
  payloadSize = u32(Header.payloadEnd - Header.payload);
  cid = context.cid;
  crc7 = headerCrc(context.flow, 7);
}

/** Fills the frame with another form of the last packet; false if it has no such form. */
export function fillAlternative(form: Alternative, frame: Frame): bool {
  if (headerSize == 0) return false;
  if (form == Alternative.NoHeader) {
    frame.carry(Protocol.RohcNoHeader, payload, payloadSize);
    return statusValue(Status.Headerless) == Headerless.Allowed;
  }
  const isCheck = form == Alternative.ContextCheck;
  if (!isCheck && form != Alternative.ContextSynchronization) return false;
  frame.carry(protocolFor(Channel.sendsLargeCids()), 0, 0);
  Writer.open(frame.head, HEAD_BYTES);
  if (!HAS_SEGMENTS && setting(Setting.LlaAlwaysPad)) Writer.write8(PADDING);
  writeStart(cid, isCheck ? CCP : CSP, Channel.sendsLargeCids());
  if (isCheck) {
    Writer.write8(CCP_HAS_CRC | crc7);
  } else {
    Writer.write16(payloadSize);
    Writer.writeBytes(header, headerSize);
  }
  frame.headSize = u32(Writer.at - frame.head);
  if (HAS_SEGMENTS) pad(frame);
  return !Writer.failed;
}
