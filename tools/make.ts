// The generated part of the build: the host's bindings and each built-in preset's core.
// With --reference, it writes docs/reference.md instead.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { bindingsText } from "./abi/bindings.js";
import { readAbi } from "./abi/read.js";
import { referenceText } from "./abi/reference.js";
import { projectPath } from "./project.js";
import { compileCore } from "./wasm/compile.js";
import { prebuiltPath, prebuiltPresets } from "./wasm/store.js";

function write(path: string, contents: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}

// Binaryen's own handler would print its whole source, one line of eight megabytes.
process.prependListener("uncaughtException", (error: Error): void => {
  console.error(error.stack);
  process.exit(1);
});

if (process.argv.includes("--reference")) {
  write(projectPath("docs/reference.md"), referenceText(readAbi()));
} else {
  write(projectPath("host/generated/abi.ts"), bindingsText(readAbi()));
  // While working on one preset, THINLINK_PREBUILD=full spares the wait for the others: they compile on first use.
  const wanted = process.env.THINLINK_PREBUILD?.split(",");
  for (const preset of prebuiltPresets().filter(({ name }) => wanted?.includes(name) ?? true))
    write(prebuiltPath(preset.name), await compileCore(preset));
}
