import { InputError } from "../../tools/errors.js";
import { statedSize } from "../ip/packet.js";
import type { CapturedFrame, FrameReader } from "./frame.js";
import { isRaw, payloadOf } from "./link-layers.js";
import { isPcap, readPcap } from "./pcap.js";
import { isPcapng, readPcapng } from "./pcapng.js";
import { ByteSource } from "./source.js";

export interface TimedPacket {
  /** Microseconds since 1970, as the capture has them. */
  time: number;
  bytes: Uint8Array;
}

export type SkipReason = "notIp" | "notRohc" | "unknownLinkType" | "truncated" | "tooLong";

const EXPLANATIONS: Record<SkipReason, string> = {
  notIp: "not IP",
  notRohc: "not ROHC (Ethernet type 0x22F1)",
  unknownLinkType: "of a link type that thinlink does not read; capture as Ethernet or raw IP",
  truncated: "cut short; capture with a larger snap length (tcpdump -s 0)",
  tooLong: "over the MTU; raise --mru, or capture with offload off (ethtool -K IF tso off gso off gro off)",
};

const GZIP_MAGIC = 0x1f8b;

function readerFor(source: ByteSource): FrameReader {
  const start = source.peek(4);
  if (isPcap(start)) return readPcap(source);
  if (isPcapng(start)) return readPcapng(source);
  if (start.length === 0) throw new InputError(`${source.path}: the file is empty`);
  if (start.length === 4 && start.readUInt16BE(0) === GZIP_MAGIC)
    throw new InputError(`${source.path}: compressed with gzip; unpack it first`);
  throw new InputError(`${source.path}: not a pcap or pcapng capture`);
}

/** A pcap or pcapng file, read as a stream. It counts the frames that it passes over. */
export class Capture {
  readonly skipped: Partial<Record<SkipReason, number>> = {};
  private isCutOff = false;

  constructor(readonly path: string) {}

  get skippedCount(): number {
    return Object.values(this.skipped).reduce((sum, count) => sum + count, 0);
  }

  /** What a person should know about the part that has been read. */
  get warnings(): string[] {
    const skips = Object.entries(this.skipped).map(
      ([reason, count]) => `skipped ${count} of its frames: ${EXPLANATIONS[reason as SkipReason]}`,
    );
    return [...(this.isCutOff ? ["the file is cut off within a packet"] : []), ...skips];
  }

  /** The IP packets of at most `mtu` bytes. Throws an InputError if there are none. */
  ipPackets(mtu: number): Generator<TimedPacket> {
    return this.select("IP", ({ linkType, bytes, isCut }) => {
      const payload = payloadOf(linkType, bytes);
      if (!payload) return "unknownLinkType";
      if (payload.kind !== "ip") return "notIp";
      const size = statedSize(payload.bytes);
      if (size === undefined) return isCut ? "truncated" : "notIp";
      if (size > payload.bytes.length && (isCut || !isRaw(linkType))) return "truncated";
      // What follows a packet in a frame is padding or a checksum. A raw packet is taken as it is.
      const packet = isRaw(linkType) ? payload.bytes : payload.bytes.subarray(0, size);
      return packet.length > mtu ? "tooLong" : packet;
    });
  }

  rohcPackets(): Generator<TimedPacket> {
    return this.select("ROHC", ({ linkType, bytes, isCut }) => {
      const payload = payloadOf(linkType, bytes);
      return payload?.kind !== "rohc" ? "notRohc" : isCut ? "truncated" : payload.bytes;
    });
  }

  private *select(kind: string, extract: (frame: CapturedFrame) => Uint8Array | SkipReason): Generator<TimedPacket> {
    const source = new ByteSource(this.path);
    let hasAny = false;
    try {
      const reader = readerFor(source);
      let next = reader.next();
      for (; !next.done; next = reader.next()) {
        const bytes = extract(next.value);
        if (typeof bytes === "string") {
          this.skipped[bytes] = (this.skipped[bytes] ?? 0) + 1;
        } else {
          hasAny = true;
          yield { time: next.value.time, bytes };
        }
      }
      this.isCutOff = !next.value;
    } finally {
      source.close();
    }
    if (!hasAny) throw new InputError([`${this.path}: holds no ${kind} packets`, ...this.warnings].join("; "));
  }
}
