// RFC 1144 section 3.2.3.
import { Protocol } from "../../abi";
import { copy20, equalBytes, load8, load16, load32, store8 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { Frame } from "../../base/frame";
import { IpProtocol } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Tcp } from "../../wire/tcp";
import { Change, NO_SLOT, putNumber, Slot, slotAt, TABLE_BYTES } from "./format";

const INCOMPRESSIBLE: u32 = 0x100;

let slotCount: u32 = 0;
let omitsSlot: bool = false;
let lastSent: u32 = NO_SLOT;
let uses: u32 = 0;

function slots(): usize {
  return memory.data(TABLE_BYTES, 4);
}

export function startCompressor(count: u32, mayOmitSlot: bool): void {
  slotCount = count;
  omitsSlot = mayOmitSlot;
  refreshConnections();
}

export function refreshConnections(): void {
  memory.fill(slots(), 0, TABLE_BYTES);
  lastSent = NO_SLOT;
  uses = 0;
}

function isSameConnection(slot: Slot, ip: usize, tcp: usize): bool {
  return (
    slot.headerSize != 0 &&
    load<u32>(slot.tcp + Tcp.PORTS) == load<u32>(tcp + Tcp.PORTS) &&
    load<u32>(slot.ip + Ipv4.ADDRESSES) == load<u32>(ip + Ipv4.ADDRESSES) &&
    load<u32>(slot.ip + Ipv4.ADDRESSES + 4) == load<u32>(ip + Ipv4.ADDRESSES + 4)
  );
}

/** The connection's slot, or else the least recently used one, emptied. */
function findSlot(ip: usize, tcp: usize): u32 {
  let oldest: u32 = 0;
  for (let index: u32 = 0; index < slotCount; index++) {
    const slot = slotAt(slots(), index);
    if (isSameConnection(slot, ip, tcp)) return index;
    if (uses - slot.lastUsed > uses - slotAt(slots(), oldest).lastUsed) oldest = index;
  }
  slotAt(slots(), oldest).headerSize = 0;
  return oldest;
}

function keepsOptions(slot: Slot, ip: usize, tcp: usize): bool {
  return (
    equalBytes(slot.ip + Ipv4.SIZE, ip + Ipv4.SIZE, Ipv4.size(ip) - Ipv4.SIZE) &&
    equalBytes(slot.tcp + Tcp.SIZE, tcp + Tcp.SIZE, Tcp.size(tcp) - Tcp.SIZE)
  );
}

/** Whether all that a compressed packet cannot carry is as before. That includes TCP's ECN flags. */
function keepsConstants(slot: Slot, ip: usize, tcp: usize, headerSize: u32): bool {
  return (
    slot.headerSize == headerSize &&
    load<u16>(slot.ip) == load<u16>(ip) &&
    load<u32>(slot.ip + Ipv4.FLAGS) == load<u32>(ip + Ipv4.FLAGS) &&
    ((load<u16>(slot.tcp + Tcp.DATA_OFFSET) ^ load<u16>(tcp + Tcp.DATA_OFFSET)) & ~((Tcp.PSH | Tcp.URG) << 8)) == 0 &&
    (headerSize == Ipv4.SIZE + Tcp.SIZE || keepsOptions(slot, ip, tcp))
  );
}

/** Writes the urgent pointer and TCP's deltas at Writer.at, and returns their change mask. */
function writeTcpChanges(slot: Slot, tcp: usize, dataSize: u32): u32 {
  const old = slot.tcp;
  const ack = load32(tcp + Tcp.ACKNOWLEDGMENT) - load32(old + Tcp.ACKNOWLEDGMENT);
  const sequence = load32(tcp + Tcp.SEQUENCE) - load32(old + Tcp.SEQUENCE);
  if ((ack | sequence) > 0xffff) return INCOMPRESSIBLE;

  let changes = (ack ? Change.ACK : 0) | (sequence ? Change.SEQUENCE : 0);
  if (load<u16>(tcp + Tcp.WINDOW) != load<u16>(old + Tcp.WINDOW)) changes |= Change.WINDOW;
  if (load8(tcp + Tcp.FLAGS) & Tcp.URG) changes |= Change.URGENT;
  else if (load<u16>(tcp + Tcp.URGENT_POINTER) != load<u16>(old + Tcp.URGENT_POINTER)) return INCOMPRESSIBLE;

  // The special cases leave the saved URG flag as it is, so they cannot follow urgent data.
  if (sequence == slot.lastDataSize && !(load8(old + Tcp.FLAGS) & Tcp.URG)) {
    if (changes == Change.SEQUENCE) return Change.UNIDIRECTIONAL;
    if (changes == (Change.SEQUENCE | Change.ACK) && ack == sequence) return Change.ECHOED;
  }
  if ((changes & Change.ECHOED) == Change.ECHOED) return INCOMPRESSIBLE;
  // A retransmission or a duplicate ack: the peer may have lost its state (section 4.2).
  if (changes == 0 && (dataSize == 0 || slot.lastDataSize != 0)) return INCOMPRESSIBLE;
  let at = Writer.at;
  if (changes & Change.URGENT) at = putNumber(at, load16(tcp + Tcp.URGENT_POINTER));
  if (changes & Change.WINDOW) at = putNumber(at, load16(tcp + Tcp.WINDOW) - load16(old + Tcp.WINDOW));
  if (ack) at = putNumber(at, ack);
  Writer.at = sequence ? putNumber(at, sequence) : at;
  return changes;
}

/** The head has room for the longest compressed header, 19 bytes. */
function writeCompressed(frame: Frame, slot: Slot, index: u32, tcp: usize): bool {
  const ip = frame.body;
  const namesSlot = index != lastSent || !omitsSlot;
  const checksumAt = frame.head + (namesSlot ? 2 : 1);
  const dataSize = frame.bodySize - slot.headerSize;
  Writer.at = checksumAt + 2;
  let changes = writeTcpChanges(slot, tcp, dataSize);
  if (changes == INCOMPRESSIBLE) return false;

  const id = (load32(ip + Ipv4.ID) - load32(slot.ip + Ipv4.ID)) >> 16;
  if (id != 1) {
    changes |= Change.IP_ID;
    Writer.at = putNumber(Writer.at, id);
  }
  if (load8(tcp + Tcp.FLAGS) & Tcp.PSH) changes |= Change.PUSH;
  store<u16>(frame.head, (index << 8) | changes | (namesSlot ? Change.CONNECTION : 0));
  store<u16>(checksumAt, load<u16>(tcp + Tcp.CHECKSUM));

  // The rest of the header is as before, or is never compared.
  slot.lastDataSize = dataSize;
  store<u32>(slot.ip + Ipv4.ID, load<u32>(ip + Ipv4.ID));
  copy20(slot.tcp, tcp);
  frame.replaceHeader(Protocol.VjCompressed, u32(Writer.at - frame.head), slot.headerSize);
  return true;
}

/** `takesOptions` is false where another scheme does better on TCP timestamps, which defeat VJ. */
export function compressTcp(frame: Frame, takesOptions: bool): bool {
  const ip = frame.body;
  if (frame.protocol != Protocol.Ipv4 || load8(ip + Ipv4.PROTOCOL) != IpProtocol.Tcp) return false;
  return slotCount != 0 && Ipv4.isInferable(ip, frame.bodySize) && compressSegment(frame, takesOptions);
}

function compressSegment(frame: Frame, takesOptions: bool): bool {
  const ip = frame.body;
  const tcp = ip + Ipv4.size(ip);
  const headerSize = Ipv4.size(ip) + Tcp.size(tcp);
  if (Tcp.size(tcp) < Tcp.SIZE || headerSize > frame.bodySize || (!takesOptions && Tcp.size(tcp) > Tcp.SIZE))
    return false;
  if ((load8(tcp + Tcp.FLAGS) & (Tcp.SYN | Tcp.FIN | Tcp.RST | Tcp.ACK)) != Tcp.ACK) return false;

  const isLast = lastSent != NO_SLOT && isSameConnection(slotAt(slots(), lastSent), ip, tcp);
  const index = isLast ? lastSent : findSlot(ip, tcp);
  const slot = slotAt(slots(), index);
  if (!(keepsConstants(slot, ip, tcp, headerSize) && writeCompressed(frame, slot, index, tcp))) {
    slot.save(ip, headerSize);
    store8(ip + Ipv4.PROTOCOL, index);
    frame.protocol = Protocol.VjUncompressed;
  }
  slot.lastUsed = ++uses;
  lastSent = index;
  return true;
}
