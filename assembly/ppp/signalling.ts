// Sets QOSPPP's streams up. The draft leaves this protocol open; docs/framing.md has its layout.
import { Protocol, Setting } from "../abi";
import { load8, load16 } from "../base/bytes";
import { Clock } from "../base/clock";
import { Writer } from "../base/cursor";
import { Frame } from "../base/frame";
import { setting } from "../base/settings";
import { QOS_STREAMS } from "../config";
import { FCS_SIZE } from "../framing/hdlc/octets";
import {
  forgetStreams,
  headersSize,
  makeTemplate,
  receivedStream,
  Stream,
  sentStream,
  streamId,
  streamIndex,
} from "../framing/qosppp/streams";
import { Ipv4 } from "../wire/ipv4";
import { beginPacket, nextIdentifier, Packet, queuePacket, sendPacket } from "./packet";

const SETUP: u32 = 1;
const ACCEPT: u32 = 2;
const REFUSE: u32 = 3;
// A Setup's data.
const ID: usize = 0;
const FCS_BYTES: usize = 1;
const PROTOCOL: usize = 2;
const TEMPLATE: u32 = 4;
/** A stream that has been idle this long may be given to another flow. */
const IDLE_MS: u32 = 10000;

let isRefused: bool = false;

export function startSignalling(): void {
  isRefused = false;
  forgetStreams();
}

/** After a Protocol-Reject (RFC 1661 section 5.7). */
export function stopSignalling(): void {
  isRefused = true;
}

function askFor(index: u32): void {
  const stream = sentStream(index);
  stream.askedAt = Clock.now;
  beginPacket(SETUP, stream.identifier, TEMPLATE + stream.templateSize);
  Writer.write8(streamId(index));
  Writer.write8(stream.fcsSize);
  Writer.write16(stream.protocol);
  Writer.writeBytes(stream.template, stream.templateSize);
  queuePacket(setting(Setting.StreamProtocol));
}

function open(index: u32, protocol: u32, templateSize: u32): void {
  const stream = sentStream(index);
  stream.protocol = protocol;
  stream.takeTemplate(templateSize);
  stream.fcsSize = u8(setting(Setting.StreamFcsBytes));
  stream.identifier = u8(nextIdentifier());
  stream.isAgreed = false;
  stream.usedAt = Clock.now;
  askFor(index);
}

function isFree(stream: Stream): bool {
  return stream.protocol == 0 || Clock.since(stream.usedAt) >= IDLE_MS;
}

/** Moves the frame into its stream, or asks for one for later packets. Returns the size of its FCS. */
export function useStream(frame: Frame, usualFcsSize: u32): u32 {
  if (isRefused) return usualFcsSize;
  const templateSize = makeTemplate(frame);
  if (templateSize == 0 && setting(Setting.StreamFcsBytes) == FCS_SIZE) return usualFcsSize;
  let free = QOS_STREAMS;
  for (let index: u32 = 0; index < QOS_STREAMS; index++) {
    const stream = sentStream(index);
    if (isFree(stream)) free = min(free, index);
    if (!stream.matches(frame.protocol, templateSize)) continue;
    stream.usedAt = Clock.now;
    if (stream.isAgreed) {
      stream.elide(frame, streamId(index));
      return stream.fcsSize;
    }
    if (Clock.since(stream.askedAt) >= setting(Setting.RestartMs)) askFor(index);
    return usualFcsSize;
  }
  if (free < QOS_STREAMS) open(free, frame.protocol, templateSize);
  return usualFcsSize;
}

function takeSetup(data: usize, size: u32): bool {
  const index = streamIndex(load8(data + ID));
  const protocol = load16(data + PROTOCOL);
  const templateSize = size - TEMPLATE;
  if (index >= QOS_STREAMS || load8(data + FCS_BYTES) > FCS_SIZE || protocol == 0 || protocol > u32(Protocol.Ipv6))
    return false;
  if (templateSize != 0 && templateSize != headersSize(protocol)) return false;
  // The header's checksum is computed over the length that it states.
  if (templateSize != 0 && protocol == Protocol.Ipv4 && load8(data + TEMPLATE) != Ipv4.PLAIN) return false;
  const stream = receivedStream(index);
  stream.protocol = protocol;
  stream.fcsSize = u8(load8(data + FCS_BYTES));
  stream.templateSize = u8(templateSize);
  memory.copy(stream.template, data + TEMPLATE, templateSize);
  return true;
}

/** False if the packet is malformed. */
export function receiveSignalling(packet: usize): bool {
  const code = Packet.code(packet);
  if (code == SETUP) {
    if (Packet.dataSize(packet) < TEMPLATE) return false;
    const isTaken = takeSetup(Packet.data(packet), Packet.dataSize(packet));
    sendPacket(
      setting(Setting.StreamProtocol),
      isTaken ? ACCEPT : REFUSE,
      Packet.identifier(packet),
      Packet.data(packet),
      1,
    );
    return true;
  }
  if ((code != ACCEPT && code != REFUSE) || Packet.dataSize(packet) == 0) return false;
  const index = streamIndex(load8(Packet.data(packet) + ID));
  if (index >= QOS_STREAMS || sentStream(index).identifier != Packet.identifier(packet)) return false;
  sentStream(index).isAgreed = code == ACCEPT;
  return true;
}
