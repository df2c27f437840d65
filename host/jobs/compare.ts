// One capture through every compressor, framing and carrier of a core.
import { closeSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../tools/errors.js";
import { inScratchFolder } from "../../tools/scratch.js";
import { Input, STANDARD_INPUT } from "../capture/input.js";
import { byCompressor, DEFAULT, ranked, recommended, type Trial } from "../compare/ranking.js";
import { VoiceFlows } from "../compare/voice.js";
import { allowedCombinations, type Combination, objectionTo } from "../core/combinations.js";
import { type BreakEven, breakEvenOf } from "../infer/break-even.js";
import { type LoopbackOptions, type LoopbackReport, loopback } from "./loopback.js";

export interface CompareOptions {
  /** The options that the user fixed. */
  given: Combination;
  /** The link for a combination. */
  linkFor: (combination: Combination) => LoopbackOptions;
  /** Also run each compressor at these loss rates. */
  lossRates?: number[] | undefined;
  onRun?: ((name: string, number: number, count: number) => void) | undefined;
}

export interface LossCurve {
  compress: string;
  /** Both are shares, from 0 to 1. */
  points: { loss: number; delivered: number }[];
}

export interface CompareReport {
  /** On the chosen carrier, best first. */
  results: Trial[];
  recommended: Trial;
  /** On other carriers, whose line bytes count other things. */
  elsewhere: Trial[];
  notApplicable: { options: string; reason: string }[];
  lossCurves: LossCurve[];
  /** For the recommended run against the same without compression; null if it saves nothing. */
  breakEven: BreakEven | null;
  warnings: string[];
}

const CHOICES = ["compress", "framing", "carrier"] as const;
const COPY_BYTES = 1 << 16;

/** The combinations that keep to what the user fixed, after the one that fixes no more. */
function candidatesFor({ given, linkFor }: CompareOptions): Combination[] {
  const agrees = (each: Combination): boolean => CHOICES.every((key) => [undefined, each[key]].includes(given[key]));
  const all = allowedCombinations(linkFor(given).core).filter(agrees);
  // Described schemes are ranked as one more compressor, and beside a built-in one only if that is fixed.
  const forms = (each: Combination): Combination[] =>
    given.scheme && each.compress === (given.compress ?? "none")
      ? [{ ...each, scheme: undefined }, each]
      : [{ ...each, scheme: undefined }];
  const allowed = all.flatMap((each) => forms({ ...given, ...each })).filter((each) => objectionTo(each) === undefined);
  const [first] = allowed;
  return allowed.length === 1 && first ? [first] : [{ ...given, carrier: first?.carrier ?? given.carrier }, ...allowed];
}

function optionsText(combination: Combination): string {
  const named = CHOICES.filter((key) => combination[key] !== undefined && combination[key] !== "serial");
  const files = new Set(combination.scheme?.map(({ place }) => `--scheme ${place.file}`));
  return [...named.map((key) => `--${key} ${combination[key]}`), ...files].join(" ");
}

function trialOf(combination: Combination, { packets, bytes, flows }: LoopbackReport, voice: VoiceFlows): Trial {
  const { compress = DEFAULT, framing = DEFAULT, carrier = "serial" } = combination;
  const classes = compress === DEFAULT ? [] : (combination.scheme ?? []).map(({ name }) => name);
  return {
    compress: [...(compress === "none" && classes.length > 0 ? [] : [compress]), ...classes].join("+"),
    framing,
    carrier: compress === "lla" ? "slotted" : carrier,
    options: optionsText(combination),
    packets,
    bytes: { ...bytes, delivered: flows.reduce((sum, flow) => sum + flow.bytes.delivered, 0) },
    voiceDelayMs: voice.delayIn(flows),
  };
}

function compareFile(path: string, options: CompareOptions): CompareReport {
  const { given, linkFor, lossRates = [], onRun } = options;
  const { core, settings } = linkFor(given);
  const voice = new VoiceFlows(path, { core, settings });
  const candidates = candidatesFor(options);
  const trials = new Map<Trial, Combination>();
  const notApplicable: CompareReport["notApplicable"] = [];
  let warnings: string[] = [];
  for (const [index, combination] of candidates.entries()) {
    onRun?.(optionsText(combination) || DEFAULT, index + 1, candidates.length);
    try {
      const report = loopback(path, linkFor(combination));
      if (index === 0) warnings = report.warnings;
      if (index > 0 && report.packets.sent === 0) throw new InputError(report.warnings.join("; "));
      trials.set(trialOf(combination, report, voice), combination);
    } catch (error) {
      if (index === 0 || !(error instanceof InputError)) throw error;
      notApplicable.push({ options: optionsText(combination), reason: error.message.replace(`${path}: `, "") });
    }
  }
  const all = [...trials.keys()];
  const results = ranked(all.filter(({ carrier }) => carrier === all[0]?.carrier));
  const lossCurves = (lossRates.length === 0 ? [] : byCompressor(results)).map((trial, index, curves) => {
    onRun?.(`${trial.compress} under loss`, index + 1, curves.length);
    const link = linkFor(trials.get(trial) ?? given);
    const points = lossRates.map((loss) => {
      const { sent, delivered } = loopback(path, { ...link, line: { ...link.line, loss } }).packets;
      return { loss, delivered: delivered / sent };
    });
    return { compress: trial.compress, points };
  });
  const elsewhere = ranked(all.filter((trial) => !results.includes(trial)));
  const best = recommended(results) as Trial;
  const plain = { ...trials.get(best), compress: "none", scheme: undefined };
  const isSerial = best.carrier === "serial" && objectionTo(plain) === undefined;
  const link = isSerial ? linkFor(plain) : undefined;
  const breakEven = link ? breakEvenOf(best, loopback(path, link), link.line) : null;
  return { results, recommended: best, elsewhere, notApplicable, lossCurves, breakEven, warnings };
}

function copy(input: Input, path: string): void {
  const descriptor = openSync(path, "w");
  try {
    const chunk = Buffer.allocUnsafe(COPY_BYTES);
    for (let size = input.fill(chunk); size > 0; size = input.fill(chunk))
      writeFileSync(descriptor, chunk.subarray(0, size));
  } finally {
    closeSync(descriptor);
  }
}

/** Runs `loopback` once for each combination. A pipe can be read only once, so it is copied first. */
export function compare(path: string, options: CompareOptions): CompareReport {
  const input = new Input(path);
  try {
    if (path !== STANDARD_INPUT && input.size !== undefined) return compareFile(path, options);
    return inScratchFolder((folder) => {
      const copyPath = join(folder, "capture");
      copy(input, copyPath);
      try {
        return compareFile(copyPath, options);
      } catch (error) {
        throw error instanceof InputError ? new InputError(error.message.replace(copyPath, input.name)) : error;
      }
    });
  } finally {
    input.close();
  }
}
