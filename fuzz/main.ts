// npm run fuzz and npm run soak. docs/hardening.md describes both.
import { Command, InvalidArgumentError } from "commander";
import { readPresets } from "../tools/presets.js";
import { workPath } from "./build/programs.js";
import { fuzzHost } from "./host/run.js";
import { HOST_TARGETS } from "./host/targets.js";
import { coverage, fuzzCore, fuzzUpload, type Outcome, type Run, replayCore, soak, sumOf } from "./runs.js";
import { CORE_TARGETS, type Scenarios, SOAKS } from "./scenarios.js";
import type { Scenario } from "./script.js";

interface Flags {
  seed: number;
  inputs?: number;
  packets?: number;
  quick?: boolean;
  sanitize?: boolean;
  preset?: string;
  replay?: string;
  coverage?: boolean;
}

const TEN_MILLION = 1e7;
/** These inputs cost more, so there are fewer of them than for a target in the core. */
const UPLOAD_DIVISOR = 10;
const HOST_DIVISOR = 50;
const TARGET_NAMES = [...Object.keys(CORE_TARGETS), "upload", ...Object.keys(HOST_TARGETS)];

function wholeNumber(text: string): number {
  if (!Number.isSafeInteger(Number(text)) || Number(text) < 1)
    throw new InvalidArgumentError("Expected a whole number above 0.");
  return Number(text);
}

function runOf({ seed, inputs, packets, quick, sanitize }: Flags): Run {
  return {
    seed,
    count: inputs ?? packets ?? TEN_MILLION,
    flavour: sanitize ? "sanitized" : quick ? "quick" : "checked",
  };
}

function print(name: string, { counts, findings }: Outcome): void {
  const figures = Object.entries(counts).map(([key, value]) => `${key}=${value}`);
  console.log([name.padEnd(16), ...figures, `findings=${findings.length}`].join(" "));
  for (const finding of findings) console.log(`  ${finding}`);
  if (findings.length > 0) process.exitCode = 1;
}

function unknown(name: string, known: string[]): never {
  return program.error(`there is no ${name}; choose from ${known.join(", ")}`);
}

/** A target's scenarios, or for `target/scenario` that one. */
function scenariosOf(name: string, { preset }: Flags): [string, Scenarios] {
  const [target = "", only] = name.split("/");
  const scenarios = CORE_TARGETS[target] ?? unknown(`target ${target}`, TARGET_NAMES);
  const chosen = (only === undefined ? Object.keys(scenarios) : [only]).map((each): [string, Scenario] => [
    each,
    { ...(scenarios[each] ?? unknown(`scenario ${each}`, Object.keys(scenarios))), ...(preset && { preset }) },
  ]);
  return [target, Object.fromEntries(chosen)];
}

async function fuzzOne(name: string, flags: Flags): Promise<Outcome> {
  const run = runOf(flags);
  if (flags.replay) return replayCore(...scenariosOf(name, flags), flags.replay, run.flavour);
  const divided = (divisor: number): Run => ({ ...run, count: Math.ceil(run.count / divisor) });
  if (name === "upload") return fuzzUpload(divided(UPLOAD_DIVISOR));
  const host = HOST_TARGETS[name];
  return host ? fuzzHost(name, host, divided(HOST_DIVISOR)) : fuzzCore(...scenariosOf(name, flags), run);
}

async function fuzzAll(names: string[], flags: Flags): Promise<void> {
  const presets = [...readPresets().keys()];
  if (flags.preset && !presets.includes(flags.preset)) unknown(`preset ${flags.preset}`, presets);
  if (flags.coverage) {
    const [edges, taken, unentered] = await coverage(CORE_TARGETS, runOf(flags).flavour);
    return console.log([`${taken} of ${edges} edges were taken. No run entered:`, ...unentered].join("\n  "));
  }
  const all = flags.replay ? Object.keys(CORE_TARGETS) : TARGET_NAMES;
  for (const name of names.length > 0 ? names : all) print(name, await fuzzOne(name, flags));
  if (process.exitCode) console.log(`The inputs are under ${workPath("runs")}.`);
}

async function soakAll(names: string[], flags: Flags): Promise<void> {
  const chosen = names.length > 0 ? names : Object.keys(SOAKS);
  const run = runOf(flags);
  const outcomes: Outcome[] = [];
  for (const name of chosen) {
    const scenario = SOAKS[name] ?? unknown(`scenario ${name}`, Object.keys(SOAKS));
    const outcome = await soak(name, scenario, { ...run, count: Math.ceil(run.count / chosen.length) });
    print(name, outcome);
    outcomes.push(outcome);
  }
  print("all", sumOf(outcomes));
}

// Binaryen's own handler would print its whole source.
process.prependListener("uncaughtException", (error: Error): void => {
  console.error(error.stack);
  process.exit(2);
});

const program: Command = new Command("npm run");
const command = (name: string): Command =>
  program
    .command(name)
    .option("--seed <number>", "another seed gives other inputs", wholeNumber, 1)
    .option("--quick", "build without optimisation, for a short run")
    .option("--sanitize", "use the C library as it ships, under ASan and UBSan, in place of the checked build");
command("fuzz")
  .argument("[targets...]", `default: all of ${TARGET_NAMES.join(", ")}`)
  .option("--inputs <count>", "for each target in the core; the others get fewer (default: 1e7)", wholeNumber)
  .option("--preset <name>", "a built-in preset in place of each scenario's own; it must have what they use")
  .option("--replay <file>", "run what the last run left: corpus, or finding-N for one target/scenario")
  .option("--coverage", "print what the last run of every target reached")
  .action(fuzzAll);
command("soak")
  .argument("[scenarios...]", `default: all of ${Object.keys(SOAKS).join(", ")}`)
  .option("--packets <count>", "for all scenarios together (default: 1e7)", wholeNumber)
  .action(soakAll);
await program.parseAsync();
