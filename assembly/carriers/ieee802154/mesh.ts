// The mesh and broadcast headers (RFC 4944 sections 5.2 and 11).
import { Counter, Result, Setting } from "../../abi";
import { load8 } from "../../base/bytes";
import { Clock } from "../../base/clock";
import { Reader, Writer } from "../../base/cursor";
import { count, drop } from "../../base/report";
import { setting } from "../../base/settings";
import { HAS_LOWPAN, LOWPAN_BUFFERS } from "../../config";
import { Address, BROADCAST, GROUP, GROUP_BITS, hasOwnAddress, Route } from "./address";
import { Fragment } from "./fragment";
import { LONGEST_FRAME, Mac } from "./mac";

const MESH: u32 = 0x80;
const SHORT_ORIGINATOR: u32 = 0x20;
const SHORT_FINAL: u32 = 0x10;
const DEEP_HOPS: u32 = 15;
const BC0: u32 = 0x50;

/** A flood is over well within this time, and an originator cannot send 256 frames in much less. */
const FLOOD_MS: u32 = 2000;
/** Enough for the fragments of one packet, and well short of the 256 after which numbers repeat. */
const REMEMBERED: u32 = LOWPAN_BUFFERS > 4 ? 64 : 16;

/** A broadcast that has been heard. Its originator comes first. */
@unmanaged
class Heard extends Address {
  /** The sequence number, and above it the fragment's offset: some stacks number packets, not frames. */
  number: u32;
  at: u32;
}

const heard: usize = HAS_LOWPAN ? memory.data(REMEMBERED * offsetof<Heard>(), 4) : 0;
let heardCount: u32 = 0;
let broadcastNumber: u32 = 0;

/** One frame waits here to be forwarded, from its mesh header on. */
const relay: usize = HAS_LOWPAN ? memory.data(LONGEST_FRAME) : 0;
let relaySize: u32 = 0;

function writeAddress(address: Address): void {
  if (address.isShort) {
    Writer.write16(address.low);
  } else {
    Writer.write32(address.high);
    Writer.write32(address.low);
  }
}

function readAddress(address: Address, isShort: bool): void {
  if (isShort) {
    address.setShort(Reader.read16());
  } else {
    const high = Reader.read32();
    address.setExtended(high, Reader.read32());
  }
}

function writeHeader(route: Route, hops: u32): void {
  const sizes = (route.originator.isShort ? SHORT_ORIGINATOR : 0) | (route.final.isShort ? SHORT_FINAL : 0);
  Writer.write8(MESH | sizes | min(hops, DEEP_HOPS));
  if (hops >= DEEP_HOPS) Writer.write8(hops);
  writeAddress(route.originator);
  writeAddress(route.final);
}

/** Returns the hops left. */
function readHeader(route: Route): u32 {
  const first = Reader.read8();
  const hops = (first & DEEP_HOPS) == DEEP_HOPS ? Reader.read8() : first & DEEP_HOPS;
  readAddress(route.originator, (first & SHORT_ORIGINATOR) != 0);
  readAddress(route.final, (first & SHORT_FINAL) != 0);
  return hops;
}

function isGroup(address: Address): bool {
  return address.isBroadcast || (address.isShort && (address.low & ~GROUP_BITS) == GROUP && !address.isOurs);
}

function heardAt(index: u32): Heard {
  return changetype<Heard>(heard + index * offsetof<Heard>());
}

/** Reads a broadcast header, and remembers it. */
function isNewBroadcast(originator: Address): bool {
  let number = Reader.read16() & 0xff;
  if (Reader.left() > Fragment.OFFSET && Fragment.isLater(Reader.peek8()))
    number |= load8(Reader.at + Fragment.OFFSET) << 8;
  for (let index: u32 = 0; index < REMEMBERED; index++) {
    const each = heardAt(index);
    if (each.number == number && each.equals(originator) && Clock.now - each.at < FLOOD_MS) return false;
  }
  const entry = heardAt(heardCount++ % REMEMBERED);
  entry.copy(originator);
  entry.number = number;
  entry.at = Clock.now;
  return !originator.isOurs;
}

export namespace Mesh {
  export function start(firstNumber: u32): void {
    broadcastNumber = firstNumber;
    relaySize = 0;
  }

  /** Sets a frame's destination to the neighbour that leads to its final one. */
  export function chooseHop(route: Route): void {
    if (!route.destination.choose(Setting.NextHopShort, Setting.NextHopHigh, Setting.NextHopLow))
      route.destination.copy(route.final);
  }

  export function write(route: Route, hops: u32): void {
    writeHeader(route, hops);
    if (route.destination.isBroadcast) Writer.write16((BC0 << 8) | (broadcastNumber++ & 0xff));
  }

  /**
   * Reads any mesh and broadcast headers, and keeps a frame that is to go further. Returns 1 if the
   * rest of it is for us, 0 if it is not, or Result.Dropped.
   */
  export function read(route: Route): i32 {
    const start = Reader.at;
    const isMesh = (Reader.peek8() & 0xc0) == MESH;
    route.originator.copy(route.source);
    route.final.copy(route.destination);
    const hops = isMesh ? readHeader(route) : 0;
    const isNumbered = Reader.peek8() == BC0;
    if (isNumbered && !isNewBroadcast(route.originator) && !Reader.failed) return drop(Counter.DropDuplicateBroadcast);
    if (Reader.left() == 0) return drop(Counter.DropLowpanMalformed);
    if (!isMesh || route.final.isOurs || !hasOwnAddress()) return 1;

    const isFlood = isGroup(route.final);
    // Without its number, a flood could not be told from its echoes.
    const forwards = setting(Setting.MeshForwarding) != 0 && (isNumbered || !isFlood);
    const isKept = forwards && hops > 1 && relaySize == 0;
    if (isKept) {
      relaySize = u32(Reader.end - start);
      memory.copy(relay, start, relaySize);
    } else if (forwards && hops > 1) {
      drop(Counter.DropNotForwarded);
    } else if (!isFlood) {
      drop(forwards ? Counter.DropNotForwarded : Counter.DropMisdirected);
    }
    return isFlood ? 1 : isKept ? 0 : Result.Dropped;
  }

  /** The frame that waits to be forwarded: its size, or 0. It overwrites `route`. */
  export function forward(route: Route): u32 {
    if (relaySize == 0) return 0;
    Reader.open(relay, relaySize);
    relaySize = 0;
    const hops = readHeader(route);
    route.source.choose(Setting.ShortAddress, Setting.ExtendedAddressHigh, Setting.ExtendedAddressLow);
    if (isGroup(route.final)) route.destination.setShort(BROADCAST);
    else chooseHop(route);
    Mac.begin(route);
    writeHeader(route, hops - 1);
    Writer.writeBytes(Reader.at, Reader.left());
    count(Writer.failed ? Counter.DropNotForwarded : Counter.MeshForwarded, 1);
    return Writer.failed ? 0 : Mac.end();
  }
}
