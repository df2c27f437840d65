// Writes a TCP flow's next header (RFC 6846 section 7), and notes what the decompressor will have
// learnt from it.

import { Setting } from "../../../../abi";
import { load8, store8 } from "../../../../base/bytes";
import { Clock } from "../../../../base/clock";
import { CRC8_INITIAL, crc8 } from "../../../../base/crc";
import { Writer } from "../../../../base/cursor";
import { setting } from "../../../../base/settings";
import { Channel } from "../../channel";
import { Context } from "../../compressor/context";
import { writeVariable } from "../../encoding/variable";
import { IR_DYN, writeStart } from "../../framework";
import { Profile } from "../../profile";
import { Change } from "../changes";
import { tcpHeaderCrc } from "../crc";
import { NO_FORMAT, writeBaseHeader } from "../formats/base";
import { codeDynamicChain, codeIrregularChain, codeReplicateChain, codeStaticChain } from "../formats/chains";
import { Coder, Plan } from "../formats/coder";
import { codeCommon } from "../formats/common";
import { HAS_BASE_CID, IR_CR, TCP_IR } from "../formats/refresh";
import { chooseFormat, EVERY_ITEM } from "./choice";
import { current, takeCurrent } from "./distance";
import { chainsDue, checksumHolds } from "./policy";
import { baseFor } from "./replication";
import { NO_SENDER, Sender, senderOf } from "./sender";

/** IR, IR-CR or IR-DYN. */
function writeChains(sender: Sender): void {
  const flow = sender.flow;
  const start = Writer.at;
  const isIr = Plan.has(Change.STATIC);
  const base = isIr ? baseFor(sender) : NO_SENDER;
  writeStart(sender.cid, base != NO_SENDER ? IR_CR : isIr ? TCP_IR : IR_DYN, Channel.sendsLargeCids());
  Writer.write8(Profile.Tcp);
  const crcAt = Writer.at;
  Writer.write8(0);
  Plan.listed = EVERY_ITEM;
  if (base != NO_SENDER) {
    Writer.write8(HAS_BASE_CID | tcpHeaderCrc(flow, 7));
    // A small CID has the same one octet.
    writeVariable(base.cid);
    codeReplicateChain(flow, base.flow);
  } else {
    if (isIr) codeStaticChain(flow);
    codeDynamicChain(flow);
  }
  store8(crcAt, crc8(CRC8_INITIAL, start, u32(Writer.at - start)));
}

function writeCompressed(sender: Sender): void {
  const flow = sender.flow;
  const format = chooseFormat(sender);
  const start = Writer.at;
  const hasLargeCid = Channel.sendsLargeCids();
  Plan.crc = tcpHeaderCrc(flow, format != NO_FORMAT ? format.crcBits : 7);
  Plan.hasOuterTtl = false;
  // The base header is written in one piece. Its first octet then changes places with a large CID's last.
  writeStart(sender.cid, 0, hasLargeCid);
  const firstAt = --Writer.at;
  const displaced = load8(firstAt);
  if (format != NO_FORMAT) writeBaseHeader(flow, format);
  else codeCommon(flow);
  codeIrregularChain(flow);
  if (!hasLargeCid) return;
  store8(start, load8(firstAt));
  store8(firstAt, displaced);
}

/** The packet has been observed. `mayRefresh` is false if the packet would not fit the link as an IR. */
export function writeTcpHeader(context: Context, mayRefresh: bool): void {
  const sender = senderOf(context);
  sender.flow.msn = u16(context.flow.sn + 1);
  takeCurrent(sender);
  Plan.changes = sender.window.pending | chainsDue(context, sender, mayRefresh);
  Coder.beginWriting();
  if (Plan.has(Change.STATIC | Change.DYNAMIC)) writeChains(sender);
  else writeCompressed(sender);
}

export function noteTcpSent(context: Context): void {
  const sender = senderOf(context);
  const width = setting(Setting.RohcRepeats);
  context.flow.sn = sender.flow.msn;
  context.pace.lastAt = Clock.now;
  if (Plan.has(Change.STATIC | Change.DYNAMIC)) {
    context.dynamicAt = Clock.now;
    sender.hasNewOuterTtl = false;
    sender.hasSoundChecksum = checksumHolds();
  }
  if (Plan.has(Change.STATIC)) {
    context.irPacket = context.packets;
    context.irAt = Clock.now;
  }
  if (sender.hasSoundChecksum) sender.checksumDuty = u8(width);
  else if (sender.checksumDuty != 0) sender.checksumDuty--;
  sender.window.add(current(), width);
}
