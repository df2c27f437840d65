// Class and sequence numbers for the fragments that we send (RFC 2686).
import { CLASSES, HAS_FRAGMENTS, HAS_MULTILINK } from "../config";
import { Prefixes } from "../framing/multilink/prefixes";
import { Bundle } from "../ppp/bundle";
import { Job, jobOf } from "./job";
import { Scheduler } from "./scheduler";

/** The classes that we use, of those that the peer has. */
const USED_CLASSES: u32 = HAS_MULTILINK ? 8 : 4;
const SEQUENCES_BYTES: u32 = HAS_FRAGMENTS ? USED_CLASSES * 4 : 4;
const sequences = memory.data(SEQUENCES_BYTES, 4);

export function restartSequences(): void {
  memory.fill(sequences, 0, SEQUENCES_BYTES);
}

export function nextSequence(classNumber: u32): u32 {
  return load<u32>(sequences + classNumber * 4);
}

export function takeSequence(classNumber: u32): u32 {
  const sequence = nextSequence(classNumber);
  store<u32>(sequences + classNumber * 4, sequence + 1);
  return sequence;
}

/** On a single line, a class with this prefix that no job below is using, or NO_CLASS. */
export function freeClass(job: Job, prefix: u32): u32 {
  let taken: u32 = 0;
  for (let below: u32 = 0; below < min<u32>(job.level, CLASSES); below++) {
    if ((Scheduler.busy >> below) & 1) taken |= 1 << u32(jobOf(below).lane);
  }
  return Prefixes.find(prefix, 0, min<u32>(Bundle.peer().classes, USED_CLASSES), taken);
}
