// Hands received packets to the embedder.

import { Counter, Protocol, Scheme } from "../abi";
import { Output } from "../base/frame";
import { count, drop } from "../base/report";
import { Schemes } from "../compress/schemes";
import { HAS_MPLS, HAS_REVERSE, MAX_PACKET } from "../config";
import { isLabelled, Mpls } from "../wire/mpls";

let readySize: u32 = 0;
let readyAt: usize = 0;
let readyVersion: u32 = 0;

export function plainProtocol(version: u32): Protocol {
  return isLabelled(version) ? Protocol.Mpls : version == 4 ? Protocol.Ipv4 : Protocol.Ipv6;
}

export function hasUndelivered(): bool {
  return readySize != 0;
}

/**
 * Decompresses a packet in the inbox if it needs that, and holds the result for `deliver`. Returns
 * its IP version, 0 if there is nothing to deliver, or Result.Dropped.
 */
export function unpack(schemes: u32, protocol: u32, data: usize, size: u32): i32 {
  const isPlain = protocol == Protocol.Ipv4 || protocol == Protocol.Ipv6 || (HAS_MPLS && protocol == Protocol.Mpls);
  if (!isPlain) {
    const result = Schemes.decompress(schemes, protocol, data, size);
    if (result <= 0) return result;
    data = Output.at;
    size = result;
  }
  const hasStack =
    HAS_MPLS && (protocol == Protocol.Mpls || ((schemes & Scheme.Mpls) != 0 && Schemes.owner(protocol) == Scheme.Mpls));
  const version = Mpls.versionOf(hasStack, data, size);
  if (version == 0 || (isPlain && protocol != plainProtocol(version))) return drop(Counter.DropNotIp);
  if (size > MAX_PACKET) return drop(Counter.DropLongFrame);
  readyAt = data;
  readySize = size;
  if (HAS_MPLS) readyVersion = version;
  return version;
}

export function discardUndelivered(): void {
  readySize = 0;
}

/** Packets that a decompressor held back are older than the one that freed them, so they go first. */
export function deliverNext(): u32 {
  let size = HAS_REVERSE && readySize != 0 ? Schemes.release() : 0;
  if (size == 0) {
    size = readySize;
    readySize = 0;
    Output.at = readyAt;
  }
  if (HAS_MPLS && size != 0) Output.protocol = plainProtocol(readyVersion);
  if (size != 0) count(Counter.PacketsDelivered, 1);
  return size;
}
