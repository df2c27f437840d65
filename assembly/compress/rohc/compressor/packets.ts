// Writes a context's next header, and notes what the decompressor will have learnt from it.
import { Headerless, Status } from "../../../abi";
import { load8, store8 } from "../../../base/bytes";
import { Clock } from "../../../base/clock";
import { CRC8_INITIAL, crc8 } from "../../../base/crc";
import { Writer } from "../../../base/cursor";
import { statusValue } from "../../../base/report";
import { HAS_LLA } from "../../../config";
import { judgeHeaderless } from "../assisted/sender";
import { Channel } from "../channel";
import { headerCrc } from "../crc";
import { Flow, NO_LEVEL } from "../flow";
import { formatOf, NO_EXTENSION, writeBase, writeExtension } from "../formats/base";
import { writeDynamicChain, writeStaticChain } from "../formats/chains";
import { writeExtension3 } from "../formats/extension3";
import { writeIrregular } from "../formats/irregular";
import { IR, IR_DYN, IR_HAS_DYNAMIC, writeStart } from "../framework";
import { Bits, Header } from "../header";
import { hasRtp, hasUdpLite, Profile } from "../profile";
import { Stale } from "../stale";
import { Choice, chooseFormat } from "./choice";
import { Context } from "./context";
import { planChainCoverage, planCoverage } from "./coverage";
import { observe } from "./observe";
import { idProof, needsStrongCrc, provideProof, refreshDue, windowWidth } from "./policy";

/** What the header just written is, for `noteSent`. */
enum Kind {
  Ir,
  IrDyn,
  Checked,
  Unchecked,
}

let written: Kind = Kind.Ir;

function writeChains(context: Context, isIr: bool): void {
  const flow = context.flow;
  const start = Writer.at;
  if (hasUdpLite(flow.profile)) planChainCoverage(context);
  writeStart(context.cid, isIr ? IR | IR_HAS_DYNAMIC : IR_DYN, Channel.sendsLargeCids());
  Writer.write8(flow.profile);
  const crcAt = Writer.at;
  Writer.write8(0);
  if (isIr) writeStaticChain(flow);
  writeDynamicChain(flow);
  store8(crcAt, crc8(CRC8_INITIAL, start, u32(Writer.at - start)));
  written = isIr ? Kind.Ir : Kind.IrDyn;
}

function offsetAt(flow: Flow, index: u32): u32 {
  return index != NO_LEVEL ? flow.level(index).offsetOf(flow.level(index).id, flow.sn) : 0;
}

function writeCompressed(context: Context, stale: u32, outerType: u32): void {
  const flow = context.flow;
  const format = formatOf(Choice.type);
  Bits.sn = flow.sn;
  if (Bits.tsCount != 0) Bits.ts = Bits.isScaled ? flow.ts / flow.tsStride : flow.ts;
  if (Bits.idCount != 0) Bits.id = offsetAt(flow, flow.idIndex);
  if (Bits.outerIdCount != 0) Bits.outerId = offsetAt(flow, 0);
  Bits.crc = format.crcBits != 0 ? headerCrc(flow, format.crcBits) : 0;
  writeBase(format, Choice.extension != NO_EXTENSION, context.cid, Channel.sendsLargeCids(), outerType);
  if (Choice.extension == 3) writeExtension3(flow, stale);
  else if (Choice.extension != NO_EXTENSION) writeExtension(format, Choice.extension);
  writeIrregular(flow, outerType);
  written = format.crcBits != 0 ? Kind.Checked : Kind.Unchecked;
}

/** `mayRefresh` is false if the packet would not fit the link as an IR. */
export function writeHeader(context: Context, mayRefresh: bool): void {
  observe(context);
  provideProof(context);
  Bits.clear();
  const stale = context.window.pending | refreshDue(context, context.packets, mayRefresh) | idProof(context);
  let isCompressed = !(stale & (Stale.STATIC | Stale.DYNAMIC));
  const outerType = isCompressed && hasUdpLite(context.flow.profile) ? planCoverage(context) : 0;
  isCompressed = isCompressed && chooseFormat(context, stale, needsStrongCrc(context));
  if (isCompressed) writeCompressed(context, stale, outerType);
  else writeChains(context, (stale & Stale.STATIC) != 0);
  if (HAS_LLA) judgeHeaderless(context, isCompressed ? stale : stale | Stale.DYNAMIC);
}

/** RFC 5795 section 5.4. Returns how many of the packet's own octets the header holds. */
export function writeUncompressedHeader(context: Context, packet: usize): u32 {
  const start = Writer.at;
  context.pace.note(false);
  const isIr = ((context.window.pending | refreshDue(context, context.packets, true)) & Stale.STATIC) != 0;
  writeStart(context.cid, isIr ? IR : load8(packet), Channel.sendsLargeCids());
  written = isIr ? Kind.Ir : Kind.Checked;
  if (!isIr) return 1;
  Writer.write8(Profile.Uncompressed);
  Writer.write8(crc8(CRC8_INITIAL, start, u32(Writer.at - start)));
  return 0;
}

export function noteSent(context: Context): void {
  const flow = context.flow;
  if (written == Kind.Unchecked) {
    context.uncheckedRun++;
    return;
  }
  let untold: u32 = 0;
  if (written != Kind.Checked) {
    context.dynamicPacket = context.packets;
    context.dynamicAt = Clock.now;
    const isSound = Header.checksumHolds(flow);
    // The decompressor must come to the same view, so a change is repeated like any other.
    if (isSound != context.hasSoundChecksum) context.window.markStale(Stale.DYNAMIC);
    context.hasSoundChecksum = isSound;
    // Only RTP's dynamic chain has a mode field.
    if (!hasRtp(flow.profile)) untold = context.window.pending & Stale.MODE;
  }
  if (written == Kind.Ir) {
    context.irPacket = context.packets;
    context.irAt = Clock.now;
  }
  if (!HAS_LLA || statusValue(Status.Headerless) != Headerless.Allowed) context.uncheckedRun = 0;
  context.window.add(flow.sn, untold, windowWidth(context));
}
