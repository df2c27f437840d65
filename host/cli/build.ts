import { join } from "node:path";
import { type Command, Option } from "commander";
import { buildTarget, TARGETS, type Target, writeFiles } from "../../tools/build.js";
import type { Description } from "../../tools/language/index.js";
import { presetOf, presetOption } from "./options.js";
import { counted, table } from "./output.js";
import { schemeOption } from "./schemes.js";

interface Flags {
  preset: string;
  scheme?: Description[];
  target: Target;
  out: string;
}

export function addBuild(program: Command): void {
  program
    .command("build")
    .description("write the core as a Wasm blob or as a C99 library")
    .addOption(presetOption())
    .addOption(schemeOption(true))
    .addOption(new Option("--target <target>", "what to write").choices(TARGETS).default("wasm"))
    .requiredOption("--out <folder>", "where to write it")
    .addHelpText("after", "\nExample:\n  thinlink build --preset voice --target c --out firmware/thinlink")
    .action(async (flags: Flags): Promise<void> => {
      const files = await buildTarget(presetOf(flags), flags.target);
      writeFiles(flags.out, files);
      const rows = Object.entries(files).map(([name, contents]) => [
        join(flags.out, name),
        counted(contents.length, "byte"),
      ]);
      console.log(table(rows, 1).join("\n"));
    });
}
