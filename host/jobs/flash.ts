// Puts a blob or firmware on a board.
import { readFileSync, statSync } from "node:fs";
import { blobFor } from "../../tools/build.js";
import { InputError, onFile } from "../../tools/errors.js";
import { findBoard } from "../boards/boards.js";
import type { DeviceOptions } from "../boards/device.js";
import { buildFirmware, type FirmwareOptions } from "../boards/firmware.js";
import { type Format, type Images, type ProgramOptions, type ProgramReport, programBoard } from "../boards/program.js";
import { presetAt, withDevice } from "../boards/target.js";
import { abiVersionOf, type Progress, type UploadReport, upload } from "../boards/upload.js";

export interface FlashOptions extends FirmwareOptions, DeviceOptions, ProgramOptions {
  board: string;
  /** With it a blob is uploaded, and without it firmware is programmed. */
  port?: string | undefined;
  /** Default: the preset's blob or firmware is built. */
  file?: string | undefined;
  progress?: Progress | undefined;
}

const LONGEST_FILE = 64 << 20;
const ELF_MACHINES: Record<string, number> = { "arm-none-eabi-": 40, "riscv64-unknown-elf-": 243 };

function formatOf(path: string, bytes: Buffer): Format | "wasm" {
  const start = bytes.toString("latin1", 0, 11);
  if (start.startsWith("\0asm") || /\.wasm$/i.test(path)) return "wasm";
  if (start.startsWith("\x7fELF") && bytes.length >= 52) return "elf";
  if (/^:[0-9a-f]{10}/i.test(start)) return "hex";
  if (/\.bin$/i.test(path) && bytes.length > 0) return "bin";
  throw new InputError(`${path}: not a .wasm, .elf, .hex or .bin file`);
}

function readImage(path: string): { format: Format | "wasm"; bytes: Buffer } {
  const stats = onFile(path, () => statSync(path));
  if (!stats.isFile() || stats.size > LONGEST_FILE) throw new InputError(`${path}: not a file of at most 64 MiB`);
  const bytes = onFile(path, () => readFileSync(path));
  return { format: formatOf(path, bytes), bytes };
}

export async function flashBlob(options: FlashOptions & { port: string }): Promise<UploadReport> {
  const { board, port, file } = options;
  findBoard(board);
  const image = file === undefined ? undefined : readImage(file);
  if (image && image.format !== "wasm")
    throw new InputError(`${file}: only a blob goes over --port; leave it out to program firmware`);
  if (image) abiVersionOf(image.bytes, file ?? "");
  return withDevice(port, options, async (device) => {
    if (device.board !== board) throw new InputError(`${port}: the board there is ${device.board}, not ${board}`);
    return upload(device, image?.bytes ?? (await blobFor(presetAt(device, options))), options.progress);
  });
}

async function imagesFor(options: FlashOptions): Promise<Images> {
  const { board, file } = options;
  if (file === undefined) return buildFirmware(board, options);
  const { format, bytes } = readImage(file);
  if (format === "wasm") throw new InputError(`${file}: a blob goes over the serial line; name it with --port`);
  if (format === "elf" && bytes.readUInt16LE(18) !== ELF_MACHINES[findBoard(board).toolchain.prefix]) {
    throw new InputError(`${file}: built for another processor than that of ${board}`);
  }
  return { [format]: bytes };
}

export async function flashFirmware(options: FlashOptions): Promise<ProgramReport> {
  return programBoard(options.board, await imagesFor(options), options);
}
