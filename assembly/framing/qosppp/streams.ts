// QOSPPP's streams (draft-ietf-issll-framing-ext-00 sections 2.2, 2.4 and 2.5): a protocol ID that
// stands for a protocol, an FCS size, and perhaps the IP and UDP headers of a flow.
import { Counter, Protocol, Setting } from "../../abi";
import { equalBytes, load8, load16, store16 } from "../../base/bytes";
import { Frame } from "../../base/frame";
import { drop } from "../../base/report";
import { setting } from "../../base/settings";
import { HAS_QOS, MAX_PACKET, QOS_STREAMS } from "../../config";
import { IpProtocol } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { Udp } from "../../wire/udp";

const TEMPLATE_BYTES: u32 = 48;
const template = memory.data(HAS_QOS ? TEMPLATE_BYTES : 4, 4);

/** The size of the IP and UDP headers that a stream of this protocol can leave out. */
export function headersSize(protocol: u32): u32 {
  return protocol == Protocol.Ipv4 ? Ipv4.SIZE + Udp.SIZE : protocol == Protocol.Ipv6 ? Ipv6.SIZE + Udp.SIZE : 0;
}

function isElidable(frame: Frame): bool {
  const ip = frame.body;
  const size = headersSize(frame.protocol);
  if (size == 0 || frame.bodySize <= size) return false;
  if (!Udp.lengthIsImplied(ip + size - Udp.SIZE, frame.bodySize - size + Udp.SIZE)) return false;
  if (frame.protocol == Protocol.Ipv6) {
    return load8(ip + Ipv6.NEXT_HEADER) == IpProtocol.Udp && Ipv6.lengthIsImplied(ip, frame.bodySize);
  }
  return load8(ip) == Ipv4.PLAIN && load8(ip + Ipv4.PROTOCOL) == IpProtocol.Udp && Ipv4.isInferable(ip, frame.bodySize);
}

/** Makes the frame's headers the template at hand, with what varies cleared. Returns its size, or 0. */
export function makeTemplate(frame: Frame): u32 {
  if (!isElidable(frame)) return 0;
  const size = headersSize(frame.protocol);
  const udp = template + size - Udp.SIZE;
  memory.copy(template, frame.body, size);
  store16(udp + Udp.LENGTH, 0);
  store16(udp + Udp.CHECKSUM, u32(load16(udp + Udp.CHECKSUM) != 0));
  if (frame.protocol == Protocol.Ipv6) {
    store16(template + Ipv6.PAYLOAD_LENGTH, 0);
  } else {
    store16(template + Ipv4.TOTAL_LENGTH, 0);
    store16(template + Ipv4.ID, 0);
    store16(template + Ipv4.CHECKSUM, 0);
  }
  return size;
}

/** One stream. Its template lies behind the record. */
@unmanaged
export class Stream {
  /** 0 while the stream is not in use. */
  protocol: u32;
  usedAt: u32;
  askedAt: u32;
  fcsSize: u8;
  templateSize: u8;
  identifier: u8;
  isAgreed: bool;

  get template(): usize {
    return changetype<usize>(this) + offsetof<Stream>();
  }

  /** Whether it has this protocol and the template at hand. */
  matches(protocol: u32, templateSize: u32): bool {
    return (
      this.protocol == protocol &&
      this.templateSize == templateSize &&
      equalBytes(this.template, template, templateSize)
    );
  }

  takeTemplate(size: u32): void {
    this.templateSize = u8(size);
    memory.copy(this.template, template, size);
  }

  private get hasChecksum(): bool {
    return load16(this.template + this.templateSize - Udp.SIZE + Udp.CHECKSUM) != 0;
  }

  /** The IP ID and the UDP checksum still travel, so that the packet arrives as it was. */
  elide(frame: Frame, id: u32): void {
    const size: u32 = this.templateSize;
    frame.protocol = id;
    if (size == 0) return;
    let at = frame.head;
    if (this.protocol == Protocol.Ipv4) {
      store16(at, load16(frame.body + Ipv4.ID));
      at += 2;
    }
    if (this.hasChecksum) {
      store16(at, load16(frame.body + size - Udp.SIZE + Udp.CHECKSUM));
      at += 2;
    }
    frame.replaceHeader(id, u32(at - frame.head), size);
  }

  /** Rebuilds the headers in front of the payload. Returns by how much the packet grew, or Result.Dropped. */
  restore(data: usize, size: u32): i32 {
    const headers: u32 = this.templateSize;
    if (headers == 0) return 0;
    const isIpv4 = this.protocol == Protocol.Ipv4;
    const carried: u32 = (isIpv4 ? 2 : 0) + (this.hasChecksum ? 2 : 0);
    const total = size + headers - carried;
    if (size < carried || total > MAX_PACKET) return drop(Counter.DropBadStream);
    const id = load16(data);
    const checksum = this.hasChecksum ? load16(data + carried - 2) : 0;
    const udp = data + carried - Udp.SIZE;
    const ip = data + carried - headers;
    memory.copy(ip, this.template, headers);
    store16(udp + Udp.LENGTH, size - carried + Udp.SIZE);
    store16(udp + Udp.CHECKSUM, checksum);
    if (isIpv4) {
      store16(ip + Ipv4.TOTAL_LENGTH, total);
      store16(ip + Ipv4.ID, id);
      Ipv4.storeChecksum(ip);
    } else {
      store16(ip + Ipv6.PAYLOAD_LENGTH, total - Ipv6.SIZE);
    }
    return headers - carried;
  }
}

const STREAM_BYTES: u32 = offsetof<Stream>() + TEMPLATE_BYTES;
const TABLE_BYTES: u32 = HAS_QOS ? 2 * QOS_STREAMS * STREAM_BYTES : 4;
const streams = memory.data(TABLE_BYTES, 4);

export function forgetStreams(): void {
  memory.fill(streams, 0, TABLE_BYTES);
}

export function streamId(index: u32): u32 {
  return setting(Setting.FirstStreamId) + 2 * index;
}

/** The index of a protocol ID's stream. It is QOS_STREAMS or more if the ID is no stream's. */
export function streamIndex(id: u32): u32 {
  return rotr<u32>(id - setting(Setting.FirstStreamId), 1);
}

export function sentStream(index: u32): Stream {
  return changetype<Stream>(streams + index * STREAM_BYTES);
}

export function receivedStream(index: u32): Stream {
  return sentStream(QOS_STREAMS + index);
}
