import { spawn } from "node:child_process";
import { once } from "node:events";
import { Device } from "../../dist/host/boards/device.js";
import { emulate } from "../../dist/host/boards/emulator.js";
import { ROOT } from "../support/files.js";
import { needsCortexM, needsProgram } from "../support/needs.js";

/** For a board under QEMU on a loaded machine. */
export const PATIENT = { timeoutMs: 60000 };

export function needsBoard(name) {
  if (name !== "hifive1") return needsCortexM();
  return {
    ...needsProgram("qemu-system-riscv32", "qemu-system-misc"),
    ...needsProgram("riscv64-unknown-elf-gcc", "gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf"),
  };
}

/** Runs the command line without blocking, since the test may have a port to serve. */
export async function run(args, env = {}) {
  const child = spawn(process.execPath, [`${ROOT}bin/thinlink.js`, ...args.map(String)], {
    env: { ...process.env, ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (output[name] += chunk));
  const [status] = await once(child, "close");
  return { status, ...output, json: args.includes("--json") && output.stdout ? JSON.parse(output.stdout) : undefined };
}

/** Starts firmware for one test. */
export async function started(context, firmware, options) {
  const board = await emulate(firmware, options);
  context.after(() => board.stop());
  return board;
}

export async function connected(context, { path }) {
  const device = await Device.connect(path, PATIENT);
  context.after(() => device.close());
  return device;
}
