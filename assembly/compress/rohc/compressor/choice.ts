// Chooses the shortest base header and extension that reach every reference in the window.
import { RohcMode, Setting } from "../../../abi";
import { setting } from "../../../base/settings";
import { Channel } from "../channel";
import { lsbCovers, snShift, tsShift } from "../encoding/lsb";
import { variableBits } from "../encoding/variable";
import { NO_LEVEL } from "../flow";
import {
  carriesOuterId,
  EXTENSION_SN_BITS,
  Format,
  formatOf,
  ID,
  minusBits,
  NO_EXTENSION,
  plusBits,
  TS,
  Type,
} from "../formats/base";
import { Bits, Header } from "../header";
import { generatesSn, hasRtp, Profile } from "../profile";
import { Stale } from "../stale";
import { Context } from "./context";
import { Distance, Field, OUT_OF_REACH } from "./window";

const NEVER: u32 = 0xff;
const WHOLE_ID_BITS: u32 = 16;
const WHOLE_TS_BITS: u32 = 32;

export namespace Choice {
  export let type: Type = 0;
  /** 0 to 3, or NO_EXTENSION. */
  export let extension: u32 = 0;
}

// What the packet at hand needs.
let isGenerated: bool = false;
let snWidth: u32 = 0;
let snNear: i32 = 0;
let snFar: i32 = 0;
/** The fewest timestamp bits that do, if any are sent. */
let tsNeeded: u32 = 0;
let mayOmitTs: bool = false;
let idNeeded: u32 = 0;
let outerIdNeeded: u32 = 0;
let hasOuterId: bool = false;
let needsExtension3: bool = false;
/** Without RTP, extensions 0 to 2 are mostly IP-ID, and rohc-lib refuses them where there is none. */
let hasShortExtensions: bool = false;
/** The best so far, less the fields that any Extension 3 would have. */
let bestSize: u32 = 0;

function measureSn(context: Context, stale: u32): void {
  const isRising = !(stale & Stale.SN_JUMP);
  isGenerated = generatesSn(context.flow.profile);
  snWidth = context.flow.profile == Profile.Esp ? 32 : 16;
  context.window.measure(Field.Sn, isRising);
  snNear = isRising ? 1 : Distance.near >> (32 - snWidth);
  snFar = Distance.far >> (32 - snWidth);
  if (Distance.far == OUT_OF_REACH) snNear = -OUT_OF_REACH;
}

function fewestTsBits(near: i32, far: i32, isTimerBased: bool): u32 {
  let bits: u32 = 3;
  while (!lsbCovers(near, far, bits, tsShift(bits, isTimerBased))) bits++;
  return bits;
}

function measureTs(context: Context, stale: u32): void {
  const flow = context.flow;
  mayOmitTs = !(stale & Stale.TS_JUMP);
  Bits.isScaled = !(stale & Stale.TS_OFFSET);
  if (mayOmitTs && flow.timeStride == 0) {
    tsNeeded = snNear == -OUT_OF_REACH ? WHOLE_TS_BITS : fewestTsBits(snNear, snFar, false);
    return;
  }
  context.window.measure(Field.Ts, false);
  if (Distance.far == OUT_OF_REACH || (flow.timeStride != 0 && !Bits.isScaled)) {
    tsNeeded = WHOLE_TS_BITS;
  } else if (flow.timeStride != 0) {
    // RFC 3095 section 4.5.4, with the clock's resolution as further jitter.
    const lineMs = setting(Setting.RohcJitterMs) + Channel.peerClockMs;
    const line = max<u32>((lineMs + flow.timeStride - 1) / flow.timeStride, context.peerJitter);
    const jitter = i32(min<u32>(u32(max(-Distance.near, Distance.far)) / flow.timeStride + line + 2, OUT_OF_REACH));
    tsNeeded = fewestTsBits(-jitter, jitter, true);
  } else {
    const scale = Bits.isScaled ? i32(flow.tsStride) : 1;
    tsNeeded = fewestTsBits(Distance.near / scale, Distance.far / scale, false);
  }
}

function fewestIdBits(context: Context, level: u32, stale: u32): u32 {
  const changes = Stale.ofLevel(level, stale);
  if (!(changes & Stale.ID_JUMP) || !context.flow.level(level).hasOffsetId) return 0;
  if (changes & Stale.WHOLE_ID) return WHOLE_ID_BITS;
  context.window.measure(Field.Id + level, false);
  return Distance.near < 0 ? WHOLE_ID_BITS : 32 - clz(Distance.far >> 16);
}

function snFits(bits: u32): bool {
  return bits >= snWidth || lsbCovers(snNear, snFar, bits, snShift(bits, isGenerated));
}

function tsFits(bits: u32): bool {
  return bits == 0 ? mayOmitTs : bits >= tsNeeded;
}

function bitsOf(field: u32, format: Format, extension: u32): u32 {
  const own: u32 = field == TS ? format.tsBits : format.idBits;
  const plus = format.plus == field && !carriesOuterId(format, extension) ? plusBits(extension) : 0;
  return own + plus + (format.minus == field ? minusBits(extension) : 0);
}

function offer(type: Type, extension: u32, size: u32, sn: u32, ts: u32, id: u32, outerId: u32): void {
  if (size >= bestSize || !snFits(sn) || !tsFits(ts) || id < idNeeded || outerId < outerIdNeeded) return;
  bestSize = size;
  Choice.type = type;
  Choice.extension = extension;
  Bits.snCount = sn;
  Bits.tsCount = ts;
  Bits.idCount = id;
  Bits.outerIdCount = outerId;
}

function offerExtension3(type: Type, format: Format): void {
  const snOctets: u32 = snFits(format.snBits) ? 0 : 1;
  let tsOctets: u32 = 0;
  while (tsOctets < 4 && !tsFits(format.tsBits + variableBits(tsOctets))) tsOctets++;
  const id: u32 = format.idBits < idNeeded ? WHOLE_ID_BITS : 0;
  const outerId: u32 = outerIdNeeded != 0 ? WHOLE_ID_BITS : 0;
  const size = format.size + 1 + snOctets + tsOctets + id / 8 + (outerId ? 4 : 0);
  offer(
    type,
    3,
    size,
    format.snBits + snOctets * 8,
    format.tsBits + variableBits(tsOctets),
    format.idBits + id,
    outerId,
  );
}

function offerBare(type: Type): void {
  const format = formatOf(type);
  if (format.size >= bestSize || (Header.marker && format.markerShift == 0)) return;
  offer(type, NO_EXTENSION, format.size, format.snBits, format.tsBits, format.idBits, 0);
}

function offerExtended(type: Type): void {
  const format = formatOf(type);
  if (format.extensionShift == 0 || (Header.marker && format.markerShift == 0)) return;
  for (let extension: u32 = 0; extension < 3 && !needsExtension3 && hasShortExtensions; extension++) {
    const outerId = carriesOuterId(format, extension) ? plusBits(extension) : 0;
    if (outerId != 0 && !hasOuterId) continue;
    const sn = format.snBits + EXTENSION_SN_BITS;
    offer(
      type,
      extension,
      format.size + 1 + extension,
      sn,
      bitsOf(TS, format, extension),
      bitsOf(ID, format, extension),
      outerId,
    );
  }
  offerExtension3(type, format);
}

/** A family is one type, or with RTP and a compressed IP-ID, its -ID and -TS forms. */
function offerFamily(plain: Type, hasForms: bool, isExtended: bool): void {
  for (let type = hasForms ? plain + 2 : plain; type >= plain + i32(hasForms); type--) {
    if (isExtended) offerExtended(type);
    else offerBare(type);
  }
}

/**
 * Sets Choice and the counts in Bits; false if only a dynamic chain will do. With `needsStrongCrc`,
 * the packet has a 7-bit CRC, which in R-mode makes it a reference.
 */
export function chooseFormat(context: Context, stale: u32, needsStrongCrc: bool): bool {
  const flow = context.flow;
  const isRtp = hasRtp(flow.profile);
  const isReliable = flow.mode == RohcMode.Reliable;
  const idIndex = flow.idIndex;
  measureSn(context, stale);
  mayOmitTs = true;
  if (isRtp) measureTs(context, stale);
  hasOuterId = idIndex == 1 && flow.level(0).hasCompressedId;
  idNeeded = idIndex != NO_LEVEL ? fewestIdBits(context, idIndex, stale) : 0;
  outerIdNeeded = hasOuterId ? fewestIdBits(context, 0, stale) : 0;
  // rohc-lib misplaces an IP-ID in an Extension 3 that also has fields of the outer header.
  if (flow.levelCount > 1 && Stale.ofLevel(0, stale) & (Stale.TOS | Stale.TTL) && idNeeded + outerIdNeeded != 0)
    return false;
  needsExtension3 = (stale & Stale.FIELDS) != 0;
  hasShortExtensions = isRtp || idIndex != NO_LEVEL;
  bestSize = NEVER;

  const hasForms = isRtp && idIndex != NO_LEVEL;
  const type2 = isRtp ? Type.Uor2 : Type.UdpUor2;
  const type1 = isRtp ? (isReliable ? Type.R1 : Type.Uo1) : isReliable ? Type.UdpR1 : Type.UdpUo1;
  const mayUseType1 = !needsExtension3 && !needsStrongCrc && hasShortExtensions;
  if (!needsExtension3) {
    if (!needsStrongCrc) offerBare(isReliable ? Type.R0 : Type.Uo0);
    if (isReliable) offerBare(Type.R0Crc);
    if (mayUseType1) offerFamily(type1, hasForms, false);
    if (bestSize != NEVER) return true;
    offerFamily(type2, hasForms, false);
    if (bestSize != NEVER) return true;
  }
  // On a tie, the stronger CRC wins.
  offerFamily(type2, hasForms, true);
  if (mayUseType1) offerFamily(type1, hasForms, true);
  return bestSize != NEVER;
}
