import { Protocol, Scheme, Signal } from "../../abi";
import { Frame } from "../../base/frame";
import { HAS_MPLS, MPLS_LABELS } from "../../config";
import { packetVersion } from "../../wire/ip";
import { LABELLED, Mpls } from "../../wire/mpls";
import { Verdict } from "../../wire/option";
import { compressChain, restoreCompressed } from "../iphc/engine";
import { readFullHeader } from "../iphc/full-header";
import { acceptOffer, adoptSuggestion, judgeOffer, writeOffer } from "../iphc/option";
import { malformed } from "../iphc/receiver";
import { readContextState, writeContextState } from "../iphc/requests";
import { ownTerms, peerTerms, startTerms } from "../iphc/terms";
import { labelledTypeOf, PacketType } from "../iphc/types";
import { restoreCompressedMpls } from "./stack";

/** The bytes of a stack of at most `maxLabels` entries that lies on an IP packet, or 0. */
function labelsOn(packet: usize, size: u32, maxLabels: u32): u32 {
  const labels = Mpls.stackSize(packet, size);
  return labels <= maxLabels * Mpls.ENTRY_SIZE && packetVersion(packet + labels, size - labels) != 0 ? labels : 0;
}

/**
 * MPLS/IP header compression, as a row of the scheme table. It takes labelled packets only, and shares
 * IPHC's contexts (draft-berger-mpls-hdr-comp-00 section 3.6), which that row starts and refreshes.
 */
@unmanaged
export class MplsScheme {
  serving(_version: u32): u32 {
    return HAS_MPLS ? Scheme.Mpls : 0;
  }

  start(standAlone: bool): void {
    startTerms(LABELLED, standAlone);
  }

  compress(_others: u32, frame: Frame, _room: u32): bool {
    if (frame.protocol != Protocol.Mpls) return false;
    const labels = labelsOn(frame.body, frame.bodySize, peerTerms(LABELLED).maxLabels);
    return labels != 0 && compressChain(frame, labels, peerTerms(LABELLED));
  }

  poll(frame: Frame, _isIdle: bool): bool {
    return writeContextState(frame);
  }

  owns(protocol: u32): bool {
    return labelledTypeOf(protocol) != PacketType.None || protocol == Protocol.ContextState;
  }

  decompress(protocol: u32, data: usize, size: u32): i32 {
    if (protocol == Protocol.ContextState) return readContextState(data, size);
    const type = labelledTypeOf(protocol);
    if (type == PacketType.Mpls8 || type == PacketType.Mpls16) {
      return restoreCompressedMpls(data, size, type == PacketType.Mpls16);
    }
    if (type != PacketType.FullHeader) return restoreCompressed(type, data, size, true);
    const labels = labelsOn(data, size, MPLS_LABELS);
    return labels != 0 ? readFullHeader(data, size, labels, ownTerms(LABELLED)) : malformed();
  }

  release(): u32 {
    return 0;
  }

  signal(_event: Signal): void {}

  writeOption(): void {
    writeOffer(LABELLED);
  }

  judgeOption(option: usize): Verdict {
    return judgeOffer(LABELLED, option);
  }

  acceptOption(option: usize): void {
    acceptOffer(LABELLED, option);
  }

  adoptOption(option: usize): bool {
    return adoptSuggestion(LABELLED, option);
  }
}
