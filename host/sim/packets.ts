// The headers that a trace puts around a carrier's frames.
import { halves, word } from "../carriers/ldp/format.js";
import { IP_BYTES, UDP_BYTES } from "../carriers/numbers.js";
import { other, type Side } from "../ip/directions.js";

export const TCP_BYTES: number = 20;
/** The tunnel's ends, 198.51.100.1 and 198.51.100.2, which are reserved for examples. */
export const OUTER_ADDRESSES: readonly [number, number] = [0xc6336401, 0xc6336402];
const TCP = 6;
const UDP = 17;
const PUSH_AND_ACK = 0x5018;

function checksum(...parts: Uint8Array[]): number {
  const bytes = Buffer.concat(parts);
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) sum += ((bytes[at] ?? 0) << 8) + (bytes[at + 1] ?? 0);
  return 0xffff - (sum % 0xffff || 0xffff);
}

function addressesOf(from: Side): Buffer {
  return Buffer.concat([word(OUTER_ADDRESSES[from]), word(OUTER_ADDRESSES[other(from)])]);
}

export function inIp(from: Side, protocol: number, payload: Uint8Array): Buffer {
  const header = Buffer.concat([
    halves(0x4500, IP_BYTES + payload.length, 0, 0x4000, 0x4000 | protocol, 0),
    addressesOf(from),
  ]);
  header.writeUInt16BE(checksum(header), 10);
  return Buffer.concat([header, payload]);
}

function inTransport(from: Side, protocol: number, checksumAt: number, ...parts: Uint8Array[]): Buffer {
  const segment = Buffer.concat(parts);
  const sum = checksum(addressesOf(from), halves(protocol, segment.length), segment);
  segment.writeUInt16BE(protocol === UDP ? sum || 0xffff : sum, checksumAt);
  return inIp(from, protocol, segment);
}

export function inUdp(from: Side, port: number, payload: Uint8Array): Buffer {
  return inTransport(from, UDP, 6, halves(port, port, UDP_BYTES + payload.length, 0), payload);
}

/** Makes each side's segments of one connection, given the two ports. */
export function tcpConnection(ports: readonly [number, number]): (from: Side, payload: Uint8Array) => Buffer {
  const next: [number, number] = [1, 1];
  return (from, payload) => {
    const to = other(from);
    const header = [
      halves(ports[from], ports[to]),
      word(next[from]),
      word(next[to]),
      halves(PUSH_AND_ACK, 0xffff, 0, 0),
    ];
    next[from] += payload.length;
    return inTransport(from, TCP, 16, ...header, payload);
  };
}

/** With the padding that a short frame gets on the wire. */
export function inEthernet(from: Side, etherType: number, payload: Uint8Array): Buffer {
  const header = halves(0x0200, 0, other(from) + 1, 0x0200, 0, from + 1, etherType);
  return Buffer.concat([header, payload], Math.max(60, header.length + payload.length));
}
