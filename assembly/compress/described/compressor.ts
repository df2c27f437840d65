// Sends a packet as it is, as a reference, or compressed (sections 3 and 6.1.1 of the paper).
import { SchemeCounter } from "../../abi";
import { load8, store8, store16 } from "../../base/bytes";
import { Clock } from "../../base/clock";
import { Frame } from "../../base/frame";
import { DESCRIBED_CONTEXTS } from "../../config";
import { BitWriter } from "./bits";
import { Context, channelOf, NO_CONTEXT, tally } from "./context";
import { Exceptions } from "./exceptions";
import { imageOf, Reference, remember, sent, split, the } from "./format";
import { Header } from "./header";

/** A flow begins anew at this age, about 12 days, so that sums of [curTime] never overflow. */
const OLDEST_MS: u32 = 1 << 30;
const EXCEPTIONS_FOLLOW: u32 = 0x80;
/** Keeps the first few contexts of each scheme apart in `describedContext`. */
const CONTEXT_SPACING: u32 = 5;

let lastContext: u32 = 0;

/** Contexts that share a number merely cannot overtake each other. */
export function describedContext(): u32 {
  return lastContext % DESCRIBED_CONTEXTS;
}

/** The context whose constant fields are the draft's, or `slots` if there is none. */
function find<Format>(slots: u32): u32 {
  let id: u32 = 0;
  for (; id < slots; id++) {
    const context = sent<Format>(id);
    if (context.isValid && the<Format>().matches(imageOf<Format>(context))) break;
  }
  return id;
}

function leastRecentlyUsed<Format>(slots: u32, now: u32): u32 {
  let oldest: u32 = 0;
  for (let id: u32 = 0; id < slots; id++) {
    if (!sent<Format>(id).isValid) return id;
    if (now - sent<Format>(id).lastUsed > now - sent<Format>(oldest).lastUsed) oldest = id;
  }
  return oldest;
}

function beginFlow<Format>(context: Context): Context {
  context.since = Clock.now;
  context.isValid = true;
  context.isWanted = true;
  the<Format>().initialize(context);
  remember<Format>(context);
  return context;
}

/** Applies the SendAsIP rules, and their actions. */
function passes<Format>(context: Context): bool {
  if (!the<Format>().passes(context, imageOf<Format>(context))) return false;
  the<Format>().afterPassing(context, imageOf<Format>(context));
  return true;
}

/** Returns the size of the compressed header, or 0 if a field needs a reference packet. */
function writeCompressed<Format>(head: usize, id: u32, context: Context): u32 {
  const format = the<Format>();
  BitWriter.open(head);
  BitWriter.write(
    (id << format.sequenceBits) | (u32(context.sequence) & ((1 << format.sequenceBits) - 1)),
    format.leadBits,
  );
  if (format.checkBits > 0)
    BitWriter.write(Header.check(context.sequence) >> (32 - format.checkBits), format.checkBits);
  Exceptions.begin(false);
  if (!format.write(context, imageOf<Format>(context))) return 0;
  if (Exceptions.arePresent) store8(head, load8(head) | EXCEPTIONS_FOLLOW);
  return u32(BitWriter.at - head);
}

function send<Format>(frame: Frame, id: u32): void {
  const format = the<Format>();
  const context = sent<Format>(id);
  const last = imageOf<Format>(context);
  let replaced = Header.size();
  let size: u32 = 0;
  context.sequence++;
  if (!context.isWanted && !format.wantsReference(context, last)) {
    size = writeCompressed<Format>(frame.head, id, context);
    if (size > replaced) size = 0;
    if (size == 0) tally(format.index, SchemeCounter.Unpredicted);
  }
  if (size != 0) {
    format.afterCompressed(context, last);
    remember<Format>(context);
    tally(format.index, SchemeCounter.Compressed);
    frame.replaceHeader(format.compressedId, size, replaced);
  } else {
    size = replaced = max(replaced, Reference.CHANGED_BYTES);
    memory.copy(frame.head, frame.body, size);
    store16(frame.head + Reference.fieldOf(frame.body, frame.bodySize), (id << 8) | context.sequence);
    context.isWanted = false;
    remember<Format>(context);
    format.afterReference(context, last);
    tally(format.index, SchemeCounter.References);
    frame.replaceHeader(format.referenceId, size, replaced);
  }
  tally(format.index, SchemeCounter.HeaderBytesIn, replaced);
  tally(format.index, SchemeCounter.HeaderBytesOut, size);
}

/** False if the packet is left to the next scheme. */
export function compress<Format>(frame: Frame): bool {
  const format = the<Format>();
  const channel = channelOf(format.index);
  const slots = channel.slots;
  if (slots == 0 || !Reference.canCarry(frame.body, frame.bodySize)) return false;
  if (!split<Format>(frame.body, frame.bodySize, true)) return false;
  if (!format.passesByFlow && passes<Format>(NO_CONTEXT)) return false;

  let id = find<Format>(slots);
  if (id < slots && u32(sent<Format>(id).age) >= OLDEST_MS) beginFlow<Format>(sent<Format>(id));
  if (format.passesByFlow) {
    // A flow that is passed must not take another's context, so the rules see it in a spare one.
    const context = id < slots ? sent<Format>(id) : beginFlow<Format>(sent<Format>(format.slots));
    if (passes<Format>(context)) return false;
  }
  if (id == slots) {
    id = leastRecentlyUsed<Format>(slots, channel.packets);
    beginFlow<Format>(sent<Format>(id));
  }
  sent<Format>(id).lastUsed = ++channel.packets;
  lastContext = id + format.index * CONTEXT_SPACING;
  send<Format>(frame, id);
  return true;
}
