// The chain items of the TCP header (RFC 6846 section 8.2, "tcp").
import { load8, load16, store8, store16 } from "../../../../base/bytes";
import { Tcp } from "../../../../wire/tcp";
import { TcpFlow } from "../flow";
import { setTrafficClass, trafficClass } from "../headers";
import { Coder } from "./coder";
import { codeOptionIrregulars, codeOptionList } from "./options";

export const RSF: u32 = Tcp.RST | Tcp.SYN | Tcp.FIN;

/** The flags of port_replicate. */
enum PortForm {
  Static = 0,
  Lsb = 1,
  Whole = 2,
}

const PORT_SHIFT: i32 = 64;

let sourceForm: u32 = 0;
let destinationForm: u32 = 0;

/** rsf_index_enc, which has no index for two flags at once. */
export function rsfIndex(flags: u32): u32 {
  return flags & Tcp.RST ? 1 : flags & Tcp.SYN ? 2 : flags & Tcp.FIN ? 3 : 0;
}

export function rsfFlags(index: u32): u32 {
  return (8 >> index) & RSF;
}

export function hasRsfIndex(flags: u32): bool {
  return rsfFlags(rsfIndex(flags)) == (flags & RSF);
}

export function codeRsf(tcp: usize): void {
  const flags = load8(tcp + Tcp.FLAGS);
  store8(tcp + Tcp.FLAGS, (flags & ~RSF) | rsfFlags(Coder.bits(rsfIndex(flags), 2)));
}

/** tcp_res_flags, then tcp_ecn_flags. */
function codeEcnFlags(tcp: usize): void {
  Coder.masked(tcp + Tcp.DATA_OFFSET, Tcp.RESERVED);
  Coder.masked(tcp + Tcp.FLAGS, Tcp.ECN_FLAGS);
}

export function codeAckStride(flow: TcpFlow): void {
  flow.ackStride = u16(Coder.bits(flow.ackStride, 16));
}

/** zero_or_irreg. */
function codeUnlessZero(at: usize, size: u32, isZero: bool): void {
  if (isZero) memory.fill(at, 0, size);
  else Coder.octets(at, size);
}

export function codeTcpStatic(flow: TcpFlow): void {
  Coder.octets(flow.tcp + Tcp.PORTS, 4);
}

export function codeTcpDynamic(flow: TcpFlow): void {
  const tcp = flow.tcp;
  flow.ecnUsed = Coder.flag(flow.ecnUsed);
  const hasAckStride = Coder.flag(flow.ackStride != 0);
  const isAckZero = Coder.flag(load<u32>(tcp + Tcp.ACKNOWLEDGMENT) == 0);
  const isUrgentZero = Coder.flag(load<u16>(tcp + Tcp.URGENT_POINTER) == 0);
  Coder.masked(tcp + Tcp.DATA_OFFSET, Tcp.RESERVED);
  Coder.octets(tcp + Tcp.FLAGS, 1);
  flow.msn = u16(Coder.bits(flow.msn, 16));
  Coder.octets(tcp + Tcp.SEQUENCE, 4);
  codeUnlessZero(tcp + Tcp.ACKNOWLEDGMENT, 4, isAckZero);
  Coder.pair(tcp + Tcp.WINDOW);
  Coder.pair(tcp + Tcp.CHECKSUM);
  codeUnlessZero(tcp + Tcp.URGENT_POINTER, 2, isUrgentZero);
  if (hasAckStride) codeAckStride(flow);
  codeOptionList(flow);
}

/** rohc-lib takes port_lsb8 to keep the base's high octet, so a writer uses it where that is so too. */
function codePortForm(port: usize, base: usize): u32 {
  const distance = load16(port) - load16(base);
  const isNear = distance + PORT_SHIFT <= 0xff && load8(port) == load8(base);
  return Coder.bits(distance == 0 ? PortForm.Static : isNear ? PortForm.Lsb : PortForm.Whole, 2);
}

/** Reads the ports of the last replicate chain again, as rohc-lib means them. */
export function keepHighOctets(flow: TcpFlow, base: TcpFlow): void {
  if (sourceForm == PortForm.Lsb) store8(flow.tcp + Tcp.PORTS, load8(base.tcp + Tcp.PORTS));
  if (destinationForm == PortForm.Lsb) store8(flow.tcp + Tcp.DESTINATION_PORT, load8(base.tcp + Tcp.DESTINATION_PORT));
}

function codePort(port: usize, form: u32): void {
  if (form == PortForm.Lsb) store16(port, Coder.lsb(load16(port), 8, PORT_SHIFT));
  else if (form == PortForm.Whole) Coder.pair(port);
  else if (form != PortForm.Static) Coder.fail();
}

/** A writer cannot know which of the base's last headers arrived, so it sends what changes often. */
export function codeTcpReplicate(flow: TcpFlow, base: TcpFlow): void {
  const tcp = flow.tcp;
  Coder.constant(0, 1);
  const hasWindow = Coder.flag(true);
  const hasList = Coder.flag(true);
  sourceForm = codePortForm(tcp + Tcp.PORTS, base.tcp + Tcp.PORTS);
  destinationForm = codePortForm(tcp + Tcp.DESTINATION_PORT, base.tcp + Tcp.DESTINATION_PORT);
  const hasAckStride = Coder.flag(flow.ackStride != base.ackStride);
  const hasAck = Coder.flag(true);
  const hasUrgent = Coder.flag(load16(tcp + Tcp.URGENT_POINTER) != load16(base.tcp + Tcp.URGENT_POINTER));
  Coder.masked(tcp + Tcp.FLAGS, Tcp.URG | Tcp.ACK | Tcp.PSH);
  codeRsf(tcp);
  flow.ecnUsed = Coder.flag(flow.ecnUsed);
  flow.msn = u16(Coder.bits(flow.msn, 16));
  Coder.octets(tcp + Tcp.SEQUENCE, 4);
  codePort(tcp + Tcp.PORTS, sourceForm);
  codePort(tcp + Tcp.DESTINATION_PORT, destinationForm);
  if (hasWindow) Coder.pair(tcp + Tcp.WINDOW);
  if (hasUrgent) Coder.pair(tcp + Tcp.URGENT_POINTER);
  if (hasAck) Coder.octets(tcp + Tcp.ACKNOWLEDGMENT, 4);
  if (flow.ecnUsed) {
    Coder.constant(0, 2);
    codeEcnFlags(tcp);
  }
  Coder.pair(tcp + Tcp.CHECKSUM);
  if (hasAckStride) codeAckStride(flow);
  if (hasList) codeOptionList(flow);
}

export function codeTcpIrregular(flow: TcpFlow): void {
  if (flow.ecnUsed) {
    const octet = trafficClass(flow.inner);
    setTrafficClass(flow.inner, (octet & ~3) | Coder.bits(octet, 2));
    codeEcnFlags(flow.tcp);
  }
  Coder.pair(flow.tcp + Tcp.CHECKSUM);
  codeOptionIrregulars(flow);
}
