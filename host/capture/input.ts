// The bytes of a file or of standard input.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { isatty } from "node:tty";
import { InputError, onFile } from "../../tools/errors.js";

/** Fills the start of `into`, and returns how many bytes that took: 0 only at the end. */
export type Fill = (into: Uint8Array) => number;

export const STANDARD_INPUT: string = "-";
const PIPE_WAIT_MS = 5;

/** A path as messages show it. */
export function inputName(path: string): string {
  return path === STANDARD_INPUT ? "standard input" : path;
}

/** A pipe that another process made non-blocking says EAGAIN where it would wait. */
function readWaiting(descriptor: number, into: Uint8Array): number {
  for (;;) {
    try {
      return readSync(descriptor, into, 0, into.length, null);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PIPE_WAIT_MS);
    }
  }
}

export class Input {
  readonly name: string;
  /** Undefined for a pipe. */
  readonly size: number | undefined;
  position: number = 0;
  private readonly descriptor: number;

  constructor(private readonly path: string) {
    this.name = inputName(path);
    if (path === STANDARD_INPUT && isatty(0))
      throw new InputError("standard input is a terminal; pipe a capture in, or name a file");
    this.descriptor = path === STANDARD_INPUT ? 0 : onFile(path, () => openSync(path, "r"));
    const stats = onFile(this.name, () => fstatSync(this.descriptor));
    this.size = stats.isFile() ? stats.size : undefined;
  }

  readonly fill: Fill = (into) => {
    const count = onFile(this.name, () => readWaiting(this.descriptor, into));
    this.position += count;
    return count;
  };

  close(): void {
    if (this.path !== STANDARD_INPUT) closeSync(this.descriptor);
  }
}
