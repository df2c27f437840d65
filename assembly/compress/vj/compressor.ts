// RFC 1144 section 3.2.3.
import { Protocol } from "../../abi";
import { equalBytes, load8, load16, load32, store8, store16 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { Frame, HEAD_BYTES } from "../../base/frame";
import { IpProtocol } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Tcp } from "../../wire/tcp";
import { Change, NO_SLOT, Slot, slotAt, TABLE_BYTES, writeNumber } from "./format";

const INCOMPRESSIBLE: u32 = 0x100;

const slots = memory.data(TABLE_BYTES, 4);
let slotCount: u32 = 0;
let omitsSlot: bool = false;
let lastSent: u32 = NO_SLOT;
let uses: u32 = 0;

export function startCompressor(count: u32, mayOmitSlot: bool): void {
  slotCount = count;
  omitsSlot = mayOmitSlot;
  refreshConnections();
}

export function refreshConnections(): void {
  memory.fill(slots, 0, TABLE_BYTES);
  lastSent = NO_SLOT;
  uses = 0;
}

function isSameConnection(slot: Slot, ip: usize, tcp: usize): bool {
  return (
    slot.headerSize != 0 &&
    load<u32>(slot.tcp + Tcp.PORTS) == load<u32>(tcp + Tcp.PORTS) &&
    equalBytes(slot.ip + Ipv4.ADDRESSES, ip + Ipv4.ADDRESSES, Ipv4.ADDRESSES_SIZE)
  );
}

/** The connection's slot, or else the least recently used one, emptied. */
function findSlot(ip: usize, tcp: usize): u32 {
  if (lastSent != NO_SLOT && isSameConnection(slotAt(slots, lastSent), ip, tcp)) return lastSent;
  let oldest: u32 = 0;
  for (let index: u32 = 0; index < slotCount; index++) {
    const slot = slotAt(slots, index);
    if (isSameConnection(slot, ip, tcp)) return index;
    if (uses - slot.lastUsed > uses - slotAt(slots, oldest).lastUsed) oldest = index;
  }
  slotAt(slots, oldest).headerSize = 0;
  return oldest;
}

/** Whether all that a compressed packet cannot carry is as before. That includes TCP's ECN flags. */
function keepsConstants(slot: Slot, ip: usize, tcp: usize, headerSize: u32): bool {
  const old = slot.ip;
  const oldTcp = slot.tcp;
  return (
    slot.headerSize == headerSize &&
    load<u16>(old) == load<u16>(ip) &&
    load<u32>(old + Ipv4.FLAGS) == load<u32>(ip + Ipv4.FLAGS) &&
    ((load16(oldTcp + Tcp.DATA_OFFSET) ^ load16(tcp + Tcp.DATA_OFFSET)) & ~(Tcp.PSH | Tcp.URG)) == 0 &&
    equalBytes(old + Ipv4.SIZE, ip + Ipv4.SIZE, Ipv4.size(ip) - Ipv4.SIZE) &&
    equalBytes(oldTcp + Tcp.SIZE, tcp + Tcp.SIZE, Tcp.size(tcp) - Tcp.SIZE)
  );
}

/** Writes the urgent pointer and TCP's deltas, and returns their change mask. */
function writeTcpChanges(slot: Slot, tcp: usize, dataSize: u32): u32 {
  const old = slot.tcp;
  const window = (load16(tcp + Tcp.WINDOW) - load16(old + Tcp.WINDOW)) & 0xffff;
  const ack = load32(tcp + Tcp.ACKNOWLEDGMENT) - load32(old + Tcp.ACKNOWLEDGMENT);
  const sequence = load32(tcp + Tcp.SEQUENCE) - load32(old + Tcp.SEQUENCE);
  const urgent = load16(tcp + Tcp.URGENT_POINTER);
  if ((ack | sequence) > 0xffff) return INCOMPRESSIBLE;

  let changes = (window ? Change.WINDOW : 0) | (ack ? Change.ACK : 0) | (sequence ? Change.SEQUENCE : 0);
  if (load8(tcp + Tcp.FLAGS) & Tcp.URG) changes |= Change.URGENT;
  else if (urgent != load16(old + Tcp.URGENT_POINTER)) return INCOMPRESSIBLE;
  if ((changes & Change.ECHOED) == Change.ECHOED) return INCOMPRESSIBLE;
  // A retransmission or a duplicate ack: the peer may have lost its state (section 4.2).
  if (changes == 0 && (dataSize == 0 || slot.lastDataSize != 0)) return INCOMPRESSIBLE;

  // The special cases leave the saved URG flag as it is, so they cannot follow urgent data.
  if (sequence == slot.lastDataSize && !(load8(old + Tcp.FLAGS) & Tcp.URG)) {
    if (changes == Change.SEQUENCE) return Change.UNIDIRECTIONAL;
    if (changes == (Change.SEQUENCE | Change.ACK) && ack == sequence) return Change.ECHOED;
  }
  if (changes & Change.URGENT) writeNumber(urgent);
  if (window) writeNumber(window);
  if (ack) writeNumber(ack);
  if (sequence) writeNumber(sequence);
  return changes;
}

function writeCompressed(frame: Frame, index: u32, tcp: usize, headerSize: u32): bool {
  const slot = slotAt(slots, index);
  const ip = frame.body;
  if (!keepsConstants(slot, ip, tcp, headerSize)) return false;
  const namesSlot = index != lastSent || !omitsSlot;
  const checksumAt = frame.head + (namesSlot ? 2 : 1);
  Writer.open(checksumAt + 2, HEAD_BYTES - 4);
  let changes = writeTcpChanges(slot, tcp, frame.bodySize - headerSize);
  if (changes == INCOMPRESSIBLE) return false;

  const id = (load16(ip + Ipv4.ID) - load16(slot.ip + Ipv4.ID)) & 0xffff;
  if (id != 1) {
    changes |= Change.IP_ID;
    writeNumber(id);
  }
  if (load8(tcp + Tcp.FLAGS) & Tcp.PSH) changes |= Change.PUSH;
  if (namesSlot) store16(frame.head, ((changes | Change.CONNECTION) << 8) | index);
  else store8(frame.head, changes);
  store<u16>(checksumAt, load<u16>(tcp + Tcp.CHECKSUM));
  frame.replaceHeader(Protocol.VjCompressed, u32(Writer.at - frame.head), headerSize);
  return true;
}

/** `takesOptions` is false where another scheme does better on TCP timestamps, which defeat VJ. */
export function compressTcp(frame: Frame, takesOptions: bool): bool {
  const ip = frame.body;
  if (frame.protocol != Protocol.Ipv4 || load8(ip + Ipv4.PROTOCOL) != IpProtocol.Tcp) return false;
  if (slotCount == 0 || !Ipv4.isInferable(ip, frame.bodySize)) return false;
  const tcp = ip + Ipv4.size(ip);
  if (!Tcp.isWhole(tcp, frame.bodySize - Ipv4.size(ip))) return false;
  if ((load8(tcp + Tcp.FLAGS) & (Tcp.SYN | Tcp.FIN | Tcp.RST | Tcp.ACK)) != Tcp.ACK) return false;
  if (!takesOptions && Tcp.size(tcp) > Tcp.SIZE) return false;

  const headerSize = Ipv4.size(ip) + Tcp.size(tcp);
  const index = findSlot(ip, tcp);
  const isCompressed = writeCompressed(frame, index, tcp, headerSize);
  const slot = slotAt(slots, index);
  slot.save(ip, headerSize);
  slot.lastUsed = ++uses;
  lastSent = index;
  if (!isCompressed) {
    store8(ip + Ipv4.PROTOCOL, index);
    frame.protocol = Protocol.VjUncompressed;
  }
  return true;
}
