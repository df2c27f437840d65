// Measures the C library, or a blob under WAMR, on a board. boards/firmware/bench.c is the other half.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { blobFor } from "../../tools/build.js";
import { InputError } from "../../tools/errors.js";
import type { Preset } from "../../tools/presets.js";
import { coreFor } from "../../tools/wasm/store.js";
import { findBoard } from "../boards/boards.js";
import { crc32 } from "../boards/crc.js";
import type { Device } from "../boards/device.js";
import { endsFor } from "../boards/ends.js";
import { encodeRequest, Fact, Kind, type Request } from "../boards/protocol.js";
import { openCapture, type TargetOptions, withTarget } from "../boards/target.js";
import type { Capture } from "../capture/reader.js";
import { Timeline } from "../capture/timeline.js";
import { Instance } from "../core/instance.js";
import { coreFromBlob } from "../core/module.js";
import type { Settings } from "../core/settings.js";
import { Carrier, Setting } from "../generated/abi.js";
import { Directions, SIDES } from "../ip/directions.js";
import { IpPacket } from "../ip/packet.js";
import { type BenchPacket, CodecPass, LinkPass, type Pass, seedOf } from "./bench-steps.js";

export interface BenchOptions extends TargetOptions {
  settings?: Settings | undefined;
  /** Hears the share of the work that is done. */
  progress?: ((share: number) => void) | undefined;
}

/** `compress` and `decompress` are the codec alone; `send` and `receive` are the whole path. */
export interface Cost {
  /** Null on 802.15.4, where compression is part of the carrier. */
  compress: number | null;
  decompress: number | null;
  send: number;
  receive: number;
}

interface Measurements {
  /** The library's code and initial data, and one instance. Under WAMR, the runtime and the blob too. */
  flashBytes: number;
  ramBytes: number;
  /** The most that the firmware used while it ran the capture. */
  stackBytes: number;
  board: string;
  preset: string;
  /** Each packet goes through both the codec and the link, and is `delivered` only if it survives both. */
  packets: { sent: number; delivered: number; lost: number; wrong: number; skipped: number };
  bytes: { ip: number; line: number };
  warnings: string[];
}

export interface BenchReport extends Measurements {
  instructionsPerPacket: Cost;
  /** The longest single call, with the `tick` before it. */
  worstCallInstructions: Cost;
}

export interface PortBenchReport extends Measurements {
  cyclesPerPacket: Cost;
  worstCallCycles: Cost;
}

/** The board's sums have 32 bits, and are read after this many packets. */
const BATCH_PACKETS = 128;
/** The capture is run four times, so it is kept in memory. */
const MOST_BYTES = 64 << 20;

function readPackets(capture: Capture, mtu: number, versions: readonly number[] | undefined): BenchPacket[] {
  const timeline = new Timeline();
  const directions = new Directions();
  const packets: BenchPacket[] = [];
  let total = 0;
  for (const { time, bytes } of capture.ipPackets(mtu, versions)) {
    total += bytes.length;
    if (total > MOST_BYTES)
      throw new InputError(`${capture.path}: bench takes at most 64 MiB of packets; cut it with editcap`);
    const timeMs = Math.floor(timeline.place(time) / 1000);
    packets.push({ timeMs, from: directions.sideOf(new IpPacket(bytes)), bytes: Buffer.from(bytes) });
  }
  return packets;
}

/** Gets the steps to the board. */
type Feed = (device: Device, steps: Request[]) => Promise<void>;

/** A step runs with interrupts masked, so on a real line the next must wait for its reply. */
async function oneByOne(device: Device, steps: Request[]): Promise<void> {
  for (const step of steps) {
    if ((await device.request(step)) < 0) throw new InputError(`${device.path}: the core trapped on the board`);
  }
}

function withoutReplies(steps: Request[]): Buffer {
  return Buffer.concat(steps.map((step) => encodeRequest(step, 0)));
}

/** An emulated UART holds bytes back for as long as it must. */
async function allAtOnce(device: Device, steps: Request[]): Promise<void> {
  device.write(withoutReplies(steps));
}

async function throughFile(device: Device, steps: Request[]): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "thinlink-"));
  try {
    writeFileSync(join(folder, "steps"), withoutReplies(steps));
    await device.request({ kind: Kind.Script, bytes: Buffer.from(`${join(folder, "steps")}\0`) });
    await device.fact(Fact.Crashes);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

class Meter {
  /** Batches in which the board put out other bytes than Wasm did. */
  mismatches = 0;

  constructor(
    private readonly device: Device,
    private readonly feed: Feed,
  ) {}

  /** Returns the counts that the pass's side spent in sending and in receiving. */
  async measure(pass: Pass, packets: BenchPacket[], progress: (done: number) => void): Promise<[number, number]> {
    const sums: [number, number] = [0, 0];
    await this.device.configure(seedOf(pass.side), pass.settings);
    await this.device.fact(Fact.OutputCrc);
    pass.start();
    await this.flush(pass);
    for (const fact of [Fact.SenderWorst, Fact.ReceiverWorst]) await this.device.fact(fact);
    for (let done = 0; done < packets.length; done += BATCH_PACKETS) {
      progress(done);
      for (const packet of packets.slice(done, done + BATCH_PACKETS)) pass.carry(packet);
      const [sender, receiver] = await this.flush(pass);
      sums[0] += sender;
      sums[1] += receiver;
    }
    return sums;
  }

  private async flush(pass: Pass): Promise<[number, number]> {
    const { steps, outputCrc } = pass.take();
    await this.feed(this.device, steps);
    if ((await this.device.fact(Fact.OutputCrc)) !== outputCrc) this.mismatches++;
    return [await this.device.fact(Fact.SenderCycles), await this.device.fact(Fact.ReceiverCycles)];
  }
}

/** The host repeats the board's work in Wasm, so it needs the very same core. */
async function sameCore(device: Device, preset: Preset): Promise<Uint8Array> {
  const core = (await device.fact(Fact.SlotBytes)) > 0 ? await blobFor(preset) : await coreFor(preset);
  const crc = await device.fact(Fact.CoreCrc);
  if (crc === 0 || crc === crc32(core)) return core;
  throw new InputError(
    `${device.path}: the board does not run this release's preset ${preset.name}; give the --preset that it was built with, or flash it again`,
  );
}

async function measure(
  path: string,
  options: BenchOptions,
  feed: Feed,
  countsPerUnit: number,
): Promise<[Cost, Cost, Measurements]> {
  const capture = openCapture(path);
  return withTarget(options, async (device, preset) => {
    const core = coreFromBlob(await sameCore(device, preset));
    const ends = endsFor({ core, settings: options.settings });
    const mtu = new Instance({ core, settings: ends.settings(0) }).setting(Setting.Mru);
    const packets = readPackets(capture, mtu, ends.medium?.ipVersions);
    const chunkBytes = await device.fact(Fact.BufferBytes);
    const hasCodec = ends.settings(0).carrier !== Carrier.Ieee802154;
    const codec = (hasCodec ? SIDES : []).map((side) => new CodecPass(side, core, ends));
    const link = SIDES.map((side) => new LinkPass(side, core, ends, chunkBytes));
    const meter = new Meter(device, feed);
    const cost = { compress: 0, decompress: 0, send: 0, receive: 0 };
    const worst = { ...cost };
    await device.fact(Fact.StackBytes);
    for (const [index, pass] of [...codec, ...link].entries()) {
      const progress = (done: number): void =>
        options.progress?.((index + done / packets.length) / (codec.length + link.length));
      const [sender, receiver] = await meter.measure(pass, packets, progress);
      const [sending, receiving] =
        pass instanceof CodecPass ? (["compress", "decompress"] as const) : (["send", "receive"] as const);
      cost[sending] += sender;
      cost[receiving] += receiver;
      const longest = async (fact: Fact): Promise<number> => Math.round((await device.fact(fact)) / countsPerUnit);
      worst[sending] = Math.max(worst[sending], await longest(Fact.SenderWorst));
      worst[receiving] = Math.max(worst[receiving], await longest(Fact.ReceiverWorst));
    }
    for (const key of Object.keys(cost) as (keyof Cost)[])
      cost[key] = Math.round(cost[key] / countsPerUnit / packets.length);

    const paths = [...codec.slice(0, 1), ...link.slice(0, 1)];
    const absent = hasCodec ? {} : { compress: null, decompress: null };
    const sent = packets.length;
    const delivered = packets.filter((packet) => paths.every((pass) => pass.delivered.has(packet))).length;
    const wrong = paths.reduce((sum, pass) => sum + pass.wrong, meter.mismatches);
    const differs = meter.mismatches > 0 ? ["the board put out other bytes than the same core does in Wasm"] : [];
    return [
      { ...cost, ...absent },
      { ...worst, ...absent },
      {
        flashBytes: await device.fact(Fact.FlashBytes),
        ramBytes: await device.fact(Fact.RamBytes),
        stackBytes: await device.fact(Fact.StackBytes),
        board: device.board,
        preset: preset.name,
        packets: { sent, delivered, lost: sent - delivered, wrong, skipped: capture.skippedCount },
        bytes: { ip: packets.reduce((sum, { bytes }) => sum + bytes.length, 0), line: link[0]?.lineBytes ?? 0 },
        warnings: [...capture.warnings, ...differs],
      },
    ];
  });
}

/** Builds the firmware for a board, runs a capture through it under QEMU, and counts instructions. */
export async function bench(path: string, options: BenchOptions & { board: string }): Promise<BenchReport> {
  const { emulator, readsScripts } = findBoard(options.board);
  const qemuArgs = ["-icount", "shift=0", ...(readsScripts ? ["-semihosting"] : []), ...(options.qemuArgs ?? [])];
  const feed = readsScripts ? throughFile : allAtOnce;
  const [cost, worst, rest] = await measure(
    path,
    { ...options, readsScripts, qemuArgs },
    feed,
    emulator.countsPerInstruction,
  );
  return { instructionsPerPacket: cost, worstCallInstructions: worst, ...rest };
}

/** Runs a capture through the board at a serial port, and counts its processor's cycles. */
export async function benchPort(path: string, options: BenchOptions & { port: string }): Promise<PortBenchReport> {
  const [cost, worst, rest] = await measure(path, options, oneByOne, 1);
  return { cyclesPerPacket: cost, worstCallCycles: worst, ...rest };
}
