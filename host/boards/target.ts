// The board that a job runs on: one at a port, or one that is emulated for the job.
import { existsSync, statSync } from "node:fs";
import { blobFor, writeFiles } from "../../tools/build.js";
import { InputError } from "../../tools/errors.js";
import { DEFAULT_PRESET, findPreset, type Preset, readPresets } from "../../tools/presets.js";
import { STANDARD_INPUT } from "../capture/input.js";
import { Capture } from "../capture/reader.js";
import { findBoard } from "./boards.js";
import { Device, type DeviceOptions } from "./device.js";
import { type EmulatorOptions, emulate } from "./emulator.js";
import { buildFirmware, type FirmwareOptions, presetFor } from "./firmware.js";
import { Fact } from "./protocol.js";
import { NOT_STARTED, slotImage, upload } from "./upload.js";

export interface TargetOptions extends FirmwareOptions, DeviceOptions, EmulatorOptions {
  /** The board to emulate. With `wamr`, the preset's blob is first uploaded to it. */
  board?: string | undefined;
  /** The serial port of a board that runs the firmware. */
  port?: string | undefined;
  /** A folder in which to leave the emulated firmware's ELF and its library, as for a profiler. */
  keep?: string | undefined;
}

/** An emulator shares its machine, and can stall for long. */
const EMULATED_TIMEOUT_MS = 60_000;

/** Refuses a bad file before the wait for a board. A pipe can be read only once, so it is left for later. */
export function openCapture(path: string): Capture {
  if (path !== STANDARD_INPUT && (!existsSync(path) || statSync(path).isFile())) {
    for (const _ of new Capture(path).ipPackets(Number.POSITIVE_INFINITY)) break;
  }
  return new Capture(path);
}

export async function withDevice<T>(
  path: string,
  options: DeviceOptions,
  job: (device: Device) => Promise<T>,
): Promise<T> {
  const device = await Device.connect(path, options);
  try {
    return await job(device);
  } finally {
    await device.close();
  }
}

/** The preset that was named, or else the built-in one that the board's firmware has. */
export function presetAt(device: Device, options: FirmwareOptions): Preset {
  return presetFor(options, readPresets().get(device.preset) ?? DEFAULT_PRESET);
}

/** Gives the job the preset for the host's own core: the one named, or else the board's. */
export async function withTarget<T>(
  options: TargetOptions,
  job: (device: Device, preset: Preset) => Promise<T>,
): Promise<T> {
  const { board, port, preset, wamr } = options;
  if (port !== undefined && board === undefined) {
    if (preset !== undefined) findPreset(preset);
    return withDevice(port, options, (device) => job(device, presetAt(device, options)));
  }
  if (board === undefined || port !== undefined) {
    throw new InputError("name either --board, to emulate one, or --port, where one is plugged in");
  }
  const firmware = await buildFirmware(board, options);
  const blob = wamr && (await blobFor(firmware.preset));
  const address = findBoard(board).readOnlySlot;
  const preload = blob && address !== undefined ? { address, bytes: slotImage(blob) } : undefined;
  const { path, stop } = await emulate(firmware, { ...options, preload });
  try {
    if (options.keep) writeFiles(options.keep, { "thinlink.elf": firmware.elf, ...firmware.sources });
    return await withDevice(
      path,
      { ...options, timeoutMs: options.timeoutMs ?? EMULATED_TIMEOUT_MS },
      async (device) => {
        if (blob && !preload) await upload(device, blob);
        if (preload && (await device.fact(Fact.Slot)) === 0) throw new InputError(`${board}: ${NOT_STARTED}`);
        return job(device, firmware.preset);
      },
    );
  } finally {
    await stop();
  }
}
