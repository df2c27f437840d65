export interface DelaySummary {
  mean: number;
  p50: number;
  p99: number;
  max: number;
}

/** Buckets grow by this factor, so a percentile is at most 0.5% too high. */
const GROWTH = 1.005;

function inMilliseconds(microseconds: number): number {
  return Math.round(microseconds / 10) / 100;
}

/** A histogram of delays in microseconds, whose size does not grow with their number. */
export class Delays {
  private readonly buckets = new Map<number, number>();
  private count = 0;
  private sum = 0;
  private longest = 0;

  add(delay: number): void {
    const bucket = Math.ceil(Math.log(Math.max(delay, 1)) / Math.log(GROWTH));
    this.buckets.set(bucket, (this.buckets.get(bucket) ?? 0) + 1);
    this.count++;
    this.sum += delay;
    this.longest = Math.max(this.longest, delay);
  }

  private percentile(share: number): number {
    let seen = 0;
    for (const [bucket, count] of [...this.buckets].sort(([a], [b]) => a - b)) {
      seen += count;
      if (seen >= share * this.count) return Math.min(GROWTH ** bucket, this.longest);
    }
    return 0;
  }

  /** In milliseconds. */
  summary(): DelaySummary {
    return {
      mean: inMilliseconds(this.sum / Math.max(this.count, 1)),
      p50: inMilliseconds(this.percentile(0.5)),
      p99: inMilliseconds(this.percentile(0.99)),
      max: inMilliseconds(this.longest),
    };
  }
}
