// Chooses between a full header, one without deltas and one with them (RFC 2507 section 7.12).
import { Setting } from "../../../abi";
import { equalBytes, load8, load16 } from "../../../base/bytes";
import { addWord, fold } from "../../../base/checksum";
import { Frame } from "../../../base/frame";
import { setting } from "../../../base/settings";
import { HAS_IPHC, HAS_MPLS, IPHC_TCP_CONTEXTS } from "../../../config";
import { Tcp } from "../../../wire/tcp";
import { writeCompressedMpls } from "../../mpls/stack";
import { Change } from "../../vj/format";
import { Chain } from "../chain";
import { addressSum, Checksum } from "../checksums";
import { DRAFT, STORED_BYTES } from "../draft";
import { writeFullTcp } from "../full-header";
import { closeFull, closeHead, draftConstants, openHead, Sender, Sending } from "../sender";
import { Terms } from "../terms";
import { PacketType } from "../types";
import { Deltas, ecnOf, OPTIONS, R_OCTET, reservedOf, setEcn, writeCompressedTcp, writeNoDelta } from "./format";
import { HISTORY, Snapshot } from "./history";

/** The packet at hand, the one before it, and those that a loss could leave as the context. */
const SNAPSHOTS: u32 = HISTORY + 2;

/** The snapshots lie behind the record. */
@unmanaged
class TcpSender extends Sender {
  /** What the addresses and ports add to the checksum. */
  endsSum: u16;
  newest: u8;
  snapshots: u8;
  /** Packets to send without deltas. */
  absolutesOwed: u8;
  firstEcn: u8;
  firstReserved: u8;
  /** Once these bits have changed, no packet relies on the context for them. */
  ecnVaries: bool;
  reservedVaries: bool;

  snapshot(age: u32): Snapshot {
    const index = (u32(this.newest) + SNAPSHOTS - age) % SNAPSHOTS;
    return changetype<Snapshot>(changetype<usize>(this) + RECORD_BYTES + index * offsetof<Snapshot>());
  }

  oweFulls(count: u32): void {
    this.fullsOwed = max(this.fullsOwed, u8(count));
  }
}

const RECORD_BYTES: u32 = (offsetof<TcpSender>() + 7) & ~7;
const STRIDE: u32 = (STORED_BYTES + RECORD_BYTES + SNAPSHOTS * offsetof<Snapshot>() + 7) & ~7;
const table = memory.data(HAS_IPHC ? IPHC_TCP_CONTEXTS * STRIDE + 1 : 1, HAS_IPHC ? 8 : 1);
let used: u32 = 0;

function senderAt(cid: u32): TcpSender {
  return changetype<TcpSender>(table + cid * STRIDE + STORED_BYTES);
}

export function forgetTcpStreams(): void {
  memory.fill(table, 0, used * STRIDE);
  used = 0;
}

export function answerHeaderRequest(cid: u32): void {
  if (cid < used) senderAt(cid).oweFulls(1);
}

export function refreshTcpStreams(): void {
  for (let cid: u32 = 0; cid < used; cid++) answerHeaderRequest(cid);
}

/** The stream's CID, or else a free one, or else the least recently used. */
function findCid(stream: u32, limit: u32): u32 {
  let stalest: u32 = 0;
  for (let cid: u32 = 0; cid < min(used, limit); cid++) {
    if (senderAt(cid).stream == stream) return cid;
    if (senderAt(cid).isStalerThan(senderAt(stalest))) stalest = cid;
  }
  return used < limit ? used : stalest;
}

/** TCP has no generations, so a change that the checksum would not reveal is sent several times. */
function changeContext(sender: TcpSender, packet: usize, checksum: Checksum): void {
  const tcp = packet + Chain.transport;
  const endsSum = u16(fold(addWord(addressSum(packet + Chain.ip), load<u32>(tcp + Tcp.PORTS))) % 0xffff);
  const isRevealed = sender.checksum == Checksum.Right && endsSum != sender.endsSum;
  sender.oweFulls(sender.constantSize == 0 || isRevealed ? 1 : setting(Setting.IphcRepeats));
  sender.takeConstants();
  sender.endsSum = endsSum;
  sender.checksum = u8(checksum);
}

function observe(sender: TcpSender, packet: usize, dataSize: u32, isNewStream: bool): void {
  const tcp = packet + Chain.transport;
  if (isNewStream) {
    sender.snapshots = sender.absolutesOwed = 0;
    sender.ecnVaries = sender.reservedVaries = false;
    sender.firstEcn = u8(ecnOf(packet));
    sender.firstReserved = u8(reservedOf(tcp));
  }
  if (ecnOf(packet) != u32(sender.firstEcn)) sender.ecnVaries = true;
  if (reservedOf(tcp) != u32(sender.firstReserved)) sender.reservedVaries = true;
  const lastUrgent = load16(sender.header + Chain.transport + Tcp.URGENT_POINTER);
  if (!isNewStream && load16(tcp + Tcp.URGENT_POINTER) != lastUrgent) {
    sender.absolutesOwed = u8(setting(Setting.IphcRepeats));
  }
  sender.newest = u8((u32(sender.newest) + 1) % SNAPSHOTS);
  sender.snapshots = u8(min(u32(sender.snapshots) + 1, SNAPSHOTS));
  sender.snapshot(0).take(tcp, Chain.id != 0 ? load16(packet + Chain.id) : 0, dataSize);
}

/** The peer may have lost its context (section 3.2). */
function isRetransmission(sender: TcpSender): bool {
  const now = sender.snapshot(0);
  const last = sender.snapshot(1);
  return now.dataSize != 0 && i32(now.sequence - last.sequence) < i32(last.dataSize);
}

/** Fills Deltas in, as RFC 1144 section 3.2.3 does. False if they cannot describe the packet. */
function findDeltas(sender: TcpSender, tcp: usize): bool {
  const now = sender.snapshot(0);
  const last = sender.snapshot(1);
  const old = sender.header + Chain.transport;
  Deltas.sequence = now.sequence - last.sequence;
  Deltas.ack = now.ack - last.ack;
  Deltas.window = (u32(now.window) - u32(last.window)) & 0xffff;
  Deltas.id = Chain.id != 0 ? (u32(now.id) - u32(last.id)) & 0xffff : 1;
  if ((Deltas.sequence | Deltas.ack) > 0xffff || Tcp.size(tcp) != Tcp.size(old)) return false;
  if (load8(tcp + Tcp.FLAGS) & Tcp.URG) return false;

  let flags =
    (Deltas.sequence ? Change.SEQUENCE : 0) | (Deltas.ack ? Change.ACK : 0) | (Deltas.window ? Change.WINDOW : 0);
  // A duplicate ack says that something was lost.
  if (flags == 0 && now.dataSize == 0) return false;
  if (Deltas.sequence == u32(last.dataSize)) {
    if (flags == Change.SEQUENCE) flags = Change.UNIDIRECTIONAL;
    else if (flags == (Change.SEQUENCE | Change.ACK) && Deltas.ack == Deltas.sequence) flags = Change.ECHOED;
  }
  if (Deltas.id != 1) flags |= Change.IP_ID;
  if (load8(tcp + Tcp.FLAGS) & Tcp.PSH) flags |= Change.PUSH;
  if (!equalBytes(tcp + Tcp.SIZE, old + Tcp.SIZE, Tcp.size(tcp) - Tcp.SIZE)) flags |= OPTIONS;
  Deltas.flags = flags | (sender.ecnVaries || sender.reservedVaries ? R_OCTET : 0);
  return true;
}

function areDeltasSafe(sender: TcpSender): bool {
  for (let age: u32 = 2; age < u32(sender.snapshots); age++) {
    if (sender.snapshot(age).misleads(sender.snapshot(0), Chain.id != 0)) return false;
  }
  Deltas.resolve(sender.snapshot(1).dataSize);
  return true;
}

function chooseType(sender: TcpSender, tcp: usize): PacketType {
  if (sender.fullsOwed != 0 || isRetransmission(sender)) return PacketType.FullHeader;
  const mayUseDeltas =
    sender.checksum == Checksum.Right && sender.absolutesOwed == 0 && !setting(Setting.IphcReordering);
  if (mayUseDeltas && findDeltas(sender, tcp) && areDeltasSafe(sender)) return PacketType.Tcp;
  // A header without deltas has no R-octet.
  return sender.ecnVaries ? PacketType.FullHeader : PacketType.TcpNoDelta;
}

/** SYN, FIN and RST go as they are, but for a label stack that a context already holds. */
function compressStackAlone(frame: Frame, sender: TcpSender): bool {
  if (!HAS_MPLS || Chain.labels == 0 || sender.fullsOwed != 0 || !sender.keepsConstants()) return false;
  return writeCompressedMpls(frame, sender);
}

export function compressTcp(frame: Frame, terms: Terms): bool {
  if (terms.tcpContexts == 0) return false;
  const packet = frame.body;
  const tcp = packet + Chain.transport;
  const dataSize = frame.bodySize - Chain.size;
  const stream = Chain.streamOf(packet);
  const cid = findCid(stream, terms.tcpContexts);
  const sender = senderAt(cid);
  Sending.context = cid;
  draftConstants(packet);
  setEcn(DRAFT, 0);
  if ((load8(tcp + Tcp.FLAGS) & (Tcp.SYN | Tcp.FIN | Tcp.RST | Tcp.ACK)) != Tcp.ACK) {
    return compressStackAlone(frame, sender);
  }

  const isNewStream = cid == used || sender.stream != stream;
  used = max(used, cid + 1);
  sender.cid = u16(cid);
  sender.stream = stream;
  sender.touch();
  observe(sender, packet, dataSize, isNewStream);
  const checksum = Tcp.checksumHolds(packet + Chain.ip, tcp, packet + Chain.size, dataSize)
    ? Checksum.Right
    : Checksum.Wrong;
  const entersExpMode = sender.entersExpMode(packet, isNewStream, Chain.secondLength != 0);
  if (isNewStream || entersExpMode || sender.checksum != checksum || !sender.keepsConstants()) {
    changeContext(sender, packet, checksum);
  }

  const type = chooseType(sender, tcp);
  memory.copy(sender.header + Chain.transport, tcp, Tcp.size(tcp));
  if (sender.absolutesOwed != 0) sender.absolutesOwed--;
  if (type == PacketType.FullHeader) {
    if (sender.fullsOwed != 0) sender.fullsOwed--;
    writeFullTcp(packet, sender);
    closeFull(frame, Chain.size);
    return true;
  }
  openHead(frame);
  if (type == PacketType.Tcp) {
    sender.snapshot(0).signature = Deltas.signature();
    writeCompressedTcp(packet, sender);
  } else {
    writeNoDelta(packet, sender);
  }
  closeHead(frame, type, Chain.size);
  return true;
}
