import { Scheme, Signal } from "../../abi";
import { load16 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { Frame } from "../../base/frame";
import { HAS_KEYWORD, KEYWORD_CONTEXTS } from "../../config";
import { Option, Verdict } from "../../wire/option";
import { forgetSightings } from "../iphc/recognition";
import { compressKeyword, KeywordChannel } from "./compressor";
import { forgetContexts, readContextState, writeContextState } from "./context";
import { restoreCompressed, restoreFull } from "./decompressor";
import { Kind, kindOf, protocolOf } from "./fields";
import { forgetSessions, refreshSessions } from "./session";

// The draft leaves negotiation open. This is an IP-Compression-Protocol option with the highest CID.
const MAX_CID: usize = 4;
const OPTION_SIZE: u32 = 6;

let offeredContexts: u32 = 0;

function isWellFormed(option: usize): bool {
  return Option.size(option) == OPTION_SIZE && kindOf(load16(option + Option.DATA)) == Kind.FullHeader;
}

/** Header compression using keyword packets (draft-ietf-rohc-rtp-kw-00), as a row of the scheme table. */
@unmanaged
export class KeywordScheme {
  serving(_version: u32): u32 {
    return HAS_KEYWORD ? Scheme.Keyword : 0;
  }

  start(standAlone: bool): void {
    offeredContexts = KEYWORD_CONTEXTS;
    KeywordChannel.contexts = standAlone ? KEYWORD_CONTEXTS : 0;
    forgetSessions();
    forgetSightings();
    forgetContexts();
  }

  compress(_others: u32, frame: Frame, _room: u32): bool {
    return compressKeyword(frame);
  }

  poll(frame: Frame, _isIdle: bool): bool {
    return writeContextState(frame);
  }

  owns(protocol: u32): bool {
    return kindOf(protocol) <= u32(Kind.ContextState);
  }

  decompress(protocol: u32, data: usize, size: u32): i32 {
    const kind = kindOf(protocol);
    if (kind == Kind.ContextState) return readContextState(data, size);
    return kind == Kind.FullHeader ? restoreFull(data, size) : restoreCompressed(kind, data, size);
  }

  release(): u32 {
    return 0;
  }

  signal(event: Signal): void {
    if (event == Signal.Reinitialize) refreshSessions();
  }

  writeOption(): void {
    Option.begin(Option.IP_COMPRESSION_PROTOCOL, OPTION_SIZE - 2);
    Writer.write16(protocolOf(Kind.FullHeader));
    Writer.write16(offeredContexts - 1);
  }

  judgeOption(option: usize): Verdict {
    return isWellFormed(option) ? Verdict.Ack : Verdict.Reject;
  }

  acceptOption(option: usize): void {
    KeywordChannel.contexts = min(load16(option + MAX_CID) + 1, KEYWORD_CONTEXTS);
  }

  adoptOption(option: usize): bool {
    if (!isWellFormed(option)) return false;
    offeredContexts = min(offeredContexts, load16(option + MAX_CID) + 1);
    return true;
  }
}
