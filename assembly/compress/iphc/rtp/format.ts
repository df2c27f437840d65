// COMPRESSED_RTP (RFC 2508 section 3.3.2) and COMPRESSED_UDP (section 3.3.3), of which RFC 3545
// section 2.1 has the general form.
import { load8, load16, store8 } from "../../../base/bytes";
import { Reader, Writer } from "../../../base/cursor";
import { Frame } from "../../../base/frame";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { Chain } from "../chain";
import { Checksum, headersChecksum } from "../checksums";
import { DRAFT } from "../draft";
import { NonTcpSender } from "../non-tcp/streams";
import { Receiver } from "../receiver";
import { closeHead } from "../sender";
import { PacketType } from "../types";
import { readDelta, writeDelta } from "./delta";

/** What a packet carries, by where COMPRESSED_UDP has each flag in its two flag octets. */
export namespace Has {
  /** F: the RTP header is rebuilt from the context. Without it, it is part of the data. */
  export const FIELDS: u32 = 0x8000;
  export const ID: u32 = 0x4000;
  export const DELTA_TIMESTAMP: u32 = 0x2000;
  export const DELTA_ID: u32 = 0x1000;
  export const MARKER: u32 = 0x80;
  export const SEQUENCE: u32 = 0x40;
  export const TIMESTAMP: u32 = 0x20;
  export const TYPE: u32 = 0x10;
  export const LIST: u32 = 0x08;
  /** In COMPRESSED_RTP alone. */
  export const DELTA_SEQUENCE: u32 = 0x10000;
}

// COMPRESSED_RTP's flags.
const M: u32 = 0x80;
const S: u32 = 0x40;
const T: u32 = 0x20;
const I: u32 = 0x10;
const MSTI: u32 = 0xf0;
const UDP_FLAGS: u32 = 0xf0f8;

/** The packet at hand. Its absolute values are in the header itself. */
export namespace Differences {
  export let isCompressedRtp: bool = false;
  export let has: u32 = 0;
  export let id: u32 = 0;
  export let sequence: u32 = 0;
  export let timestamp: u32 = 0;
  export let checksum: u32 = 0;
}

function flag(has: u32, bit: u32): u32 {
  return Differences.has & has ? bit : 0;
}

export function writeDifferential(frame: Frame, sender: NonTcpSender): void {
  const packet = frame.body;
  const udp = packet + Chain.transport;
  const rtp = packet + Chain.size;
  const isRtp = Differences.isCompressedRtp;
  const msti = flag(Has.MARKER, M) | flag(Has.DELTA_SEQUENCE, S) | flag(Has.DELTA_TIMESTAMP, T) | flag(Has.DELTA_ID, I);
  const has = Differences.has | (isRtp && msti == MSTI ? Has.LIST : 0);
  const csrcCount = has & Has.LIST ? load8(rtp) & Rtp.CSRC_COUNT : 0;
  if (sender.hasLargeCid) Writer.write8(sender.cid >> 8);
  Writer.write8(sender.cid);
  Writer.write8((!isRtp ? has >> 8 : has & Has.LIST ? MSTI : msti) | u32(sender.sequence));
  if (!isRtp && has & Has.FIELDS) Writer.write8(has);
  if (!isRtp && has & Has.LIST) Writer.write8(csrcCount);
  if (sender.checksum == Checksum.Headers) {
    Writer.write16(headersChecksum(packet + Chain.ip, udp, frame.bodySize - Chain.transport));
  } else if (sender.checksum != Checksum.None) {
    Writer.write16(load16(udp + Udp.CHECKSUM));
  }
  sender.writeRandom(packet, true);
  if (isRtp && has & Has.LIST) Writer.write8(msti | csrcCount);
  if (has & Has.DELTA_ID) writeDelta(sender.deltaId);
  if (has & Has.DELTA_SEQUENCE) writeDelta(Differences.sequence);
  if (has & Has.DELTA_TIMESTAMP) writeDelta(sender.deltaTimestamp);
  if (has & Has.ID) Writer.writeBytes(packet + Chain.id, 2);
  if (has & Has.SEQUENCE) Writer.writeBytes(rtp + Rtp.SEQUENCE, 2);
  if (has & Has.TIMESTAMP) Writer.writeBytes(rtp + Rtp.TIMESTAMP, 4);
  if (has & Has.TYPE) Writer.write8(load8(rtp + Rtp.PAYLOAD_TYPE) & ~Rtp.MARKER);
  Writer.writeBytes(rtp + Rtp.SIZE, 4 * csrcCount);
  const type = (isRtp ? PacketType.Rtp8 : PacketType.Udp8) + i32(sender.hasLargeCid);
  closeHead(frame, type, Chain.size + (has & Has.FIELDS ? Rtp.size(rtp) : 0));
}

function fromMsti(flags: u32): u32 {
  const deltas =
    (flags & S ? Has.DELTA_SEQUENCE : 0) | (flags & T ? Has.DELTA_TIMESTAMP : 0) | (flags & I ? Has.DELTA_ID : 0);
  return Has.FIELDS | (flags & M ? Has.MARKER : 0) | deltas;
}

/** Reads what follows the first flag octet: differences into Differences, absolute values into the draft. */
export function readDifferential(context: Receiver, isRtp: bool, flags: u32): void {
  const rtp = DRAFT + Chain.size;
  let has = isRtp ? fromMsti(flags) : ((flags << 8) | (flags & (Has.FIELDS >> 8) ? Reader.read8() : 0)) & UDP_FLAGS;
  let csrcCount = has & Has.LIST ? Reader.read8() & Rtp.CSRC_COUNT : 0;
  Differences.checksum = context.checksum != Checksum.None ? Reader.read16() : 0;
  context.readRandom(true);
  if (isRtp && (flags & MSTI) == MSTI) {
    const extended = Reader.read8();
    has = fromMsti(extended) | Has.LIST;
    csrcCount = extended & Rtp.CSRC_COUNT;
  }
  Differences.has = has;
  Differences.id = has & Has.DELTA_ID ? readDelta() : context.deltaId;
  Differences.sequence = has & Has.DELTA_SEQUENCE ? readDelta() : 1;
  Differences.timestamp = has & Has.DELTA_TIMESTAMP ? readDelta() : has & Has.FIELDS ? context.delta : 0;
  if (has & (Has.ID | Has.DELTA_ID) && Chain.id == 0) Reader.fail();
  if (has & Has.ID) Reader.readBytes(DRAFT + Chain.id, 2);
  if (!(has & Has.FIELDS)) return;

  if (has & Has.SEQUENCE) Reader.readBytes(rtp + Rtp.SEQUENCE, 2);
  if (has & Has.TIMESTAMP) Reader.readBytes(rtp + Rtp.TIMESTAMP, 4);
  const type = has & Has.TYPE ? Reader.read8() : load8(rtp + Rtp.PAYLOAD_TYPE);
  store8(rtp + Rtp.PAYLOAD_TYPE, (type & ~Rtp.MARKER) | (has & Has.MARKER ? Rtp.MARKER : 0));
  if (has & Has.LIST) store8(rtp, (load8(rtp) & ~Rtp.CSRC_COUNT) | csrcCount);
  Reader.readBytes(rtp + Rtp.SIZE, 4 * csrcCount);
}
