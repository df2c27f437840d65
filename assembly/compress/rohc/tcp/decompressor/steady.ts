// The fast path for the packets of formats/steady.ts. It delivers the same packet and leaves the same
// state as the general path, and declines before it has changed the context.
import { load8, load16, load32, store16, store32, swap16 } from "../../../../base/bytes";
import { Output } from "../../../../base/frame";
import { ROHC_CONTEXTS } from "../../../../config";
import { Ipv4 } from "../../../../wire/ipv4";
import { Ipv6 } from "../../../../wire/ipv6";
import { Tcp } from "../../../../wire/tcp";
import { Context, contextAt, State } from "../../decompressor/context";
import { steadyCid, steadyFirstAt } from "../../formats/steady";
import { IdBehavior, TcpFlow } from "../flow";
import { Format, formatOf, get, NO_FORMAT, put } from "../formats/base";
import {
  copySteady,
  readAgainst,
  steadyChecksumHolds,
  steadyCrc,
  TSECHO_AT,
  TSVAL_AT,
  takeTimestamp,
} from "../formats/steady";
import { Field } from "../formats/table";
import { USUAL_INDEXES, USUAL_ITEM_COUNT } from "../items";
import { hintsAtOutage } from "./compressed";
import { draft, noteDelivery, noteHeader, requestDynamicChain } from "./outcome";
import { NO_RECEIVER, receiverOf } from "./receiver";

function isSteady(flow: TcpFlow): bool {
  const hasUsualOptions =
    flow.itemCount == 0 ||
    (flow.itemCount == USUAL_ITEM_COUNT && (load<u32>(flow.indexes) & 0xffffff) == USUAL_INDEXES);
  if (!hasUsualOptions || flow.ecnUsed) return false;
  if (flow.tcpAt != Ipv4.SIZE) return flow.tcpAt == Ipv6.SIZE && load8(flow.header) >> 4 == 6;
  return flow.behavior == IdBehavior.Sequential || flow.behavior == IdBehavior.Zero;
}

/** Reads the base header into a copy of the flow's header, but for a scaled sequence number. */
function takeBaseHeader(flow: TcpFlow, format: Format, at: usize, tcp: usize): void {
  const control = load32(tcp + Tcp.DATA_OFFSET);
  const ack = load32(tcp + Tcp.ACKNOWLEDGMENT);
  put(Field.Msn, flow.msn);
  put(Field.Psh, 0);
  put(Field.Crc, 0);
  put(Field.IpId, load16(flow.header + Ipv4.ID) - flow.msn);
  put(Field.Seq, load32(tcp + Tcp.SEQUENCE));
  put(Field.SeqScaled, flow.seqScaled);
  put(Field.Ack, ack);
  put(Field.Window, control & 0xffff);
  const stride: u32 = format.has(Field.AckScaled) ? flow.ackStride : 0;
  if (stride != 0) put(Field.AckScaled, ack / stride);
  readAgainst(format, at);
  store32(tcp + Tcp.ACKNOWLEDGMENT, stride != 0 ? get(Field.AckScaled) * stride + (ack % stride) : get(Field.Ack));
  const flags = Tcp.ACK | (get(Field.Psh) * Tcp.PSH);
  const kept = control & (0xff000000 | (Tcp.ECN_FLAGS << 16));
  store32(tcp + Tcp.DATA_OFFSET, kept | (flags << 16) | (get(Field.Window) & 0xffff));
}

function completeIp(flow: TcpFlow, ip: usize, total: u32): void {
  if (flow.tcpAt != Ipv4.SIZE) {
    store16(ip + Ipv6.PAYLOAD_LENGTH, total - Ipv6.SIZE);
    return;
  }
  if (flow.isSequential) store16(ip + Ipv4.ID, get(Field.IpId) + flow.msn + 1);
  store<u16>(ip + Ipv4.TOTAL_LENGTH, swap16(total));
  const rest: u32 = load<u16>(ip + Ipv4.TTL);
  store<u16>(ip + Ipv4.CHECKSUM, Ipv4.checksumOf(load<u32>(ip), load<u32>(ip + Ipv4.ID), ip + Ipv4.ADDRESSES, rest));
}

function restoreNext(context: Context, at: usize, end: usize): i32 {
  const receiver = receiverOf(context);
  const flow = receiver.flow;
  if (receiver == NO_RECEIVER || context.state == State.NoContext || context.failures != 0 || !isSteady(flow)) return 0;
  const format = formatOf(flow, load8(at));
  if (format == NO_FORMAT || format.crcBits != 3 || (format.has(Field.AckScaled) && flow.ackStride == 0)) return 0;
  const optionsSize: u32 = flow.optionsSize;
  const headerSize = flow.headerSize;
  const ip = draft().header;
  const tcp = ip + (flow.tcpAt == Ipv4.SIZE ? Ipv4.SIZE : Ipv6.SIZE);
  copySteady(ip, flow.header, headerSize);
  takeBaseHeader(flow, format, at, tcp);
  at += format.octets;
  store<u16>(tcp + Tcp.CHECKSUM, load<u16>(at));
  at += 2;
  if (optionsSize != 0) at = takeTimestamp(takeTimestamp(at, tcp + TSVAL_AT), tcp + TSECHO_AT);
  const payloadSize = u32(end - at);
  const isScaled = format.has(Field.SeqScaled);
  const msn = (context.flow.sn + 1) & 0xffff;
  if (at > end || (isScaled && payloadSize == 0) || (get(Field.Msn) ^ msn) & 15 || flow.msn != context.flow.sn)
    return 0;
  const seq = isScaled ? get(Field.SeqScaled) * payloadSize + flow.seqResidue : get(Field.Seq);
  store32(tcp + Tcp.SEQUENCE, seq);
  completeIp(flow, ip, headerSize + payloadSize);
  if (steadyCrc(ip, tcp, optionsSize) != get(Field.Crc)) return 0;
  if (context.hasSoundChecksum && !steadyChecksumHolds(tcp, flow.tcpAt == Ipv4.SIZE, optionsSize, at, payloadSize))
    return 0;

  if (context.isHeard && flow.isSequential && hintsAtOutage(receiver, flow.tcp, tcp, 1))
    requestDynamicChain(context, msn);
  flow.msn = u16(msn);
  noteHeader(context, receiver, seq, payloadSize);
  noteDelivery(context, receiver);
  Output.at = at - headerSize;
  copySteady(flow.header, ip, headerSize);
  copySteady(Output.at, ip, headerSize);
  return headerSize + payloadSize;
}

/** The size of the packet restored, or 0 if it is not steady. It has a small CID. */
export function restoreSteadyTcp(data: usize, size: u32): i32 {
  const cid = steadyCid(data, false);
  return cid < ROHC_CONTEXTS ? restoreNext(contextAt(cid), steadyFirstAt(data, cid, false), data + size) : 0;
}
