// The fast path for the packets of formats/steady.ts, in two steps. Each leaves the same bytes and state
// as the general path, and declines before it has changed the context.
import { RohcMode, Setting } from "../../../../abi";
import { equalBytes, load8, load16, load32, store8 } from "../../../../base/bytes";
import { Writer } from "../../../../base/cursor";
import { setting } from "../../../../base/settings";
import { IpProtocol } from "../../../../wire/ip";
import { Ipv4 } from "../../../../wire/ipv4";
import { Ipv6 } from "../../../../wire/ipv6";
import { Tcp } from "../../../../wire/tcp";
import { Channel } from "../../channel";
import { firstContextOf, mayMove, NO_CONTEXT, noteSteadyUse } from "../../compressor/admission";
import { Context } from "../../compressor/context";
import { hashSocket } from "../../compressor/identity";
import { variableBits } from "../../encoding/variable";
import { ADD_CID } from "../../framework";
import { Header } from "../../header";
import { Change } from "../changes";
import { IdBehavior, TcpFlow } from "../flow";
import { firstFormat, put } from "../formats/base";
import { Plan } from "../formats/coder";
import { timestampShift } from "../formats/options";
import {
  copySteady,
  setReach,
  steadyChecksumHolds,
  steadyCrc,
  TSECHO_AT,
  TSVAL_AT,
  writeTimestamp,
  writeWithin,
} from "../formats/steady";
import { Field } from "../formats/table";
import { current, leapsFrom } from "./distance";
import { LONGEST_ID_STEP, observeProgress } from "./observe";
import { Parsed } from "./parse";
import { NO_SENDER, Sender, senderOf } from "./sender";
import { Reference } from "./window";

/** A header's data offset and flags, as one little-endian load gives them, without PSH. */
const ACK_ALONE: u32 = (Tcp.ACK << 8) | (Tcp.SIZE << 2);

function continuesIpv4(flow: TcpFlow, ip: usize, size: u32): bool {
  const old = flow.header;
  const lengthWord = Ipv4.lengthWord(load8(old + Ipv4.TOS), size);
  const idWord = load<u32>(ip + Ipv4.ID);
  const ttlAndProtocol: u32 = load<u16>(old + Ipv4.TTL);
  const checksum = Ipv4.checksumOf(lengthWord, idWord, ip + Ipv4.ADDRESSES, ttlAndProtocol);
  const step = load32(ip + Ipv4.ID) - load32(old + Ipv4.ID);
  const isInStep =
    flow.behavior == IdBehavior.Sequential
      ? (step >> 16) - 1 < LONGEST_ID_STEP
      : flow.behavior == IdBehavior.Zero && step == 0 && (idWord & 0xffff) == 0;
  return (
    isInStep &&
    (step & 0xffff) == 0 &&
    load<u32>(ip) == lengthWord &&
    load<u32>(ip + Ipv4.TTL) == (ttlAndProtocol | (checksum << 16)) &&
    load<u32>(ip + Ipv4.ADDRESSES) == load<u32>(old + Ipv4.ADDRESSES) &&
    load<u32>(ip + Ipv4.ADDRESSES + 4) == load<u32>(old + Ipv4.ADDRESSES + 4)
  );
}

function continuesIpv6(flow: TcpFlow, ip: usize, size: u32): bool {
  return (
    load<u32>(ip) == load<u32>(flow.header) &&
    Ipv6.lengthIsImplied(ip, size) &&
    equalBytes(ip + Ipv6.NEXT_HEADER, flow.header + Ipv6.NEXT_HEADER, Ipv6.SIZE - u32(Ipv6.NEXT_HEADER))
  );
}

function continuesTcp(old: usize, tcp: usize, optionsSize: u32): bool {
  const control = ACK_ALONE + (optionsSize << 2);
  return (
    load<u32>(tcp + Tcp.PORTS) == load<u32>(old + Tcp.PORTS) &&
    (load<u16>(tcp + Tcp.DATA_OFFSET) & ~(Tcp.PSH << 8)) == control &&
    (load<u16>(old + Tcp.DATA_OFFSET) & ~(Tcp.PSH << 8)) == control &&
    load<u16>(tcp + Tcp.URGENT_POINTER) == load<u16>(old + Tcp.URGENT_POINTER) &&
    (optionsSize == 0 ||
      (Tcp.hasOnlyTimestamp(tcp + Tcp.SIZE, optionsSize) && Tcp.hasOnlyTimestamp(old + Tcp.SIZE, optionsSize)))
  );
}

/** `parseTcp`, `contextFor` and `observe`. NO_CONTEXT if the packet is not steady. */
export function observeSteady(ip: usize, size: u32): Context {
  const isIpv4 = load8(ip) == Ipv4.PLAIN;
  const ipSize = isIpv4 ? Ipv4.SIZE : Ipv6.SIZE;
  const tcp = ip + ipSize;
  if (load8(ip + (isIpv4 ? Ipv4.PROTOCOL : Ipv6.NEXT_HEADER)) != IpProtocol.Tcp) return NO_CONTEXT;
  const context = firstContextOf(hashSocket(ip, load<u32>(tcp + Tcp.PORTS), IpProtocol.Tcp));
  const sender = context != NO_CONTEXT ? senderOf(context) : NO_SENDER;
  if (sender == NO_SENDER || context.isRejected || mayMove(context)) return NO_CONTEXT;
  const flow = sender.flow;
  const old = flow.header + ipSize;
  const headerSize = ipSize + Tcp.SIZE + flow.optionsSize;
  if (flow.tcpAt != ipSize || size < headerSize || sender.isNew || flow.ecnUsed || sender.idDissent != 0)
    return NO_CONTEXT;
  if (!continuesTcp(old, tcp, flow.optionsSize)) return NO_CONTEXT;
  if (!(isIpv4 ? continuesIpv4(flow, ip, size) : load8(ip) >> 4 == 6 && continuesIpv6(flow, ip, size)))
    return NO_CONTEXT;

  noteSteadyUse(context);
  Header.placeIp(0, ip);
  Header.transport = tcp;
  Header.payload = ip + headerSize;
  Header.payloadEnd = ip + size;
  Parsed.timestamp = flow.optionsSize != 0 ? tcp + Tcp.SIZE + 2 : 0;
  const changes = observeProgress(sender, old, tcp);
  if (changes != 0) sender.window.mark(changes);
  copySteady(flow.header, ip, headerSize);
  return context;
}

/** `chainsDue` would have nothing, unless the checksum is wrong. */
function needsNoChain(context: Context, sender: Sender): bool {
  if (context.needsAck || sender.hasNewOuterTtl) return false;
  if (context.flow.mode != RohcMode.Unidirectional) return true;
  return !sender.isRepeating && context.packets - context.irPacket < setting(Setting.RohcRefreshPackets);
}

/** `timestampOctets` for a value that has risen from the newest and the oldest reference by short steps. */
function risingOctets(near: u32, far: u32): u32 {
  if (near != 0 && far <= 1 << variableBits(2)) return far <= 1 << variableBits(1) ? 1 : 2;
  return (far + timestampShift(3)) >> variableBits(3) == 0 ? 3 : 4;
}

/** Gives the fields their values and reaches, and returns those that have moved, one bit each. */
function putFields(sender: Sender, oldest: Reference, barred: u32): u32 {
  const flow = sender.flow;
  const now = current();
  const seq = now.seq - oldest.seq;
  const ack = now.ack - oldest.ack;
  const window = u32(now.window) - oldest.window;
  put(Field.IpId, now.idOffset);
  put(Field.Seq, now.seq);
  put(Field.Ack, now.ack);
  put(Field.Window, now.window);
  setReach(Field.IpId, u32(now.idOffset) - oldest.idOffset);
  setReach(Field.Seq, seq);
  setReach(Field.Ack, ack);
  setReach(Field.Window, window);
  if (!((barred >> Field.SeqScaled) & 1)) {
    put(Field.SeqScaled, flow.seqScaled);
    setReach(Field.SeqScaled, seq / sender.payloadSize);
  }
  if (!((barred >> Field.AckScaled) & 1)) {
    put(Field.AckScaled, now.ack / flow.ackStride);
    setReach(Field.AckScaled, ack / flow.ackStride);
  }
  return (seq != 0 ? 1 << Field.Seq : 0) | (ack != 0 ? 1 << Field.Ack : 0) | (window != 0 ? 1 << Field.Window : 0);
}

/** Returns where the shortest base header with a CRC-3 ends, or 0 if none reaches. */
function writeShortest(sender: Sender, oldest: Reference, at: usize): usize {
  const pending = sender.window.pending;
  const scalesAck = !(pending & Change.ACK_SCALING) && sender.flow.ackStride != 0;
  const barred = (pending & Change.SEQ_SCALING ? 1 << Field.SeqScaled : 0) | (scalesAck ? 0 : 1 << Field.AckScaled);
  const needed = putFields(sender, oldest, barred);
  for (let format = firstFormat(sender.flow); format.crcBits == 3; format = format.next) {
    const end = (format.updated & (needed | barred)) == needed ? writeWithin(format, at) : 0;
    if (end != 0) return end;
  }
  return 0;
}

/** `writeTcpHeader` for a packet that `observeSteady` took; false if it needs more than a CRC-3 base header. */
export function writeSteadyTcp(context: Context): bool {
  const sender = senderOf(context);
  const flow = sender.flow;
  const window = sender.window;
  const tcp = Header.transport;
  const optionsSize: u32 = flow.optionsSize;
  if (window.pending & ~(Change.SEQ_SCALING | Change.ACK_SCALING) || Channel.sendsLargeCids()) return false;
  if (!needsNoChain(context, sender)) return false;
  const msn = context.flow.sn + 1;
  const now = current();
  now.seq = load32(tcp + Tcp.SEQUENCE);
  now.ack = load32(tcp + Tcp.ACKNOWLEDGMENT);
  now.window = u16(load16(tcp + Tcp.WINDOW));
  now.idOffset = u16(flow.isSequential ? load16(flow.header + Ipv4.ID) - msn : 0);
  now.tsval = optionsSize != 0 ? load32(tcp + TSVAL_AT) : 0;
  now.tsecho = optionsSize != 0 ? load32(tcp + TSECHO_AT) : 0;
  const newest = window.at(0);
  const oldest = window.at(u32(window.count) - 1);
  if (leapsFrom(newest)) return false;
  const payloadSize = u32(Header.payloadEnd - Header.payload);
  const isChecked = sender.checksumDuty != 0;
  if (isChecked && !steadyChecksumHolds(tcp, flow.tcpAt == Ipv4.SIZE, optionsSize, Header.payload, payloadSize))
    return false;

  put(Field.Msn, msn);
  put(Field.Psh, u32((load8(tcp + Tcp.FLAGS) & Tcp.PSH) != 0));
  put(Field.Crc, steadyCrc(tcp - flow.tcpAt, tcp, optionsSize));
  store8(Writer.at, ADD_CID | context.cid);
  let at = writeShortest(sender, oldest, Writer.at + u32(context.cid != 0));
  if (at == 0) return false;
  store<u16>(at, load<u16>(tcp + Tcp.CHECKSUM));
  at += 2;
  if (optionsSize != 0) {
    at = writeTimestamp(at, now.tsval, risingOctets(now.tsval - newest.tsval, now.tsval - oldest.tsval));
    at = writeTimestamp(at, now.tsecho, risingOctets(now.tsecho - newest.tsecho, now.tsecho - oldest.tsecho));
  }
  Writer.at = at;
  flow.msn = u16(msn);
  sender.hasSoundChecksum = isChecked;
  Plan.changes = 0;
  return true;
}
