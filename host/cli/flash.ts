import { type Command, Option } from "commander";
import { flashBlob, flashFirmware } from "../jobs/flash.js";
import {
  addWamrOptions,
  baudOption,
  boardOption,
  type TargetFlags,
  targetOptions,
  timeoutOption,
} from "./board-options.js";
import { presetOption } from "./options.js";
import { counted, whole } from "./output.js";
import { schemeOption } from "./schemes.js";

interface Flags extends TargetFlags {
  board: string;
  drive?: string;
  openocd?: string[];
}

const LOGGED_STEPS = 4;

/** On a terminal one line is redrawn. A log gets a line a quarter. */
function progressPrinter(): (done: number, total: number) => void {
  let logged = 0;
  return (done, total) => {
    const text = `Sent ${whole(done)} of ${counted(total, "byte")}, ${Math.floor((100 * done) / total)}%`;
    const step = Math.floor((LOGGED_STEPS * done) / total);
    if (process.stderr.isTTY) process.stderr.write(`\r${text}${done === total ? "\n" : ""}`);
    else if (step > logged) console.error(text);
    logged = step;
  };
}

export function addFlash(program: Command): void {
  const command = program
    .command("flash")
    .description("program a board's firmware, or with --port send it a Wasm blob")
    .argument("[file]", "a .hex, .elf or .bin, or with --port a .wasm (default: build it)")
    .addOption(boardOption("the kind of board").makeOptionMandatory())
    .addOption(
      new Option("--port <path>", "the serial port of a board that runs the blob firmware").conflicts([
        "drive",
        "openocd",
        "libiwasm",
      ]),
    )
    .addOption(presetOption())
    .addOption(schemeOption())
    .addOption(baudOption())
    .addOption(timeoutOption())
    .addOption(new Option("--drive <folder>", "where the board's USB drive is mounted").conflicts("openocd"))
    .option(
      "--openocd <script>",
      "an OpenOCD script in place of the board's own; may be repeated",
      (script, all: string[] = []) => [...all, script],
    )
    .addHelpText(
      "after",
      "\nExamples:\n  thinlink flash --board microbit\n  thinlink flash --board stm32f405 --port /dev/ttyUSB0 thinlink.wasm",
    );
  addWamrOptions(command).action(
    async (file: string | undefined, { board, port, drive, openocd }: Flags): Promise<void> => {
      const options = { ...targetOptions(command), board, file, drive, openocd };
      if (port === undefined) {
        const { through, advice } = await flashFirmware(options);
        console.log([`Programmed ${board} through ${through}.`, advice ?? []].flat().join("\n"));
        return;
      }
      const { bytes, crc32, slot } = await flashBlob({ ...options, port, progress: progressPrinter() });
      console.log(
        `The blob runs from slot ${slot}: ${counted(bytes, "byte")}, CRC-32 ${crc32.toString(16).padStart(8, "0")}.`,
      );
    },
  );
}
