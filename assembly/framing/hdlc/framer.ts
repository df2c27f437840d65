import { load8 } from "../../base/bytes";
import { crc8Byte, fcs32Byte } from "../../base/crc";
import { Fcs16 } from "../../base/fcs16";
import { offersQos } from "../../base/settings";
import { HAS_FCS32, HAS_FRAGMENTS, HAS_QOS } from "../../config";
import { Out } from "../out";
import { ESCAPE, ESCAPE_BIT, FCS_SIZE, FCS32_SIZE, FLAG, FSE, isMapped, SUSPEND } from "./octets";
import { Plain } from "./plain";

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

function putClosing(fcs: u32, size: u32, accm: u32): void {
  for (; size > 0; size--, fcs >>= 8) putEscaped(fcs & 0xff, accm);
  Out.put(FLAG);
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
    this.fcs16 = Fcs16.START;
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
    let at = from;
    Plain.sum = this.fcs16;
    while (Out.at < end) {
      const count = Plain.copy(at, Out.at, u32(min(fromEnd - at, end - Out.at)), this.accm);
      at += count;
      Out.at += count;
      if (at == fromEnd || Out.at == end) break;
      const byte = load8(at);
      if (HAS_FRAGMENTS && byte == FSE && stopsAtFse) break;
      Plain.sum = Fcs16.addByte(Plain.sum, byte);
      putEscaped(byte, this.accm);
      if (++at == fromEnd) break;
    }
    this.fcs16 = Plain.sum;
    if (this.hasOtherFcs) for (; from < at; from++) this.addToOtherFcs(load8(from));
    return at;
  }

  close(): void {
    const accm = this.accm;
    const fcs = ~(this.hasOtherFcs ? this.otherFcs : Fcs16.register(this.fcs16));
    if (this.hasOtherFcs || !Plain.isPair(fcs, accm)) {
      putClosing(fcs, HAS_OTHER_FCS ? this.fcsSize : FCS_SIZE, accm);
      return;
    }
    store<u32>(Out.at, (fcs & 0xffff) | (FLAG << 16));
    Out.at += FCS_SIZE + 1;
  }

  private get hasOtherFcs(): bool {
    return HAS_OTHER_FCS && this.fcsSize != FCS_SIZE;
  }

  private addToOtherFcs(byte: u32): void {
    const isWide = !HAS_QOS || (HAS_FCS32 && this.fcsSize == FCS32_SIZE);
    this.otherFcs = isWide ? fcs32Byte(this.otherFcs, byte) : crc8Byte(this.otherFcs, byte);
  }
}
