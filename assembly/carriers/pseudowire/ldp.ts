// The LDP messages that set a pseudowire up (RFC 5036 section 3.5, RFC 4447 section 5), less their PDU.
import { Counter } from "../../abi";
import { load8, load16, load32, store16 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { Output } from "../../base/frame";
import { drop } from "../../base/report";
import { Ring } from "../../base/ring";
import { HAS_PSEUDOWIRE } from "../../config";
import { Option } from "../../wire/option";

export enum LdpType {
  Notification = 0x0001,
  LabelMapping = 0x0400,
  LabelRequest = 0x0401,
  LabelWithdraw = 0x0402,
  LabelRelease = 0x0403,
}

export enum Tlv {
  Fec = 0x0100,
  HopCount = 0x0103,
  PathVector = 0x0104,
  GenericLabel = 0x0200,
  Status = 0x0300,
  ExtendedStatus = 0x0301,
  ReturnedMessage = 0x0303,
  LabelRequestId = 0x0600,
  PwStatus = 0x096a,
}

export enum StatusCode {
  UnknownTlv = 0x06,
  NoRoute = 0x0d,
  IllegalCBit = 0x24,
  Misconfiguration = 0x2a,
}

/** Interface parameter sub-TLVs (RFC 4901 section 4.2). They have the layout of PPP's options. */
export enum Parameter {
  Mtu = 0x01,
  Rohc = 0x0d,
  Iphc = 0x0f,
}

/** The U bit: a receiver that does not know the TLV passes over it. */
export const IGNORABLE: u32 = 0x8000;
const TYPE_MASK: u32 = 0x3fff;
const TLV_HEADER: u32 = 4;
const WILDCARD_ELEMENT: u32 = 0x01;
const PWID_ELEMENT: u32 = 0x80;
/** The control parameter is present. */
export const C_BIT: u32 = 0x8000;
// A PWid element.
const PW_TYPE: usize = 1;
const INFO_LENGTH: usize = 3;
const GROUP_ID: usize = 4;
const PW_ID: u32 = 8;
const PARAMETERS: u32 = 12;

const QUEUE_BYTES: u32 = 512;
const LONGEST_MESSAGE: u32 = 128;
const queue = changetype<Ring>(HAS_PSEUDOWIRE ? memory.data(offsetof<Ring>(), 4) : 0);
const buffer: usize = HAS_PSEUDOWIRE ? memory.data(QUEUE_BYTES, 4) : 0;
let building: usize = 0;
let lastId: u32 = 0;

/** The messages that wait for the embedder's session. */
export namespace LdpOut {
  export function reset(): void {
    queue.init(buffer, QUEUE_BYTES);
  }

  export function isEmpty(): bool {
    return queue.isEmpty;
  }

  /** Our IDs have the top bit set, which leaves the others to the session's own messages. */
  export function begin(type: LdpType): void {
    building = queue.reserve(LONGEST_MESSAGE);
    Writer.open(building, building ? LONGEST_MESSAGE : 0);
    Writer.write32(type << 16);
    Writer.write32(++lastId | 0x80000000);
  }

  export function beginTlv(type: u32, size: u32): void {
    Writer.write32((type << 16) | size);
  }

  export function writeWord(type: u32, value: u32): void {
    beginTlv(type, 4);
    Writer.write32(value);
  }

  /** The interface parameters follow. */
  export function beginPwFec(cBitAndType: u32, pwId: u32, groupId: u32, parametersSize: u32): void {
    beginTlv(Tlv.Fec, PARAMETERS + parametersSize);
    Writer.write8(PWID_ELEMENT);
    Writer.write16(cBitAndType);
    Writer.write8(PARAMETERS - PW_ID + parametersSize);
    Writer.write32(groupId);
    Writer.write32(pwId);
  }

  /** About the message at hand. */
  export function writeStatus(code: StatusCode): void {
    beginTlv(Tlv.Status, 10);
    Writer.write32(code);
    Writer.write32(LdpIn.id);
    Writer.write16(LdpIn.type);
  }

  export function end(): void {
    if (Writer.failed) {
      drop(Counter.DropControlQueueFull);
      return;
    }
    store16(building + 2, u32(Writer.at - building) - TLV_HEADER);
    queue.commit(building, u32(Writer.at - building), 1);
  }

  /** The oldest one's size, at Output.at, or 0. */
  export function poll(): u32 {
    if (queue.isEmpty) return 0;
    const size = queue.frontSize;
    Output.at = queue.frontData;
    queue.pop();
    return size;
  }
}

/** The message at hand. What it lacks is 0. */
export namespace LdpIn {
  export let type: u32 = 0;
  export let id: u32 = 0;
  export let fec: usize = 0;
  export let fecSize: u32 = 0;
  export let label: u32 = 0;
  export let statusCode: u32 = 0;
  export let hasPwStatus: bool = false;
  export let pwStatus: u32 = 0;
  export let hasUnknownTlv: bool = false;

  export function isWildcard(): bool {
    return fecSize != 0 && load8(fec) == WILDCARD_ELEMENT;
  }

  /** The rest may be asked only of a PWid element. */
  export function isPwFec(): bool {
    return fecSize != 0 && load8(fec) == PWID_ELEMENT;
  }

  export function hasControlParameter(): bool {
    return (load16(fec + PW_TYPE) & C_BIT) != 0;
  }

  export function pwType(): u32 {
    return load16(fec + PW_TYPE) & ~C_BIT;
  }

  export function groupId(): u32 {
    return load32(fec + GROUP_ID);
  }

  /** 0 if the element stands for its whole group. */
  export function pwId(): u32 {
    return load8(fec + INFO_LENGTH) != 0 ? load32(fec + PW_ID) : 0;
  }

  function parametersEnd(): usize {
    return fec + PW_ID + load8(fec + INFO_LENGTH);
  }

  /** An interface parameter sub-TLV, or 0. */
  export function parameter(wanted: Parameter): usize {
    for (let at = fec + PARAMETERS; at < parametersEnd(); at += Option.size(at)) {
      if (Option.typeOf(at) == wanted) return at;
    }
    return 0;
  }

  function isWholePwFec(): bool {
    if (fecSize < PW_ID || parametersEnd() > fec + fecSize) return false;
    if (load8(fec + INFO_LENGTH) == 0) return true;
    return parametersEnd() >= fec + PARAMETERS && Option.areWellFormed(fec + PARAMETERS, parametersEnd());
  }

  function isHarmless(tlv: u32): bool {
    if (tlv >= u32(Tlv.ExtendedStatus) && tlv <= u32(Tlv.ReturnedMessage)) return true;
    return tlv == Tlv.HopCount || tlv == Tlv.PathVector || tlv == Tlv.LabelRequestId;
  }

  function readTlv(): void {
    const bits = Reader.read16();
    const size = Reader.read16();
    const tlv = bits & TYPE_MASK;
    const hasWord = tlv == Tlv.GenericLabel || tlv == Tlv.Status || tlv == Tlv.PwStatus;
    if (Reader.failed || size > Reader.left() || (hasWord && size < 4)) {
      Reader.fail();
      return;
    }
    if (tlv == Tlv.Fec) {
      fec = Reader.at;
      fecSize = size;
    } else if (tlv == Tlv.GenericLabel) {
      label = load32(Reader.at);
    } else if (tlv == Tlv.Status) {
      statusCode = load32(Reader.at) & 0x3fffffff;
    } else if (tlv == Tlv.PwStatus) {
      hasPwStatus = true;
      pwStatus = load32(Reader.at);
    } else if (!(bits & IGNORABLE) && !isHarmless(tlv)) {
      hasUnknownTlv = true;
    }
    Reader.at += size;
  }

  /** False if the message is malformed. */
  export function read(data: usize, size: u32): bool {
    Reader.open(data, size);
    type = Reader.read16() & ~IGNORABLE;
    if (Reader.read16() != size - TLV_HEADER) return false;
    id = Reader.read32();
    fecSize = label = statusCode = pwStatus = 0;
    hasPwStatus = hasUnknownTlv = false;
    while (Reader.left() != 0) readTlv();
    return !Reader.failed && (!isPwFec() || isWholePwFec());
  }
}
