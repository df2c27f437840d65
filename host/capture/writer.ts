import { OutputFile } from "../files/output.js";
import type { LinkType } from "./link-layers.js";
import { pcapHeader, pcapRecordHeader } from "./pcap.js";

export { checkDistinct } from "../files/output.js";

const BATCH_BYTES = 1 << 13;

/** A pcap file that appears under its name only once it is whole. */
export class PcapWriter {
  private readonly file: OutputFile;
  private batch: Uint8Array[];
  private batchBytes = 0;

  constructor(path: string, linkType: LinkType) {
    this.file = new OutputFile(path);
    this.batch = [pcapHeader(linkType)];
  }

  /** `time` is in microseconds since 1970. The parts must not change afterwards. */
  write(time: number, ...parts: Uint8Array[]): void {
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    this.batch.push(pcapRecordHeader(time, size), ...parts);
    this.batchBytes += size;
    if (this.batchBytes >= BATCH_BYTES) this.flush();
  }

  finish(): void {
    this.flush();
    this.file.finish();
  }

  /** Drops the file unless it was finished. */
  abandon(): void {
    this.file.abandon();
  }

  private flush(): void {
    this.file.write(Buffer.concat(this.batch));
    this.batch = [];
    this.batchBytes = 0;
  }
}

/** Runs a job that opens pcap files. They are all kept if it returns, and all removed if it throws. */
export function withPcapFiles<T>(job: (open: (path: string, linkType: LinkType) => PcapWriter) => T): T {
  const writers: PcapWriter[] = [];
  try {
    const result = job((path, linkType) => {
      const writer = new PcapWriter(path, linkType);
      writers.push(writer);
      return writer;
    });
    for (const writer of writers) writer.finish();
    return result;
  } finally {
    for (const writer of writers) writer.abandon();
  }
}
