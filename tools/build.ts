// What `thinlink build` writes for each target.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cLibrary } from "./c/library.js";
import { onFile } from "./errors.js";
import { emitTable } from "./language/index.js";
import type { Preset } from "./presets.js";
import { coreFor } from "./wasm/store.js";

export const TARGETS = ["wasm", "c"] as const;
export type Target = (typeof TARGETS)[number];
export type Files = Record<string, string | Uint8Array>;

export async function buildTarget(preset: Preset, target: Target): Promise<Files> {
  const core = await coreFor(preset);
  const sources: Files = preset.descriptions?.length ? { "described.ts": emitTable(preset.descriptions) } : {};
  if (target === "c") return { ...cLibrary(preset, core), ...sources };
  const { stripNames } = await import("./wasm/post-link.js");
  return { "thinlink.wasm": stripNames(core), ...sources };
}

export function writeFiles(folder: string, files: Files): void {
  onFile(folder, () => mkdirSync(folder, { recursive: true }));
  for (const [name, contents] of Object.entries(files)) {
    onFile(join(folder, name), () => writeFileSync(join(folder, name), contents));
  }
}
