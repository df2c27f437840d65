// Binds a pseudowire's two labels by LDP (RFC 4447 section 5, RFC 4901 section 4). The session is the embedder's.
import { Counter, Result, Scheme, Setting, Status } from "../../abi";
import { load16 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { drop, report } from "../../base/report";
import { setting } from "../../base/settings";
import { Option } from "../../wire/option";
import { Outbox } from "../outbox";
import { Port } from "../port";
import { HcChannel, schemeOfType } from "./channel";
import { Label } from "./encapsulation";
import { C_BIT, IGNORABLE, LdpIn, LdpOut, LdpType, Parameter, StatusCode, Tlv } from "./ldp";

const MTU_BYTES: u32 = 4;
const OUR_GROUP: u32 = 0;

let isWanted: bool = false;
/** The peer holds our mapping. */
let isAdvertised: bool = false;
/** Label Withdraws whose Label Release is still to come. */
let withdrawals: u32 = 0;
// The peer's mapping, which lasts as long as the session. The type is 0 if there is none.
let peerType: u32 = 0;
let peerGroup: u32 = 0;
let peerStatus: u32 = 0;

function parameterFor(pwType: u32): Parameter {
  return schemeOfType(pwType) == Scheme.Rohc ? Parameter.Rohc : Parameter.Iphc;
}

function advertise(answersRequest: bool): void {
  const optionSize = HcChannel.draftOption();
  LdpOut.begin(LdpType.LabelMapping);
  LdpOut.beginPwFec(
    C_BIT | HcChannel.pwType,
    setting(Setting.PwId),
    OUR_GROUP,
    MTU_BYTES + u32(Option.DATA) + optionSize,
  );
  Option.begin(Parameter.Mtu, 2);
  Writer.write16(setting(Setting.Mru));
  Option.begin(parameterFor(HcChannel.pwType), optionSize);
  Writer.writeBytes(Outbox.START, optionSize);
  LdpOut.writeWord(Tlv.GenericLabel, setting(Setting.PwLabel));
  if (answersRequest) LdpOut.writeWord(Tlv.LabelRequestId, LdpIn.id);
  LdpOut.writeWord(IGNORABLE | Tlv.PwStatus, 0);
  LdpOut.end();
  isAdvertised = true;
}

function withdraw(): void {
  if (!isAdvertised) return;
  LdpOut.begin(LdpType.LabelWithdraw);
  LdpOut.beginPwFec(C_BIT | HcChannel.pwType, setting(Setting.PwId), OUR_GROUP, 0);
  LdpOut.writeWord(Tlv.GenericLabel, setting(Setting.PwLabel));
  LdpOut.end();
  isAdvertised = false;
  withdrawals++;
}

/** Gives back the label of the message at hand, with a StatusCode or 0. */
function release(code: u32): void {
  LdpOut.begin(LdpType.LabelRelease);
  // RFC 4447 section 6.3: without interface parameters.
  if (LdpIn.isPwFec() && LdpIn.pwId() != 0) {
    LdpOut.beginPwFec((LdpIn.hasControlParameter() ? C_BIT : 0) | LdpIn.pwType(), LdpIn.pwId(), LdpIn.groupId(), 0);
  } else {
    LdpOut.beginTlv(Tlv.Fec, LdpIn.fecSize);
    Writer.writeBytes(LdpIn.fec, LdpIn.fecSize);
  }
  if (LdpIn.label != 0) LdpOut.writeWord(Tlv.GenericLabel, LdpIn.label);
  if (code != 0) LdpOut.writeStatus(code);
  LdpOut.end();
}

/** About the message at hand. */
function notify(code: StatusCode): void {
  LdpOut.begin(LdpType.Notification);
  LdpOut.writeStatus(code);
  LdpOut.end();
}

/** Makes our mapping agree with the peer's. Both legs must have one type, so the end that asked for more gives way. */
function matchPeer(): void {
  if (!isWanted) return;
  if (peerType != 0 && peerType != HcChannel.pwType) {
    withdraw();
    HcChannel.use(peerType);
  }
  if (!isAdvertised && HcChannel.pwType != 0) advertise(false);
}

function settle(): void {
  const isReady = isAdvertised && peerType == HcChannel.pwType && peerStatus == 0;
  if (isReady == Port.isUp) return;
  if (isReady) HcChannel.establish();
  else HcChannel.end();
  if (isReady) report(Status.PwRefusal, 0);
}

/** The StatusCode for which the mapping at hand is refused, or 0. */
function objection(): u32 {
  const pwType = LdpIn.pwType();
  if (!LdpIn.hasControlParameter()) return StatusCode.IllegalCBit;
  const mtu = LdpIn.parameter(Parameter.Mtu);
  const own = LdpIn.parameter(parameterFor(pwType));
  const foreign = LdpIn.parameter(parameterFor(pwType) == Parameter.Rohc ? Parameter.Iphc : Parameter.Rohc);
  const hasOurMtu = mtu != 0 && Option.size(mtu) == MTU_BYTES && load16(mtu + Option.DATA) == setting(Setting.Mru);
  const isAcceptable =
    HcChannel.allows(pwType) &&
    LdpIn.label >= Label.FIRST_UNRESERVED &&
    LdpIn.label <= Label.HIGHEST &&
    foreign == 0 &&
    (hasOurMtu || (mtu == 0 && own == 0)) &&
    (own == 0 || HcChannel.suits(pwType, own + Option.DATA, Option.size(own) - u32(Option.DATA)));
  return isAcceptable ? 0 : StatusCode.Misconfiguration;
}

function takeMapping(): void {
  const code = objection();
  const parameter = LdpIn.parameter(parameterFor(LdpIn.pwType()));
  // A new mapping replaces the old, and may come from a decompressor that has restarted.
  peerType = 0;
  settle();
  if (code != 0) {
    report(Status.PwRefusal, code);
    release(code);
    return;
  }
  peerType = LdpIn.pwType();
  peerGroup = LdpIn.groupId();
  peerStatus = LdpIn.pwStatus;
  HcChannel.peerLabel = LdpIn.label;
  HcChannel.keepPeerOption(peerType, parameter != 0 ? parameter + Option.DATA : 0);
  matchPeer();
}

function takeRelease(): void {
  const isRefusal = LdpIn.statusCode != 0;
  if (!isRefusal && withdrawals != 0) {
    withdrawals--;
  } else if (LdpIn.isWildcard() || LdpIn.pwType() == HcChannel.pwType) {
    isAdvertised = false;
    report(Status.PwRefusal, LdpIn.statusCode);
  }
}

/** Whether the message at hand is about our pseudowire, by its ID or by the group that its label is in. */
function concerns(group: u32): bool {
  if (!LdpIn.isPwFec()) return LdpIn.isWildcard();
  return LdpIn.pwId() != 0 ? LdpIn.pwId() == setting(Setting.PwId) : LdpIn.groupId() == group;
}

function isAboutPeerLabel(): bool {
  const isOtherType = LdpIn.isPwFec() && LdpIn.pwId() != 0 && LdpIn.pwType() != peerType;
  return concerns(peerGroup) && !isOtherType && (LdpIn.label == 0 || LdpIn.label == HcChannel.peerLabel);
}

export namespace Signalling {
  export function open(): void {
    isWanted = true;
    matchPeer();
    settle();
  }

  export function close(hasSession: bool): void {
    isWanted = false;
    withdraw();
    if (hasSession) return;
    withdrawals = peerType = 0;
    LdpOut.reset();
  }

  /** Takes any LDP message. Those for other FECs need no answer but to a Label Request or Withdraw. */
  export function receive(data: usize, size: u32): Result {
    if (!LdpIn.read(data, size)) return drop(Counter.DropBadControl);
    const type = LdpIn.type;
    const isOurs = LdpIn.isPwFec() && LdpIn.pwId() == setting(Setting.PwId);
    const isAboutLabels = type >= u32(LdpType.LabelMapping) && type <= u32(LdpType.LabelRelease);
    if (LdpIn.hasUnknownTlv && (isOurs || isAboutLabels)) {
      // RFC 5036 section 3.3.
      notify(StatusCode.UnknownTlv);
      return drop(Counter.DropBadControl);
    }
    if (type == LdpType.LabelMapping && isOurs) {
      takeMapping();
    } else if (type == LdpType.LabelRequest && isOurs && isWanted && LdpIn.pwType() == HcChannel.pwType) {
      advertise(true);
    } else if (type == LdpType.LabelRequest) {
      // RFC 5036 section 3.5.8.1.
      notify(StatusCode.NoRoute);
    } else if (type == LdpType.LabelWithdraw && LdpIn.fecSize != 0) {
      if (isAboutPeerLabel()) peerType = 0;
      release(0);
    } else if (type == LdpType.LabelRelease && concerns(OUR_GROUP)) {
      takeRelease();
    } else if (type == LdpType.Notification && LdpIn.hasPwStatus && isAboutPeerLabel()) {
      peerStatus = LdpIn.pwStatus;
    }
    report(Status.PwPeerStatus, peerType != 0 ? peerStatus : 0);
    settle();
    return Result.Ok;
  }
}
