// COMPRESSED_MPLS (draft-berger-mpls-hdr-comp-00 section 3.2): a CID for the stack, then the IP packet as it is.
import { Counter } from "../../abi";
import { Reader, Writer } from "../../base/cursor";
import { Frame, Output } from "../../base/frame";
import { IPHC_HEADER_BYTES } from "../../config";
import { IpProtocol, packetVersion } from "../../wire/ip";
import { Chain } from "../iphc/chain";
import { DRAFT } from "../iphc/draft";
import { malformed, NO_RECEIVER, receiverOf } from "../iphc/receiver";
import { invalidate } from "../iphc/requests";
import { closeHead, openHead, Sender } from "../iphc/sender";
import { PacketType } from "../iphc/types";
import { allExp, differingEntries, readExp, skipExp, writeExp } from "./exp";

/** False if the context cannot give the packet's EXP fields. */
export function writeCompressedMpls(frame: Frame, sender: Sender): bool {
  const changed = differingEntries(sender.firstExp, allExp(frame.body, Chain.labels));
  if (changed != 0 && !sender.sendsExp) return false;
  sender.changedExp |= u16(changed);
  openHead(frame);
  Writer.write8(sender.cid);
  if (sender.sendsExp) writeExp(frame.body, sender.changedExp);
  closeHead(frame, PacketType.Mpls8, Chain.labels);
  return true;
}

/** Takes the packet for one of the context's stream, if it is. Returns its size, or 0. */
function restoreWith(isTcp: bool, cid: u32, data: usize, size: u32): u32 {
  const context = receiverOf(isTcp, cid);
  if (context == NO_RECEIVER || !context.open(true)) return 0;
  const labels = u32(context.labels);
  Chain.parse(context.header + labels, u32(context.size) - labels, 0, IPHC_HEADER_BYTES);
  const stream = Chain.streamOf(context.header + labels);
  Reader.open(data, size);
  if (context.hasExp) readExp(DRAFT, labels);
  if (Reader.failed || packetVersion(Reader.at, Reader.left()) == 0) return 0;
  Chain.parse(Reader.at, Reader.left(), 0, IPHC_HEADER_BYTES);
  if ((Chain.protocol == IpProtocol.Tcp) != isTcp || Chain.streamOf(Reader.at) != stream) return 0;
  Output.at = Reader.at - labels;
  memory.copy(context.header, DRAFT, labels);
  memory.copy(Output.at, DRAFT, labels);
  return labels + Reader.left();
}

/** Section 3.3. With no context to say whether EXP fields come first, the packet is sought behind any. */
function askForContext(cid: u32, hasLargeCid: bool, data: usize, size: u32): i32 {
  Reader.open(data, size);
  if (packetVersion(data, size) == 0) skipExp();
  if (Reader.failed || packetVersion(Reader.at, Reader.left()) == 0) return malformed();
  Chain.parse(Reader.at, Reader.left(), 0, IPHC_HEADER_BYTES);
  const context = receiverOf(Chain.protocol == IpProtocol.Tcp, cid);
  if (context == NO_RECEIVER) return malformed();
  context.hasLargeCid = hasLargeCid;
  return invalidate(context, Counter.DropIphcNoContext);
}

/** The format does not say which CID space it means, so the packet's own addresses and ports decide. */
export function restoreCompressedMpls(data: usize, size: u32, hasLargeCid: bool): i32 {
  Reader.open(data, size);
  const cid = hasLargeCid ? Reader.read16() : Reader.read8();
  if (Reader.failed) return malformed();
  const rest = Reader.at;
  const restSize = Reader.left();
  let total = restoreWith(true, cid, rest, restSize);
  if (total == 0) total = restoreWith(false, cid, rest, restSize);
  return total != 0 ? total : askForContext(cid, hasLargeCid, rest, restSize);
}
