// When a packet must carry a chain although its changes need none.
import { RohcMode, Setting } from "../../../../abi";
import { load8 } from "../../../../base/bytes";
import { Clock } from "../../../../base/clock";
import { setting } from "../../../../base/settings";
import { Tcp } from "../../../../wire/tcp";
import { Context } from "../../compressor/context";
import { Header } from "../../header";
import { Change } from "../changes";
import { hasRsfIndex } from "../formats/segment";
import { Sender } from "./sender";

const DYNAMIC_REFRESHES_PER_IR: u32 = 4;
/** A stalled flow is refreshed this many times in the period of the setting. */
const STALL_REFRESHES: u32 = 4;

export function checksumHolds(): bool {
  return Tcp.checksumHolds(Header.ip(0), Header.transport, Header.payload, u32(Header.payloadEnd - Header.payload));
}

/**
 * RFC 6846 section 5.2.1.2. A damaged context stalls TCP, which then repeats itself. So time alone
 * brings no refresh: a flow that moves on shows that it needs none.
 */
function refreshDue(context: Context, sender: Sender, mayUseIr: bool): u32 {
  if (mayUseIr && context.packets - context.irPacket >= setting(Setting.RohcRefreshPackets)) return Change.STATIC;
  if (!sender.isRepeating) return 0;
  const period = setting(Setting.RohcRefreshMs) / STALL_REFRESHES;
  if (mayUseIr && Clock.since(context.irAt) >= period) return Change.STATIC;
  return Clock.since(context.dynamicAt) >= period / DYNAMIC_REFRESHES_PER_IR ? Change.DYNAMIC : 0;
}

/** `mayUseIr` is false if the packet would not fit the link as an IR. */
export function chainsDue(context: Context, sender: Sender, mayUseIr: bool): u32 {
  if (context.needsAck) return Change.STATIC;
  const refresh = context.flow.mode == RohcMode.Unidirectional ? refreshDue(context, sender, mayUseIr) : 0;
  if (refresh != 0) return refresh;
  if (!hasRsfIndex(load8(Header.transport + Tcp.FLAGS))) return Change.DYNAMIC;
  // rohc-lib forgets an outer TTL that only irregular chains have carried.
  if (sender.hasNewOuterTtl && !(sender.window.pending & Change.OUTER_TTL)) return Change.DYNAMIC;
  // A decompressor that relies on the checksum takes a wrong one only from a dynamic chain.
  sender.hasSoundChecksum = sender.checksumDuty != 0 && checksumHolds();
  if (sender.checksumDuty == 0 || sender.hasSoundChecksum) return 0;
  return Tcp.isOffloaded(Header.ip(0), Header.transport, u32(Header.payloadEnd - Header.payload)) ? 0 : Change.DYNAMIC;
}
