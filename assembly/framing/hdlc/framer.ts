import { load8, store8 } from "../../base/bytes";
import { crc8Byte, FCS16_INITIAL, Fcs16, fcs32Byte } from "../../base/crc";
import { offersQos } from "../../base/settings";
import { HAS_FCS32, HAS_FRAGMENTS, HAS_QOS } from "../../config";
import { Out } from "../out";
import {
  ESCAPE,
  ESCAPE_BIT,
  FCS_SIZE,
  FCS32_SIZE,
  FLAG,
  FSE,
  holdsFse,
  isMapped,
  isPlainByte,
  isPlainWord,
  SUSPEND,
} from "./octets";

const HAS_OTHER_FCS: bool = HAS_FCS32 || HAS_QOS;

function needsEscape(byte: u32, accm: u32): bool {
  return byte - ESCAPE <= FLAG - ESCAPE || isMapped(byte, accm) || (HAS_QOS && byte == SUSPEND && offersQos());
}

function putEscaped(byte: u32, accm: u32): void {
  if (needsEscape(byte, accm)) {
    Out.put(ESCAPE);
    byte ^= ESCAPE_BIT;
  }
  Out.put(byte);
}

/** One frame on its way into line bytes (RFC 1662 section 4). */
@unmanaged
export class Framer {
  private accm: u32;
  private fcs16: u32;
  private fcsSize: u32;
  /** The FCS, if it has one or four bytes. */
  private otherFcs: u32;

  /** The opening flag, if the frame needs one, is the caller's. */
  open(accm: u32, fcsSize: u32): void {
    this.accm = accm;
    this.fcs16 = FCS16_INITIAL;
    if (!HAS_OTHER_FCS) return;
    this.fcsSize = fcsSize;
    this.otherFcs = u32.MAX_VALUE;
  }

  /** Goes on with the frame that another began. */
  takeOver(other: Framer): void {
    memory.copy(changetype<usize>(this), changetype<usize>(other), offsetof<Framer>());
  }

  put(byte: u32): void {
    this.fcs16 = Fcs16.addByte(this.fcs16, byte);
    if (this.hasOtherFcs) this.addToOtherFcs(byte);
    putEscaped(byte, this.accm);
  }

  /** Writes from `from` until `fromEnd`, until Out reaches `end`, or up to an FSE. Returns where it stopped. */
  write(from: usize, fromEnd: usize, end: usize, stopsAtFse: bool): usize {
    const accm = this.accm;
    let at = from;
    let to = Out.at;
    let sum = this.fcs16;
    while (at < fromEnd && to < end) {
      for (const stop = at + (min(fromEnd - at, end - to) & ~3); at < stop; at += 4, to += 4) {
        const word = load<u32>(at);
        if (!isPlainWord(word, accm) || (HAS_FRAGMENTS && holdsFse(word))) break;
        store<u32>(to, word);
        sum = Fcs16.addWord(sum, word);
      }
      // Bytes that need nothing, up to the one that stopped the words.
      let byte: u32 = 0;
      for (const stop = at + min(fromEnd - at, end - to); at < stop; at++, to++) {
        byte = load8(at);
        if (!isPlainByte(byte, accm) || (HAS_FRAGMENTS && byte == FSE)) break;
        store8(to, byte);
        sum = Fcs16.addByte(sum, byte);
      }
      if (at == fromEnd || to == end || (HAS_FRAGMENTS && byte == FSE && stopsAtFse)) break;
      at++;
      sum = Fcs16.addByte(sum, byte);
      if (needsEscape(byte, accm)) {
        store8(to++, ESCAPE);
        byte ^= ESCAPE_BIT;
      }
      store8(to++, byte);
    }
    Out.at = to;
    this.fcs16 = sum;
    if (this.hasOtherFcs) for (; from < at; from++) this.addToOtherFcs(load8(from));
    return at;
  }

  close(): void {
    const accm = this.accm;
    let fcs = ~(this.hasOtherFcs ? this.otherFcs : this.fcs16);
    for (let left = HAS_OTHER_FCS ? this.fcsSize : FCS_SIZE; left > 0; left--, fcs >>= 8) putEscaped(fcs & 0xff, accm);
    Out.put(FLAG);
  }

  private get hasOtherFcs(): bool {
    return HAS_OTHER_FCS && this.fcsSize != FCS_SIZE;
  }

  private addToOtherFcs(byte: u32): void {
    const isWide = !HAS_QOS || (HAS_FCS32 && this.fcsSize == FCS32_SIZE);
    this.otherFcs = isWide ? fcs32Byte(this.otherFcs, byte) : crc8Byte(this.otherFcs, byte);
  }
}
