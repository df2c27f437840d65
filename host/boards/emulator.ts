// Runs a board's firmware under QEMU, with its UART on a pty.
import { spawn, spawnSync } from "node:child_process";
import { closeSync, constants, mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../tools/errors.js";
import { findBoard } from "./boards.js";
import { buildFirmware, type Firmware, type FirmwareOptions } from "./firmware.js";
import { runTool } from "./toolchain.js";

export interface EmulatedBoard {
  /** The pty, which opens as any serial port does. */
  path: string;
  firmware: Firmware;
  /** As the reset button does. Flash keeps its contents. */
  reset(): Promise<void>;
  stop(): Promise<void>;
}

export interface EmulatorOptions {
  /** Bytes that lie in its flash from the start. */
  preload?: { address: number; bytes: Uint8Array } | undefined;
  /** Further arguments for QEMU. */
  qemuArgs?: string[] | undefined;
}

const DEVICES = ["-display", "none", "-nic", "none", "-serial", "pty", "-monitor", "none", "-qmp", "stdio"];
const START_MS = 60_000;
const STOP_MS = 2000;

/** Where it can, Linux ends QEMU with this process, however that ends. */
function tiedToUs(command: string[]): string[] {
  const tie = ["--pdeathsig", "KILL"];
  return spawnSync("setpriv", [...tie, "true"]).status === 0 ? ["setpriv", ...tie, ...command] : command;
}

export async function emulate(firmware: Firmware, options: EmulatorOptions = {}): Promise<EmulatedBoard> {
  const { program, packages, machine } = findBoard(firmware.board).emulator;
  runTool(program, ["--version"], tmpdir(), packages);
  const folder = mkdtempSync(join(tmpdir(), "thinlink-"));
  writeFileSync(join(folder, "thinlink.elf"), firmware.elf);
  const { preload } = options;
  const preloaded = join(folder, "preload.bin");
  if (preload) writeFileSync(preloaded, preload.bytes);
  const [command = "", ...args] = tiedToUs([
    ...[program, "-machine", machine, ...DEVICES, "-kernel", join(folder, "thinlink.elf")],
    ...(preload ? ["-device", `loader,file=${preloaded.replaceAll(",", ",,")},addr=${preload.address}`] : []),
    ...(options.qemuArgs ?? []),
  ]);
  const qemu = spawn(command, args);
  const kill = (): void => void qemu.kill("SIGKILL");
  const ended = new Promise<void>((resolve) => qemu.on("close", () => resolve()).on("error", () => resolve()));
  process.on("exit", kill);
  qemu.stdin.on("error", kill);

  let output = "";
  let onOutput = (): void => undefined;
  for (const stream of [qemu.stdout, qemu.stderr]) {
    stream.on("data", (chunk: Buffer) => {
      output = (output + chunk).slice(-4096);
      onOutput();
    });
  }
  const ask = (request: string, answer: RegExp): Promise<string> =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(kill, START_MS);
      output = "";
      onOutput = (): void => {
        const match = answer.exec(output);
        if (!match) return;
        clearTimeout(timer);
        resolve(match[1] ?? "");
      };
      ended.then(() => {
        clearTimeout(timer);
        reject(
          new InputError(`${program} stopped: ${output.split("\n").find((line) => line.includes(program)) ?? output}`),
        );
      });
      qemu.stdin.write(`{"execute":"${request}"}\n`);
    });

  let held: number | undefined;
  const stop = async (): Promise<void> => {
    // It gets a moment to finish a log that it may be writing.
    const timer = setTimeout(kill, STOP_MS);
    qemu.kill();
    await ended;
    clearTimeout(timer);
    process.off("exit", kill);
    if (held !== undefined) closeSync(held);
    held = undefined;
  };
  try {
    await ask("qmp_capabilities", /"return"/);
    const path = await ask("query-chardev", /"pty:([^"]+)"/);
    // QEMU looks only once a second for someone at a pty that has been closed.
    held = openSync(path, constants.O_RDWR | constants.O_NOCTTY);
    return { path, firmware, stop, reset: async () => void (await ask("system_reset", /"RESET"/)) };
  } catch (error) {
    await stop();
    throw error;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Builds a board's firmware and starts it. It opens its link when a PPP peer calls. */
export async function startBoard(
  name: string,
  options: FirmwareOptions & EmulatorOptions = {},
): Promise<EmulatedBoard> {
  return emulate(await buildFirmware(name, options), options);
}
