// Output files that are whole or absent, and never an input.
import {
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError, onFile } from "../../tools/errors.js";
import { STANDARD_INPUT } from "../capture/input.js";

const COPY_BYTES = 1 << 20;

function identityOf(path: string): string {
  if (path !== STANDARD_INPUT && !existsSync(path))
    return existsSync(dirname(path)) ? join(realpathSync(dirname(path)), basename(path)) : resolve(path);
  const stats = path === STANDARD_INPUT ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true });
  // Any number of outputs may go to /dev/null.
  return stats.isCharacterDevice() ? "" : `${stats.dev}:${stats.ino}`;
}

/** Throws if an output would overwrite the input, which comes first, or another output. */
export function checkDistinct(...paths: (string | undefined)[]): void {
  const given = paths.filter((path) => path !== undefined);
  if (given.includes(STANDARD_INPUT, 1)) throw new InputError("-: standard output carries the report; name a file");
  const identities = given.map((path) => onFile(path, () => identityOf(path)));
  const twice = identities.findIndex((identity, index) => identity !== "" && identities.indexOf(identity) !== index);
  if (twice >= 0) throw new InputError(`${given[twice]}: this command already reads or writes that file; name another`);
}

/** A file that appears under its name only once it is whole. */
export class OutputFile {
  /** Undefined for a device or a pipe, which is written in place. */
  private readonly target: string | undefined;
  private readonly descriptor: number;
  private isOpen = true;

  constructor(private readonly path: string) {
    const exists = existsSync(path);
    if (exists && !statSync(path).isFile()) {
      this.descriptor = onFile(path, () => openSync(path, "w"));
      return;
    }
    this.target = exists ? realpathSync(path) : path;
    // The draft has no name while the job runs, so that not even a kill leaves it behind.
    this.descriptor = onFile(path, () => openSync(this.draft, "wx+"));
    onFile(path, () => rmSync(this.draft));
  }

  write(contents: Uint8Array | string): void {
    onFile(this.path, () => writeFileSync(this.descriptor, contents));
  }

  finish(): void {
    const { target } = this;
    try {
      if (target !== undefined) onFile(this.path, () => this.publish(target));
    } finally {
      this.abandon();
    }
  }

  /** Drops the file unless it was finished. */
  abandon(): void {
    if (this.isOpen) closeSync(this.descriptor);
    this.isOpen = false;
  }

  private get draft(): string {
    return `${this.target}.${process.pid}.part`;
  }

  private publish(target: string): void {
    // Another name: Windows keeps the first until its file is closed.
    const copy = `${this.draft}2`;
    const descriptor = openSync(copy, "wx");
    try {
      try {
        const chunk = Buffer.allocUnsafe(COPY_BYTES);
        for (let at = 0, count = 1; count > 0; at += count) {
          count = readSync(this.descriptor, chunk, 0, chunk.length, at);
          writeFileSync(descriptor, chunk.subarray(0, count));
        }
      } finally {
        closeSync(descriptor);
      }
      renameSync(copy, target);
    } finally {
      rmSync(copy, { force: true });
    }
  }
}
