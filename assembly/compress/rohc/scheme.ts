import { Protocol, Scheme, Signal, Status } from "../../abi";
import { Frame } from "../../base/frame";
import { report } from "../../base/report";
import { HAS_LLA, HAS_REVERSE, HAS_ROHC, HAS_ROHC_TCP, HAS_SEGMENTS, ROHC_CONTEXTS } from "../../config";
import { Verdict } from "../../wire/option";
import { noteMissedPacket } from "./assisted/receiver";
import { Channel } from "./channel";
import { releaseAllContexts } from "./compressor/admission";
import { compressRohc, reinitializeContexts } from "./compressor/compressor";
import { CONTEXT_BYTES as COMPRESSOR_BYTES } from "./compressor/context";
import { CONTEXT_BYTES as DECOMPRESSOR_BYTES } from "./decompressor/context";
import { decompressRohc, startDecompressor } from "./decompressor/decompressor";
import { READINGS_BYTES } from "./decompressor/readings";
import { releaseRestored } from "./decompressor/reverse";
import { acceptOffer, adoptSuggestion, judgeOffer, resetOffer, writeOffer } from "./option";
import { emptyOutbox, intersperse } from "./outbox";
import { abandonUnit, nextSegment } from "./segments/shaper";
import { planSizes } from "./segments/sizes";
import { indexFormats } from "./tcp/formats/base";

/** Robust Header Compression, as a row of the scheme table. */
@unmanaged
export class RohcScheme {
  serving(_version: u32): u32 {
    return HAS_ROHC ? Scheme.Rohc : 0;
  }

  start(standAlone: bool): void {
    report(Status.RohcContexts, ROHC_CONTEXTS);
    report(Status.RohcContextBytes, COMPRESSOR_BYTES + DECOMPRESSOR_BYTES + READINGS_BYTES);
    Channel.start(standAlone);
    resetOffer();
    releaseAllContexts();
    startDecompressor();
    emptyOutbox();
    if (HAS_ROHC_TCP) indexFormats();
    if (HAS_SEGMENTS) {
      abandonUnit();
      planSizes(standAlone);
    }
  }

  compress(_others: u32, frame: Frame, room: u32): bool {
    return compressRohc(frame, room);
  }

  poll(frame: Frame, isIdle: bool): bool {
    return (HAS_SEGMENTS && nextSegment(frame)) || intersperse(frame, isIdle);
  }

  owns(protocol: u32): bool {
    return (
      protocol == Protocol.RohcSmallCid ||
      protocol == Protocol.RohcLargeCid ||
      (HAS_LLA && protocol == Protocol.RohcNoHeader)
    );
  }

  decompress(protocol: u32, data: usize, size: u32): i32 {
    return decompressRohc(protocol, data, size);
  }

  release(): u32 {
    return HAS_REVERSE ? releaseRestored() : 0;
  }

  signal(event: Signal): void {
    if (event == Signal.Reinitialize) reinitializeContexts();
    else if (HAS_LLA && event != Signal.FrameError) noteMissedPacket(event == Signal.PhysicalPacketLoss);
  }

  writeOption(): void {
    writeOffer();
  }

  judgeOption(option: usize): Verdict {
    return judgeOffer(option);
  }

  acceptOption(option: usize): void {
    acceptOffer(option);
  }

  adoptOption(option: usize): bool {
    return adoptSuggestion(option);
  }
}
