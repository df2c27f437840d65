// Runs a target's scenarios through the native programs, and adds up what they print.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Flavour, linkProgram, type Program, uploadProgram, workPath } from "./build/programs.js";
import type { Scenarios } from "./scenarios.js";
import { type Scenario, scriptOf } from "./script.js";

export interface Outcome {
  counts: Record<string, number>;
  findings: string[];
}

export interface Run {
  seed: number;
  /** Inputs for each target, or packets for the whole soak. */
  count: number;
  flavour: Flavour;
}

const programs = new Map<string, Promise<Program>>();

function programFor({ preset = "full" }: Scenario, flavour: Flavour): Promise<Program> {
  const key = `${preset} ${flavour}`;
  const program = programs.get(key) ?? linkProgram(preset, flavour);
  programs.set(key, program);
  return program;
}

/** Puts the core's function in place of an address. */
function withFunctionName(text: string, program: Program): string {
  return text.replace(/(?<=at )0x[\da-f]+/, (address) => {
    const names = spawnSync("addr2line", ["-fi", "-e", program.path, address], { encoding: "utf8" }).stdout ?? "";
    return /w2c_core_(\w+)/.exec(names)?.[1] ?? address;
  });
}

function execute(program: Program, label: string, args: (string | number)[], input: string): Outcome {
  // The corpus lives as long as the program.
  const env = { ...process.env, ASAN_OPTIONS: "detect_leaks=0" };
  const { stdout, stderr, status, signal } = spawnSync(program.path, args.map(String), {
    input,
    env,
    encoding: "utf8",
  });
  const counts = Object.fromEntries(
    [...stdout.matchAll(/^(\w+) (\d+)$/gm)].map(([, name, value]) => [name, Number(value)]),
  );
  const findings: string[] = [...(stdout.match(/^finding .*/gm) ?? [])];
  if (status !== 0 && (findings.length === 0 || status !== 1 || stderr))
    findings.push(stderr.trim() || `ended by ${signal}`);
  return { counts, findings: findings.map((text) => `${label}: ${withFunctionName(text, program)}`) };
}

export function sumOf(outcomes: Outcome[]): Outcome {
  const counts: Record<string, number> = {};
  for (const [name, value] of outcomes.flatMap((outcome) => Object.entries(outcome.counts)))
    counts[name] = name.startsWith("slowest") ? Math.max(counts[name] ?? 0, value) : (counts[name] ?? 0) + value;
  return { counts, findings: outcomes.flatMap((outcome) => outcome.findings) };
}

export function runFolder(label: string): string {
  return workPath("runs", label);
}

export function emptyRunFolder(label: string): string {
  rmSync(runFolder(label), { recursive: true, force: true });
  mkdirSync(runFolder(label), { recursive: true });
  return runFolder(label);
}

export async function fuzzCore(target: string, scenarios: Scenarios, { seed, count, flavour }: Run): Promise<Outcome> {
  const share = Math.ceil(count / Object.keys(scenarios).length);
  const outcomes: Outcome[] = [];
  for (const [name, scenario] of Object.entries(scenarios)) {
    const label = `${target}/${name}`;
    const program = await programFor(scenario, flavour);
    outcomes.push(execute(program, label, ["fuzz", seed, share, emptyRunFolder(label)], scriptOf(scenario)));
  }
  return sumOf(outcomes);
}

/** Runs a file that `fuzzCore` left for each scenario: its corpus, or a finding. */
export async function replayCore(
  target: string,
  scenarios: Scenarios,
  file: string,
  flavour: Flavour,
): Promise<Outcome> {
  const outcomes: Outcome[] = [];
  for (const [name, scenario] of Object.entries(scenarios)) {
    const label = `${target}/${name}`;
    const program = await programFor(scenario, flavour);
    outcomes.push(execute(program, label, ["replay", join(runFolder(label), file)], scriptOf(scenario)));
  }
  return sumOf(outcomes);
}

export async function fuzzUpload({ seed, count }: Run): Promise<Outcome> {
  return execute(await uploadProgram(), "upload", [seed, count, emptyRunFolder("upload")], "");
}

export async function soak(name: string, scenario: Scenario, { seed, count, flavour }: Run): Promise<Outcome> {
  const { traffic: _, ...ownTraffic } = scenario;
  return execute(
    await programFor(scenario, flavour),
    name,
    ["soak", seed, count * (scenario.lengthFactor ?? 1)],
    scriptOf(ownTraffic),
  );
}

/** Of preset full's edges, how many there are and how many the last runs took; and the functions that none entered. */
export async function coverage(
  targets: Record<string, Scenarios>,
  flavour: Flavour,
): Promise<[number, number, string[]]> {
  const { owners } = await programFor({}, flavour);
  const maps = Object.entries(targets).flatMap(([target, scenarios]) =>
    Object.entries(scenarios)
      .filter(([, { preset = "full" }]) => preset === "full")
      .map(([name]) => readFileSync(join(runFolder(`${target}/${name}`), "edges"))),
  );
  const taken = owners.filter((_, edge) => maps.some((map) => map[edge]));
  const entered = new Set(taken);
  return [owners.length, taken.length, [...new Set(owners)].filter((name) => !entered.has(name))];
}
