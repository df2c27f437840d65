// Builds the native programs, and keeps them under a hash of all that went into them.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cLibrary, wamrLibrary } from "../../tools/c/library.js";
import { readDescriptions } from "../../tools/language/index.js";
import { findPreset, type Preset, withDescriptions } from "../../tools/presets.js";
import { projectPath, projectText } from "../../tools/project.js";
import { coreFor } from "../../tools/wasm/store.js";
import { instrument } from "./edges.js";
import { checkedCore } from "./guards.js";

/** `quick` is `checked` without optimisation, for short runs. `sanitized` is the library as it ships. */
export type Flavour = "checked" | "quick" | "sanitized";

export interface Program {
  path: string;
  /** The function that each edge counter is in. */
  owners: string[];
}

const SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
const FLAGS: Record<Flavour, string[]> = {
  checked: ["-O2", "-DWATCHED=1"],
  quick: ["-O0", "-DWATCHED=1"],
  sanitized: ["-O0", "-DWATCHED=0", ...SANITIZERS],
};
const COMMON_FLAGS = ["-std=gnu11", "-g1", "-no-pie", "-fno-pie", "-DTL_TRAP_HANDLER=on_trap"];
const NATIVE = projectPath("fuzz", "native");
const ENGINE = ["engine.c", "case.c", "mutate.c"];
const LINK = ["main.c", "watch.c", "scenario.c", "pair.c", "flows.c", "record.c", "link.c", "mend.c", "soak.c"];
const CORE_SOURCES = ["assembly", "tools", "fuzz/build", "boards/runtime", "examples/schemes"];
/** `full` gets these, so that one build serves every scheme. */
export const DESCRIBED: readonly string[] = ["rtp", "tcp", "coap"];

export function workPath(...parts: string[]): string {
  return projectPath("node_modules", ".cache", "thinlink-fuzz", ...parts);
}

function hashOf(folders: string[], ...texts: string[]): string {
  const hash = createHash("sha256").update(texts.join());
  for (const folder of folders) {
    const names = readdirSync(projectPath(folder), { recursive: true, encoding: "utf8" });
    for (const name of names.filter((each) => /\.\w+$/.test(each)).sort()) hash.update(projectText(join(folder, name)));
  }
  return hash.digest("hex").slice(0, 16);
}

/** The folder that `fill` makes, once for each hash. Those of older sources go. */
async function kept(name: string, hash: string, fill: (folder: string) => unknown): Promise<string> {
  const folder = workPath("builds", name, hash);
  if (existsSync(folder)) return folder;
  rmSync(workPath("builds", name), { recursive: true, force: true });
  mkdirSync(`${folder}.partial`, { recursive: true });
  await fill(`${folder}.partial`);
  renameSync(`${folder}.partial`, folder);
  return folder;
}

function gcc(folder: string, ...args: string[]): void {
  execFileSync("gcc", [...COMMON_FLAGS, `-I${NATIVE}`, ...args], { cwd: folder, stdio: ["ignore", 2, 2] });
}

function presetNamed(name: string): Preset {
  const described = DESCRIBED.flatMap((each) => readDescriptions(projectPath("examples", "schemes", `${each}.sc`)));
  return name === "full" ? withDescriptions(name, described) : findPreset(name);
}

async function writeLibrary(folder: string, preset: Preset, isChecked: boolean): Promise<void> {
  const { wasm, guardNames } = isChecked ? await checkedCore(preset) : { wasm: await coreFor(preset), guardNames: [] };
  const { "thinlink.c": library = "", "thinlink.h": header = "" } = cLibrary(preset, wasm);
  const { code, owners } = isChecked ? instrument(library) : { code: library, owners: [] };
  const names = [...guardNames, ""].map((name) => JSON.stringify(name)).join(",\n");
  writeFileSync(join(folder, "thinlink.c"), code);
  writeFileSync(join(folder, "thinlink.h"), header);
  writeFileSync(
    join(folder, "built.h"),
    `#define EDGE_COUNT ${owners.length}\n#define GUARD_NAMES ${names.replaceAll("\n", " ")}\n`,
  );
  writeFileSync(join(folder, "owners.json"), JSON.stringify(owners));
}

/** The fuzzer and the soak test around one preset's core. */
export async function linkProgram(presetName: string, flavour: Flavour): Promise<Program> {
  const isChecked = flavour !== "sanitized";
  const coreHash = hashOf(CORE_SOURCES, projectText("asconfig.json"));
  const library = await kept(`${presetName}-${isChecked ? "guarded" : "plain"}-c`, coreHash, (folder) =>
    writeLibrary(folder, presetNamed(presetName), isChecked),
  );
  const flags = [...FLAGS[flavour], `-I${library}`];
  const headers = ["accesses.h", "watch.h"].map((name) => projectText(`fuzz/native/${name}`));
  const object = await kept(`${presetName}-${flavour}-core`, hashOf([], coreHash, ...headers), (folder) =>
    // -O2 would take twice as long over the core, for little.
    gcc(folder, ...flags, ...(flavour === "checked" ? ["-O1"] : []), "-c", join(library, "thinlink.c")),
  );
  const program = await kept(`${presetName}-${flavour}`, hashOf(["fuzz/native"], coreHash), (folder) =>
    gcc(
      folder,
      ...flags,
      "-Wall",
      "-Wextra",
      ...[...ENGINE, ...LINK].map((name) => join(NATIVE, name)),
      join(object, "thinlink.o"),
      "-o",
      "fuzz",
    ),
  );
  return { path: join(program, "fuzz"), owners: JSON.parse(readFileSync(join(library, "owners.json"), "utf8")) };
}

/** The fuzzer around the firmware's request reader and blob upload, always under the sanitizers. */
export async function uploadProgram(): Promise<Program> {
  const abiHeader = wamrLibrary(findPreset("tiny"))["thinlink.h"] ?? "";
  const firmware = ["service.c", "upload.c", "crc.c"].map((name) => projectPath("boards", "firmware", name));
  const defines = ["RING_INPUT_BYTES=64", "RING_OUTPUT_BYTES=128", "FIRMWARE_HAS_SLOTS=1", 'FIRMWARE_NAMES="fuzz"'];
  const includes = [".", ...["boards", "boards/firmware", "fuzz/native/board"].map((each) => projectPath(each))];
  const flags = ["-O1", ...SANITIZERS, ...defines.map((each) => `-D${each}`), ...includes.map((each) => `-I${each}`)];
  const program = await kept("upload", hashOf(["fuzz/native", "boards/firmware"], abiHeader), (folder) => {
    writeFileSync(join(folder, "thinlink.h"), abiHeader);
    writeFileSync(join(folder, "built.h"), "#define EDGE_COUNT 2048\n");
    gcc(folder, ...flags, "-fsanitize-coverage=trace-pc", "-r", ...firmware.slice(0, 2), "-o", "firmware.o");
    const sources = [...ENGINE, "board/upload.c"].map((name) => join(NATIVE, name));
    gcc(folder, ...flags, "-Wall", "-Wextra", ...sources, ...firmware.slice(2), "firmware.o", "-o", "fuzz");
  });
  return { path: join(program, "fuzz"), owners: [] };
}
