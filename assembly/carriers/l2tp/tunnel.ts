// The control connection (RFC 2661 section 7.2). There is one, and the LAC opens it.
import { Counter, Result, Setting, Status } from "../../abi";
import { Clock, NO_DEADLINE } from "../../base/clock";
import { Reader, Writer } from "../../base/cursor";
import { Md5 } from "../../base/md5";
import { count, drop, report } from "../../base/report";
import { setting } from "../../base/settings";
import { Port } from "../port";
import { Header } from "./header";
import { Attribute, Avp, Cause, Message, MessageType, PROTOCOL_VERSION, SYNCHRONOUS } from "./message";
import { Order, Reliable } from "./reliable";
import { HostName, Secret } from "./secret";
import { CallState, isLns, newIdentifier, Session } from "./session";

enum State {
  /** The last tunnel's numbers are kept, so that a repeated StopCCN is still acknowledged. */
  Idle,
  /** Our StopCCN awaits its acknowledgement. */
  Closing,
  WaitCtlReply,
  WaitCtlConn,
  Established,
}

let state: State = 0;
let enteredAt: u32 = 0;
let isWanted: bool = false;

function enter(next: State): void {
  state = next;
  enteredAt = Clock.now;
  Port.isLeaving = next == State.Closing;
  report(Status.TunnelId, next == State.Established ? Tunnel.id : 0);
  if (next != State.Established) Session.clear();
  if (next == State.Idle) Reliable.abandon();
}

function begin(next: State): void {
  Reliable.reset();
  Tunnel.id = newIdentifier(Tunnel.id);
  Tunnel.hasPeer = false;
  enter(next);
}

function bindPeer(source: u32): void {
  Tunnel.peer = source;
  Tunnel.hasPeer = true;
  report(Status.TunnelPeer, source);
  Reliable.peerTunnelId = Message.tunnelId;
  if (Message.window != 0) Reliable.peerWindow = Message.window;
}

function sendStop(cause: u32): void {
  report(Status.TunnelResult, cause);
  Reliable.begin(MessageType.StopCcn, 0);
  Avp.write16(Attribute.AssignedTunnelId, Tunnel.id);
  Avp.write32(Attribute.ResultCode, cause);
  Reliable.end();
  enter(State.Closing);
}

function writeResponse(type: MessageType): void {
  if (Message.challengeSize == 0 || !Secret.isSet()) return;
  Secret.respond(type, Message.challenge, Message.challengeSize);
  Avp.writeBytes(Attribute.ChallengeResponse, Md5.DIGEST, Md5.SIZE);
}

/** Sections 6.1 and 6.2. */
function sendStart(type: MessageType): void {
  Reliable.begin(type, 0);
  Avp.write16(Attribute.ProtocolVersion, PROTOCOL_VERSION);
  Avp.write32(Attribute.FramingCapabilities, SYNCHRONOUS);
  if (HostName.size != 0) {
    Avp.writeBytes(Attribute.HostName, HostName.BYTES, HostName.size);
  } else {
    Avp.begin(Attribute.HostName, 8, true);
    Writer.write32(0x7468696e); // "thin"
    Writer.write32(0x6c696e6b); // "link"
  }
  Avp.write16(Attribute.AssignedTunnelId, Tunnel.id);
  Avp.write16(Attribute.ReceiveWindowSize, Reliable.DEFAULT_WINDOW);
  if (type == MessageType.Sccrp) writeResponse(type);
  if (Secret.isSet()) {
    Secret.newChallenge();
    Avp.writeBytes(Attribute.Challenge, Secret.CHALLENGE, Md5.SIZE);
  }
  Reliable.end();
}

function dial(): void {
  begin(State.WaitCtlReply);
  sendStart(MessageType.Sccrq);
}

/** Section 5.1.1. With a secret we always challenge, and without one we cannot answer. */
function passesAuthentication(): bool {
  if (!Secret.isSet()) return Message.challengeSize == 0;
  return Message.type == MessageType.Sccrq || Secret.isProvenBy(Message.type, Message.response);
}

/** The Cause for which an SCCRQ, SCCRP or SCCCN is not acceptable, or 0. */
function objection(): u32 {
  if (Message.fault != 0) return Message.fault;
  if (Message.type != MessageType.Scccn) {
    if (Message.version != PROTOCOL_VERSION) return Cause.BadVersion;
    if (Message.tunnelId == 0 || !Message.has(Attribute.HostName) || !Message.has(Attribute.FramingCapabilities))
      return Cause.BadValue;
  }
  if (passesAuthentication()) return 0;
  count(Counter.AuthFailures, 1);
  return Cause.NotAuthorized;
}

function takeStart(): void {
  const awaited = state == State.WaitCtlReply ? MessageType.Sccrp : MessageType.Scccn;
  const cause: u32 = state == State.Established || Message.type != awaited ? Cause.OutOfOrder : objection();
  if (cause != 0) {
    sendStop(cause);
    return;
  }
  enter(State.Established);
  if (awaited == MessageType.Scccn) return;
  Reliable.begin(MessageType.Scccn, 0);
  writeResponse(MessageType.Scccn);
  Reliable.end();
  Session.call();
}

function isCallManagement(type: u32): bool {
  return type >= u32(MessageType.Ocrq) && type <= u32(MessageType.Sli) && type != 13;
}

/** Takes the next message in order. */
function takeMessage(): void {
  const type = Message.type;
  if (type == MessageType.StopCcn) {
    report(Status.TunnelResult, Message.cause);
    enter(State.Idle);
  } else if (state <= State.Closing) {
    return;
  } else if (type >= u32(MessageType.Sccrq) && type <= u32(MessageType.Scccn)) {
    takeStart();
  } else if (type == MessageType.Hello) {
    if (Message.fault != 0) sendStop(Message.fault);
  } else if (!isCallManagement(type)) {
    if (Message.isMandatory) sendStop(Cause.UnknownMandatoryAvp);
  } else if (state != State.Established) {
    sendStop(Cause.OutOfOrder);
  } else {
    Session.receive();
    // The LAC has the tunnel for its one call, and starts again with both.
    if (!isLns() && Session.state == CallState.Idle) sendStop(Cause.Cleared);
  }
}

function sendHello(): void {
  Reliable.begin(MessageType.Hello, 0);
  Reliable.end();
}

/** An SCCRQ for a new tunnel. Anyone can send one, so it never ends a tunnel that works. */
function takeRequest(source: u32): Result {
  if (!isLns() || !isWanted || Header.ns != 0 || Message.tunnelId == 0) return drop(Counter.DropMisdirected);
  const isPeer = source == Tunnel.peer;
  if (state == State.Established || (state == State.WaitCtlConn && !isPeer)) {
    // If the peer has restarted, the old tunnel's silence soon makes room.
    if (isPeer && Reliable.isIdle()) sendHello();
    return drop(Counter.DropTunnelBusy);
  }
  begin(State.WaitCtlConn);
  bindPeer(source);
  Reliable.admit(0);
  const cause = objection();
  if (cause != 0) sendStop(cause);
  else sendStart(MessageType.Sccrp);
  return Result.Ok;
}

/** Milliseconds until the state's own timer runs out. */
function stateTimerLeft(): u32 {
  if (state == State.Idle) {
    const holdoff = setting(Setting.HoldoffMs);
    return isWanted && !isLns() && holdoff != 0 ? Clock.left(enteredAt, holdoff) : NO_DEADLINE;
  }
  // A peer may acknowledge a message and never answer it.
  if (state != State.Established) return Clock.left(enteredAt, Reliable.patienceMs());
  if (Session.isConnecting()) return Clock.left(Session.begunAt, Reliable.patienceMs());
  const interval = setting(Setting.L2tpHelloMs);
  return interval != 0 && Reliable.isIdle() ? Clock.left(Tunnel.heardAt, interval) : NO_DEADLINE;
}

export namespace Tunnel {
  export let id: u32 = 0;
  /** The `source` of the peer's frames, once it has answered. */
  export let peer: u32 = 0;
  export let hasPeer: bool = false;
  export let heardAt: u32 = 0;

  export function open(): void {
    isWanted = true;
    if (!isLns()) dial();
  }

  export function close(hasLine: bool): void {
    isWanted = false;
    if (!hasLine) Reliable.reset();
    if (!hasLine || state == State.WaitCtlReply) enter(State.Idle);
    else if (state > State.Closing) sendStop(Cause.ShuttingDown);
  }

  export function runTimers(): u32 {
    const isAnswered = Reliable.runTimer();
    if (!isAnswered || stateTimerLeft() == 0) {
      if (state == State.Idle) {
        dial();
      } else if (isAnswered && state == State.Established && !Session.isConnecting()) {
        sendHello();
      } else {
        count(Counter.TunnelTimeouts, 1);
        if (isAnswered && state == State.Established) sendStop(Cause.Cleared);
        else enter(State.Idle);
      }
    }
    return min(Reliable.timerLeft(), stateTimerLeft());
  }

  /** Takes a control message whose header has been read. */
  export function receive(source: u32): Result {
    const isZlb = Reader.left() == 0;
    if (!isZlb && !Message.read()) return drop(Counter.DropBadControl);
    // Until the peer knows our ID, a message names the tunnel by the peer's own.
    const isUnaddressed = Header.tunnelId == 0 && !isZlb;
    const isOurs = isUnaddressed
      ? hasPeer && source == peer && Message.tunnelId == Reliable.peerTunnelId
      : Header.tunnelId == id && id != 0;
    const isRequest = isUnaddressed && Message.type == MessageType.Sccrq;
    if (isRequest && (!isOurs || state == State.Idle)) return takeRequest(source);
    if (!isOurs) return drop(Counter.DropMisdirected);
    if (hasPeer && source != peer) return drop(Counter.DropWrongPeer);

    heardAt = Clock.now;
    Reliable.acknowledge(Header.nr);
    if (state == State.Closing && Reliable.isIdle()) enter(State.Idle);
    if (isZlb) return Result.Ok;
    // Left unacknowledged, it comes again once the peer has taken our earlier answers.
    if (!Reliable.hasRoom()) return drop(Counter.DropControlQueueFull);
    const order = Reliable.admit(Header.ns);
    if (order == Order.Early) return drop(Counter.DropOutOfOrder);
    if (order == Order.Duplicate) return Result.Ok;
    if (!hasPeer) bindPeer(source);
    takeMessage();
    return Result.Ok;
  }
}
