// On a bundle, order holds only within a lane: a class of fragments or, under link balancing, a line.

import { Balance, Framing, Setting } from "../abi";
import { Clock } from "../base/clock";
import { Ring, sizeOfRecord, tagOfRecord } from "../base/ring";
import { isBundle, setting } from "../base/settings";
import { CONTEXT_COUNT, forbidsOvertaking, NO_CONTEXT } from "../compress/overtaking";
import { HAS_BUNDLES } from "../config";
import { Bundle } from "../ppp/bundle";
import { lineIndex } from "../ppp/line";
import { Mpls } from "../wire/mpls";
import { flowHash } from "./classifier";
import { Job } from "./job";

/** Where a compressor's context last sent a packet. */
@unmanaged
class Use {
  at: u32;
  /** Plus one. */
  lane: u32;
}

const USES_BYTES: u32 = HAS_BUNDLES ? CONTEXT_COUNT * offsetof<Use>() : 4;
const uses = memory.data(USES_BYTES, 4);

function useOf(job: Job): Use {
  return changetype<Use>(uses + u32(job.context) * offsetof<Use>());
}

/** A flow moves only while its own line is out of the bundle. */
function lineOf(packet: usize): u32 {
  const labels = Mpls.ipOffset(tagOfRecord(packet), packet, sizeOfRecord(packet));
  const hash = forbidsOvertaking() ? 0 : flowHash(packet + labels, sizeOfRecord(packet) - labels) >> 16;
  const home = (hash * setting(Setting.Lines)) >> 16;
  const later = Bundle.members >> home;
  return later != 0 ? home + ctz(later) : ctz(Bundle.members);
}

export namespace Lanes {
  export function forget(): void {
    memory.fill(uses, 0, USES_BYTES);
  }

  export function areLines(): bool {
    return isBundle() && (Bundle.framing == Framing.Hdlc || Bundle.peer().balance == Balance.NoHeaders);
  }

  /** The lane of a level's next packet on the line at hand. */
  export function forLevel(level: u32): u32 {
    if (areLines()) return lineIndex();
    return forbidsOvertaking() ? 0 : min(level, u32(Bundle.peer().classes) - 1);
  }

  /** The oldest packet of a queue whose flow belongs to the line at hand, or 0. */
  export function firstForLine(queue: Ring): usize {
    let packet = queue.first;
    while (packet != 0 && lineOf(packet) != lineIndex()) packet = queue.after(packet);
    return packet;
  }

  export function noteSent(job: Job): void {
    useOf(job).at = Clock.now;
    useOf(job).lane = u32(job.lane) + 1;
  }

  /** Milliseconds until the last packet of the job's context, which took another lane, must have arrived. */
  export function waitOf(job: Job): u32 {
    const use = useOf(job);
    if (job.context == NO_CONTEXT || use.lane == 0 || use.lane == u32(job.lane) + 1) return 0;
    return Clock.left(use.at, setting(Setting.ReorderMs));
  }
}
