// One compressor and one decompressor for IPHC, CRTP, ECRTP and their labelled forms.
import { Reader } from "../../base/cursor";
import { Frame } from "../../base/frame";
import { IpProtocol } from "../../wire/ip";
import { Chain } from "./chain";
import { compressNonTcp } from "./non-tcp/compressor";
import { restoreNonTcp } from "./non-tcp/format";
import { forgetNonTcpStreams } from "./non-tcp/streams";
import { forgetReceivers } from "./receiver";
import { forgetSightings } from "./recognition";
import { forgetRequests } from "./requests";
import { restoreDifferential } from "./rtp/decompressor";
import { compressTcp, forgetTcpStreams } from "./tcp/compressor";
import { restoreTcp } from "./tcp/decompressor";
import { Terms } from "./terms";
import { PacketType } from "./types";

export function forgetContexts(): void {
  forgetTcpStreams();
  forgetNonTcpStreams();
  forgetSightings();
  forgetReceivers();
  forgetRequests();
}

/** A chain that passes MAX_HEADER goes as it is. No header grows, so the packet needs no more room. */
export function compressChain(frame: Frame, labels: u32, terms: Terms): bool {
  if (terms.scheme == 0 || !Chain.parse(frame.body, frame.bodySize, labels, terms.maxHeader)) return false;
  if (!Chain.isInferable(frame.body, frame.bodySize)) return false;
  return Chain.protocol == IpProtocol.Tcp ? compressTcp(frame, terms) : compressNonTcp(frame, terms);
}

/** Takes every type that RFC 2507 and RFC 2508 call COMPRESSED. */
export function restoreCompressed(type: PacketType, data: usize, size: u32, isLabelled: bool): i32 {
  Reader.open(data, size);
  if (type == PacketType.NonTcp) return restoreNonTcp(isLabelled);
  if (type == PacketType.Tcp || type == PacketType.TcpNoDelta) return restoreTcp(type == PacketType.Tcp, isLabelled);
  const isRtp = type == PacketType.Rtp8 || type == PacketType.Rtp16;
  return restoreDifferential(isRtp, type == PacketType.Rtp16 || type == PacketType.Udp16, isLabelled);
}
