import { InputError } from "../../tools/errors.js";
import { withStack } from "../ip/labels.js";
import { statedSize } from "../ip/packet.js";
import type { CapturedFrame, FrameReader } from "./frame.js";
import { Gunzip, isGzip } from "./gzip.js";
import { Input, inputName } from "./input.js";
import { isRaw, payloadOf } from "./link-layers.js";
import { isPcap, readPcap } from "./pcap.js";
import { isPcapng, readPcapng } from "./pcapng.js";
import { PROGRESS, type Progress } from "./progress.js";
import { ByteSource } from "./source.js";

export interface TimedPacket {
  /** Microseconds since 1970, as the capture has them. */
  time: number;
  bytes: Uint8Array;
}

export type SkipReason = "notIp" | "notRohc" | "unknownLinkType" | "truncated" | "tooLong" | "ipVersion" | "notData";

const EXPLANATIONS: Record<SkipReason, string> = {
  notIp: "not IP, such as ARP; a capture filter of 'ip or ip6' leaves them out",
  notRohc: "not ROHC (Ethernet type 0x22F1) or 802.15.4",
  unknownLinkType: "of a link type that thinlink does not read; capture as Ethernet or raw IP",
  truncated: "cut short; capture with a larger snap length (tcpdump -s 0)",
  tooLong: "over the MTU; raise --mru, or capture with offload off (ethtool -K IF tso off gso off gro off)",
  ipVersion: "IPv4, and 6LoWPAN carries only IPv6",
  notData: "802.15.4 beacons, acknowledgements or commands",
};

/** Packers that Wireshark or a user may have applied, by their first four bytes. */
const PACKERS: Record<string, string> = {
  "28b52ffd": "zstd",
  "04224d18": "lz4",
  fd377a58: "xz",
  "425a6839": "bzip2",
  "504b0304": "zip",
};
const PROGRESS_FRAMES = 1024;

function readerFor(source: ByteSource): FrameReader {
  const start = source.peek(4);
  if (isPcap(start)) return readPcap(source);
  if (isPcapng(start)) return readPcapng(source);
  if (start.length === 0) throw new InputError(`${source.path}: the file is empty`);
  const packer = isGzip(start) ? "gzip twice" : PACKERS[start.toString("hex")];
  if (packer) throw new InputError(`${source.path}: compressed with ${packer}; unpack it first`);
  throw new InputError(`${source.path}: not a pcap or pcapng capture`);
}

/** A pcap or pcapng file, gzipped or not, read as a stream; `-` is standard input. It counts the frames that it passes over. */
export class Capture {
  readonly skipped: Partial<Record<SkipReason, number>> = {};
  private isCutOff = false;
  private popped = 0;

  /** Without `labels`, a labelled packet loses its stack. With them it keeps it, and a plain one gets `push`. */
  constructor(
    readonly path: string,
    private readonly labels?: { push?: Uint8Array | undefined },
  ) {}

  get skippedCount(): number {
    return Object.values(this.skipped).reduce((sum, count) => sum + count, 0);
  }

  /** What a person should know about the part that has been read. */
  get warnings(): string[] {
    const skips = Object.entries(this.skipped).map(
      ([reason, count]) => `skipped ${count} of its frames: ${EXPLANATIONS[reason as SkipReason]}`,
    );
    if (this.popped > 0)
      skips.push(`took the MPLS labels off ${this.popped} of its packets; --compress mpls keeps them`);
    return [...(this.isCutOff ? ["the file is cut off; its whole packets were used"] : []), ...skips];
  }

  /** The IP packets of at most `mtu` bytes. Throws an InputError if there are none. */
  ipPackets(mtu: number, versions?: readonly number[]): Generator<TimedPacket> {
    return this.select("IP", ({ linkType, bytes, isCut }) => {
      const payload = payloadOf(linkType, bytes);
      if (!payload) return "unknownLinkType";
      if (payload.kind !== "ip") return "notIp";
      const size = statedSize(payload.bytes);
      if (size === undefined) return isCut ? "truncated" : "notIp";
      if (versions && !versions.includes((payload.bytes[0] ?? 0) >> 4)) return "ipVersion";
      if (size > payload.bytes.length && (isCut || !isRaw(linkType))) return "truncated";
      // What follows a packet in a frame is padding or a checksum. A raw packet is taken as it is.
      const ip = isRaw(linkType) ? payload.bytes : payload.bytes.subarray(0, size);
      const stack = this.labels && (payload.stack ?? this.labels.push);
      if (payload.stack && !stack) this.popped++;
      const packet = stack ? withStack(stack, ip) : ip;
      return packet.length > mtu ? "tooLong" : packet;
    });
  }

  rohcPackets(): Generator<TimedPacket> {
    return this.select("ROHC", ({ linkType, bytes, isCut }) => {
      const payload = payloadOf(linkType, bytes);
      return payload?.kind !== "rohc" ? "notRohc" : isCut ? "truncated" : payload.bytes;
    });
  }

  /** What `extract` finds in each frame. Throws an InputError if none holds a packet of this `kind`. */
  *select(kind: string, extract: (frame: CapturedFrame) => Uint8Array | SkipReason): Generator<TimedPacket> {
    const input = new Input(this.path);
    let hasAny = false;
    try {
      const source = new ByteSource(input.name, input.fill);
      const gunzip = isGzip(source.peek(2)) ? new Gunzip(source) : undefined;
      const reader = readerFor(gunzip ? new ByteSource(input.name, gunzip.fill) : source);
      let next = reader.next();
      for (let frames = 1; !next.done; next = reader.next(), frames++) {
        if (frames % PROGRESS_FRAMES === 0)
          PROGRESS.publish({ frames, share: input.size && input.position / input.size } satisfies Progress);
        const bytes = extract(next.value);
        if (typeof bytes === "string") {
          this.skipped[bytes] = (this.skipped[bytes] ?? 0) + 1;
        } else {
          hasAny = true;
          yield { time: next.value.time, bytes };
        }
      }
      this.isCutOff = !next.value || gunzip?.isCutOff === true;
    } finally {
      input.close();
    }
    if (!hasAny && !this.skipped.ipVersion)
      throw new InputError([`${inputName(this.path)}: holds no ${kind} packets`, ...this.warnings].join("; "));
  }
}
