import { closeSync, existsSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { InputError, onFile } from "../../tools/errors.js";
import type { LinkType } from "./link-layers.js";
import { pcapHeader, pcapRecordHeader } from "./pcap.js";

const BATCH_BYTES = 1 << 16;

function identityOf(path: string): string {
  if (!existsSync(path)) return resolve(path);
  const { dev, ino } = statSync(path, { bigint: true });
  return `${dev}:${ino}`;
}

/** Throws if an output would overwrite the input or another output. */
export function checkDistinct(...paths: (string | undefined)[]): void {
  const given = paths.filter((path) => path !== undefined);
  const identities = given.map(identityOf);
  const twice = given.find((_, index) => identities.indexOf(identities[index] ?? "") !== index);
  if (twice !== undefined)
    throw new InputError(`${twice}: this command already reads or writes that file; name another`);
}

/** A pcap file that appears under its name only once it is whole. */
export class PcapWriter {
  private readonly target: string;
  private readonly draft: string;
  private readonly descriptor: number;
  private batch: Uint8Array[];
  private batchBytes = 0;
  private isOpen = true;

  constructor(
    private readonly path: string,
    linkType: LinkType,
  ) {
    const exists = existsSync(path);
    // A device or a pipe is written in place, and a link is followed.
    const isInPlace = exists && !statSync(path).isFile();
    this.target = exists && !isInPlace ? realpathSync(path) : path;
    this.draft = isInPlace ? path : `${this.target}.${process.pid}.part`;
    this.descriptor = onFile(path, () => openSync(this.draft, "w"));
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
    this.close();
    if (this.draft !== this.target) onFile(this.path, () => renameSync(this.draft, this.target));
  }

  /** Removes the file unless it was finished. */
  abandon(): void {
    this.close();
    if (this.draft !== this.target) rmSync(this.draft, { force: true });
  }

  private flush(): void {
    onFile(this.path, () => writeFileSync(this.descriptor, Buffer.concat(this.batch)));
    this.batch = [];
    this.batchBytes = 0;
  }

  private close(): void {
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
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
