// Echo-Request and Echo-Reply (RFC 1661 section 5.8), which find a dead peer or a looped line.
import { Counter, Setting } from "../abi";
import { load32 } from "../base/bytes";
import { Clock, NO_DEADLINE } from "../base/clock";
import { Writer } from "../base/cursor";
import { count } from "../base/report";
import { setting } from "../base/settings";
import { Lcp } from "./lcp";
import { lcp } from "./machine";
import { beginPacket, Code, ControlProtocol, nextIdentifier, Packet, queuePacket } from "./packet";
import { State } from "./transitions";

export const MAGIC_SIZE: u32 = 4;
/** A looped line is never silent while we send, so one request goes out per this many intervals. */
const BUSY_INTERVALS: u32 = 12;

let heardAt: u32 = 0;
let askedAt: u32 = 0;
let unanswered: u32 = 0;

export function startEchoes(): void {
  askedAt = Clock.now;
  notePeerAlive();
}

/** Any good frame shows that the peer is there, so a busy link spends few bytes on echoes. */
export function notePeerAlive(): void {
  heardAt = Clock.now;
  unanswered = 0;
}

function sendEcho(code: Code, identifier: u32, data: usize, size: u32): void {
  beginPacket(code, identifier, MAGIC_SIZE + size);
  Writer.write32(Lcp.ownMagic());
  Writer.writeBytes(data, size);
  queuePacket(ControlProtocol.Lcp);
}

export function isOwnEcho(packet: usize): bool {
  return Lcp.ownMagic() != 0 && load32(Packet.data(packet)) == Lcp.ownMagic();
}

export function answerEcho(packet: usize): void {
  if (Packet.code(packet) != Code.EchoRequest) return;
  const size = min(Packet.size(packet), Lcp.peerMru) - Packet.HEADER_SIZE - MAGIC_SIZE;
  sendEcho(Code.EchoReply, Packet.identifier(packet), Packet.data(packet) + MAGIC_SIZE, size);
}

export function echoTimerLeft(): u32 {
  const interval = setting(Setting.EchoMs);
  if (lcp.state != State.Opened || interval == 0) return NO_DEADLINE;
  if (unanswered > 0) return Clock.left(askedAt, setting(Setting.RestartMs));
  return min(Clock.left(heardAt, interval), Clock.left(askedAt, interval * BUSY_INTERVALS));
}

/** False if the peer has stopped answering. */
export function runEchoTimer(): bool {
  if (echoTimerLeft() != 0) return true;
  if (unanswered >= setting(Setting.EchoFailures)) {
    count(Counter.EchoTimeouts, 1);
    return false;
  }
  unanswered++;
  askedAt = Clock.now;
  sendEcho(Code.EchoRequest, nextIdentifier(), 0, 0);
  return true;
}
