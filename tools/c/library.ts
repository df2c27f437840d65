// Joins the translated core, its runtime and its API into thinlink.c and thinlink.h.
import { cDeclarations, cDefinitions, cEnums } from "../abi/c.js";
import { readAbi } from "../abi/read.js";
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

/** The library's files, by name. */
export function cLibrary(preset: Preset, wasm: Uint8Array): Record<string, string> {
  const abi = readAbi();
  const { code, globalCount } = translate(
    wasm,
    abi.exports.map((call) => call.name),
  );
  const defines = {
    ABI_VERSION: abi.version,
    ...preset.values,
    ...Object.fromEntries(
      (preset.descriptions ?? []).flatMap(({ name }, index) => [
        [`DESCRIBED_BIT_${name.toUpperCase()}`, schemeBit(index)],
        [`DESCRIBED_COUNTERS_${name.toUpperCase()}`, firstCounter(index)],
      ]),
    ),
    GLOBAL_COUNT: globalCount,
    MEMORY_BYTES: roundedBound(memorySizeOf(wasm)),
  };
  return {
    "thinlink.h": fill("boards/runtime/api.h", {
      preset: Object.entries(defines)
        .map(([name, value]) => `#define TL_${name} ${value}u\n`)
        .join(""),
      enums: cEnums(abi),
      calls: cDeclarations(abi),
    }),
    "thinlink.c": fill("boards/runtime/api.c", {
      runtime: projectText("boards/runtime/wasm-rt.h"),
      core: code,
      calls: cDefinitions(abi),
    }),
  };
}
