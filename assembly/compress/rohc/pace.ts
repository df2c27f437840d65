import { Clock } from "../../base/clock";

/** Intervals are kept in 1/256 ms. */
const FRACTION_BITS: u32 = 8;
const LONGEST_SAMPLE_MS: u32 = 0x3fffff;
const AVERAGED_SAMPLES: u32 = 32;
const REGULAR_SAMPLES: u32 = 8;
/** A packet this many intervals late may have followed a wrap of the shortest sequence number. */
export const PAUSE_STEPS: u32 = 8;

/** How fast a flow's sequence number advances with time (RFC 3095 section 5.3.2.2.4). */
@unmanaged
export class Pace {
  lastAt: u32;
  private interval: u32;
  private samples: u16;
  /** Samples since one lay far from the mean. */
  private regularSamples: u16;

  restart(): void {
    this.lastAt = Clock.now;
    this.interval = 0;
    this.samples = 0;
    this.regularSamples = 0;
  }

  /** Notes a packet. It is a sample only if it directly follows the last, with no silence between. */
  note(isSample: bool): void {
    let sample = this.sample;
    this.lastAt = Clock.now;
    if (!isSample) return;
    if (sample >> 2 > this.interval && this.samples > 0) {
      // One late packet must not make a steady flow look slow or irregular.
      if (this.isRegular) sample = this.interval;
      this.regularSamples >>= 1;
    } else if (this.regularSamples < AVERAGED_SAMPLES) {
      this.regularSamples++;
    }
    if (this.samples < AVERAGED_SAMPLES) this.samples++;
    this.interval += i32(sample - this.interval) / i32(this.samples);
  }

  /** Notes a sample, unless `elapsedSteps` is above a limit of at least 4. */
  noteIfWithin(steps: u32): bool {
    const elapsed = Clock.now - this.lastAt;
    const longestUsual = min(this.interval >> (FRACTION_BITS - 2), LONGEST_SAMPLE_MS);
    if (this.regularSamples != AVERAGED_SAMPLES || elapsed > longestUsual) return this.noteUnusual(steps);
    // What `note` comes to for a settled pace.
    this.lastAt = Clock.now;
    this.interval += i32((elapsed << FRACTION_BITS) - this.interval) / i32(AVERAGED_SAMPLES);
    return true;
  }

  private noteUnusual(steps: u32): bool {
    if (this.elapsedSteps > steps) return false;
    this.note(true);
    return true;
  }

  private get sample(): u32 {
    return min(Clock.since(this.lastAt), LONGEST_SAMPLE_MS) << FRACTION_BITS;
  }

  get isRegular(): bool {
    return this.regularSamples >= REGULAR_SAMPLES && this.interval >> FRACTION_BITS != 0;
  }

  get isSettled(): bool {
    return this.regularSamples == AVERAGED_SAMPLES && this.isRegular;
  }

  get intervalMs(): u32 {
    return (this.interval + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS;
  }

  /** The packets that the time since the last one stands for; 0 if that is unknown. */
  get elapsedSteps(): u32 {
    if (this.interval >> FRACTION_BITS == 0) return 0;
    return (this.sample + (this.interval >> 1)) / this.interval;
  }
}
