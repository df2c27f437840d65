// Rebuilds TCP headers, and lets the checksum decide whether they are right (section 4).
//
// The draft has no feedback, so the headers going the other way serve: a receiver that is out of step
// sends a full header that it did not need to, and that is answered with one that stands alone.
import { Counter, Result, Setting } from "../../../abi";
import { load16 } from "../../../base/bytes";
import { Reader, Writer } from "../../../base/cursor";
import { drop } from "../../../base/report";
import { setting } from "../../../base/settings";
import { Tcp } from "../../../wire/tcp";
import { DESTINATION, SOURCE } from "../iphc";
import { Transport, Unfinished } from "../unfinished";
import {
  assignCid,
  Flow,
  flowByCid,
  flowByPorts,
  flowOf,
  isTrackable,
  NO_CID,
  Owed,
  refreshBetween,
  shareCid,
} from "./contexts";
import { Compressed, FULL_HEADER, readCid, windowChanges } from "./format";

/** After this many wrong headers in a row, a reference is not tried again: the next might pass by chance. */
const MOST_FAILURES: u8 = 3;
/** Half of the sender's guard, since the fall may have been in a segment that was lost. */
const WINDOW_WATCH: u8 = 4;

function refuse(ip: usize): Result {
  refreshBetween(ip + DESTINATION, ip + SOURCE);
  return drop(Counter.DropTcphcNoContext);
}

/**
 * The peer may lack only our fields, or our CID too. A full header gives both, but asks for an answer
 * itself, so the two kinds take turns and the exchange dies out.
 */
function answerFull(ours: Flow): void {
  ours.owe(ours.answersInFull ? Owed.Full : Owed.MostlyCompressed);
  ours.answersInFull = !ours.answersInFull;
}

/**
 * A peer that guards its window would have sent a byte that has just fallen, so a header without it
 * was overtaken, and may have passed the checksum wrongly. The draft's own compressor does not guard.
 */
function predatesFall(flow: Flow, header: usize, encoding: u32): bool {
  const sent = Compressed.windowBytes(encoding);
  const isMissing = (flow.fallenBytes & ~sent) != 0;
  const isLate = isMissing && flow.guardsWindow;
  if (isMissing) flow.guardsWindow = false;
  else if (sent & ~windowChanges(load16(header + Tcp.WINDOW), flow.window)) flow.guardsWindow = true;
  return isLate;
}

function acceptFull(ip: usize, header: usize, cid: u32): Flow | null {
  const flow = flowOf(ip, header, false);
  if (!flow) {
    const former = flowByCid(ip + SOURCE, ip + DESTINATION, cid, false);
    if (former) former.cid = u16(NO_CID);
    return null;
  }
  if (cid != NO_CID) assignCid(flow, cid);
  else shareCid(flow);
  if (flow.reverse.cid == NO_CID) shareCid(flow.reverse);
  if (Compressed.holds(header)) answerFull(flow.reverse);
  return flow;
}

export namespace TcphcReceiver {
  export function takes(octet: u32): bool {
    const isFull = octet == FULL_HEADER || octet == setting(Setting.TcphcLongFullHeader);
    return setting(Setting.Tcphc) != 0 && !Reader.failed && (isFull || Compressed.isOctet(octet));
  }

  /** Reads what follows the NHC octet. A full header is left to be copied with the payload. */
  export function read(octet: u32, ip: usize, rest: Unfinished): Result {
    if (!Compressed.isOctet(octet)) {
      rest.transport = Transport.FullTcp;
      rest.code = u16(readCid(octet != FULL_HEADER));
      if (!Tcp.isWhole(Reader.at, Reader.left())) Reader.fail();
      return Result.Ok;
    }
    const encoding = (octet << 8) | Reader.read8();
    rest.code = u16(encoding);
    const flow = flowByCid(ip + SOURCE, ip + DESTINATION, readCid(Compressed.hasLongCid(encoding)), false);
    if (Reader.failed) return Result.Ok;
    if (!flow) return refuse(ip);
    Compressed.read(encoding, flow.ports, flow);
    rest.transport = Compressed.isRelative ? Transport.CompressedTcp : Transport.MostlyCompressedTcp;
    if (Reader.failed || Writer.failed || !Compressed.isRelative) return Result.Ok;
    if (flow.hasReference && flow.setbacks < MOST_FAILURES) return Result.Ok;
    flow.reverse.owe(Owed.Full);
    return drop(Counter.DropTcphcNoContext);
  }

  /** Checks a whole segment of `size` bytes, and updates its context. */
  export function finish(ip: usize, header: usize, size: u32, rest: Unfinished): Result {
    if (!setting(Setting.Tcphc)) return Result.Ok;
    if (!isTrackable(ip, header, size)) {
      if (rest.transport < Transport.MostlyCompressedTcp) return Result.Ok;
      const failed = flowByPorts(ip, header, false);
      if (failed) {
        failed.setbacks++;
        failed.reverse.owe(Owed.Full);
      }
      return drop(Counter.DropTcphcBadChecksum);
    }
    const flow =
      rest.transport == Transport.FullTcp ? acceptFull(ip, header, rest.code) : flowByPorts(ip, header, false);
    if (!flow) return Result.Ok;
    flow.reverse.isDeclined = rest.transport == Transport.RegularTcp;
    if (flow.reverse.isDeclined) return Result.Ok;
    const isRelative = rest.transport == Transport.CompressedTcp;
    if (isRelative && predatesFall(flow, header, rest.code)) return drop(Counter.DropTcphcNoContext);
    // The peer would not repeat itself if it had understood our acknowledgments.
    if (flow.isRetransmission(header)) flow.reverse.owe(Owed.MostlyCompressed);
    flow.setbacks = 0;
    if (isRelative && flow.isOvertaken(header)) return Result.Ok;
    flow.guardWindow(header, WINDOW_WATCH);
    flow.advance(header, size);
    return Result.Ok;
  }
}
