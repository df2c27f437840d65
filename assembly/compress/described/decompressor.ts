// Rebuilds packets, and refuses those that rely on one that was lost.
import { Result, SchemeCounter } from "../../abi";
import { load8, store8, store16 } from "../../base/bytes";
import { Clock } from "../../base/clock";
import { Frame, Output } from "../../base/frame";
import { BitReader } from "./bits";
import { Context, channelOf, tally } from "./context";
import { Exceptions } from "./exceptions";
import { imageOf, Reference, received, remember, sent, split, the } from "./format";
import { DRAFT, Header } from "./header";

/** A request for a reference is the context's number alone, under the references' protocol. */
const REQUEST_SIZE: u32 = 1;
/** The request or its answer may be lost, so it is repeated after either of these. */
const ASK_AGAIN_PACKETS: u32 = 32;
const ASK_AGAIN_MS: u32 = 400;

function refuse<Format>(reason: SchemeCounter): i32 {
  tally(the<Format>().index, reason);
  return Result.Dropped;
}

function setWanted<Format>(context: Context, isWanted: bool): void {
  channelOf(the<Format>().index).requests += u32(isWanted) - u32(context.isWanted);
  context.isWanted = isWanted;
}

/** Gives a context up until its next reference. */
function lose<Format>(context: Context, reason: SchemeCounter): i32 {
  context.isValid = false;
  if (context.refused == 0 || context.refused >= u8(ASK_AGAIN_PACKETS) || u32(context.age) >= ASK_AGAIN_MS) {
    if (the<Format>().requestsReferences) setWanted<Format>(context, true);
    context.refused = 0;
    context.since = Clock.now;
  }
  context.refused++;
  return refuse<Format>(reason);
}

function deliver<Format>(): i32 {
  tally(the<Format>().index, SchemeCounter.Restored);
  Output.at = Header.packet;
  return Header.length;
}

export function writeRequest<Format>(frame: Frame): bool {
  const channel = channelOf(the<Format>().index);
  if (channel.requests == 0 || channel.slots == 0) return false;
  for (let id: u32 = 0; id < the<Format>().slots; id++) {
    if (!received<Format>(id).isWanted) continue;
    setWanted<Format>(received<Format>(id), false);
    frame.carry(the<Format>().referenceId, 0, 0);
    store8(frame.head, id);
    frame.headSize = REQUEST_SIZE;
    tally(the<Format>().index, SchemeCounter.Requests);
    return true;
  }
  return false;
}

export function restoreReference<Format>(packet: usize, size: u32): i32 {
  const format = the<Format>();
  if (size == REQUEST_SIZE && load8(packet) < format.slots) {
    sent<Format>(load8(packet)).isWanted = true;
    return 0;
  }
  const field = Reference.fieldOf(packet, size);
  if (field == 0 || load8(packet + field) >= format.slots) return refuse<Format>(SchemeCounter.DropMalformed);
  const context = received<Format>(load8(packet + field));
  const sequence = load8(packet + field + 1);
  store16(packet + field, Reference.lengthIn(field, size));
  if (!split<Format>(packet, size, false)) return refuse<Format>(SchemeCounter.DropMalformed);
  context.sequence = u8(sequence);
  context.isValid = true;
  context.refused = 0;
  setWanted<Format>(context, false);
  remember<Format>(context);
  format.afterReference(context, imageOf<Format>(context));
  return deliver<Format>();
}

export function restoreCompressed<Format>(data: usize, size: u32): i32 {
  const format = the<Format>();
  BitReader.open(data, size);
  const lead = BitReader.read(format.leadBits);
  const check = BitReader.read(format.checkBits);
  const id = (lead >> format.sequenceBits) & ((1 << format.contextBits) - 1);
  if (size * 8 < format.leadBits + format.checkBits || id >= format.slots) {
    return refuse<Format>(SchemeCounter.DropMalformed);
  }
  const context = received<Format>(id);
  const last = imageOf<Format>(context);
  context.sequence++;
  if (!context.isValid || ((lead ^ context.sequence) & ((1 << format.sequenceBits) - 1)) != 0) {
    return lose<Format>(context, SchemeCounter.DropNoContext);
  }

  Exceptions.begin(lead >> (format.contextBits + format.sequenceBits) != 0);
  Header.begin(format.fixedBytes, false);
  memory.copy(DRAFT, last, format.imageBytes);
  if (!format.read(context, last)) return lose<Format>(context, SchemeCounter.DropMalformed);
  if (format.checkBits > 0 && Header.check(context.sequence) >> (32 - format.checkBits) != check) {
    return lose<Format>(context, SchemeCounter.DropBadCheck);
  }
  format.afterCompressed(context, last);
  remember<Format>(context);
  return deliver<Format>();
}
