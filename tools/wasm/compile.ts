// Compiles the core for a preset, and links it.
import asc from "assemblyscript/asc";
import type { Preset } from "../presets.js";
import { ROOT } from "../project.js";
import { postLink } from "./post-link.js";

/** The module keeps its function names, which C and profilers show; `stripNames` makes the blob. */
export async function compileCore(preset: Preset): Promise<Uint8Array> {
  const defines = Object.entries(preset.values).flatMap(([name, value]) => ["--use", `TL_${name}=${value}`]);
  let binary: Uint8Array | undefined;
  const { error, stderr } = await asc.main(
    ["--baseDir", ROOT, "--config", "asconfig.json", "--debug", "--outFile", "core.wasm", ...defines],
    {
      writeFile: (name: string, contents: Uint8Array | string): void => {
        if (name.endsWith(".wasm") && typeof contents !== "string") binary = contents;
      },
    },
  );
  if (error || !binary) throw new Error(`preset ${preset.name} does not compile:\n${stderr.toString()}`);
  return postLink(binary);
}
