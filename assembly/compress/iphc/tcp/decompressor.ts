// Rebuilds TCP headers, with the twice algorithm and header requests (RFC 2507 section 10).
import { Counter } from "../../../abi";
import { load16, load32, store16, store32 } from "../../../base/bytes";
import { Reader } from "../../../base/cursor";
import { count } from "../../../base/report";
import { IPHC_HEADER_BYTES } from "../../../config";
import { Tcp } from "../../../wire/tcp";
import { Chain } from "../chain";
import { Checksum } from "../checksums";
import { DRAFT } from "../draft";
import { emit, malformed, NO_RECEIVER, Receiver, receiverOf } from "../receiver";
import { invalidate, revalidate } from "../requests";
import { Deltas, readCompressedTcp, readNoDelta, reservedOf, setReserved } from "./format";

function isConfirmed(context: Receiver): bool {
  if (context.checksum != Checksum.Right) return true;
  return Tcp.checksumHolds(DRAFT + Chain.ip, DRAFT + Chain.transport, Reader.at, Reader.left());
}

function applyDeltas(): void {
  const tcp = DRAFT + Chain.transport;
  store32(tcp + Tcp.SEQUENCE, load32(tcp + Tcp.SEQUENCE) + Deltas.sequence);
  store32(tcp + Tcp.ACKNOWLEDGMENT, load32(tcp + Tcp.ACKNOWLEDGMENT) + Deltas.ack);
  store16(tcp + Tcp.WINDOW, load16(tcp + Tcp.WINDOW) + Deltas.window);
  if (Chain.id != 0) store16(DRAFT + Chain.id, load16(DRAFT + Chain.id) + Deltas.id);
}

function applyUntilConfirmed(context: Receiver): bool {
  for (let times: u32 = 1; times <= Deltas.mostApplications(context.delta); times++) {
    applyDeltas();
    if (!isConfirmed(context)) continue;
    if (times > 1) count(Counter.IphcRepairs, 1);
    return true;
  }
  return false;
}

export function restoreTcp(hasDeltas: bool, isLabelled: bool): i32 {
  const context = receiverOf(true, Reader.read8());
  if (Reader.failed || context == NO_RECEIVER) return malformed();
  if (!context.open(isLabelled) || (hasDeltas && !context.isValid))
    return invalidate(context, Counter.DropIphcNoContext);
  const stored = context.header + Chain.transport;
  const reserved = reservedOf(stored);
  if (hasDeltas) readCompressedTcp(context);
  else readNoDelta(context);
  const headerSize = Chain.transport + Tcp.size(DRAFT + Chain.transport);
  // The context may be that of an earlier stream, whose headers had another size.
  if (Reader.failed || headerSize > Chain.labels + IPHC_HEADER_BYTES)
    return invalidate(context, Counter.DropIphcMalformed);
  if (!(hasDeltas ? applyUntilConfirmed(context) : isConfirmed(context))) {
    return invalidate(context, Counter.DropIphcBadChecksum);
  }

  context.keep(DRAFT, headerSize);
  // The R-octet does not update the context.
  if (hasDeltas) setReserved(stored, reserved);
  context.size = u16(headerSize);
  context.dataSize = u16(Reader.left());
  context.delta = hasDeltas ? Deltas.signature() : 0;
  revalidate(context);
  return emit(headerSize);
}
