// Chooses among TCPHC's regular, full, mostly compressed and compressed headers.
import { Counter, Setting } from "../../../abi";
import { load8 } from "../../../base/bytes";
import { Clock } from "../../../base/clock";
import { Writer } from "../../../base/cursor";
import { count } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_TCPHC } from "../../../config";
import { Tcp } from "../../../wire/tcp";
import {
  assignCid,
  Flow,
  flowByCid,
  flowOf,
  isCrowded,
  isTrackable,
  NO_CID,
  Owed,
  shareCid,
  smallestFreeCid,
} from "./contexts";
import { Bytes, Compressed, Fields, FULL_HEADER, writeCid } from "./format";

const WINDOW_GUARD: u8 = 8;

const fields = changetype<Fields>(HAS_TCPHC ? memory.data(offsetof<Fields>(), 4) : usize(0));

// The plan for the segment in hand.
let flow: Flow = changetype<Flow>(0);
let segment: usize = 0;
let segmentSize: u32 = 0;
let form: Owed = Owed.Nothing;
let changed: u32 = 0;

/** The far end may have given the context away by now, or be about to. */
function hasBeenSilent(flow: Flow): bool {
  return Clock.now - flow.usedAt > setting(Setting.TcphcIdleMs) / 2;
}

function chooseCid(header: usize): void {
  const opens = (load8(header + Tcp.FLAGS) & (Tcp.SYN | Tcp.ACK)) == Tcp.SYN;
  if (opens && setting(Setting.TcphcEdgeRouter)) return;
  flow.owe(Owed.Full);
  if (shareCid(flow)) return;
  assignCid(flow, smallestFreeCid(flow));
  // The CID's last connection may have segments on their way here, so it is taken only for an edge router's SYN.
  const isUnclaimed = flowByCid(flow.reverse.source, flow.source, flow.cid, flow.reverse.isSent) == null;
  if (flow.reverse.cid == NO_CID && (isUnclaimed || flow.reverse.hasReference)) shareCid(flow.reverse);
}

function chooseForm(header: usize): Owed {
  const period = setting(Setting.TcphcRefreshSegments);
  if (!flow.hasReference || flow.awaitsPeer || hasBeenSilent(flow) || !Compressed.holds(header)) return Owed.Full;
  if (period != 0 && flow.sinceFull >= period) return Owed.Full;
  if (!flow.isRetransmission(header) && !flow.isOvertaken(header)) return flow.owed;
  // If TCP has to go back a second time, the far end may lack the ports too.
  return flow.setbacks != 0 && i32(fields.sequence - flow.sequence) <= 0
    ? Owed.Full
    : max<Owed>(flow.owed, Owed.MostlyCompressed);
}

/** Bytes that changed lately go again, so that a receiver who missed the change is not left behind. */
function bytesToSend(): u32 {
  const repeats = setting(Setting.TcphcRepeats);
  let bytes = changed;
  if (repeats > 1 || flow.setbacks != 0) bytes |= flow.changed;
  if (repeats > 2) bytes |= flow.changedBefore;
  return bytes | (u32(flow.fallenBytes) << Bytes.WINDOW);
}

export namespace TcphcSender {
  /** False if the segment is to keep its regular header. */
  export function plan(ip: usize, header: usize, size: u32): bool {
    // The far end checks what it rebuilds against the checksum, so a wrong one could never pass.
    if (!setting(Setting.Tcphc) || !isTrackable(ip, header, size)) return false;
    const found = flowOf(ip, header, true);
    if (!found || found.isClosed || (found.isDeclined && !hasBeenSilent(found))) return false;
    flow = found;
    segment = header;
    segmentSize = size;
    fields.take(header);
    changed = flow.hasReference ? fields.changesFrom(flow) : 0;
    if (flow.cid == NO_CID) chooseCid(header);
    form = chooseForm(header);
    return true;
  }

  export function write(header: usize): void {
    const isLong = flow.cid > 0xff || setting(Setting.TcphcLongCids) != 0;
    if (form != Owed.Full) {
      Compressed.write(header, fields, form == Owed.Nothing ? bytesToSend() : Bytes.ALL, flow.cid, isLong);
      return;
    }
    Writer.write8(isLong ? setting(Setting.TcphcLongFullHeader) : FULL_HEADER);
    writeCid(flow.cid, isLong);
    Writer.writeBytes(header, Tcp.size(header));
  }

  /** Says that what was written will be sent. */
  export function commit(): void {
    const isFull = form == Owed.Full;
    count(
      isFull ? Counter.TcphcFull : form == Owed.Nothing ? Counter.TcphcCompressed : Counter.TcphcMostlyCompressed,
      1,
    );
    flow.sinceFull = isFull ? 0 : flow.sinceFull + 1;
    flow.setbacks = u8(flow.isRetransmission(segment));
    flow.changedBefore = flow.changed;
    flow.changed = changed;
    flow.owed = u8(Owed.Nothing);
    flow.isDeclined = false;
    if (!flow.hasReference || hasBeenSilent(flow)) flow.awaitsPeer = isCrowded();
    flow.guardWindow(segment, WINDOW_GUARD);
    flow.advance(segment, segmentSize);
  }
}
