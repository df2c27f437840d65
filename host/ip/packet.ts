// What the host needs to know of an IP packet to report on it. The core does its own parsing.
import { ipv6Text } from "./address.js";
import { withoutLabels } from "./labels.js";

const TCP = 6;
const UDP = 17;
const UDP_LITE = 136;
const NAMES: Record<number, string> = {
  1: "ICMP",
  4: "IPIP",
  6: "TCP",
  17: "UDP",
  41: "IPv6",
  47: "GRE",
  50: "ESP",
  51: "AH",
  58: "ICMPv6",
  136: "UDP-Lite",
};

function view(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The size that a packet's header gives; undefined if there is no whole IP header. */
export function statedSize(bytes: Uint8Array): number | undefined {
  const packet = view(bytes);
  const version = (packet[0] ?? 0) >> 4;
  if (version === 6 && packet.length >= 40) return 40 + packet.readUInt16BE(4);
  if (version !== 4 || packet.length < 20) return undefined;
  // Segmentation offload leaves the length at zero.
  return packet.readUInt16BE(2) >= 20 ? packet.readUInt16BE(2) : packet.length;
}

/** A packet that has a whole IPv4 or IPv6 header. */
export class IpPacket {
  readonly bytes: Buffer;
  readonly isIpv4: boolean;
  readonly protocol: number;
  /** What follows the IP header; empty in a later fragment. */
  readonly segment: Buffer;

  /** `whole` may be a LabelledPacket, whose stack `bytes` leaves out. */
  constructor(readonly whole: Uint8Array) {
    const bytes = withoutLabels(whole);
    this.bytes = view(bytes);
    const first = this.bytes.readUInt8(0);
    this.isIpv4 = first >> 4 === 4;
    this.protocol = this.bytes.readUInt8(this.isIpv4 ? 9 : 6);
    const isLaterFragment = this.isIpv4 && (this.bytes.readUInt16BE(6) & 0x1fff) !== 0;
    this.segment = this.bytes.subarray(isLaterFragment ? bytes.length : this.isIpv4 ? (first & 15) * 4 : 40);
  }

  private get addresses(): Buffer {
    return this.isIpv4 ? this.bytes.subarray(12, 20) : this.bytes.subarray(8, 40);
  }

  private get isDatagram(): boolean {
    return (this.protocol === UDP || this.protocol === UDP_LITE) && this.segment.length >= 8;
  }

  private get isTcp(): boolean {
    return this.protocol === TCP && this.segment.length >= 20;
  }

  get source(): string {
    return this.addresses.toString("latin1", 0, this.addresses.length / 2);
  }

  /** The same for all packets with these addresses, protocol and ports. */
  get flowKey(): string {
    const ports = this.isDatagram || this.isTcp ? this.segment.toString("latin1", 0, 4) : "";
    return `${this.protocol} ${this.addresses.toString("latin1")}${ports}`;
  }

  get protocolName(): string {
    return NAMES[this.protocol] ?? `protocol ${this.protocol}`;
  }

  /** The source (0) or the destination (1), with its port if it has one. */
  endName(end: 0 | 1): string {
    const size = this.addresses.length / 2;
    const raw = this.addresses.subarray(end * size, (end + 1) * size);
    const address = this.isIpv4 ? raw.join(".") : ipv6Text(raw);
    if (!this.isDatagram && !this.isTcp) return address;
    return `${this.isIpv4 ? address : `[${address}]`}:${this.segment.readUInt16BE(end * 2)}`;
  }

  /** The bytes of the IP header and of the UDP or TCP header right behind it. */
  get headerSize(): number {
    const transport = this.isDatagram ? 8 : this.isTcp ? (this.segment.readUInt8(12) >> 4) * 4 : 0;
    const ip = this.isIpv4 ? (this.bytes.readUInt8(0) & 15) * 4 : 40;
    return Math.min(ip + transport, this.bytes.length);
  }

  get failsTcpChecksum(): boolean {
    if (!this.isTcp) return false;
    let sum = TCP + this.segment.length;
    for (const part of [this.addresses, this.segment]) {
      for (let at = 0; at < part.length; at += 2) sum += ((part[at] ?? 0) << 8) | (part[at + 1] ?? 0);
    }
    return sum % 0xffff !== 0;
  }
}
