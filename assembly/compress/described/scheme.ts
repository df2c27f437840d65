import { SchemeCounter, Signal } from "../../abi";
import { load8, load16, load32 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { Frame } from "../../base/frame";
import { Option, Verdict } from "../../wire/option";
import { compress } from "./compressor";
import { channelOf, FIRST_BIT, noteMismatch, tally } from "./context";
import { restoreCompressed, restoreReference, writeRequest } from "./decompressor";
import { sent, the } from "./format";

// The IP-Compression-Protocol option: Compressed_ID, then these (section 6.1.3 of the paper).
const FINGERPRINT: usize = 4;
const MAX_SLOT_ID: usize = 8;
const PARAMETERS: u32 = 9;

/** A scheme made from a description, as a row of the scheme table. */
@unmanaged
export class DescribedScheme<Format> {
  serving(_version: u32): u32 {
    return FIRST_BIT << the<Format>().index;
  }

  start(standAlone: bool): void {
    const format = the<Format>();
    memory.fill(format.contexts, 0, 2 * format.slots * format.contextBytes);
    channelOf(format.index).slots = standAlone ? format.slots : 0;
    channelOf(format.index).requests = 0;
    format.assumeParameters();
  }

  compress(_others: u32, frame: Frame, _room: u32): bool {
    if (compress<Format>(frame)) return true;
    tally(the<Format>().index, SchemeCounter.Passed);
    return false;
  }

  poll(frame: Frame, _isIdle: bool): bool {
    return the<Format>().requestsReferences && writeRequest<Format>(frame);
  }

  owns(protocol: u32): bool {
    return protocol == the<Format>().compressedId || protocol == the<Format>().referenceId;
  }

  decompress(protocol: u32, data: usize, size: u32): i32 {
    if (protocol == the<Format>().compressedId) return restoreCompressed<Format>(data, size);
    return restoreReference<Format>(data, size);
  }

  release(): u32 {
    return 0;
  }

  /** A lost frame needs no signal: it leaves a gap in its own context's sequence numbers. */
  signal(event: Signal): void {
    if (event != Signal.Reinitialize) return;
    for (let id: u32 = 0; id < the<Format>().slots; id++) sent<Format>(id).isWanted = true;
  }

  writeOption(): void {
    const format = the<Format>();
    Option.begin(Option.IP_COMPRESSION_PROTOCOL, PARAMETERS + format.parameterBytes - u32(Option.DATA));
    Writer.write16(format.compressedId);
    Writer.write32(format.fingerprint);
    Writer.write8(format.slots - 1);
    format.writeParameters();
  }

  /** Never a Nak, which would make the peer withdraw its other schemes. */
  judgeOption(option: usize): Verdict {
    const format = the<Format>();
    const agrees =
      Option.size(option) == PARAMETERS + format.parameterBytes &&
      load16(option + Option.DATA) == format.compressedId &&
      load32(option + FINGERPRINT) == format.fingerprint &&
      load8(option + MAX_SLOT_ID) + 1 >= format.fewestSlots &&
      format.allowsParameters(option + PARAMETERS);
    noteMismatch(format.index, !agrees);
    return agrees ? Verdict.Ack : Verdict.Reject;
  }

  acceptOption(option: usize): void {
    channelOf(the<Format>().index).slots = min(load8(option + MAX_SLOT_ID) + 1, the<Format>().slots);
    the<Format>().acceptParameters(option + PARAMETERS);
    this.signal(Signal.Reinitialize);
  }

  adoptOption(_option: usize): bool {
    return false;
  }
}
