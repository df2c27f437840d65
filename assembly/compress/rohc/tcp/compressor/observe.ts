// Compares the packet at hand with its flow's last, settles the control fields, and makes it the flow's.

import { equalBytes, load8, load16, load32, swap16 } from "../../../../base/bytes";
import { IpProtocol, ipVersion, isTunnel } from "../../../../wire/ip";
import { Ipv4 } from "../../../../wire/ipv4";
import { Tcp } from "../../../../wire/tcp";
import { Header } from "../../header";
import { GRE_SEQUENCE } from "../../lists/item";
import { Change } from "../changes";
import { IdBehavior, MOST_ITEMS, TcpFlow } from "../flow";
import { Ah, firstType, Gre, nextType, sizeOf, trafficClass, ttlOf } from "../headers";
import { Index, itemSize } from "../items";
import { PARSED_INDEXES, Parsed } from "./parse";
import { SENDER_BYTES, Sender } from "./sender";

/** A longer step of the IP-ID soon outruns the four bits that most seq formats have for its offset. */
export const LONGEST_ID_STEP: u32 = 6;
/** An IP-ID out of sequence weighs this many that are in sequence. */
const ID_JUMP_WEIGHT: u32 = 4;
const ID_DISSENT_LIMIT: u32 = 9;
const ECN_QUIET_PACKETS: u8 = 32;
const ACK_STRIDE_REPEATS: u8 = 4;
/** The steps that a full window can add up and stay within lsb_7, and within lsb_31. */
const SHORT_SN_STEP: u32 = 8;
const LONG_SN_STEP: u32 = 1 << 26;

function takeHeader(flow: TcpFlow): void {
  flow.itemCount = u8(Parsed.itemCount);
  flow.optionsSize = u8(Header.payload - Header.transport - Tcp.SIZE);
  memory.copy(flow.header, Parsed.start, flow.headerSize);
}

function takeIndexes(flow: TcpFlow): void {
  memory.copy(flow.indexes, PARSED_INDEXES, MOST_ITEMS);
}

/** Gives a sender the flow of the packet at hand. */
export function beginFlow(sender: Sender, cid: u32): void {
  const flow = sender.flow;
  const ip = Header.ip(0);
  memory.fill(changetype<usize>(sender), 0, SENDER_BYTES);
  sender.cid = u16(cid);
  sender.isNew = true;
  sender.mayReplicate = true;
  sender.window.start(Change.STATIC);
  flow.innerAt = u16(ip - Parsed.start);
  flow.tcpAt = u16(Header.transport - Parsed.start);
  takeHeader(flow);
  takeIndexes(flow);
  flow.setOuterBehavior(0, IdBehavior.Zero);
  // Linux gives a SYN-ACK the ID 0, and counts from the next packet on.
  const isZero = load16(ip + Ipv4.ID) == 0 && !(load8(Header.transport + Tcp.FLAGS) & Tcp.SYN);
  flow.behavior = u8(ipVersion(ip) == 6 ? IdBehavior.Random : isZero ? IdBehavior.Zero : IdBehavior.Sequential);
}

function behaviorShown(old: u32, id: u32): u32 {
  if (((id - old - 1) & 0xffff) < LONGEST_ID_STEP) return IdBehavior.Sequential;
  if (((swap16(id) - swap16(old) - 1) & 0xffff) < LONGEST_ID_STEP) return IdBehavior.Swapped;
  return (id | old) == 0 ? IdBehavior.Zero : IdBehavior.Random;
}

/** Section 6.1.2. While IR packets are sent anyway, a change of behavior costs little. */
function observeId(sender: Sender, ip: usize): u32 {
  const flow = sender.flow;
  const old = load16(flow.inner + Ipv4.ID);
  const id = load16(ip + Ipv4.ID);
  const shown = behaviorShown(old, id);
  const isRandom = flow.behavior == IdBehavior.Random;
  if (shown == flow.behavior) {
    if (sender.idDissent != 0) sender.idDissent = isRandom ? 0 : sender.idDissent - 1;
    return 0;
  }
  const isEarly = (sender.window.pending & Change.STATIC) != 0 && (old != 0 || id == 0);
  sender.idDissent += u8(isRandom ? 1 : ID_JUMP_WEIGHT);
  if (flow.behavior != IdBehavior.Zero && !isEarly && sender.idDissent < u8(ID_DISSENT_LIMIT)) return 0;
  sender.idDissent = 0;
  flow.behavior = u8(shown);
  return Change.ID_BEHAVIOR;
}

function observeInnerIp(sender: Sender, ip: usize): u32 {
  const old = sender.flow.inner;
  const isIpv4 = ipVersion(ip) == 4;
  // DSCP and ECN are all that can differ in the first two octets.
  const difference = swap16(load<u16>(old) ^ load<u16>(ip)) >> (isIpv4 ? 0 : 4);
  const ttl = ttlOf(ip) - ip;
  let changes = (difference & ~3 ? Change.DSCP : 0) | (difference & 3 ? Change.ECN : 0);
  if (load8(old + ttl) != load8(ip + ttl)) changes |= Change.TTL;
  if (!isIpv4 || sender.isNew) return changes;
  if (load8(old + Ipv4.FLAGS) != load8(ip + Ipv4.FLAGS)) changes |= Change.DF;
  return changes | observeId(sender, ip);
}

function observeOuterIp(flow: TcpFlow, old: usize, ip: usize): u32 {
  let changes = trafficClass(old) != trafficClass(ip) ? Change.ECN : 0;
  if (load8(ttlOf(old)) != load8(ttlOf(ip))) changes |= Change.OUTER_TTL;
  if (ipVersion(ip) == 6) return changes;
  if (flow.outerBehavior(0) == IdBehavior.Zero && load16(ip + Ipv4.ID) != 0) {
    flow.setOuterBehavior(0, IdBehavior.Random);
    changes |= Change.DYNAMIC;
  }
  return changes | (load8(old + Ipv4.FLAGS) != load8(ip + Ipv4.FLAGS) ? Change.DYNAMIC : 0);
}

function observeSequence(old: usize, at: usize): u32 {
  const step = load32(at) - load32(old);
  return step <= SHORT_SN_STEP ? 0 : step + 2 * SHORT_SN_STEP < LONG_SN_STEP ? Change.EXTENSION_SN : Change.DYNAMIC;
}

function observeExtension(type: u32, old: usize, at: usize): u32 {
  if (type == IpProtocol.Gre)
    return load8(at) & GRE_SEQUENCE ? observeSequence(Gre.sequence(old), Gre.sequence(at)) : 0;
  if (type != IpProtocol.Ah) return equalBytes(old, at, sizeOf(type, at)) ? 0 : Change.DYNAMIC;
  if (load16(old + Ah.RESERVED) != load16(at + Ah.RESERVED)) return Change.DYNAMIC;
  return observeSequence(old + Ah.SEQUENCE, at + Ah.SEQUENCE);
}

/** The outer IP header and all extension headers. */
function observeOthers(flow: TcpFlow): u32 {
  let changes: u32 = 0;
  let at = Parsed.start;
  for (let type = firstType(at); at < Header.transport; ) {
    const old = flow.header + (at - Parsed.start);
    if (!isTunnel(type)) changes |= observeExtension(type, old, at);
    else if (old != flow.inner) changes |= observeOuterIp(flow, old, at);
    const size = sizeOf(type, at);
    type = nextType(type, at);
    at += size;
  }
  return changes;
}

/** Section 6.3.1. */
function observeOptions(flow: TcpFlow): u32 {
  let at = Header.transport + Tcp.SIZE;
  const end = Header.payload;
  const count = Parsed.itemCount;
  const shift = flow.options - at;
  let changes: u32 = count != flow.itemCount || end - at != flow.optionsSize ? Change.LIST : 0;
  for (let place: u32 = 0; place < count && !(changes & Change.LIST); place++) {
    const index = load8(PARSED_INDEXES + place);
    const size = itemSize(index, at, end);
    if (index != load8(flow.indexes + place)) changes |= Change.LIST;
    else if (index != Index.Nop && index != Index.Timestamp && !equalBytes(at, at + shift, size)) {
      const isSameShape = index >= u32(Index.Sack) && equalBytes(at, at + shift, Tcp.OPTION_DATA);
      changes |= !isSameShape ? Change.LIST : index == Index.Sack ? Change.SACK : Change.GENERIC;
    }
    at += size;
  }
  if (changes & Change.LIST) takeIndexes(flow);
  return changes;
}

/** Section 6.1.3. */
function settleEcn(sender: Sender, hasChanged: bool): u32 {
  const flow = sender.flow;
  const wasUsed = flow.ecnUsed;
  if (hasChanged) sender.ecnQuiet = 0;
  flow.ecnUsed = hasChanged || (wasUsed && ++sender.ecnQuiet < ECN_QUIET_PACKETS);
  return flow.ecnUsed != wasUsed ? Change.ECN_USED : 0;
}

/** Section 6.4.8.1. A wrap changes the residue, or the scaled value by more than its step. */
function observeSeqScaling(sender: Sender, old: u32, seq: u32): u32 {
  const flow = sender.flow;
  const size = u32(Header.payloadEnd - Header.payload);
  const isSame = size == sender.payloadSize && i32(old ^ seq) >= 0;
  sender.payloadSize = u16(size);
  if (size == 0) return Change.SEQ_SCALING;
  const residue = flow.seqResidue;
  flow.seqScaled = seq / size;
  flow.seqResidue = seq % size;
  return isSame && flow.seqResidue == residue ? 0 : Change.SEQ_SCALING;
}

/** Section 6.4.8.2. A stride pays only where nothing but the acknowledgment number moves. */
function observeAckScaling(sender: Sender, old: u32, ack: u32, isAlone: bool): u32 {
  const flow = sender.flow;
  const step = ack - old;
  if (flow.ackStride != 0 && ack % flow.ackStride == old % flow.ackStride && i32(old ^ ack) >= 0) {
    if (step <= 3 * u32(flow.ackStride)) {
      sender.ackStepRepeats = 0;
      return 0;
    }
  }
  sender.ackStepRepeats = isAlone && step != 0 && step == sender.ackStep ? sender.ackStepRepeats + 1 : 0;
  sender.ackStep = u16(step);
  if (sender.ackStepRepeats < ACK_STRIDE_REPEATS) return Change.ACK_SCALING;
  flow.ackStride = u16(step);
  return Change.ACK_SCALING | Change.ACK_STRIDE;
}

/** What the sequence and acknowledgment numbers and the window show. */
export function observeProgress(sender: Sender, old: usize, tcp: usize): u32 {
  const oldSeq = load32(old + Tcp.SEQUENCE);
  const seq = load32(tcp + Tcp.SEQUENCE);
  const oldAck = load32(old + Tcp.ACKNOWLEDGMENT);
  const ack = load32(tcp + Tcp.ACKNOWLEDGMENT);
  const isAckAlone = seq == oldSeq && load<u16>(old + Tcp.WINDOW) == load<u16>(tcp + Tcp.WINDOW);
  const isDuplicate = isAckAlone && ack == oldAck && Header.payload == Header.payloadEnd;
  sender.isRepeating = i32(seq - oldSeq) < i32(sender.payloadSize) || isDuplicate;
  return observeSeqScaling(sender, oldSeq, seq) | observeAckScaling(sender, oldAck, ack, isAckAlone);
}

function observeTcp(sender: Sender): u32 {
  const old = sender.flow.tcp;
  const tcp = Header.transport;
  const difference = load16(old + Tcp.DATA_OFFSET) ^ load16(tcp + Tcp.DATA_OFFSET);
  let changes = difference & ((Tcp.RESERVED << 8) | Tcp.ECN_FLAGS) ? Change.ECN : 0;
  if (difference & (Tcp.ACK | Tcp.URG)) changes |= Change.FLAGS;
  if (load<u16>(old + Tcp.URGENT_POINTER) != load<u16>(tcp + Tcp.URGENT_POINTER)) changes |= Change.URGENT_POINTER;
  if (!sender.hasTimestamp && Parsed.timestamp != 0) changes |= Change.TIMESTAMP;
  sender.hasTimestamp = Parsed.timestamp != 0;
  if (load8(tcp + Tcp.FLAGS) & (Tcp.FIN | Tcp.RST | Tcp.SYN)) sender.isClosing = !(load8(tcp + Tcp.FLAGS) & Tcp.SYN);
  return changes | observeProgress(sender, old, tcp);
}

export function observe(sender: Sender): void {
  const flow = sender.flow;
  const ip = Header.ip(0);
  let changes = observeInnerIp(sender, ip) | observeTcp(sender) | observeOptions(flow);
  if (!flow.isPlain) changes |= observeOthers(flow);
  if (changes & Change.OUTER_TTL) sender.hasNewOuterTtl = true;
  changes |= settleEcn(sender, (changes & Change.ECN) != 0);
  sender.window.mark(changes);
  sender.isNew = false;
  takeHeader(flow);
}
