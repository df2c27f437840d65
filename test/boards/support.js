import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { Device } from "../../dist/host/boards/device.js";
import { emulate } from "../../dist/host/boards/emulator.js";
import { ABI_VERSION } from "../../dist/host/index.js";
import { ROOT, scratch } from "../support/files.js";
import { needsCortexM, needsProgram } from "../support/needs.js";
import { hex, join } from "../support/packets.js";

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

/** Starts firmware with QEMU's test interface, through which a test reads memory and drives pins. */
export async function probed(context, firmware, options = {}) {
  const path = scratch("probe");
  const qemuArgs = ["-accel", "tcg", "-qtest", `unix:${path},server=on,wait=off`, "-qtest-log", "none"];
  const board = await started(context, firmware, { ...options, qemuArgs });
  const socket = connect(path).on("error", () => undefined);
  context.after(() => socket.destroy());
  const answers = createInterface(socket)[Symbol.asyncIterator]();
  const probe = async (command) => {
    socket.write(`${command}\n`);
    const { value } = await answers.next();
    assert.match(value, /^OK/);
    return value.slice(3);
  };
  return { ...board, probe, read: async (at, size) => Buffer.from(await probe(`b64read ${at} ${size}`), "base64") };
}

export const STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"];

/** Runs a program that must succeed, and returns its output. */
export function succeed(command, args, input) {
  const { status, stdout, stderr } = spawnSync(command, args, { input, maxBuffer: 1 << 26 });
  assert.equal(status, 0, `${command}: ${stderr}`);
  return stdout;
}

const leb = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...leb(value >> 7)]);
const section = (id, ...parts) => join(id, leb(join(...parts).length), ...parts);

/** The least module that passes for a blob on the host. `tail` ends it, in a custom section. */
export function smallBlob(tail, abiVersion = ABI_VERSION) {
  return join(
    hex("0061736d 01000000"),
    section(1, hex("01 60 00 01 7f")),
    section(3, 1, 0),
    section(7, 1, 10, Buffer.from("abiVersion"), 0, 0),
    section(10, 1, 4, 0, 0x41, abiVersion, 0x0b),
    section(0, 0, tail),
  );
}
