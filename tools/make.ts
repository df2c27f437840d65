// The generated part of the build: the host's bindings and each built-in preset's core.
// With --reference, it writes docs/reference.md instead, and with --preset NAME one core.
import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { bindingsText } from "./abi/bindings.js";
import { readAbi } from "./abi/read.js";
import { referenceText } from "./abi/reference.js";
import { projectPath } from "./project.js";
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
} else if (process.argv[2] === "--preset") {
  const { compileCore } = await import("./wasm/compile.js");
  for (const preset of prebuiltPresets().filter(({ name }) => name === process.argv[3]))
    write(prebuiltPath(preset.name), await compileCore(preset));
} else {
  write(projectPath("host/generated/abi.ts"), bindingsText(readAbi()));
  // While working on one preset, THINLINK_PREBUILD=full spares the wait for the others: they compile on first use.
  const wanted = process.env.THINLINK_PREBUILD?.split(",");
  const names = prebuiltPresets().flatMap(({ name }) => ((wanted?.includes(name) ?? true) ? [name] : []));
  // Taken from the end, where the largest are.
  const compileRest = async (): Promise<void> => {
    for (let name = names.pop(); name; name = names.pop()) {
      const [status] = await once(fork(fileURLToPath(import.meta.url), ["--preset", name]), "exit");
      if (status !== 0) process.exit(1);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, compileRest));
}
