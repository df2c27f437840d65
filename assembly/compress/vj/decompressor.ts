// RFC 1144 section 3.2.4.
import { Counter } from "../../abi";
import { load8, load16, load32, store8, store16, store32 } from "../../base/bytes";
import { Reader } from "../../base/cursor";
import { Output } from "../../base/frame";
import { drop } from "../../base/report";
import { MAX_PACKET, VJ_SLOTS } from "../../config";
import { IpProtocol, packetVersion } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Tcp } from "../../wire/tcp";
import { Change, NO_SLOT, readNumber, slotAt, TABLE_BYTES } from "./format";

const slots = memory.data(TABLE_BYTES, 4);
/** NO_SLOT is the RFC's toss flag. */
let lastReceived: u32 = NO_SLOT;

export function startDecompressor(): void {
  memory.fill(slots, 0, TABLE_BYTES);
  toss();
}

/** After a damaged frame, a packet that does not name its slot may belong to any connection. */
export function toss(): void {
  lastReceived = NO_SLOT;
}

function refuse(): i32 {
  toss();
  return drop(Counter.DropVjMalformed);
}

export function restoreUncompressed(ip: usize, size: u32): i32 {
  if (packetVersion(ip, size) != 4) return refuse();
  const index = load8(ip + Ipv4.PROTOCOL);
  const ipSize = Ipv4.size(ip);
  if (index >= VJ_SLOTS || ipSize < Ipv4.SIZE || ipSize > size) return refuse();
  if (!Tcp.isWhole(ip + ipSize, size - ipSize)) return refuse();
  store8(ip + Ipv4.PROTOCOL, IpProtocol.Tcp);
  slotAt(slots, index).save(ip, ipSize + Tcp.size(ip + ipSize));
  lastReceived = index;
  Output.at = ip;
  return size;
}

export function restoreCompressed(data: usize, size: u32): i32 {
  Reader.open(data, size);
  const changes = Reader.read8();
  let index = lastReceived;
  if (changes & Change.CONNECTION) index = Reader.read8();
  else if (index == NO_SLOT) return drop(Counter.DropVjTossed);
  if (index >= VJ_SLOTS) return refuse();
  const slot = slotAt(slots, index);
  if (slot.headerSize == 0) return refuse();

  const ip = slot.ip;
  const tcp = slot.tcp;
  const checksum = Reader.read16();
  let flags = (load8(tcp + Tcp.FLAGS) & ~Tcp.PSH) | (changes & Change.PUSH ? Tcp.PSH : 0);
  let urgent = load16(tcp + Tcp.URGENT_POINTER);
  let window: u32 = 0;
  let ack: u32 = 0;
  let sequence: u32 = 0;
  if ((changes & Change.ECHOED) == Change.ECHOED) {
    sequence = slot.lastDataSize;
    if (!(changes & Change.ACK)) ack = sequence;
  } else {
    flags = (flags & ~Tcp.URG) | (changes & Change.URGENT ? Tcp.URG : 0);
    if (changes & Change.URGENT) urgent = readNumber();
    if (changes & Change.WINDOW) window = readNumber();
    if (changes & Change.ACK) ack = readNumber();
    if (changes & Change.SEQUENCE) sequence = readNumber();
  }
  const id = changes & Change.IP_ID ? readNumber() : 1;
  const total = slot.headerSize + Reader.left();
  if (Reader.failed || total > MAX_PACKET) return refuse();

  store32(tcp + Tcp.SEQUENCE, load32(tcp + Tcp.SEQUENCE) + sequence);
  store32(tcp + Tcp.ACKNOWLEDGMENT, load32(tcp + Tcp.ACKNOWLEDGMENT) + ack);
  store8(tcp + Tcp.FLAGS, flags);
  store16(tcp + Tcp.WINDOW, load16(tcp + Tcp.WINDOW) + window);
  store16(tcp + Tcp.CHECKSUM, checksum);
  store16(tcp + Tcp.URGENT_POINTER, urgent);
  store16(ip + Ipv4.ID, load16(ip + Ipv4.ID) + id);
  store16(ip + Ipv4.TOTAL_LENGTH, total);
  Ipv4.storeChecksum(ip);
  lastReceived = index;
  Output.at = Reader.at - slot.headerSize;
  memory.copy(Output.at, ip, slot.headerSize);
  return total;
}
