// Runs the as-pect specs with the constants of the `full` preset.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { findPreset } from "../../dist/tools/presets.js";
import { ROOT } from "../../dist/tools/project.js";

const CONFIG = "dist/as-pect.asconfig.json";
const constants = Object.entries(findPreset("full").values).map(([name, value]) => `TL_${name}=${value}`);
const config = {
  entries: ["../node_modules/@as-pect/assembly/assembly/index.ts"],
  targets: { noCoverage: { transform: ["@as-pect/transform"] } },
  options: {
    outFile: "output.wasm",
    textFile: "output.wat",
    bindings: "raw",
    exportStart: "_start",
    exportRuntime: true,
    exportTable: true,
    debug: true,
    disableWarning: [201],
    use: ["RTRACE=1", ...constants],
  },
};
writeFileSync(ROOT + CONFIG, JSON.stringify(config));

const args = ["--config", "test/core/as-pect.config.js", "--as-config", CONFIG, "--summary", "--no-logo"];
process.exitCode =
  spawnSync(process.execPath, ["node_modules/@as-pect/cli/bin/asp.js", ...args], { cwd: ROOT, stdio: "inherit" })
    .status ?? 1;
