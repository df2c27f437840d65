// The option of IPCP and IPv6CP (RFC 3544 section 2), and that of MPLSCP, which has the same fields
// (draft-berger-mpls-hdr-comp-over-ppp-00 section 2).
import { Scheme, Setting } from "../../abi";
import { load8, load16 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { LEAST_MAX_HEADER } from "../../base/router-settings";
import { setting } from "../../base/settings";
import { IPHC_CONTEXTS, IPHC_HEADER_BYTES, IPHC_TCP_CONTEXTS, MPLS_LABELS } from "../../config";
import { isLabelled } from "../../wire/mpls";
import { Option, Verdict } from "../../wire/option";
import { bestScheme, ownTerms, peerTerms, Terms } from "./terms";
import { PacketType, protocolOf } from "./types";

const TCP_SPACE: usize = 4;
const NON_TCP_SPACE: usize = 6;
const F_MAX_PERIOD: usize = 8;
const F_MAX_TIME: usize = 10;
const MAX_HEADER: usize = 12;
const SUBOPTIONS: u32 = 14;
const HIGHEST_TCP_CID: u32 = 255;

const RTP_COMPRESSION: u32 = 1;
const ENHANCED_RTP_COMPRESSION: u32 = 2;
/** In MPLSCP alone. */
const STACK_DEPTH: u32 = 2;
const NO_CONTEXTS: u32 = 3;
const NO_TCP: u32 = 1;
const NO_NON_TCP: u32 = 2;

function writeSuboption(type: u32, parameter: u32): void {
  Option.begin(type, 1);
  Writer.write8(parameter);
}

export function writeOffer(network: u32): void {
  const terms = ownTerms(network);
  const parameters = u32(terms.tcpContexts == 0) + u32(terms.nonTcpContexts == 0) + u32(isLabelled(network));
  Option.begin(
    isLabelled(network) ? setting(Setting.MplsOption) : Option.IP_COMPRESSION_PROTOCOL,
    SUBOPTIONS - 2 + (terms.hasRtp ? 2 : 0) + 3 * parameters,
  );
  Writer.write16(protocolOf(PacketType.FullHeader, isLabelled(network)));
  Writer.write16(max<u32>(terms.tcpContexts, 1) - 1);
  Writer.write16(max<u32>(terms.nonTcpContexts, 1) - 1);
  Writer.write16(terms.maxPeriod);
  Writer.write16(terms.maxTime);
  Writer.write16(terms.maxHeader);
  if (terms.hasRtp) Option.begin(terms.isEnhanced ? ENHANCED_RTP_COMPRESSION : RTP_COMPRESSION, 0);
  if (isLabelled(network)) writeSuboption(STACK_DEPTH, terms.maxLabels);
  if (terms.tcpContexts == 0) writeSuboption(NO_CONTEXTS, NO_TCP);
  if (terms.nonTcpContexts == 0) writeSuboption(NO_CONTEXTS, NO_NON_TCP);
}

/** The first suboption of a type and size that has this parameter, or any if that is 0. */
function find(option: usize, type: u32, size: u32, parameter: u32): usize {
  for (let at = option + SUBOPTIONS; at < option + Option.size(option); at += Option.size(at)) {
    if (Option.typeOf(at) != type || Option.size(at) != size) continue;
    if (parameter == 0 || load8(at + Option.DATA) == parameter) return at;
  }
  return 0;
}

/** The member of the family that an option stands for; 0 if it is malformed. */
function schemeIn(network: u32, option: usize): u32 {
  const size = Option.size(option);
  if (size < SUBOPTIONS || !Option.areWellFormed(option + SUBOPTIONS, option + size)) return 0;
  if (load16(option + Option.DATA) != protocolOf(PacketType.FullHeader, isLabelled(network))) return 0;
  if (load16(option + TCP_SPACE) > HIGHEST_TCP_CID) return 0;
  const hasRtp = find(option, RTP_COMPRESSION, 2, 0) != 0;
  if (isLabelled(network) || find(option, ENHANCED_RTP_COMPRESSION, 2, 0) == 0)
    return hasRtp ? Scheme.Crtp : Scheme.Iphc;
  return hasRtp ? 0 : Scheme.Ecrtp;
}

/** A compressor may use less than the decompressor offers, so any well-formed option will do. */
export function judgeOffer(network: u32, option: usize): Verdict {
  return schemeIn(network, option) != 0 ? Verdict.Ack : Verdict.Reject;
}

/** Lowers the terms to those of a well-formed option. */
function narrow(terms: Terms, network: u32, option: usize): void {
  const depth = find(option, STACK_DEPTH, 3, 0);
  terms.scheme = min(terms.scheme, schemeIn(network, option));
  terms.tcpContexts = min(terms.tcpContexts, load16(option + TCP_SPACE) + 1);
  terms.nonTcpContexts = min(terms.nonTcpContexts, load16(option + NON_TCP_SPACE) + 1);
  terms.maxPeriod = load16(option + F_MAX_PERIOD);
  terms.maxTime = load16(option + F_MAX_TIME);
  terms.maxHeader = min(terms.maxHeader, load16(option + MAX_HEADER));
  terms.maxLabels = min<u32>(terms.maxLabels, depth != 0 ? load8(depth + Option.DATA) : 1);
  if (find(option, NO_CONTEXTS, 3, NO_TCP) != 0) terms.tcpContexts = 0;
  if (find(option, NO_CONTEXTS, 3, NO_NON_TCP) != 0) terms.nonTcpContexts = 0;
}

export function acceptOffer(network: u32, option: usize): void {
  const terms = peerTerms(network);
  terms.scheme = 0;
  if (schemeIn(network, option) == 0) return;
  terms.scheme = bestScheme(network);
  terms.tcpContexts = setting(Setting.IphcTcpContexts) != 0 ? IPHC_TCP_CONTEXTS : 0;
  terms.nonTcpContexts = setting(Setting.IphcNonTcpContexts) != 0 ? IPHC_CONTEXTS : 0;
  terms.maxHeader = IPHC_HEADER_BYTES;
  terms.maxLabels = isLabelled(network) ? MPLS_LABELS : 0;
  narrow(terms, network, option);
}

export function adoptSuggestion(network: u32, option: usize): bool {
  if (schemeIn(network, option) == 0 || load16(option + MAX_HEADER) < LEAST_MAX_HEADER) return false;
  narrow(ownTerms(network), network, option);
  return true;
}
