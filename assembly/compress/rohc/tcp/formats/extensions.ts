// The chain items of extension headers (RFC 6846 section 8.2, "ip_dest_opt", "ip_hop_opt",
// "ip_rout_opt", "gre", "mine" and "ah").
import { load8, load16, load32, store16, store32 } from "../../../../base/bytes";
import { IpProtocol } from "../../../../wire/ip";
import { GRE_CHECKSUM, GRE_KEY, GRE_SEQUENCE } from "../../lists/item";
import { Change } from "../changes";
import { CHAIN_BYTES, TcpFlow } from "../flow";
import { Ah, Gre, Mine, sizeOf } from "../headers";
import { Coder, Plan } from "./coder";

const LENGTH: usize = 1;
const VALUE: usize = 2;

/** The header from an offset to its end, which a length just read may have put anywhere. */
function codeRest(flow: TcpFlow, type: u32, at: usize, from: usize): void {
  const size = sizeOf(type, at);
  Coder.lacksRoom = at + size > flow.header + CHAIN_BYTES && !Coder.hasFailed();
  if (Coder.lacksRoom || size < from || Coder.hasFailed()) Coder.fail();
  else Coder.octets(at + from, size - u32(from));
}

/** lsb_7_or_31. */
function codeSequence(at: usize): void {
  const isLong = Coder.flag(Plan.has(Change.EXTENSION_SN));
  store32(at, isLong ? Coder.lsb(load32(at), 31, 256) : Coder.lsb(load32(at), 7, 8));
}

function codeGreFlags(gre: usize): void {
  Coder.masked(gre, GRE_CHECKSUM);
  Coder.masked(gre, GRE_KEY);
  Coder.masked(gre, GRE_SEQUENCE);
}

/** optional_checksum. */
function codeGreChecksum(gre: usize): void {
  if (!(load8(gre) & GRE_CHECKSUM)) return;
  Coder.pair(gre + Gre.CHECKSUM);
  store16(gre + Gre.CHECKSUM + 2, 0);
}

function codeGreKey(gre: usize): void {
  if (load8(gre) & GRE_KEY) Coder.octets(Gre.key(gre), 4);
}

export function codeExtensionStatic(flow: TcpFlow, type: u32, at: usize): void {
  if (type == IpProtocol.Gre) {
    const isIpv6 = Coder.flag(load16(at + Gre.PROTOCOL) == Gre.ETHER_IPV6);
    store16(at + Gre.PROTOCOL, isIpv6 ? Gre.ETHER_IPV6 : Gre.ETHER_IPV4);
    codeGreFlags(at);
    Coder.constant(0, 4);
    codeGreKey(at);
    return;
  }
  // next_header, then the length or MINE's flags.
  Coder.pair(at);
  if (type == IpProtocol.Routing) codeRest(flow, type, at, VALUE);
  else if (type == IpProtocol.MinimalEncapsulation) codeRest(flow, type, at, Mine.ADDRESSES);
  else if (type == IpProtocol.Ah) Coder.octets(at + Ah.SPI, 4);
}

export function codeExtensionDynamic(flow: TcpFlow, type: u32, at: usize): void {
  if (type == IpProtocol.Gre) {
    codeGreChecksum(at);
    if (load8(at) & GRE_SEQUENCE) Coder.octets(Gre.sequence(at), 4);
  } else if (type == IpProtocol.Ah) {
    Coder.pair(at + Ah.RESERVED);
    codeRest(flow, type, at, Ah.SEQUENCE);
  } else if (type == IpProtocol.HopByHop || type == IpProtocol.DestinationOptions) {
    codeRest(flow, type, at, VALUE);
  }
}

/** The formats `_0_replicate` and `_1_replicate`. A writer replicates only what has not changed. */
export function codeExtensionReplicate(flow: TcpFlow, type: u32, at: usize): void {
  const isNew = Coder.flag(false);
  if (type == IpProtocol.Gre) {
    Coder.constant(0, isNew ? 4 : 7);
    if (isNew) codeGreFlags(at);
    codeGreChecksum(at);
    if (isNew) codeGreKey(at);
    if (load8(at) & GRE_SEQUENCE) Coder.octets(Gre.sequence(at), 4);
    return;
  }
  Coder.constant(0, 7);
  if (isNew) Coder.octets(at + LENGTH, 1);
  if (type == IpProtocol.Ah) codeRest(flow, type, at, isNew ? Ah.RESERVED : Ah.SEQUENCE);
  else if (isNew) codeRest(flow, type, at, type == IpProtocol.MinimalEncapsulation ? Mine.ADDRESSES : VALUE);
}

export function codeExtensionIrregular(flow: TcpFlow, type: u32, at: usize): void {
  if (type == IpProtocol.Gre) {
    codeGreChecksum(at);
    if (load8(at) & GRE_SEQUENCE) codeSequence(Gre.sequence(at));
  } else if (type == IpProtocol.Ah) {
    codeSequence(at + Ah.SEQUENCE);
    codeRest(flow, type, at, Ah.ICV);
  }
}
