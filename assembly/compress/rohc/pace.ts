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
    const elapsed = Clock.since(this.lastAt);
    this.lastAt = Clock.now;
    if (!isSample) return;
    let sample = min(elapsed, LONGEST_SAMPLE_MS) << FRACTION_BITS;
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
    return ((min(Clock.since(this.lastAt), LONGEST_SAMPLE_MS) << FRACTION_BITS) + (this.interval >> 1)) / this.interval;
  }
}
