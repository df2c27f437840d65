import { Carrier, Protocol, Scheme, Setting, Signal } from "../../abi";
import { load8 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { Frame } from "../../base/frame";
import { setting } from "../../base/settings";
import { HAS_L2TP, HAS_ROHC_TCP, HAS_VJ, VJ_SLOTS } from "../../config";
import { Option, Verdict } from "../../wire/option";
import { Channel } from "../rohc/channel";
import { isIn, Profile } from "../rohc/profile";
import { compressTcp, refreshConnections, startCompressor } from "./compressor";
import { restoreCompressed, restoreUncompressed, startDecompressor, toss } from "./decompressor";

// The IPCP option (RFC 1332 section 4.1).
const OPTION_SIZE: u32 = 6;
const MAX_SLOT_ID: usize = 4;
const COMP_SLOT_ID: usize = 5;

let offeredSlots: u32 = 0;
let offeredCompSlotId: u32 = 0;

/** Section 4.1 allows a slot to be left out only where the link tells of a lost frame. */
function allowedCompSlotId(): u32 {
  const isL2tp = HAS_L2TP && (setting(Setting.Carrier) & (Carrier.L2tp | Carrier.L2tphc)) != 0;
  return isL2tp ? setting(Setting.L2tpSequencing) : 1;
}

/** Van Jacobson TCP/IP header compression, as a row of the scheme table. */
@unmanaged
export class VjScheme {
  serving(version: u32): u32 {
    return HAS_VJ && version == 4 ? Scheme.Vj : 0;
  }

  start(standAlone: bool): void {
    offeredSlots = VJ_SLOTS;
    offeredCompSlotId = allowedCompSlotId();
    startCompressor(standAlone ? VJ_SLOTS : 0, true);
    startDecompressor();
  }

  compress(others: u32, frame: Frame, _room: u32): bool {
    if (HAS_ROHC_TCP && others & Scheme.Rohc && isIn(Channel.profiles, Profile.Tcp)) return false;
    return compressTcp(frame, others == 0);
  }

  poll(_frame: Frame, _isIdle: bool): bool {
    return false;
  }

  owns(protocol: u32): bool {
    return protocol == Protocol.VjCompressed || protocol == Protocol.VjUncompressed;
  }

  decompress(protocol: u32, data: usize, size: u32): i32 {
    return protocol == Protocol.VjCompressed ? restoreCompressed(data, size) : restoreUncompressed(data, size);
  }

  release(): u32 {
    return 0;
  }

  signal(event: Signal): void {
    if (event == Signal.Reinitialize) refreshConnections();
    else if (event == Signal.FrameError) toss();
  }

  writeOption(): void {
    Option.begin(Option.IP_COMPRESSION_PROTOCOL, 4);
    Writer.write16(Protocol.VjCompressed);
    Writer.write8(offeredSlots - 1);
    Writer.write8(offeredCompSlotId);
  }

  judgeOption(option: usize): Verdict {
    return Option.size(option) == OPTION_SIZE ? Verdict.Ack : Verdict.Reject;
  }

  acceptOption(option: usize): void {
    startCompressor(min(load8(option + MAX_SLOT_ID) + 1, VJ_SLOTS), load8(option + COMP_SLOT_ID) == 1);
  }

  adoptOption(option: usize): bool {
    if (Option.size(option) != OPTION_SIZE || load8(option + MAX_SLOT_ID) >= VJ_SLOTS) return false;
    offeredSlots = load8(option + MAX_SLOT_ID) + 1;
    offeredCompSlotId = min<u32>(load8(option + COMP_SLOT_ID), allowedCompSlotId());
    return true;
  }
}
