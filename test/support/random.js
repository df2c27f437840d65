/** Options for fast-check. Seeded, so a failure repeats; set THINLINK_RUNS and THINLINK_SEED to search further. */
export function seeded(numRuns) {
  return { seed: Number(process.env.THINLINK_SEED ?? 1), numRuns: numRuns * Number(process.env.THINLINK_RUNS ?? 1) };
}

/** Cheap draws for long sequences, from a seed that fast-check chose. */
export class Dice {
  constructor(seed) {
    this.state = seed >>> 0;
  }

  word() {
    this.state = (this.state + 0x9e3779b9) >>> 0;
    const a = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
    return (b ^ (b >>> 16)) >>> 0;
  }

  below(limit) {
    return this.word() % limit;
  }

  chance(share) {
    return this.word() < share * 2 ** 32;
  }

  pick(...choices) {
    return choices[this.below(choices.length)];
  }

  bytes(size) {
    return Buffer.from(Array.from({ length: size }, () => this.word()));
  }

  /** A copy with a few bits flipped, and sometimes cut or lengthened. */
  damage(bytes) {
    const copy = Buffer.concat([bytes, this.bytes(this.chance(0.1) ? this.below(8) : 0)]);
    for (let flips = 1 + this.below(3); flips > 0 && copy.length > 0; flips--) {
      copy[this.below(Math.min(copy.length, this.pick(4, 16, 200)))] ^= this.pick(1 << this.below(8), this.below(256));
    }
    return this.chance(0.2) ? copy.subarray(0, this.below(copy.length + 1)) : copy;
  }
}
