import { existsSync, readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { everyCidPreset, type Preset, readPresets } from "../presets.js";
import { projectPath } from "../project.js";
import { cached } from "./cache.js";

export function prebuiltPresets(): Preset[] {
  return [...readPresets().values(), everyCidPreset()];
}

export function prebuiltPath(name: string): string {
  return projectPath("dist", "wasm", `${name}.wasm`);
}

/** The core for a preset. The compiler is slow to load, so only a user's own preset loads it, and only once. */
export async function coreFor(preset: Preset): Promise<Uint8Array> {
  const same = prebuiltPresets().find((each) => isDeepStrictEqual(each.values, preset.values));
  if (same && !preset.descriptions?.length && existsSync(prebuiltPath(same.name)))
    return readFileSync(prebuiltPath(same.name));
  return cached(preset, async () => (await import("./compile.js")).compileCore(preset));
}
