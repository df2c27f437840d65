// Which of the router schemes' protocols deserve a class of their own under prefix elision.
import { Protocol, Scheme } from "../abi";
import { HAS_IPHC, HAS_KEYWORD, HAS_MPLS } from "../config";
import { IPHC_FAMILY } from "./iphc/terms";
import { PacketType, protocolOf } from "./iphc/types";
import { Kind, protocolOf as keywordProtocol } from "./keyword/fields";

/** The protocol to elide in place of one of ROHC's or VJ's, when `schemes` lacks that scheme. */
export function standIn(protocol: u32, schemes: u32): u32 {
  const isLabelled = HAS_MPLS && (schemes & Scheme.Mpls) != 0;
  const hasIphc = HAS_IPHC && (isLabelled || (schemes & IPHC_FAMILY) != 0);
  const hasRtp = hasIphc && (schemes & (Scheme.Crtp | Scheme.Ecrtp | Scheme.Mpls)) != 0;
  const hasKeyword = HAS_KEYWORD && (schemes & Scheme.Keyword) != 0;
  if (protocol == Protocol.RohcSmallCid && !(schemes & Scheme.Rohc)) {
    if (hasKeyword) return keywordProtocol(Kind.NoCid);
    if (hasIphc) return protocolOf(hasRtp ? PacketType.Rtp8 : PacketType.NonTcp, isLabelled);
  }
  if (schemes & Scheme.Vj) return protocol;
  if (protocol == Protocol.VjCompressed && hasIphc) return protocolOf(PacketType.Tcp, isLabelled);
  if (protocol == Protocol.VjUncompressed && hasRtp) return protocolOf(PacketType.Udp8, isLabelled);
  return protocol == Protocol.VjUncompressed && hasKeyword ? keywordProtocol(Kind.Cid8) : protocol;
}
