// Sends a blob into the spare slot of a board's blob firmware.
import { InputError } from "../../tools/errors.js";
import { ABI_VERSION } from "../generated/abi.js";
import { crc32 } from "./crc.js";
import type { Device } from "./device.js";
import { Fact, Kind, Refusal, type Request } from "./protocol.js";

export interface UploadReport {
  bytes: number;
  crc32: number;
  /** The slot that now runs: 1 or 2. */
  slot: number;
}

export type Progress = (done: number, total: number) => void;

const MOST_CHUNK_BYTES = 1024;
/** The longest that a flash takes to erase a slot, and that the firmware lets a blob take to start. */
const ERASE_MS = 4000;
const START_MS = 6000;
export const NOT_STARTED: string =
  "the blob did not start: the runtime refused it, it trapped or hung, or it needs more RAM";

const REASONS: Record<number, string> = {
  [Refusal.Locked]: "the board takes no upload once its link has been opened; reset it, or set its strap",
  [Refusal.Abi]: "the firmware has another ABI version than the blob",
  [Refusal.Size]: "the blob does not fit a slot",
  [Refusal.Order]: "the board was reset during the upload",
  [Refusal.Crc]: "the blob's CRC-32 was wrong once it was in flash",
  [Refusal.Start]: NOT_STARTED,
};

/** Throws an InputError for anything but a thinlink core. */
export function abiVersionOf(blob: Uint8Array, name: string): number {
  try {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(blob as Uint8Array<ArrayBuffer>));
    return (exports.abiVersion as () => number)();
  } catch {
    throw new InputError(`${name}: not a thinlink blob, or a damaged one; thinlink build --target wasm writes one`);
  }
}

/** A blob as it lies in a slot, behind the header that boards/firmware/upload.c describes. */
export function slotImage(blob: Uint8Array): Buffer {
  const header = Buffer.alloc(32);
  header.write("TLB1");
  for (const [index, word] of [1, blob.length, crc32(blob), ABI_VERSION].entries())
    header.writeUInt32LE(word, 4 + 4 * index);
  header.writeUInt32LE(crc32(header.subarray(0, 28)), 28);
  return Buffer.concat([header, blob]);
}

/** If this throws, the blob that ran before still runs, unless the line failed at the very last reply. */
export async function upload(device: Device, blob: Uint8Array, progress?: Progress): Promise<UploadReport> {
  const fault = (message: string): InputError => new InputError(`${device.path}: ${message}`);
  const abiVersion = abiVersionOf(blob, "the blob");
  const room = await device.fact(Fact.SlotBytes);
  if (room === 0) throw fault("the board runs native firmware, which takes no blob; flash it without --port");
  if (blob.length > room) throw fault(`the blob has ${blob.length} bytes, and a slot holds ${room}`);
  if (abiVersion !== ABI_VERSION)
    throw fault(`the blob has ABI version ${abiVersion}, and the firmware ${ABI_VERSION}`);
  const crashes = await device.fact(Fact.Crashes);
  const step = async (request: Request, workMs: number): Promise<void> => {
    const result = await device.request(request, workMs);
    if (result >= 0) return;
    const reason = (await device.fact(Fact.Crashes)) === crashes ? REASONS[result] : NOT_STARTED;
    const kept = (await device.fact(Fact.Slot)) === 0 ? "The board has no blob" : "The old blob still runs";
    throw fault(`${reason ?? `the board refused with ${result}`}. ${kept}.`);
  };

  const chunkBytes = Math.min(await device.fact(Fact.BufferBytes), MOST_CHUNK_BYTES);
  await step({ kind: Kind.Upload, a: blob.length, b: abiVersion }, ERASE_MS);
  for (let done = 0; done < blob.length; done += chunkBytes) {
    progress?.(done, blob.length);
    await step({ kind: Kind.UploadData, a: done, bytes: blob.subarray(done, done + chunkBytes) }, 0);
  }
  progress?.(blob.length, blob.length);
  await step({ kind: Kind.UploadEnd, a: crc32(blob) }, START_MS);
  return { bytes: blob.length, crc32: crc32(blob), slot: await device.fact(Fact.Slot) };
}
