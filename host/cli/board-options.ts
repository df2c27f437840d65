// The options of the commands that work with a board.
import { type Command, Option } from "commander";
import { InputError } from "../../tools/errors.js";
import { BOARDS } from "../boards/boards.js";
import { DEFAULT_TIMEOUT_MS } from "../boards/device.js";
import type { TargetOptions } from "../boards/target.js";
import { isCleanLine } from "../jobs/loopback.js";
import { DEFAULT_LINE } from "../sim/wire.js";
import { type LinkFlags, numberIn } from "./options.js";

export interface TargetFlags {
  board?: string;
  port?: string;
  timeout?: number;
  libiwasm?: string;
  wamrInclude?: string;
}

export function boardOption(description: string): Option {
  return new Option("--board <name>", description).choices(Object.keys(BOARDS));
}

export function baudOption(): Option {
  return new Option("--baud <rate>", "the rate of the firmware's UART, 8N1")
    .argParser(numberIn(50, 1e9, true))
    .default(DEFAULT_LINE.baud);
}

export function timeoutOption(): Option {
  const description = `how long a board may be silent (default: ${DEFAULT_TIMEOUT_MS / 1000}; emulated, 60)`;
  return new Option("--timeout <seconds>", description).argParser(numberIn(0.1, 3600, false));
}

export function addWamrOptions(command: Command): Command {
  return command
    .option("--libiwasm <file>", "run the core as a blob under this WAMR library, in place of C")
    .option("--wamr-include <folder>", "the folder of its wasm_export.h");
}

export function addTargetOptions(command: Command): Command {
  command
    .addOption(boardOption("run this board's firmware under QEMU").conflicts("port"))
    .option("--port <path>", "the serial port of a board that runs the firmware")
    .addOption(timeoutOption());
  return addWamrOptions(command);
}

export function namesTarget(flags: TargetFlags): boolean {
  if (flags.board === undefined && (flags.libiwasm ?? flags.wamrInclude) !== undefined) {
    throw new InputError("--libiwasm and --wamr-include go with --board, whose firmware they are built into");
  }
  return (flags.board ?? flags.port) !== undefined;
}

/** A board has a default preset of its own, so the command's is passed on only if the user gave it. */
export function targetOptions(command: Command): TargetOptions {
  const { board, port, timeout, libiwasm, wamrInclude, preset, scheme, baud } = command.opts<TargetFlags & LinkFlags>();
  if ((libiwasm === undefined) !== (wamrInclude === undefined)) {
    throw new InputError("--libiwasm and --wamr-include go together");
  }
  return {
    board,
    port,
    baud,
    preset: command.getOptionValueSource("preset") === "default" ? undefined : preset,
    descriptions: scheme,
    timeoutMs: timeout === undefined ? undefined : timeout * 1000,
    wamr: libiwasm === undefined ? undefined : { library: libiwasm, include: wamrInclude ?? "" },
  };
}

export function refuseSimulatedOptions(flags: LinkFlags): void {
  const refuse = (what: string): never => {
    throw new InputError(`${what}, which only loopback's simulated link has; a board has one real line`);
  };
  if (flags.compress === "lla") refuse("--compress lla needs a slotted channel");
  if ("labels" in flags) refuse("--labels needs an MPLS link");
  if ((flags.lines ?? 1) > 1) refuse("--lines needs a bundle");
  if (!isCleanLine(flags) || flags.delay > 0) refuse("--loss, --ber, --reorder and --delay need a line with faults");
}
