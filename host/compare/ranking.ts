// Orders the results of a comparison, and picks the ones that a person should see first.

export interface Trial {
  /** By their names on the command line; `default` where the two ends choose. */
  compress: string;
  framing: string;
  /** A carrier, or `slotted` for link-layer assisted ROHC. */
  carrier: string;
  /** What to add to the command line. */
  options: string;
  packets: { sent: number; delivered: number; lost: number; wrong: number; skipped: number };
  /** `delivered` counts the IP bytes that arrived. */
  bytes: { ip: number; delivered: number; line: number };
  /** The 99th percentile of the worst voice flow; null without one. */
  voiceDelayMs: number | null;
}

export const DEFAULT: string = "default";
/** Delays this close to the best count as equal to it. */
const DELAY_FACTOR = 1.25;
/** Options are worth typing only if they save more than this. */
const COST_FACTOR = 1.01;

/** Line bytes for each byte of IP that arrives, so that losing packets is no way to win. */
function cost({ bytes }: Trial): number {
  return bytes.delivered === 0 ? Number.MAX_VALUE : bytes.line / bytes.delivered;
}

/** Cheapest first; those that delivered a wrong packet last. */
export function ranked(trials: Trial[]): Trial[] {
  return trials.toSorted((a, b) => Math.sign(a.packets.wrong) - Math.sign(b.packets.wrong) || cost(a) - cost(b));
}

/** Among those that keep voice about as prompt as any, the cheapest. SLIP has no check sequence, so it comes last. */
export function recommended(trials: Trial[]): Trial | undefined {
  const sound = trials.filter(({ packets, framing }) => packets.wrong === 0 && framing !== "slip");
  const pool = ranked(sound.length > 0 ? sound : trials);
  const least = Math.min(...pool.map(({ voiceDelayMs }) => voiceDelayMs ?? Number.POSITIVE_INFINITY));
  const prompt = pool.filter(({ voiceDelayMs }) => (voiceDelayMs ?? Number.POSITIVE_INFINITY) <= least * DELAY_FACTOR);
  const [best] = prompt;
  return best && (prompt.find((each) => each.options === "" && cost(each) <= cost(best) * COST_FACTOR) ?? best);
}

/** The best trial for each value of a key. */
export function bestBy(trials: Trial[], key: "compress" | "framing" | "carrier"): Trial[] {
  return ranked(trials).filter((trial, index, all) => all.findIndex((each) => each[key] === trial[key]) === index);
}

/** A trial for each compressor, all in plain framing where there is a choice. */
export function byCompressor(trials: Trial[]): Trial[] {
  const plain = trials.filter(({ framing }) => framing === "hdlc");
  return bestBy(plain.length > 0 ? plain : trials.filter(({ compress }) => compress !== DEFAULT), "compress");
}

/** A trial for each framing, with the best compressor that it can carry; the promptest first. */
export function byFraming(trials: Trial[]): Trial[] {
  const named = trials.filter(({ framing }) => framing !== DEFAULT);
  return bestBy(named, "framing").sort((a, b) => (a.voiceDelayMs ?? 0) - (b.voiceDelayMs ?? 0));
}
