// L2TPHC (draft-ietf-l2tpext-l2tphc-06): PPP straight in IP, beside the tunnel.
import { Carrier, Protocol, Scheme, Setting, Status } from "../../abi";
import { Writer } from "../../base/cursor";
import { report } from "../../base/report";
import { setting } from "../../base/settings";
import { PacketType, protocolOf } from "../../compress/iphc/types";
import { Kind, protocolOf as keywordProtocolOf } from "../../compress/keyword/fields";
import { HAS_KEYWORD, HAS_MPLS } from "../../config";
import { Avp, Message } from "./message";

/** What most packets will be, given the schemes that we offer. */
function commonestProtocol(): u32 {
  const schemes = setting(Setting.Schemes);
  if (schemes & Scheme.Rohc) return setting(Setting.RohcLargeCids) ? Protocol.RohcLargeCid : Protocol.RohcSmallCid;
  if (HAS_MPLS && schemes & Scheme.Mpls) return protocolOf(PacketType.Rtp8, true);
  if (HAS_KEYWORD && schemes & Scheme.Keyword) return keywordProtocolOf(Kind.NoCid);
  if (schemes & (Scheme.Crtp | Scheme.Ecrtp))
    return setting(Setting.IphcLargeCids) ? Protocol.CompressedRtp16 : Protocol.CompressedRtp8;
  if (schemes & Scheme.Iphc) return Protocol.CompressedNonTcp;
  if (!setting(Setting.Ipv4)) return Protocol.Ipv6;
  return schemes & Scheme.Vj ? Protocol.VjCompressed : Protocol.Ipv4;
}

export namespace L2tphc {
  /** Both ends have sent L2TPHC-No-Header. */
  export let isAgreed: bool = false;
  /** The protocols that the two ends have named in L2TPHC-PPP-Protocol; both 0 unless both have. */
  export let sentProtocol: u32 = 0;
  export let receivedProtocol: u32 = 0;
  let isOffered: bool = false;

  /** RFC 1661 section 2, and the draft's section 3.1: no control protocol takes the parallel channel. */
  export function isNetworkProtocol(protocol: u32): bool {
    return (protocol & 0x101) == 1 && protocol < 0x8000;
  }

  export function forget(): void {
    isAgreed = isOffered = false;
    sentProtocol = receivedProtocol = 0;
    announce();
  }

  export function announce(): void {
    report(Status.L2tphcOpen, u32(isAgreed));
    report(Status.L2tphcProtocol, sentProtocol);
  }

  /** The parallel channel has no place for sequence numbers. */
  function isWanted(): bool {
    return setting(Setting.Carrier) == Carrier.L2tphc && !setting(Setting.L2tpSequencing);
  }

  function write(protocol: u32): void {
    isOffered = true;
    Avp.begin(setting(Setting.L2tphcNoHeaderAvp), 0, false);
    sentProtocol = setting(Setting.L2tphcOmitsPpp) && isNetworkProtocol(protocol) ? protocol : 0;
    if (sentProtocol == 0) return;
    Avp.begin(setting(Setting.L2tphcProtocolAvp), 2, false);
    Writer.write16(sentProtocol);
  }

  /** Adds our pairs to an ICRQ. */
  export function writeOffer(): void {
    if (isWanted()) write(setting(Setting.L2tphcProtocol) ? setting(Setting.L2tphcProtocol) : commonestProtocol());
  }

  /** Adds to an ICRP those that the ICRQ at hand has, with the same protocol. */
  export function writeAnswer(): void {
    if (isWanted() && Message.hasNoHeader) write(Message.pppProtocol);
  }

  /** Section 3.1: each pair counts only if it was both sent and received. */
  export function conclude(): void {
    isAgreed = isOffered && Message.hasNoHeader;
    receivedProtocol =
      isAgreed && sentProtocol != 0 && isNetworkProtocol(Message.pppProtocol) ? Message.pppProtocol : 0;
    if (receivedProtocol == 0) sentProtocol = 0;
  }
}
