// Joins a runtime, the way into the core and the API into thinlink.c and thinlink.h.
import { cDeclarations, cDefinitions, cEnums, wamrCalls } from "../abi/c.js";
import { type Abi, readAbi } from "../abi/read.js";
import { firstCounter, schemeBit } from "../language/index.js";
import type { Preset } from "../presets.js";
import { projectText } from "../project.js";
import { memorySizeOf } from "../wasm/size.js";
import { translate } from "./translate.js";

/** A bound with few significant bits fits in a compare instruction. */
function roundedBound(size: number): number {
  const unit = 2 ** Math.max(2, Math.ceil(Math.log2(size)) - 8);
  return Math.ceil(size / unit) * unit;
}

/** Fills each `/* @name *\/` line of a template. */
function fill(template: string, parts: Record<string, string>): string {
  return projectText(template).replace(/^\/\* @(\w+) \*\/\n/gm, (_, name: string) => {
    if (parts[name] === undefined) throw new Error(`${template} asks for an unknown part, ${name}`);
    return parts[name];
  });
}

function describedDefines({ descriptions = [] }: Preset): Record<string, number> {
  return Object.fromEntries(
    descriptions.flatMap(({ name }, index) => [
      [`DESCRIBED_BIT_${name.toUpperCase()}`, schemeBit(index)],
      [`DESCRIBED_COUNTERS_${name.toUpperCase()}`, firstCounter(index)],
    ]),
  );
}

interface Runtime {
  defines: Record<string, number>;
  instance: string;
  code: string;
}

function library(abi: Abi, preset: Preset, { defines, instance, code }: Runtime): Record<string, string> {
  return {
    "thinlink.h": fill("boards/runtime/api.h", {
      preset: Object.entries({ ABI_VERSION: abi.version, ...preset.values, ...describedDefines(preset), ...defines })
        .map(([name, value]) => `#define TL_${name} ${value}u\n`)
        .join(""),
      instance: projectText(instance),
      enums: cEnums(abi),
      calls: cDeclarations(abi),
    }),
    "thinlink.c": fill("boards/runtime/api.c", {
      common: projectText("boards/runtime/common.h"),
      runtime: code,
      calls: cDefinitions(abi),
    }),
  };
}

/** The library's files, by name. */
export function cLibrary(preset: Preset, wasm: Uint8Array): Record<string, string> {
  const abi = readAbi();
  const { code, globalCount } = translate(
    wasm,
    abi.exports.map((call) => call.name),
  );
  return library(abi, preset, {
    defines: { GLOBAL_COUNT: globalCount, MEMORY_BYTES: roundedBound(memorySizeOf(wasm)) },
    instance: "boards/runtime/instance.h",
    code: fill("boards/runtime/wasm-rt.h", { core: code }),
  });
}

/** The same header and calls over a blob under WAMR. */
export function wamrLibrary(preset: Preset): Record<string, string> {
  const abi = readAbi();
  return library(abi, preset, {
    defines: { EXPORT_COUNT: abi.exports.length },
    instance: "boards/wamr/instance.h",
    code: fill("boards/wamr/runtime.h", { exports: wamrCalls(abi) }),
  });
}
