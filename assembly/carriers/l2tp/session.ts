// The tunnel's one session, as an incoming call (RFC 2661 section 7.4).
import { L2tpRole, Setting, Status } from "../../abi";
import { Clock } from "../../base/clock";
import { random } from "../../base/random";
import { report } from "../../base/report";
import { setting } from "../../base/settings";
import { line } from "../../ppp/line";
import { Port } from "../port";
import { L2tphc } from "./compression";
import { Header } from "./header";
import { ASYNCHRONOUS, Attribute, Avp, CallCause, Cause, Message, MessageType, SYNCHRONOUS } from "./message";
import { Reliable } from "./reliable";

export enum CallState {
  Idle,
  WaitReply,
  WaitConnect,
  Established,
}

let serialNumber: u32 = 0;
let framingType: u32 = 0;

export function isLns(): bool {
  return setting(Setting.L2tpRole) == L2tpRole.Lns;
}

/** Never 0, and never the one before, which late packets may still have. */
export function newIdentifier(last: u32): u32 {
  const id = 1 + (random() % 0xffff);
  return id != last ? id : 1 + (id % 0xffff);
}

function sendDisconnect(peerId: u32, ownId: u32, cause: u32): void {
  Reliable.begin(MessageType.Cdn, peerId);
  Avp.write32(Attribute.ResultCode, cause);
  Avp.write16(Attribute.AssignedSessionId, ownId);
  Reliable.end();
}

export namespace Session {
  export let state: CallState = 0;
  export let id: u32 = 0;
  export let begunAt: u32 = 0;
  export let peerId: u32 = 0;
  /** Section 5.4: the LAC has asked for sequence numbers on every data message. */
  export let mustNumber: bool = false;
  /** Whether ours have them now. */
  export let isNumbering: bool = false;
  export let nextNs: u16 = 0;
  export let expectedNs: u16 = 0;

  export function isConnecting(): bool {
    return state == CallState.WaitReply || state == CallState.WaitConnect;
  }

  export function clear(): void {
    state = CallState.Idle;
    report(Status.SessionId, 0);
    L2tphc.forget();
    Port.down();
  }

  function begin(next: CallState): void {
    state = next;
    begunAt = Clock.now;
    id = newIdentifier(id);
    peerId = 0;
    nextNs = expectedNs = 0;
  }

  function disconnect(cause: u32): void {
    report(Status.TunnelResult, cause);
    sendDisconnect(peerId, id, cause);
    clear();
  }

  function establish(): void {
    state = CallState.Established;
    isNumbering = mustNumber || setting(Setting.L2tpSequencing) != 0;
    report(Status.SessionId, id);
    report(Status.TunnelResult, 0);
    L2tphc.announce();
    Port.up(0, true, true, 0);
  }

  /** The LAC's tunnel has opened. Section 4.4.3: its call has a framing that the SCCRP at hand lists. */
  export function call(): void {
    framingType = Message.framings & (Message.framings & SYNCHRONOUS ? SYNCHRONOUS : ASYNCHRONOUS);
    begin(CallState.WaitReply);
    Reliable.begin(MessageType.Icrq, 0);
    Avp.write16(Attribute.AssignedSessionId, id);
    Avp.write32(Attribute.CallSerialNumber, ++serialNumber);
    L2tphc.writeOffer();
    Reliable.end();
  }

  /** We announce no bearer, so no peer may ask for an outgoing call. */
  function takeRequest(): void {
    if (Message.sessionId == 0) return;
    let cause = Message.fault;
    if (Message.type == MessageType.Ocrq || !isLns()) cause = CallCause.NoFacilities;
    else if (state == CallState.Established) cause = CallCause.NoRoomNow;
    else if (cause == 0 && !Message.has(Attribute.CallSerialNumber)) cause = Cause.BadValue;
    if (cause != 0) {
      sendDisconnect(Message.sessionId, newIdentifier(id), cause);
      return;
    }
    // A call that was never connected gives way.
    if (state != CallState.Idle) disconnect(CallCause.NoRoomNow);
    begin(CallState.WaitConnect);
    peerId = Message.sessionId;
    Reliable.begin(MessageType.Icrp, peerId);
    Avp.write16(Attribute.AssignedSessionId, id);
    L2tphc.writeAnswer();
    Reliable.end();
    L2tphc.conclude();
  }

  function takeReply(): void {
    L2tphc.conclude();
    mustNumber = setting(Setting.L2tpSequencing) != 0;
    Reliable.begin(MessageType.Iccn, peerId);
    Avp.write32(Attribute.ConnectSpeed, line().rate);
    Avp.write32(Attribute.FramingType, framingType);
    if (mustNumber) Avp.begin(Attribute.SequencingRequired, 0, true);
    Reliable.end();
    establish();
  }

  /** A CDN that was sent before our ID was known names the session by the peer's. */
  function isForUs(): bool {
    if (state == CallState.Idle) return false;
    return Header.sessionId == id || (Header.sessionId == 0 && peerId != 0 && Message.sessionId == peerId);
  }

  /** Takes a message of call management on an established tunnel. */
  export function receive(): void {
    const type = Message.type;
    if (type == MessageType.Icrq || type == MessageType.Ocrq) {
      takeRequest();
      return;
    }
    if (!isForUs()) return;
    if (state == CallState.WaitReply) peerId = Message.sessionId;
    const isConnected = Message.has(Attribute.ConnectSpeed) && Message.has(Attribute.FramingType);
    if (type == MessageType.Cdn) {
      report(Status.TunnelResult, Message.cause);
      clear();
    } else if (Message.fault != 0) {
      disconnect(Message.fault);
    } else if (type == MessageType.Icrp && state == CallState.WaitReply && peerId != 0) {
      takeReply();
    } else if (type == MessageType.Iccn && state == CallState.WaitConnect && isConnected) {
      mustNumber = Message.requiresSequencing;
      establish();
    } else if (type != MessageType.Wen && type != MessageType.Sli) {
      disconnect(Cause.BadValue);
    }
  }
}
