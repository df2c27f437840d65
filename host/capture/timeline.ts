/** Gaps are cut to this, so that a stray timestamp cannot stall a replay or wrap the core's clock. */
const LONGEST_GAP_US = 3600e6;

/** Turns a capture's timestamps into microseconds since its first packet, never stepping back. */
export class Timeline {
  /** The capture's time at 0. It moves when the capture's clock jumps. */
  origin: number = 0;
  private latest: number | undefined;

  place(time: number): number {
    if (this.latest === undefined) this.origin = time;
    this.latest ??= 0;
    const gap = time - this.origin - this.latest;
    if (Math.abs(gap) > LONGEST_GAP_US) this.origin += gap > 0 ? gap - LONGEST_GAP_US : gap;
    this.latest = Math.max(this.latest, time - this.origin);
    return this.latest;
  }
}
