import { Frame } from "../base/frame";
import { Ring } from "../base/ring";
import { CLASSES, HAS_BUNDLES, MAX_HEADER } from "../config";
import { Framer } from "../framing/hdlc/framer";

const JOINED_BYTES: u32 = 8;

/** Only the lines of a bundle take packets out of their order. */
export function dequeue(queue: Ring, record: usize): void {
  if (HAS_BUNDLES) queue.remove(record);
  else queue.pop();
}

/** A packet that is leaving, and how far it has got. */
@unmanaged
export class Job extends Framer {
  frame: Frame;
  /** The queue that holds its bytes, and its record there; 0 if none does. */
  queue: Ring;
  record: usize;
  /** What is left of the part at hand: the frame's head, then its body. */
  at: usize;
  end: usize;
  /** The body, while the head is at hand; otherwise 0. */
  body: usize;
  bodySize: u32;
  /** The compressor's state that it relies on. */
  context: u16;
  /** Bytes that more urgent classes have sent while this one waited. */
  passedOver: u16;
  level: u8;
  /** A Framing member. */
  framing: u8;
  /** Its fragments' class or, without multilink headers, its line. */
  lane: u8;
  isStarted: bool;

  /** Points at the frame's first byte. */
  rewind(): void {
    const frame = this.frame;
    const body = frame.body;
    const headEnd = frame.head + frame.headSize;
    // A short head takes the place of the header that it stands for, and the frame goes as one part.
    const joins = frame.headSize <= JOINED_BYTES && body - this.record - JOINED_BYTES <= MAX_HEADER && this.record != 0;
    if (joins) {
      store<u32>(body - 8, load<u32>(headEnd - 8));
      store<u32>(body - 4, load<u32>(headEnd - 4));
    }
    this.at = joins ? body - frame.headSize : frame.head;
    this.end = joins ? body + frame.bodySize : headEnd;
    this.body = joins ? 0 : body;
    this.bodySize = joins ? 0 : frame.bodySize;
  }

  /** Moves on to the body once the head has gone. False if all has. */
  hasMore(): bool {
    if (this.at < this.end) return true;
    const size = this.bodySize;
    if (size == 0) return false;
    this.at = this.body;
    this.end = this.body + size;
    this.body = 0;
    this.bodySize = 0;
    return true;
  }

  /** Whether it has no more use for its frame. */
  get isInBody(): bool {
    return this.isStarted && this.body == 0 && this.record != 0;
  }

  get left(): u32 {
    return u32(this.end - this.at) + this.bodySize;
  }

  release(): void {
    if (this.record != 0) dequeue(this.queue, this.record);
    this.record = 0;
  }
}

export const NO_JOB = changetype<Job>(0);
/** Levels count from Bulk, which is 0. */
export const TOP_LEVEL: u32 = CLASSES - 1;
const jobs = memory.data(CLASSES * offsetof<Job>(), 4);

export function jobOf(level: u32): Job {
  return changetype<Job>(jobs + level * offsetof<Job>());
}
