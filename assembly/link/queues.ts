// A send queue for each class. Each record's tag is its IP version, or LABELLED.

import { Result, Status, TrafficClass } from "../abi";
import { INTERRUPTER_BYTES } from "../base/frame";
import { statusValue } from "../base/report";
import { Ring } from "../base/ring";
import { CLASSES, HAS_CLASSES, MAX_PACKET, QUEUE_BYTES, URGENT_BYTES } from "../config";
import { isLabelled } from "../wire/mpls";
import { classOfInput, inputVersion } from "./input";
import { TOP_LEVEL } from "./job";

const URGENT_STRIDE: u32 = URGENT_BYTES & ~3;
const rings = memory.data(CLASSES * offsetof<Ring>(), 4);
let reservedAt: usize = 0;
let reservedSize: u32 = 0;
let reservedLevel: u32 = 0;

/** Bit N is set if level N's queue holds a packet, and may stay set until the scheduler finds it empty. */
export namespace Queued {
  export let levels: u32 = 0;
}

export function queueOf(level: u32): Ring {
  return changetype<Ring>(rings + level * offsetof<Ring>());
}

export function initQueues(): void {
  const buffers = memory.data(TOP_LEVEL * URGENT_STRIDE + QUEUE_BYTES, 4);
  queueOf(0).init(buffers + TOP_LEVEL * URGENT_STRIDE, QUEUE_BYTES);
  for (let level: u32 = 1; level < CLASSES; level++)
    queueOf(level).init(buffers + (level - 1) * URGENT_STRIDE, URGENT_STRIDE);
}

export function isOpen(version: u32): bool {
  if (isLabelled(version)) return statusValue(Status.MplsOpen) != 0;
  return statusValue(version == 4 ? Status.Ipv4Open : Status.Ipv6Open) != 0;
}

/** The packet's class is not known yet, so it gets room in the likeliest queue that has some. */
export function reservePacket(size: u32): i32 {
  reservedSize = 0;
  if (size > MAX_PACKET) return Result.TooLong;
  for (let tried: u32 = 0; tried < CLASSES; tried++) {
    reservedLevel = size <= INTERRUPTER_BYTES ? TOP_LEVEL - tried : tried;
    reservedAt = queueOf(HAS_CLASSES ? reservedLevel : 0).reserve(size);
    if (reservedAt == 0) continue;
    reservedSize = size;
    return i32(reservedAt);
  }
  return Result.QueueFull;
}

function levelOf(trafficClass: TrafficClass, size: u32): u32 {
  if (!HAS_CLASSES || size + 4 > URGENT_STRIDE) return 0;
  if (trafficClass == TrafficClass.Auto) trafficClass = classOfInput(reservedAt, size);
  return trafficClass == TrafficClass.RealTime
    ? TOP_LEVEL
    : trafficClass == TrafficClass.Interactive
      ? TOP_LEVEL - 1
      : 0;
}

export function queueReserved(size: u32, trafficClass: TrafficClass): Result {
  if (size > reservedSize) return Result.WrongState;
  reservedSize = 0;
  const version = inputVersion(reservedAt, size);
  if (version == 0) return Result.NotIp;
  if (!isOpen(version)) return Result.LinkDown;
  if (size > statusValue(Status.Mtu)) return Result.TooLong;
  const level = levelOf(trafficClass, size);
  let at = reservedAt;
  if (HAS_CLASSES && level != reservedLevel) {
    at = queueOf(level).reserve(size);
    if (at == 0) return Result.QueueFull;
    memory.copy(at, reservedAt, size);
  }
  queueOf(level).commit(at, size, version);
  Queued.levels |= 1 << level;
  return Result.Ok;
}
