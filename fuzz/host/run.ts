// The fuzzer for the host's parsers. As native/engine.c does, it keeps each input that reaches something new.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../tools/errors.js";
import { emptyRunFolder, type Outcome, type Run } from "../runs.js";
import { Dice } from "../traffic.js";
import type { HostTarget } from "./targets.js";

const LONGEST_KEPT = 8192;
/** Of CPU time, so that a loaded machine makes no finding. */
const SLOW_MICROSECONDS = 2e6;

/** Also clears the counters. */
function hasNewCoverage(hits: Uint8Array, seen: Uint8Array): boolean {
  let isNew = false;
  for (let edge = 0; edge < hits.length; edge++) {
    const count = hits[edge] ?? 0;
    if (count === 0) continue;
    const known = seen[edge] ?? 0;
    seen[edge] = known | (count < 2 ? 1 : count < 32 ? 2 : 4);
    isNew ||= seen[edge] !== known;
  }
  hits.fill(0);
  return isNew;
}

/** What went wrong, and where. */
function faultOf(parse: (input: Buffer) => void, input: Buffer): string | undefined {
  const before = process.cpuUsage();
  try {
    parse(input);
  } catch (error) {
    if (!(error instanceof InputError)) return `${error}`.slice(0, 120).replace(/\d+/g, "N");
  }
  return process.cpuUsage(before).user > SLOW_MICROSECONDS ? "an input takes seconds" : undefined;
}

export async function fuzzHost(name: string, target: HostTarget, { seed, count }: Run): Promise<Outcome> {
  const folder = emptyRunFolder(name);
  const { countedCopy } = await import("./counted.js");
  const hits = countedCopy(target.folder, join(folder, "modules"));
  const seen = new Uint8Array(hits.length);
  const parse = await target.load(join(folder, "modules"));
  const dice = new Dice(seed);
  const corpus = target.seeds();
  const faults = new Set<string>();
  const anyKept = (): Buffer => corpus[dice.below(corpus.length)] ?? Buffer.alloc(0);
  const bringsNews = (input: Buffer): boolean => {
    const fault = faultOf(parse, input);
    if (fault && !faults.has(fault)) writeFileSync(join(folder, `finding-${faults.add(fault).size}`), input);
    return hasNewCoverage(hits, seen) && !fault;
  };

  for (const input of corpus) bringsNews(input);
  for (let done = 0; done < count; done++) {
    let input = anyKept();
    for (let changes = dice.pick(1, 1, 2, 4); changes > 0; changes--) input = target.mutate(dice, input, anyKept());
    if (bringsNews(input) && input.length <= LONGEST_KEPT) corpus.push(input);
  }
  return {
    counts: { inputs: count, kept: corpus.length, edges: hits.length, taken: seen.filter(Boolean).length },
    findings: [...faults].map((fault, index) => `${name}: finding ${index + 1} ${fault}`),
  };
}
