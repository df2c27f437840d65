// PPP's packets in data messages (RFC 2661 sections 5.3 and 5.4), and on L2TPHC's parallel channel.
import { Counter, FramePath, Result, Setting, Signal } from "../../abi";
import { Clock } from "../../base/clock";
import { Reader, Writer } from "../../base/cursor";
import { Frame } from "../../base/frame";
import { drop } from "../../base/report";
import { setting } from "../../base/settings";
import { Schemes } from "../../compress/schemes";
import { Encapsulation } from "../../framing/encapsulation";
import { line } from "../../ppp/line";
import { ControlProtocol } from "../../ppp/packet";
import { Outbox } from "../outbox";
import { Port } from "../port";
import { L2tphc } from "./compression";
import { Header } from "./header";
import { Reliable } from "./reliable";
import { CallState, isLns, Session } from "./session";
import { Tunnel } from "./tunnel";

/** After this many late messages in a row, it is our count that is wrong. */
const MOST_LATE: u32 = 16;
let lateRun: u32 = 0;

/** The address, control and protocol fields, and the packet. */
function writePpp(frame: Frame, omitsAddress: bool, shortensProtocol: bool): void {
  if (!omitsAddress) Writer.write16(0xff03);
  if (!shortensProtocol) Writer.write8(frame.protocol >> 8);
  Writer.write8(frame.protocol);
  Outbox.writePacket(frame);
}

export function sendData(frame: Frame): u32 {
  const protocol = frame.protocol;
  const isLcp = protocol == ControlProtocol.Lcp;
  const isShort = setting(Setting.L2tpShortHeaders) != 0;
  const mayShorten = isShort && !isLcp && line().isOpen;
  const omitsAddress = mayShorten && line().peer.takesNoAddress;
  const shortensProtocol = mayShorten && line().peer.takesShortProtocol && protocol <= 0xff;
  const fitsParallel = L2tphc.sentProtocol != 0 ? protocol == L2tphc.sentProtocol : L2tphc.isNetworkProtocol(protocol);
  Outbox.open();
  if (L2tphc.isAgreed && fitsParallel && !Session.isNumbering) {
    Port.path = FramePath.Parallel;
    if (L2tphc.sentProtocol != 0) Outbox.writePacket(frame);
    else writePpp(frame, omitsAddress, shortensProtocol);
    return Outbox.close();
  }
  const flags = (isShort ? 0 : Header.LENGTH) | (Session.isNumbering ? Header.SEQUENCE : 0);
  const size = (omitsAddress ? 0 : 2) + (shortensProtocol ? 1 : 2) + frame.size;
  Header.write(flags | (isLcp ? Header.PRIORITY : 0), Reliable.peerTunnelId, Session.peerId, Session.nextNs, 0, size);
  if (Session.isNumbering) Session.nextNs++;
  writePpp(frame, omitsAddress, shortensProtocol);
  return Outbox.close();
}

function arrive(data: usize, size: u32, frameSize: u32): Result {
  const used = Encapsulation.strip(data, size);
  if (used == 0) return drop(Counter.DropRuntFrame);
  Port.arrive(Encapsulation.protocol, data + used, size - used, frameSize);
  return Result.Ok;
}

/** Section 8.1: a gap is told to the decompressors as a damaged frame would be. False for a late message. */
function keepsOrder(): bool {
  const ahead = i16(Header.ns - Session.expectedNs);
  if (ahead < 0 && ++lateRun < MOST_LATE) return false;
  lateRun = 0;
  if (ahead != 0) Schemes.signal(Signal.FrameError);
  Session.expectedNs = u16(Header.ns + 1);
  return true;
}

/** Takes a data message whose header has been read. */
export function receiveData(source: u32, frameSize: u32): Result {
  if (Header.tunnelId != Tunnel.id || Header.sessionId != Session.id) return drop(Counter.DropMisdirected);
  if (Session.state != CallState.Established) return drop(Counter.DropNotOpen);
  if (source != Tunnel.peer) return drop(Counter.DropWrongPeer);
  Tunnel.heardAt = Clock.now;
  const data = Reader.at;
  const size = Reader.left();
  const isNumbered = (Header.flags & Header.SEQUENCE) != 0;
  if (!isLns() && !Session.mustNumber) Session.isNumbering = isNumbered;
  return isNumbered && !keepsOrder() ? drop(Counter.DropOutOfOrder) : arrive(data, size, frameSize);
}

/** Nothing but its source ties such a packet to the session (the draft's section 6). */
export function receiveParallel(data: usize, size: u32, source: u32): Result {
  if (Session.state != CallState.Established || !L2tphc.isAgreed) return drop(Counter.DropNotOpen);
  if (source != Tunnel.peer) return drop(Counter.DropWrongPeer);
  if (L2tphc.receivedProtocol == 0) return arrive(data, size, size);
  if (size == 0) return drop(Counter.DropRuntFrame);
  Port.arrive(L2tphc.receivedProtocol, data, size, size);
  return Result.Ok;
}
