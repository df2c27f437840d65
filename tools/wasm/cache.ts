// Keeps compiled cores between runs, under a hash of all that went into them. It is only a short cut:
// an entry that is damaged, or a folder that cannot be written, costs a compilation and nothing else.
import { createHash, randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { describedValues, emitTable } from "../language/index.js";
import type { Preset } from "../presets.js";
import { projectPath, projectText } from "../project.js";

const MOST_ENTRIES = 64;
const ENTRY = /^[\da-f]{64}\.core/;
const DIGEST_BYTES = 32;
/** Beside the core's sources: its options, the compiler's version, and the steps that run it. */
const BUILD_FILES = ["asconfig.json", "package.json", "dist/tools/wasm/compile.js", "dist/tools/wasm/post-link.js"];

export function folder(): string {
  const { THINLINK_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return THINLINK_CACHE || join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "thinlink");
}

function digest(bytes: Uint8Array): Buffer {
  return createHash("sha256").update(bytes).digest();
}

function keyOf({ values, descriptions = [] }: Preset): string {
  const sources = readdirSync(projectPath("assembly"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join("assembly", name));
  const files = [...BUILD_FILES, ...sources.sort()].map((path) => [path, projectText(path)]);
  const inputs = [values, describedValues(descriptions), emitTable(descriptions), files];
  return digest(Buffer.from(JSON.stringify(inputs))).toString("hex");
}

function load(name: string): Uint8Array | undefined {
  const path = join(folder(), name);
  const entry = readFileSync(path);
  const core = entry.subarray(DIGEST_BYTES);
  quietly(() => utimesSync(path, new Date(), new Date()));
  return digest(core).equals(entry.subarray(0, DIGEST_BYTES)) ? new Uint8Array(core) : undefined;
}

function save(name: string, core: Uint8Array): void {
  mkdirSync(folder(), { recursive: true, mode: 0o700 });
  // Another run may be reading the same entry.
  const partial = join(folder(), `${name}.${randomUUID()}`);
  writeFileSync(partial, Buffer.concat([digest(core), core]));
  renameSync(partial, join(folder(), name));
  const entries = readdirSync(folder())
    .filter((each) => ENTRY.test(each))
    .map((each) => ({ path: join(folder(), each), used: statSync(join(folder(), each)).mtimeMs }));
  for (const { path } of entries.sort((a, b) => b.used - a.used).slice(MOST_ENTRIES)) rmSync(path, { force: true });
}

/** Runs a step on the cache's folder, and gives undefined if the file system refuses. */
function quietly<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === undefined) throw error;
    return undefined;
  }
}

export async function cached(preset: Preset, compile: () => Promise<Uint8Array>): Promise<Uint8Array> {
  const name = `${keyOf(preset)}.core`;
  const kept = quietly(() => load(name));
  if (kept) return kept;
  const core = await compile();
  quietly(() => save(name, core));
  return core;
}
