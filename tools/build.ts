// What `thinlink build` writes for each target.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { cLibrary, wamrLibrary } from "./c/library.js";
import { onFile } from "./errors.js";
import { emitTable } from "./language/index.js";
import type { Preset } from "./presets.js";
import { projectText } from "./project.js";
import { coreFor } from "./wasm/store.js";

export const TARGETS = ["wasm", "c", "wamr"] as const;
export type Target = (typeof TARGETS)[number];
export type Files = Record<string, string | Uint8Array>;

/** What makes the C library's folder a component for CMake, Zephyr and ESP-IDF, and an lwIP netif. */
const COMPONENT: Record<string, string> = {
  "CMakeLists.txt": "boards/component/CMakeLists.txt",
  Kconfig: "boards/component/Kconfig",
  "zephyr/module.yml": "boards/component/zephyr/module.yml",
  "thinlinkif.c": "boards/lwip/thinlinkif.c",
  "thinlinkif.h": "boards/lwip/thinlinkif.h",
};

export async function blobFor(preset: Preset): Promise<Uint8Array> {
  const { stripNames } = await import("./wasm/post-link.js");
  return stripNames(await coreFor(preset));
}

export async function buildTarget(preset: Preset, target: Target): Promise<Files> {
  const sources: Files = preset.descriptions?.length ? { "described.ts": emitTable(preset.descriptions) } : {};
  const glue = target === "wamr" && wamrLibrary(preset);
  if (target !== "c") return { "thinlink.wasm": await blobFor(preset), ...glue, ...sources };
  const component = Object.entries(COMPONENT).map(([name, source]) => [name, projectText(source)]);
  return { ...cLibrary(preset, await coreFor(preset)), ...Object.fromEntries(component), ...sources };
}

export function writeFiles(folder: string, files: Files): void {
  for (const [name, contents] of Object.entries(files)) {
    const path = join(folder, name);
    onFile(dirname(path), () => mkdirSync(dirname(path), { recursive: true }));
    onFile(path, () => writeFileSync(path, contents));
  }
}
