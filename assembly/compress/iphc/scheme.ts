import { Protocol, Scheme, Signal } from "../../abi";
import { Frame } from "../../base/frame";
import { HAS_IPHC } from "../../config";
import { ipVersion, packetVersion } from "../../wire/ip";
import { Verdict } from "../../wire/option";
import { compressChain, forgetContexts, restoreCompressed } from "./engine";
import { readFullHeader } from "./full-header";
import { refreshNonTcpStreams } from "./non-tcp/streams";
import { acceptOffer, adoptSuggestion, judgeOffer, writeOffer } from "./option";
import { malformed } from "./receiver";
import { readContextState, writeContextState } from "./requests";
import { refreshTcpStreams } from "./tcp/compressor";
import { IPHC_FAMILY, ownTerms, peerTerms, startTerms } from "./terms";
import { PacketType, plainTypeOf } from "./types";

/** The IP version whose control protocol handles an option. It is 0 outside PPP, where one option serves both. */
export namespace IphcOption {
  export let version: u32 = 0;
}

function versionAtHand(): u32 {
  return IphcOption.version == 6 ? 6 : 4;
}

/** IPHC, CRTP and ECRTP as one row of the scheme table, since one option negotiates them. */
@unmanaged
export class IphcScheme {
  serving(_version: u32): u32 {
    return HAS_IPHC ? IPHC_FAMILY : 0;
  }

  start(standAlone: bool): void {
    startTerms(4, standAlone);
    startTerms(6, standAlone);
    forgetContexts();
  }

  compress(others: u32, frame: Frame, _room: u32): bool {
    return !(others & Scheme.Rohc) && compressChain(frame, 0, peerTerms(ipVersion(frame.body)));
  }

  poll(frame: Frame, _isIdle: bool): bool {
    return writeContextState(frame);
  }

  owns(protocol: u32): bool {
    return plainTypeOf(protocol) != PacketType.None || protocol == Protocol.ContextState;
  }

  decompress(protocol: u32, data: usize, size: u32): i32 {
    if (protocol == Protocol.ContextState) return readContextState(data, size);
    if (protocol != Protocol.FullHeader) return restoreCompressed(plainTypeOf(protocol), data, size, false);
    const version = packetVersion(data, size);
    return version != 0 ? readFullHeader(data, size, 0, ownTerms(version)) : malformed();
  }

  release(): u32 {
    return 0;
  }

  signal(event: Signal): void {
    if (event != Signal.Reinitialize) return;
    refreshTcpStreams();
    refreshNonTcpStreams();
  }

  writeOption(): void {
    writeOffer(versionAtHand());
  }

  judgeOption(option: usize): Verdict {
    return judgeOffer(versionAtHand(), option);
  }

  acceptOption(option: usize): void {
    if (IphcOption.version != 6) acceptOffer(4, option);
    if (IphcOption.version != 4) acceptOffer(6, option);
  }

  adoptOption(option: usize): bool {
    return adoptSuggestion(versionAtHand(), option);
  }
}
