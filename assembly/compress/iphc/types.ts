// The packet types, and their protocol numbers with and without labels.
import { Protocol, Setting } from "../../abi";
import { MPLS_PROTOCOLS } from "../../base/router-settings";
import { setting } from "../../base/settings";
import { HAS_MPLS } from "../../config";

/** In the order of draft-berger-mpls-hdr-comp-over-ppp-00 section 3. */
export enum PacketType {
  FullHeader,
  Mpls8,
  Mpls16,
  Tcp,
  TcpNoDelta,
  NonTcp,
  Rtp8,
  Rtp16,
  Udp8,
  Udp16,
  None,
}

export function protocolOf(type: PacketType, isLabelled: bool): u32 {
  if (HAS_MPLS && isLabelled) return setting(Setting.MplsProtocol) + 2 * type;
  if (type == PacketType.Rtp8) return Protocol.CompressedRtp8;
  if (type == PacketType.Rtp16) return Protocol.CompressedRtp16;
  if (type == PacketType.Udp8) return Protocol.CompressedUdp8;
  if (type == PacketType.Udp16) return Protocol.CompressedUdp16;
  if (type == PacketType.Tcp) return Protocol.CompressedTcp;
  if (type == PacketType.TcpNoDelta) return Protocol.CompressedTcpNoDelta;
  return type == PacketType.NonTcp ? Protocol.CompressedNonTcp : Protocol.FullHeader;
}

export function plainTypeOf(protocol: u32): PacketType {
  if (protocol < u32(Protocol.FullHeader)) return PacketType.None;
  if (protocol == Protocol.CompressedRtp8) return PacketType.Rtp8;
  if (protocol == Protocol.CompressedRtp16) return PacketType.Rtp16;
  if (protocol == Protocol.CompressedUdp8) return PacketType.Udp8;
  if (protocol == Protocol.CompressedUdp16) return PacketType.Udp16;
  if (protocol == Protocol.CompressedTcp) return PacketType.Tcp;
  if (protocol == Protocol.CompressedTcpNoDelta) return PacketType.TcpNoDelta;
  if (protocol == Protocol.CompressedNonTcp) return PacketType.NonTcp;
  return protocol == Protocol.FullHeader ? PacketType.FullHeader : PacketType.None;
}

export function labelledTypeOf(protocol: u32): PacketType {
  return min(rotr<u32>(protocol - setting(Setting.MplsProtocol), 1), MPLS_PROTOCOLS);
}
