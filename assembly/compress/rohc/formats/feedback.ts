// Feedback elements (RFC 5795 section 5.2.4.1, RFC 3095 section 5.7.6, RFC 6846 section 8.3).

import { load8, lowBits, store8 } from "../../../base/bytes";
import { CRC8_INITIAL, crc8 } from "../../../base/crc";
import { Reader, Writer } from "../../../base/cursor";
import { HAS_ROHC_TCP } from "../../../config";
import { writeVariable } from "../encoding/variable";
import { ADD_CID, crcWithout, FEEDBACK, isAddCid, readLargeCid } from "../framework";

export enum AckType {
  Ack = 0,
  Nack = 1,
  StaticNack = 2,
}

export enum OptionType {
  Crc = 1,
  Reject = 2,
  SnNotValid = 3,
  Sn = 4,
  Clock = 5,
  Jitter = 6,
  Loss = 7,
  /** RFC 4362 section 4.5. */
  VerificationRequest = 8,
  /** RFC 3843 section 3.7. */
  ContextMemory = 9,
}

/** The options that have one octet of data; the others have none. */
const WITH_DATA: u32 =
  (1 << OptionType.Crc) |
  (1 << OptionType.Sn) |
  (1 << OptionType.Clock) |
  (1 << OptionType.Jitter) |
  (1 << OptionType.Loss);
const LONGEST_CODE: u32 = 7;
export const FEEDBACK_1_BITS: u32 = 8;
export const FEEDBACK_2_BITS: u32 = 12;
const TCP_MSN_BITS: u32 = 14;
/** The options of RFC 6846 section 8.3.2, which have the same types. */
const TCP_OPTIONS: u32 =
  (1 << OptionType.Reject) | (1 << OptionType.SnNotValid) | (1 << OptionType.Sn) | (1 << OptionType.ContextMemory);
/** The longest element that we write. */
export const FEEDBACK_BYTES: u32 = 24;

@unmanaged
export class Feedback {
  sn: u32;
  cid: u16;
  /** Bit N for option type N. */
  options: u16;
  ackType: u8;
  /** 0 in FEEDBACK-1. */
  mode: u8;
  snBits: u8;
  clock: u8;
  jitter: u8;
  loss: u8;
  /** FEEDBACK-2 has the layout of RFC 6846. */
  isTcp: bool;
  padding: u8;

  has(option: OptionType): bool {
    return ((this.options >> u16(option)) & 1) != 0;
  }

  add(option: OptionType): void {
    this.options |= 1 << u16(option);
  }

  clear(): void {
    memory.fill(changetype<usize>(this), 0, offsetof<Feedback>());
  }
}

function optionSize(type: u32): u32 {
  return (WITH_DATA >> type) & 1;
}

function writeOption(feedback: Feedback, type: OptionType, data: u32): void {
  if (!feedback.has(type)) return;
  Writer.write8((type << 4) | optionSize(type));
  if (optionSize(type)) Writer.write8(data);
}

function writeFeedback2(feedback: Feedback): void {
  let below = u32(feedback.snBits) - FEEDBACK_2_BITS;
  Writer.write16((u32(feedback.ackType) << 14) | (u32(feedback.mode) << 12) | ((feedback.sn >> below) & 0xfff));
  while (below > 0) {
    below -= 8;
    Writer.write16((((OptionType.Sn << 4) | 1) << 8) | ((feedback.sn >> below) & 0xff));
  }
  writeOption(feedback, OptionType.Reject, 0);
  writeOption(feedback, OptionType.SnNotValid, 0);
  writeOption(feedback, OptionType.Clock, feedback.clock);
  writeOption(feedback, OptionType.Jitter, feedback.jitter);
  writeOption(feedback, OptionType.Loss, feedback.loss);
  writeOption(feedback, OptionType.VerificationRequest, 0);
  writeOption(feedback, OptionType.ContextMemory, 0);
  writeOption(feedback, OptionType.Crc, 0);
}

/** `data` is where the element's CID starts. */
function writeTcpFeedback2(feedback: Feedback, data: usize): void {
  Writer.write16((u32(feedback.ackType) << TCP_MSN_BITS) | (feedback.sn & lowBits(TCP_MSN_BITS)));
  const crcAt = Writer.at;
  Writer.write8(0);
  writeOption(feedback, OptionType.Reject, 0);
  writeOption(feedback, OptionType.SnNotValid, 0);
  writeOption(feedback, OptionType.ContextMemory, 0);
  store8(crcAt, crc8(CRC8_INITIAL, data, u32(Writer.at - data)));
}

/** Writes an element of at most FEEDBACK_BYTES at `to`, and returns its size. */
export function writeFeedback(feedback: Feedback, largeCids: bool, to: usize): u32 {
  const data = to + 2;
  Writer.open(data, FEEDBACK_BYTES - 2);
  if (largeCids) writeVariable(feedback.cid);
  else if (feedback.cid != 0) Writer.write8(ADD_CID | feedback.cid);
  const isTcp = HAS_ROHC_TCP && feedback.isTcp;
  if (feedback.snBits == FEEDBACK_1_BITS) Writer.write8(feedback.sn);
  else if (isTcp) writeTcpFeedback2(feedback, data);
  else writeFeedback2(feedback);
  const size = u32(Writer.at - data);
  if (!isTcp && feedback.has(OptionType.Crc)) store8(Writer.at - 1, crc8(CRC8_INITIAL, data, size));
  if (size > LONGEST_CODE) {
    store8(to, FEEDBACK);
    store8(to + 1, size);
    return size + 2;
  }
  store8(to, FEEDBACK | size);
  memory.copy(to + 1, data, size);
  return size + 1;
}

/** Reads an element's type octet, and returns the size of the data that follows. */
export function readFeedbackSize(): u32 {
  const code = Reader.read8() & LONGEST_CODE;
  return code != 0 ? code : Reader.read8();
}

export function readFeedbackCid(largeCids: bool): u32 {
  if (largeCids) return readLargeCid();
  return Reader.left() > 1 && isAddCid(Reader.peek8()) ? Reader.read8() & 15 : 0;
}

/** Reads the data that fills the Reader as the TCP profile's FEEDBACK-2. False if it is not that. */
export function readTcpFeedback2(feedback: Feedback, largeCids: bool): bool {
  const data = Reader.at;
  feedback.clear();
  feedback.isTcp = true;
  feedback.cid = u16(readFeedbackCid(largeCids));
  const word = Reader.read16();
  feedback.ackType = u8(word >> TCP_MSN_BITS);
  feedback.sn = word & lowBits(TCP_MSN_BITS);
  feedback.snBits = u8(TCP_MSN_BITS);
  const crcAt = Reader.at;
  const crc = Reader.read8();
  while (Reader.left() > 0) {
    const octet = Reader.read8();
    const type = octet >> 4;
    const size = octet & 15;
    if (size > Reader.left()) return false;
    if ((TCP_OPTIONS >> type) & 1) {
      if (feedback.has(type) || size != optionSize(type)) return false;
      feedback.add(type);
    }
    if (type == OptionType.Sn) {
      feedback.sn = (feedback.sn << 2) | (load8(Reader.at) >> 6);
      feedback.snBits += 2;
    }
    Reader.at += size;
  }
  if (Reader.failed || feedback.ackType > u8(AckType.StaticNack)) return false;
  if (feedback.has(OptionType.Sn) && feedback.has(OptionType.SnNotValid)) return false;
  feedback.add(OptionType.Crc);
  return crc == crcWithout(crcAt, data, Reader.end);
}

/** Reads the data that fills the Reader, and zeroes its CRC fields. False if it is not valid. */
export function readFeedback(feedback: Feedback, largeCids: bool): bool {
  const data = Reader.at;
  feedback.clear();
  feedback.cid = u16(readFeedbackCid(largeCids));
  if (Reader.left() == 1) {
    feedback.sn = Reader.read8();
    feedback.snBits = u8(FEEDBACK_1_BITS);
    return true;
  }
  const word = Reader.read16();
  feedback.ackType = u8(word >> 14);
  feedback.mode = u8((word >> 12) & 3);
  feedback.sn = word & 0xfff;
  feedback.snBits = u8(FEEDBACK_2_BITS);

  let crc: u32 = 0;
  while (Reader.left() > 0) {
    const octet = Reader.read8();
    const type = octet >> 4;
    const size = octet & 15;
    const isKnown = type != 0 && type <= u32(OptionType.ContextMemory);
    if (size > Reader.left() || (isKnown && size != optionSize(type))) return false;
    const value = size ? load8(Reader.at) : 0;
    if (type == OptionType.Crc) {
      if (feedback.has(type) && value != crc) return false;
      crc = value;
      store8(Reader.at, 0);
    } else if (type == OptionType.Sn) {
      feedback.sn = (feedback.sn << 8) | value;
      feedback.snBits = u8(min<u32>(u32(feedback.snBits) + 8, 32));
    } else if (type == OptionType.Clock) feedback.clock = u8(value);
    else if (type == OptionType.Jitter) feedback.jitter = u8(value);
    else if (type == OptionType.Loss) feedback.loss = u8(value);
    feedback.add(type);
    Reader.at += size;
  }
  if (Reader.failed || feedback.ackType > u8(AckType.StaticNack)) return false;
  return !feedback.has(OptionType.Crc) || crc == crc8(CRC8_INITIAL, data, u32(Reader.end - data));
}
