// Whole captures through one ROHC channel in U-mode or a 6LoWPAN node, and back.
import type { CapturedFrame } from "../capture/frame.js";
import { LinkType, payloadOf } from "../capture/link-layers.js";
import { Capture, type SkipReason } from "../capture/reader.js";
import { Timeline } from "../capture/timeline.js";
import { checkDistinct, withPcapFiles } from "../capture/writer.js";
import type { CoreModule } from "../core/module.js";
import type { Settings } from "../core/settings.js";
import { Counter } from "../generated/abi.js";
import { IpPacket } from "../ip/packet.js";
import { lowpanDecoder, lowpanEncoder } from "../lowpan/coders.js";
import { isDataFrame, radioFrameOf } from "../lowpan/frames.js";
import { type Decoder, rohcDecoder, rohcEncoder } from "./coders.js";

export type ConvertScheme = "rohc" | "lowpan";

export interface ConvertOptions {
  core?: CoreModule | undefined;
  settings?: Settings | undefined;
}

export interface CompressOptions extends ConvertOptions {
  /** Default: rohc. */
  scheme?: ConvertScheme | undefined;
}

export interface DecompressOptions extends ConvertOptions {
  /** For a sniffer that puts signal strength where an 802.15.4 frame's FCS was. */
  ignoreFcs?: boolean | undefined;
}

export interface ConvertReport {
  scheme: ConvertScheme;
  /** `refused` counts the ROHC packets or 802.15.4 frames that could not be decoded. */
  packets: { read: number; written: number; refused: number; skipped: number };
  bytes: { ip: number; compressed: number };
  drops: Record<string, number>;
  skipped: Partial<Record<SkipReason, number>>;
  warnings: string[];
}

export interface CompressReport extends ConvertReport {
  /** All bytes but the application's payload and 802.15.4's header and FCS, before and after. */
  headerBytes: { plain: number; compressed: number };
}

class Tally {
  read = 0;
  written = 0;
  ip = 0;
  compressed = 0;

  report(capture: Capture, scheme: ConvertScheme, refused: number, drops: Record<string, number>): ConvertReport {
    const { read, written, ip, compressed } = this;
    const packets = { read, written, refused, skipped: capture.skippedCount };
    return { scheme, packets, bytes: { ip, compressed }, drops, skipped: capture.skipped, warnings: capture.warnings };
  }
}

/** The same capture always gives the same stream. */
const SEED = 1;

/** Writes one ROHC packet an Ethernet frame, or 802.15.4 frames, with the timestamps kept. */
export function compressCapture(input: string, output: string, options: CompressOptions = {}): CompressReport {
  checkDistinct(input, output);
  const { core, settings, scheme = "rohc" } = options;
  const encoder = (scheme === "lowpan" ? lowpanEncoder : rohcEncoder)({ core, settings, seed: SEED });
  const { instance } = encoder;
  const capture = new Capture(input);
  const timeline = new Timeline();
  const tally = new Tally();
  let plain = 0;
  let linkBytes = 0;
  withPcapFiles((open) => {
    const writer = open(output, encoder.linkType);
    for (const { time, bytes } of capture.ipPackets(encoder.mtu, encoder.ipVersions)) {
      instance.tick(timeline.place(time) / 1000);
      const replacedBefore = instance.counter(Counter.HeaderBytesIn);
      for (const frame of encoder.encode(bytes)) {
        writer.write(time, encoder.recordHeader, frame);
        tally.written++;
        tally.compressed += frame.length;
        linkBytes += encoder.linkBytes(frame);
      }
      // Only the core knows RTP and inner headers, and only the host those that went uncompressed.
      const replaced = (instance.counter(Counter.HeaderBytesIn) - replacedBefore) >>> 0;
      plain += Math.max(replaced, new IpPacket(bytes).headerSize);
      tally.read++;
      tally.ip += bytes.length;
    }
  });
  const compressed = tally.compressed - linkBytes - (tally.ip - plain);
  return { ...tally.report(capture, scheme, 0, {}), headerBytes: { plain, compressed } };
}

/**
 * Writes raw IP from ROHC packets or 802.15.4 frames, whichever come first. Timestamps are taken as
 * arrival times; what cannot be decoded is counted and passed over.
 */
export function decompressCapture(input: string, output: string, options: DecompressOptions = {}): ConvertReport {
  checkDistinct(input, output);
  const instanceOptions = { core: options.core, settings: options.settings, seed: SEED };
  const capture = new Capture(input);
  const timeline = new Timeline();
  const tally = new Tally();
  let scheme: ConvertScheme | undefined;
  let decoder: Decoder | undefined;
  let hasFcs = false;

  function extract({ linkType, bytes, isCut }: CapturedFrame): Uint8Array | SkipReason {
    const radio = scheme === "rohc" ? undefined : radioFrameOf(linkType, bytes, options.ignoreFcs);
    const payload = radio || scheme === "lowpan" ? undefined : payloadOf(linkType, bytes);
    const found = radio ?? (payload?.kind === "rohc" ? payload : undefined);
    if (!found) return "notRohc";
    scheme = radio ? "lowpan" : "rohc";
    hasFcs = radio?.hasFcs ?? false;
    return isCut ? "truncated" : radio && !isDataFrame(radio.bytes) ? "notData" : found.bytes;
  }

  withPcapFiles((open) => {
    const writer = open(output, LinkType.Raw);
    for (const { time, bytes } of capture.select("ROHC packets and no 6LoWPAN", extract)) {
      decoder ??= (scheme === "lowpan" ? lowpanDecoder : rohcDecoder)(instanceOptions);
      decoder.instance.tick(timeline.place(time) / 1000);
      for (const packet of decoder.decode(bytes, hasFcs)) {
        writer.write(time, packet);
        tally.written++;
        tally.ip += packet.length;
      }
      tally.read++;
      tally.compressed += bytes.length;
    }
  });
  const { refused = 0, drops = {} } = decoder?.finish() ?? {};
  return tally.report(capture, scheme ?? "rohc", refused, drops);
}
