import { join } from "node:path";
import { type Command, Option } from "commander";
import { blobFor, buildTarget, type Files, TARGETS, type Target, writeFiles } from "../../tools/build.js";
import { InputError } from "../../tools/errors.js";
import type { Description } from "../../tools/language/index.js";
import { BOARDS, findBoard } from "../boards/boards.js";
import { buildFirmware, type Firmware } from "../boards/firmware.js";
import { addWamrOptions, baudOption, type TargetFlags, targetOptions } from "./board-options.js";
import { presetOf, presetOption } from "./options.js";
import { counted, table, whole } from "./output.js";
import { schemeOption } from "./schemes.js";

interface Flags extends TargetFlags {
  preset: string;
  scheme?: Description[];
  target: string;
  out: string;
}

function write(folder: string, files: Files): void {
  writeFiles(folder, files);
  const rows = Object.entries(files).map(([name, contents]) => [join(folder, name), counted(contents.length, "byte")]);
  console.log(table(rows, 1).join("\n"));
}

function describe({ board, preset, flashBytes, ramBytes, stackBytes }: Firmware): string[] {
  const limits = findBoard(board);
  const stack =
    stackBytes === undefined
      ? "the rest is WAMR's heap and the stack"
      : `the stack takes up to ${whole(stackBytes)} more`;
  return [
    "",
    `Preset ${preset.name} on ${limits.title}:`,
    `Flash: ${whole(flashBytes)} of ${counted(limits.flashBytes, "byte")}.`,
    `RAM: ${whole(ramBytes)} of ${counted(limits.ramBytes, "byte")}; ${stack}.`,
  ];
}

export function addBuild(program: Command): void {
  const command = program
    .command("build")
    .description("write the core as a Wasm blob, a C99 library, glue for WAMR or a board's firmware")
    .addOption(presetOption())
    .addOption(schemeOption(true))
    .addOption(
      new Option("--target <target>", "what to write").choices([...TARGETS, ...Object.keys(BOARDS)]).default("wasm"),
    )
    .requiredOption("--out <folder>", "where to write it")
    .addOption(baudOption())
    .addHelpText("after", "\nExample:\n  thinlink build --preset voice --target c --out firmware/thinlink");
  addWamrOptions(command).action(async (flags: Flags): Promise<void> => {
    const options = targetOptions(command);
    if (!BOARDS[flags.target]) {
      if (options.wamr || command.getOptionValueSource("baud") !== "default")
        throw new InputError("--baud and --libiwasm apply only where --target is a board");
      return write(flags.out, await buildTarget(presetOf(flags), flags.target as Target));
    }
    const firmware = await buildFirmware(flags.target, options);
    const blob = options.wamr && { "thinlink.wasm": await blobFor(firmware.preset) };
    write(flags.out, {
      "thinlink.elf": firmware.elf,
      "thinlink.hex": firmware.hex,
      "thinlink.bin": firmware.bin,
      ...blob,
    });
    console.log(describe(firmware).join("\n"));
  });
}
