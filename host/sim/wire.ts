import { createHash } from "node:crypto";
import { Queue } from "./queue.js";

export interface LineOptions {
  /** 8N1, so ten bits a byte. */
  baud: number;
  delayMs: number;
  /** The share of frames that vanish whole. */
  loss: number;
  /** The share of bits that flip. */
  ber: number;
  /** The share of frames that later ones may overtake. A serial line keeps its order. */
  reorder: number;
  /** Each of those is held back for up to this long. */
  reorderDelayMs: number;
  seed: number;
}

export const DEFAULT_LINE: LineOptions = {
  baud: 115200,
  delayMs: 0,
  loss: 0,
  ber: 0,
  reorder: 0,
  reorderDelayMs: 50,
  seed: 1,
};

/** Numbers in (0, 1), which a name and a seed decide. */
function randomStream(name: string, seed: number): () => number {
  let block: Buffer = createHash("sha512").update(`${name} ${seed}`).digest();
  let at = 0;
  return (): number => {
    if (at === block.length) {
      block = createHash("sha512").update(block).digest();
      at = 0;
    }
    at += 4;
    return (block.readUInt32LE(at - 4) + 0.5) / 2 ** 32;
  };
}

/** One direction of a simulated line: its rate, delay and faults. Times are in microseconds. */
export class Wire<Unit> {
  readonly byteTime: number;
  /** When the last byte put on it has left. */
  freeAt: number = 0;
  private readonly inFlight = new Queue<{ at: number; unit: Unit }>();
  /** The units that were held back, soonest first. */
  private readonly late: { at: number; unit: Unit }[] = [];
  private readonly nextHold: () => number;
  private readonly nextLoss: () => number;
  private readonly nextError: () => number;
  private cleanBits: number;

  constructor(
    private readonly options: LineOptions,
    name: string,
  ) {
    this.byteTime = 10e6 / options.baud;
    this.nextLoss = randomStream(`loss ${name}`, options.seed);
    this.nextHold = randomStream(`order ${name}`, options.seed);
    this.nextError = randomStream(`errors ${name}`, options.seed);
    this.cleanBits = this.drawCleanBits();
  }

  private drawCleanBits(): number {
    return this.options.ber > 0
      ? Math.floor(Math.log(this.nextError()) / Math.log1p(-this.options.ber))
      : Number.POSITIVE_INFINITY;
  }

  losesFrame(): boolean {
    return this.options.loss > 0 && this.nextLoss() < this.options.loss;
  }

  /** Flips the bits that the error rate calls for, and says whether there were any. */
  corrupt(bytes: Uint8Array): boolean {
    const isHit = this.cleanBits < bytes.length * 8;
    for (; this.cleanBits < bytes.length * 8; this.cleanBits += 1 + this.drawCleanBits()) {
      const at = this.cleanBits >> 3;
      bytes[at] = (bytes[at] ?? 0) ^ (1 << (this.cleanBits & 7));
    }
    this.cleanBits -= bytes.length * 8;
    return isHit;
  }

  /** Whether a bit error hits a frame of this size. */
  damages(size: number): boolean {
    return this.options.ber > 0 && this.corrupt(new Uint8Array(size));
  }

  /** Takes the line for some bytes, from `now` or as soon after as it is free. */
  occupy(now: number, size: number): void {
    this.freeAt = Math.max(this.freeAt, now) + size * this.byteTime;
  }

  /** Sends a unit whose last byte is the last that has taken the line. */
  launch(unit: Unit): void {
    this.inFlight.push({ at: this.freeAt + this.options.delayMs * 1000, unit });
  }

  /** As `launch`, on a path that may reorder. */
  launchLoosely(unit: Unit): void {
    const { reorder, reorderDelayMs, delayMs } = this.options;
    if (reorder === 0 || this.nextHold() >= reorder) {
      this.launch(unit);
      return;
    }
    const at = this.freeAt + (delayMs + this.nextHold() * reorderDelayMs) * 1000;
    let index = this.late.length;
    while ((this.late[index - 1]?.at ?? 0) > at) index--;
    this.late.splice(index, 0, { at, unit });
  }

  *arrivals(now: number): Generator<Unit> {
    for (let next = this.soonest; next && next.at <= now; next = this.soonest) {
      if (next === this.late[0]) this.late.shift();
      else this.inFlight.drop();
      yield next.unit;
    }
  }

  /** When it next falls free or delivers; infinity if it is idle. */
  nextEvent(now: number): number {
    return Math.min(
      this.freeAt > now ? this.freeAt : Number.POSITIVE_INFINITY,
      this.soonest?.at ?? Number.POSITIVE_INFINITY,
    );
  }

  private get soonest(): { at: number; unit: Unit } | undefined {
    const [inOrder, late] = [this.inFlight.at(0), this.late[0]];
    return late && (!inOrder || late.at < inOrder.at) ? late : inOrder;
  }
}
