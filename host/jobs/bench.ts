import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { writeFiles } from "../../tools/build.js";
import { cLibrary } from "../../tools/c/library.js";
import { InputError } from "../../tools/errors.js";
import { DEFAULT_PRESET, findPreset, type Preset } from "../../tools/presets.js";
import { projectPath } from "../../tools/project.js";
import { inScratchFolder } from "../../tools/scratch.js";
import { coreFor } from "../../tools/wasm/store.js";
import { BOARDS, type Board } from "../boards/boards.js";
import { runTool } from "../boards/toolchain.js";
import { Capture } from "../capture/reader.js";
import { Timeline } from "../capture/timeline.js";
import { Instance } from "../core/instance.js";
import { coreFromBlob } from "../core/module.js";
import { type Settings, stepsFor } from "../core/settings.js";
import { Setting } from "../generated/abi.js";
import { Directions } from "../ip/directions.js";
import { IpPacket } from "../ip/packet.js";

export interface BenchOptions {
  board: string;
  /** A preset's name or file, or a Preset. */
  preset?: string | Preset | undefined;
  settings?: Settings | undefined;
}

export interface BenchReport {
  /** `compress` and `decompress` are the codec alone; `send` and `receive` are the whole path. */
  instructionsPerPacket: { compress: number; decompress: number; send: number; receive: number };
  /** The library's code and initial data, and one instance. */
  flashBytes: number;
  ramBytes: number;
  board: string;
  preset: string;
  /** Each packet goes through both the codec and the link, and is `delivered` only if it survives both. */
  packets: { sent: number; delivered: number; lost: number; wrong: number; skipped: number };
  bytes: { ip: number; line: number };
  warnings: string[];
}

const COMPILE = ["-std=c99", "-O2", "-I."];
const EMULATE = [
  "-nographic",
  "-monitor",
  "none",
  "-serial",
  "none",
  "-nic",
  "none",
  "-semihosting",
  "-icount",
  "shift=0",
  "-kernel",
  "bench.elf",
];

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value >>> 0, index * 4);
  return bytes;
}

/** Writes the input that boards/bench.c describes. */
function writeInput(path: string, capture: Capture, mtu: number, settings: Settings): { count: number; bytes: number } {
  const steps = stepsFor(settings);
  const timeline = new Timeline();
  const directions = new Directions();
  const written = { count: 0, bytes: 0 };
  appendFileSync(
    path,
    words(steps.length, ...steps.flatMap(({ call, id, value }) => [call === "set" ? 0 : 1, id, value])),
  );
  for (const { time, bytes } of capture.ipPackets(mtu)) {
    appendFileSync(
      path,
      Buffer.concat([words(timeline.place(time) / 1000, directions.sideOf(new IpPacket(bytes)), bytes.length), bytes]),
    );
    written.count++;
    written.bytes += bytes.length;
  }
  return written;
}

/** Builds bench.elf, and returns the flash that the library takes. */
function buildFirmware(folder: string, name: string, board: Board): number {
  const tool = (program: string, args: string[]): string =>
    runTool(board.toolchain + program, args, folder, board.toolchainPackages);
  const sources = [projectPath("boards/bench.c"), projectPath("boards", name, "board.c"), "thinlink.o"];
  tool("gcc", [...board.cpuFlags, ...COMPILE, "-c", "thinlink.c"]);
  tool("gcc", [
    ...board.cpuFlags,
    ...COMPILE,
    "-nostartfiles",
    "-T",
    projectPath("boards", name, "link.ld"),
    ...sources,
    "-o",
    "bench.elf",
  ]);
  const [, text, data] = /^\s*(\d+)\s+(\d+)/m.exec(tool("size", ["thinlink.o"])) ?? [];
  return Number(text) + Number(data);
}

/** Builds the C library for a board, runs a capture through it under QEMU, and counts instructions. */
export async function bench(
  path: string,
  { board: name, preset: presetName = DEFAULT_PRESET, settings = {} }: BenchOptions,
): Promise<BenchReport> {
  const board = BOARDS[name];
  if (!board) throw new InputError(`${name}: no such board; there is ${Object.keys(BOARDS).join(", ")}`);
  const preset = findPreset(presetName);
  const wasm = await coreFor(preset);
  const mtu = new Instance({ core: coreFromBlob(wasm), settings }).setting(Setting.Mru);
  const capture = new Capture(path);

  return inScratchFolder((folder) => {
    const { count, bytes } = writeInput(join(folder, "input.bin"), capture, mtu, settings);
    writeFiles(folder, cLibrary(preset, wasm));
    const flashBytes = buildFirmware(folder, name, board);
    const output = runTool(board.emulator, [...board.emulatorArgs, ...EMULATE], folder, board.emulatorPackages);
    const figure = (key: string): number => {
      const match = new RegExp(`^${key} (\\d+)$`, "m").exec(output);
      if (!match) throw new Error(`the benchmark firmware did not report ${key}: ${output}`);
      return Number(match[1]);
    };
    const mean = (key: string): number => Math.round(figure(key) / count);
    const lost = Math.min(2 * count - figure("delivered"), count);
    return {
      instructionsPerPacket: {
        compress: mean("compress"),
        decompress: mean("decompress"),
        send: mean("send"),
        receive: mean("receive"),
      },
      flashBytes,
      ramBytes: figure("instanceBytes"),
      board: name,
      preset: preset.name,
      packets: { sent: count, delivered: count - lost, lost, wrong: figure("wrong"), skipped: capture.skippedCount },
      bytes: { ip: bytes, line: figure("lineBytes") },
      warnings: capture.warnings,
    };
  });
}
