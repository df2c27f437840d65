// Echo-Request and Echo-Reply (RFC 1661 section 5.8), which find a dead peer or a looped line.
import { Counter, Setting } from "../abi";
import { load32 } from "../base/bytes";
import { Clock, NO_DEADLINE } from "../base/clock";
import { Writer } from "../base/cursor";
import { count } from "../base/report";
import { setting } from "../base/settings";
import { Lcp } from "./lcp";
import { line } from "./line";
import { beginPacket, Code, ControlProtocol, nextIdentifier, Packet, queuePacket } from "./packet";

export const MAGIC_SIZE: u32 = 4;
/** Stands for Echo-Requests among the options that LCP's peer has rejected. We ask for none of this type. */
export const ECHOES: u32 = 0;
/** A looped line is never silent while we send, so one request goes out per this many intervals. */
const BUSY_INTERVALS: u32 = 12;

export function startEchoes(): void {
  line().echoedAt = Clock.now;
  notePeerAlive();
}

/** Any good frame shows that the peer is there, so a busy link spends few bytes on echoes. */
export function notePeerAlive(): void {
  line().heardAt = Clock.now;
  line().unansweredEchoes = 0;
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
  const size = min(Packet.size(packet), u32(line().peer.mru)) - Packet.HEADER_SIZE - MAGIC_SIZE;
  sendEcho(Code.EchoReply, Packet.identifier(packet), Packet.data(packet) + MAGIC_SIZE, size);
}

export function echoTimerLeft(): u32 {
  const interval = setting(Setting.EchoMs);
  if (!line().isOpen || interval == 0 || !line().lcp.wants(ECHOES)) return NO_DEADLINE;
  if (line().unansweredEchoes > 0) return Clock.left(line().echoedAt, setting(Setting.RestartMs));
  return min(Clock.left(line().heardAt, interval), Clock.left(line().echoedAt, interval * BUSY_INTERVALS));
}

/** False if the peer has stopped answering. */
export function runEchoTimer(): bool {
  if (echoTimerLeft() != 0) return true;
  if (u32(line().unansweredEchoes) >= setting(Setting.EchoFailures)) {
    count(Counter.EchoTimeouts, 1);
    return false;
  }
  line().unansweredEchoes++;
  line().echoedAt = Clock.now;
  sendEcho(Code.EchoRequest, nextIdentifier(), 0, 0);
  return true;
}
