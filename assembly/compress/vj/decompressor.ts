// RFC 1144 section 3.2.4.
import { Counter } from "../../abi";
import { copy20, load8, load32, store8, store16, store32, swap16 } from "../../base/bytes";
import { Reader } from "../../base/cursor";
import { Output } from "../../base/frame";
import { drop } from "../../base/report";
import { MAX_PACKET, VJ_SLOTS } from "../../config";
import { IpProtocol, packetVersion } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Tcp } from "../../wire/tcp";
import { Change, NO_SLOT, slotAt, TABLE_BYTES, takeNumber } from "./format";

/** NO_SLOT is the RFC's toss flag. */
let lastReceived: u32 = NO_SLOT;

function slots(): usize {
  return memory.data(TABLE_BYTES, 4);
}

export function startDecompressor(): void {
  memory.fill(slots(), 0, TABLE_BYTES);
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
  slotAt(slots(), index).save(ip, ipSize + Tcp.size(ip + ipSize));
  lastReceived = index;
  Output.at = ip;
  return size;
}

export function restoreCompressed(data: usize, size: u32): i32 {
  const changes = size != 0 ? load8(data) : 0;
  const namesSlot = (changes & Change.CONNECTION) != 0;
  if (!namesSlot && lastReceived == NO_SLOT) return drop(Counter.DropVjTossed);
  const index = namesSlot ? load8(data + 1) : lastReceived;
  const slot = slotAt(slots(), index);
  if (index >= VJ_SLOTS || slot.headerSize == 0) return refuse();

  const tcp = slot.tcp;
  const checksumAt = data + (namesSlot ? 2 : 1);
  Reader.at = checksumAt + 2;
  let flags = (load8(tcp + Tcp.FLAGS) & ~Tcp.PSH) | (changes & Change.PUSH ? Tcp.PSH : 0);
  let urgent: u32 = load<u16>(tcp + Tcp.URGENT_POINTER);
  let window: u32 = load<u16>(tcp + Tcp.WINDOW);
  let ack: u32 = 0;
  let sequence: u32 = 0;
  if ((changes & Change.ECHOED) == Change.ECHOED) {
    sequence = slot.lastDataSize;
    if (!(changes & Change.ACK)) ack = sequence;
  } else {
    flags = (flags & ~Tcp.URG) | (changes & Change.URGENT ? Tcp.URG : 0);
    if (changes & Change.URGENT) urgent = swap16(takeNumber());
    if (changes & Change.WINDOW) window = swap16(swap16(window) + takeNumber());
    if (changes & Change.ACK) ack = takeNumber();
    if (changes & Change.SEQUENCE) sequence = takeNumber();
  }
  const id = changes & Change.IP_ID ? takeNumber() : 1;
  const dataSize = u32(data + size - Reader.at);
  const total = slot.headerSize + dataSize;
  if (dataSize > size || total > MAX_PACKET) return refuse();

  store32(tcp + Tcp.SEQUENCE, load32(tcp + Tcp.SEQUENCE) + sequence);
  store32(tcp + Tcp.ACKNOWLEDGMENT, load32(tcp + Tcp.ACKNOWLEDGMENT) + ack);
  store8(tcp + Tcp.FLAGS, flags);
  store<u16>(tcp + Tcp.WINDOW, window);
  store<u32>(tcp + Tcp.CHECKSUM, u32(load<u16>(checksumAt)) | (urgent << 16));
  store32(slot.ip + Ipv4.ID, load32(slot.ip + Ipv4.ID) + (id << 16));
  store16(slot.ip + Ipv4.TOTAL_LENGTH, total);
  Ipv4.storeChecksum(slot.ip);
  slot.lastDataSize = dataSize;
  lastReceived = index;
  Output.at = Reader.at - slot.headerSize;
  if (slot.headerSize == Ipv4.SIZE + Tcp.SIZE) {
    copy20(Output.at, slot.ip);
    copy20(Output.at + Ipv4.SIZE, tcp);
  } else {
    memory.copy(Output.at, slot.ip, slot.headerSize);
  }
  return total;
}
