// COMPRESSED_NON_TCP (RFC 2507 section 6 c and d).
import { Counter } from "../../../abi";
import { Reader, Writer } from "../../../base/cursor";
import { Output } from "../../../base/frame";
import { drop } from "../../../base/report";
import { Udp } from "../../../wire/udp";
import { Chain } from "../chain";
import { Checksum } from "../checksums";
import { DRAFT } from "../draft";
import { Generation, LINK_SEQUENCE } from "../full-header";
import { emit, malformed, NO_RECEIVER, receiverOf } from "../receiver";
import { invalidate, revalidate } from "../requests";
import { NonTcpSender } from "./streams";

export function writeNonTcp(packet: usize, sender: NonTcpSender): void {
  if (sender.hasLargeCid) {
    Writer.write8(sender.cid >> 8);
    Writer.write8(Generation.LARGE_CID | u32(sender.generation));
    Writer.write8(sender.cid);
  } else {
    Writer.write8(sender.cid);
    Writer.write8(sender.generation);
  }
  sender.writeRandom(packet, false);
  if (sender.checksum != Checksum.None) Writer.writeBytes(packet + Chain.transport + Udp.CHECKSUM, 2);
}

export function restoreNonTcp(isLabelled: bool): i32 {
  let cid = Reader.read8();
  const flags = Reader.read8();
  if (flags & Generation.LARGE_CID) cid = (cid << 8) | Reader.read8();
  const hasData = (flags & Generation.HAS_DATA) != 0;
  const data = hasData ? Reader.read8() : 0;
  const context = receiverOf(false, cid);
  if (Reader.failed || context == NO_RECEIVER) return malformed();
  if (!context.open(isLabelled) || (flags & Generation.MASK) != u32(context.generation)) {
    // Only CRTP, which the Data octet shows, can ask for a non-TCP context.
    if (!hasData) return drop(Counter.DropIphcNoContext);
    context.hasLargeCid = (flags & Generation.LARGE_CID) != 0;
    return invalidate(context, Counter.DropIphcNoContext);
  }
  context.readRandom(false);
  if (context.checksum == Checksum.Right || context.checksum == Checksum.Wrong) {
    Reader.readBytes(DRAFT + Chain.transport + Udp.CHECKSUM, 2);
  }
  if (Reader.failed) return malformed();
  const total = emit(Chain.size);
  if (hasData && context.hasSequence) {
    // RFC 2508 sections 3.3.1 and 3.3.2: it refreshes a CRTP context as a full header would.
    context.keepUdp(Output.at, total);
    context.sequence = u8(data & LINK_SEQUENCE);
    context.deltaId = 1;
    context.delta = 0;
    context.steadyIds = 0;
    revalidate(context);
  } else {
    context.keep(DRAFT, Chain.size);
  }
  return total;
}
