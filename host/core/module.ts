import { readFileSync } from "node:fs";
import { DEFAULT_PRESET, findPreset, type Preset } from "../../tools/presets.js";
import { coreFor, prebuiltPath } from "../../tools/wasm/store.js";

/** A compiled core, from which any number of instances can be made. */
export type CoreModule = WebAssembly.Module;

let defaultModule: CoreModule | undefined;

/** Compiles a blob that `thinlink build --target wasm` wrote. */
export function coreFromBlob(blob: Uint8Array): CoreModule {
  return new WebAssembly.Module(blob as Uint8Array<ArrayBuffer>);
}

export function defaultCore(): CoreModule {
  defaultModule ??= coreFromBlob(readFileSync(prebuiltPath(DEFAULT_PRESET)));
  return defaultModule;
}

/** The core of a built-in preset, a preset file, or what `withDescriptions` returns. */
export async function loadCore(preset: string | Preset): Promise<CoreModule> {
  return coreFromBlob(await coreFor(findPreset(preset)));
}
