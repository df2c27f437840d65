// Addresses a packet, and cuts it into frames.
import { Scheme, Setting } from "../../abi";
import { load16 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { setting } from "../../base/settings";
import { ADDRESS_SIZE, IDENTIFIER_SIZE, isMulticast } from "../../compress/lowpan/addresses";
import { compressHeaders, FRAG1_SIZE, FRAGMENT_UNIT, UNCOMPRESSED } from "../../compress/lowpan/compressor";
import { DESTINATION, SOURCE } from "../../compress/lowpan/iphc";
import { BROADCAST, GROUP, GROUP_BITS, outbound } from "./address";
import { Fragment } from "./fragment";
import { Mac } from "./mac";
import { Mesh } from "./mesh";

// The packet in hand, and how much of it has gone.
let packet: usize = 0;
let size: u32 = 0;
let sent: u32 = 0;
let hops: u32 = 0;
let tag: u32 = 0;

function isLinkLocal(address: usize): bool {
  return load16(address) >> 6 == 0xfe80 >> 6;
}

function chooseRoute(): void {
  const destination = packet + DESTINATION;
  // Of our two addresses, the one behind the packet's source lets that be elided.
  outbound.source.deriveFrom(packet + SOURCE + IDENTIFIER_SIZE);
  if (!outbound.source.isOurs)
    outbound.source.choose(Setting.ShortAddress, Setting.ExtendedAddressHigh, Setting.ExtendedAddressLow);
  outbound.originator.copy(outbound.source);
  if (isMulticast(destination)) {
    outbound.destination.setShort(BROADCAST);
    outbound.final.setShort(GROUP | (load16(destination + ADDRESS_SIZE - 2) & GROUP_BITS));
  } else {
    outbound.final.deriveFrom(destination + IDENTIFIER_SIZE);
    if (hops == 0 && isLinkLocal(destination)) outbound.destination.copy(outbound.final);
    else Mesh.chooseHop(outbound);
  }
  if (hops == 0) outbound.final.copy(outbound.destination);
}

/** In a mesh, a later hop may need two extended addresses where this one has short ones. */
function beginFrame(): void {
  Mac.begin(outbound);
  if (hops == 0) return;
  Writer.end -= 8 - outbound.source.size + (outbound.destination.isBroadcast ? 0 : 8 - outbound.destination.size);
  Mesh.write(outbound, hops);
}

function endFrame(): u32 {
  const end = size - sent <= Writer.left() ? size : (sent + Writer.left()) & ~(FRAGMENT_UNIT - 1);
  Writer.writeBytes(packet + sent, end - sent);
  sent = end;
  return Mac.end();
}

export namespace Sender {
  export function start(firstTag: u32): void {
    tag = firstTag;
    sent = size;
  }

  export function holdsPacket(): bool {
    return sent != size;
  }

  export function firstFrame(data: usize, dataSize: u32): u32 {
    packet = data;
    size = dataSize;
    sent = 0;
    hops = setting(Setting.MeshHops);
    chooseRoute();
    beginFrame();
    const head = Writer.at;
    if (setting(Setting.Schemes) & Scheme.Lowpan) sent = compressHeaders(packet, size, outbound.identifiers());
    else Writer.write8(UNCOMPRESSED);
    if (size - sent > Writer.left()) {
      const headSize = Writer.at - head;
      memory.copy(head + FRAG1_SIZE, head, headSize);
      Writer.at = head;
      Fragment.write(size, ++tag, 0);
      Writer.at += headSize;
    }
    return endFrame();
  }

  export function nextFrame(): u32 {
    beginFrame();
    Fragment.write(size, tag, sent);
    return endFrame();
  }
}
