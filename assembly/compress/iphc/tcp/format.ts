// COMPRESSED_TCP and COMPRESSED_TCP_NODELTA (RFC 2507 section 6 a and b).
import { load8, load16, store8, store16 } from "../../../base/bytes";
import { Reader, Writer } from "../../../base/cursor";
import { ipVersion } from "../../../wire/ip";
import { Tcp } from "../../../wire/tcp";
import { Change, readNumber, writeNumber } from "../../vj/format";
import { Chain } from "../chain";
import { DRAFT } from "../draft";
import { Receiver } from "../receiver";
import { mix } from "../recognition";
import { Sender } from "../sender";

/** The flags that RFC 1144 does not have. */
export const R_OCTET: u32 = 0x80;
export const OPTIONS: u32 = 0x40;
const ECN: u32 = 0x03;
/** In the word at DATA_OFFSET. */
const RESERVED: u32 = 0x0fc0;

/** How often the twice algorithm applies a packet's deltas before it gives up. */
export const MOST_APPLICATIONS: u32 = 3;

/** What a COMPRESSED_TCP header says. */
export namespace Deltas {
  export let flags: u32 = 0;
  export let sequence: u32 = 0;
  export let ack: u32 = 0;
  export let window: u32 = 0;
  export let id: u32 = 0;

  export function isSpecial(): bool {
    return (flags & Change.ECHOED) == Change.ECHOED;
  }

  /** RFC 1144's two special cases stand for the size of the data in the context's last packet. */
  export function resolve(lastDataSize: u32): void {
    if (!isSpecial()) return;
    sequence = lastDataSize;
    ack = flags & Change.ACK ? 0 : lastDataSize;
    window = 0;
  }

  /** Never 0, which stands for a header that had no deltas. */
  export function signature(): u32 {
    return mix(mix(1, (sequence << 16) | ack), id) | 1;
  }

  /**
   * No checksum covers the IP ID, so under IPv4 a lost packet is taken to have had this one's deltas
   * only if the packet before it had them too.
   */
  export function mostApplications(lastSignature: u32): u32 {
    return Chain.id == 0 || lastSignature == signature() ? MOST_APPLICATIONS : 1;
  }
}

function ecnShift(ip: usize): u32 {
  return ipVersion(ip) == 4 ? 0 : 4;
}

export function ecnOf(header: usize): u32 {
  const ip = header + Chain.ip;
  return Chain.endsWithIp() ? (load8(ip + 1) >> ecnShift(ip)) & ECN : 0;
}

export function setEcn(header: usize, ecn: u32): void {
  const ip = header + Chain.ip;
  if (Chain.endsWithIp()) store8(ip + 1, (load8(ip + 1) & ~(ECN << ecnShift(ip))) | ((ecn & ECN) << ecnShift(ip)));
}

export function reservedOf(tcp: usize): u32 {
  return (load16(tcp + Tcp.DATA_OFFSET) & RESERVED) >> 6;
}

export function setReserved(tcp: usize, reserved: u32): void {
  store16(tcp + Tcp.DATA_OFFSET, (load16(tcp + Tcp.DATA_OFFSET) & ~RESERVED) | (reserved << 6));
}

/** Urgent data goes without deltas, so the U flag is never written. */
export function writeCompressedTcp(packet: usize, sender: Sender): void {
  const tcp = packet + Chain.transport;
  const flags = Deltas.flags;
  Writer.write8(sender.cid);
  Writer.write8(flags);
  Writer.writeBytes(tcp + Tcp.CHECKSUM, 2);
  sender.writeRandom(packet, true);
  if (flags & R_OCTET) Writer.write8((reservedOf(tcp) << 2) | ecnOf(packet));
  if (!Deltas.isSpecial()) {
    if (flags & Change.WINDOW) writeNumber(Deltas.window);
    if (flags & Change.ACK) writeNumber(Deltas.ack);
    if (flags & Change.SEQUENCE) writeNumber(Deltas.sequence);
  }
  if (flags & Change.IP_ID) writeNumber(Deltas.id);
  if (flags & OPTIONS) Writer.writeBytes(tcp + Tcp.SIZE, Tcp.size(tcp) - Tcp.SIZE);
}

/** Reads what follows the CID: the deltas into Deltas, and all else into the draft. */
export function readCompressedTcp(context: Receiver): void {
  const tcp = DRAFT + Chain.transport;
  const flags = Reader.read8();
  Deltas.flags = flags;
  Reader.readBytes(tcp + Tcp.CHECKSUM, 2);
  // The packet sequence number of section 11.2. The TCP checksum finds what it would.
  if (context.hasSequence) context.sequence = u8(Reader.read16());
  context.readRandom(true);
  if (flags & R_OCTET) {
    const octet = Reader.read8();
    setReserved(tcp, octet >> 2);
    setEcn(DRAFT, octet);
  }
  const explicit = Deltas.isSpecial() ? 0 : flags;
  const control = Tcp.ACK | (flags & Change.PUSH ? Tcp.PSH : 0) | (explicit & Change.URGENT ? Tcp.URG : 0);
  store8(tcp + Tcp.FLAGS, (load8(tcp + Tcp.FLAGS) & Tcp.ECN_FLAGS) | control);
  if (explicit & Change.URGENT) store16(tcp + Tcp.URGENT_POINTER, readNumber());
  Deltas.window = explicit & Change.WINDOW ? readNumber() : 0;
  Deltas.ack = explicit & Change.ACK ? readNumber() : 0;
  Deltas.sequence = explicit & Change.SEQUENCE ? readNumber() : 0;
  Deltas.id = flags & Change.IP_ID ? readNumber() : 1;
  Deltas.resolve(context.dataSize);
  if (flags & OPTIONS) Reader.readBytes(tcp + Tcp.SIZE, Tcp.size(tcp) - Tcp.SIZE);
}

export function writeNoDelta(packet: usize, sender: Sender): void {
  const tcp = packet + Chain.transport;
  Writer.write8(sender.cid);
  sender.writeRandom(packet, false);
  Writer.writeBytes(tcp + Tcp.SEQUENCE, Tcp.size(tcp) - u32(Tcp.SEQUENCE));
}

/** Reads what follows the CID into the draft. */
export function readNoDelta(context: Receiver): void {
  const tcp = DRAFT + Chain.transport;
  context.readRandom(false);
  Reader.readBytes(tcp + Tcp.SEQUENCE, Tcp.SIZE - u32(Tcp.SEQUENCE));
  if (Tcp.size(tcp) < Tcp.SIZE) Reader.fail();
  else Reader.readBytes(tcp + Tcp.SIZE, Tcp.size(tcp) - Tcp.SIZE);
}
