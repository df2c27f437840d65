// When a packet must say more than its changes need: to refresh the context, to give R-mode a new
// reference, or to spare the decompressor a doubt.
import { RohcMode, Setting } from "../../../abi";
import { Clock } from "../../../base/clock";
import { setting } from "../../../base/settings";
import { ROHC_WINDOW } from "../../../config";
import { Header } from "../header";
import { Stale } from "../stale";
import { Context } from "./context";
import { Observed } from "./observe";

/** A slow flow is not refreshed by time more often than this, in packets. */
const FEWEST_PACKETS_PER_IR: u32 = 8;
const FEWEST_PACKETS_PER_DYNAMIC: u32 = 16;
const DYNAMIC_REFRESHES_PER_IR: u32 = 4;
/** R-0 reaches 62 packets past its reference, which leaves 30 for the ACK to come. */
const RELIABLE_UPDATE_PERIOD: u32 = 32;

function isDue(packets: u32, since: u32, share: u32): bool {
  if (packets * share >= setting(Setting.RohcRefreshPackets)) return true;
  const fewest = share == 1 ? FEWEST_PACKETS_PER_IR : FEWEST_PACKETS_PER_DYNAMIC;
  return packets >= fewest && Clock.since(since) >= setting(Setting.RohcRefreshMs) / share;
}

/** Whether `refreshDue` has anything for a U-mode packet that may be an IR. */
export function isRefreshDue(context: Context, packets: u32): bool {
  return (
    isDue(packets - context.dynamicPacket, context.dynamicAt, DYNAMIC_REFRESHES_PER_IR) ||
    isDue(packets - context.irPacket, context.irAt, 1)
  );
}

/** RFC 3095 section 5.3.1.1.2. `packets` is the flow's count with the packet at hand. */
export function refreshDue(context: Context, packets: u32, mayUseIr: bool): u32 {
  if (context.flow.mode != RohcMode.Unidirectional) return 0;
  if (mayUseIr && isDue(packets - context.irPacket, context.irAt, 1)) return Stale.STATIC;
  return isDue(packets - context.dynamicPacket, context.dynamicAt, DYNAMIC_REFRESHES_PER_IR) ? Stale.DYNAMIC : 0;
}

/** Until it has acknowledged the change to R-mode, the decompressor may still doubt as in the mode before. */
function needsNoProof(context: Context): bool {
  return context.flow.mode == RohcMode.Reliable && !context.isChangingMode;
}

/**
 * A pause or a jump before the compressor looks like an outage to the decompressor, which then
 * wants proof (see decompressor/repair.ts). A 7-bit CRC gives it for a pause. For a jump the checksum
 * does, and where it cannot, a dynamic chain.
 */
export function provideProof(context: Context): void {
  const flow = context.flow;
  const window = context.window;
  if (needsNoProof(context)) return;
  if (Observed.isLate && flow.dependsOnSn) window.markStale(Stale.PAUSE);
  if (!(window.pending & Stale.SN_JUMP)) return;
  const isDoubtful = context.hasSoundChecksum ? !Header.checksumHolds(flow) : (window.pending & Stale.PAUSE) != 0;
  if (isDoubtful) window.markStale(Stale.DYNAMIC);
}

/** No checksum covers the IP-ID, so across a jump of the sequence number a new offset is sent whole. */
export function idProof(context: Context): u32 {
  if (!(context.window.pending & Stale.SN_JUMP) || needsNoProof(context)) return 0;
  return Stale.atLevel(0, Stale.WHOLE_ID) | Stale.atLevel(1, Stale.WHOLE_ID);
}

/** In R-mode, that makes the packet a reference (RFC 3095 section 5.5.1.2). */
export function needsStrongCrc(context: Context): bool {
  if (context.flow.mode != RohcMode.Reliable) return (context.window.pending & Stale.PAUSE) != 0;
  if (context.window.pending & Stale.COVERAGE) return true;
  return context.uncheckedRun >= (context.window.unsent != 0 ? 3 : RELIABLE_UPDATE_PERIOD);
}

/** How many headers the window keeps; 0 for all that are not acknowledged. */
export function windowWidth(context: Context): u32 {
  if (context.flow.mode == RohcMode.Reliable || context.isChangingMode || context.needsAck) return 0;
  return min(max(setting(Setting.RohcRepeats), u32(context.peerLoss) + 1), ROHC_WINDOW);
}
