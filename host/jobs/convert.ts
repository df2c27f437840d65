// Whole captures through one ROHC channel in U-mode, and back.
import { LinkType, ROHC_ETHERNET_HEADER } from "../capture/link-layers.js";
import { Capture, type SkipReason } from "../capture/reader.js";
import { Timeline } from "../capture/timeline.js";
import { checkDistinct, withPcapFiles } from "../capture/writer.js";
import { Codec } from "../core/codec.js";
import { dropsOf } from "../core/drops.js";
import type { CoreModule } from "../core/module.js";
import type { Settings } from "../core/settings.js";
import { Counter, Protocol, Result, RohcMode, Scheme, Setting, Status } from "../generated/abi.js";
import { IpPacket } from "../ip/packet.js";

export interface ConvertOptions {
  core?: CoreModule | undefined;
  settings?: Settings | undefined;
}

export interface ConvertReport {
  /** `refused` counts the ROHC packets that could not be decoded. */
  packets: { read: number; written: number; refused: number; skipped: number };
  bytes: { ip: number; compressed: number };
  drops: Record<string, number>;
  skipped: Partial<Record<SkipReason, number>>;
  warnings: string[];
}

export interface CompressReport extends ConvertReport {
  /** All bytes but the application's payload, before and after. */
  headerBytes: { plain: number; compressed: number };
}

/** The same capture always gives the same stream. */
const SEED = 1;

function codecFor({ core, settings }: ConvertOptions): Codec {
  return new Codec({
    core,
    seed: SEED,
    settings: { schemes: Scheme.Rohc, rohcMode: RohcMode.Unidirectional, ...settings },
  });
}

class Tally {
  read = 0;
  written = 0;
  refused = 0;
  ip = 0;
  compressed = 0;

  report(capture: Capture, drops: Record<string, number>): ConvertReport {
    const { read, written, refused, ip, compressed } = this;
    const packets = { read, written, refused, skipped: capture.skippedCount };
    return { packets, bytes: { ip, compressed }, drops, skipped: capture.skipped, warnings: capture.warnings };
  }
}

/** Writes one ROHC packet an Ethernet frame, with the timestamps kept. */
export function compressCapture(input: string, output: string, options: ConvertOptions = {}): CompressReport {
  checkDistinct(input, output);
  const codec = codecFor(options);
  const capture = new Capture(input);
  const timeline = new Timeline();
  const tally = new Tally();
  let plain = 0;
  withPcapFiles((open) => {
    const writer = open(output, LinkType.Ethernet);
    for (const { time, bytes } of capture.ipPackets(codec.status(Status.MaxPacket))) {
      codec.tick(timeline.place(time) / 1000);
      const replacedBefore = codec.counter(Counter.HeaderBytesIn);
      for (const packet of codec.compress(bytes)) {
        writer.write(time, ROHC_ETHERNET_HEADER, packet.bytes);
        tally.written++;
        tally.compressed += packet.bytes.length;
      }
      // Only the core knows RTP and inner headers, and only the host those that went uncompressed.
      plain += Math.max((codec.counter(Counter.HeaderBytesIn) - replacedBefore) >>> 0, new IpPacket(bytes).headerSize);
      tally.read++;
      tally.ip += bytes.length;
    }
  });
  return { ...tally.report(capture, {}), headerBytes: { plain, compressed: tally.compressed - (tally.ip - plain) } };
}

/** Writes raw IP. Timestamps are taken as arrival times; what cannot be decoded is counted and passed over. */
export function decompressCapture(input: string, output: string, options: ConvertOptions = {}): ConvertReport {
  checkDistinct(input, output);
  const codec = codecFor(options);
  const protocol = codec.setting(Setting.RohcLargeCids) ? Protocol.RohcLargeCid : Protocol.RohcSmallCid;
  const capture = new Capture(input);
  const timeline = new Timeline();
  const tally = new Tally();
  withPcapFiles((open) => {
    const writer = open(output, LinkType.Raw);
    for (const { time, bytes } of capture.rohcPackets()) {
      codec.tick(timeline.place(time) / 1000);
      const { result, packets } = codec.decompress({ protocol, bytes });
      for (const packet of packets) {
        writer.write(time, packet);
        tally.written++;
        tally.ip += packet.length;
      }
      if (result !== Result.Ok) tally.refused++;
      tally.read++;
      tally.compressed += bytes.length;
    }
  });
  tally.refused -= codec.counter(Counter.RohcReversed);
  // Feedback in a stream is for the opposite channel, which is not here.
  const { rohcFeedback: _, ...drops } = dropsOf(codec);
  return tally.report(capture, drops);
}
