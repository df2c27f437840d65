import { closeSync, openSync, readSync } from "node:fs";
import { onFile } from "../../tools/errors.js";

const CHUNK_BYTES = 1 << 16;

/** A file read in order, a chunk at a time. */
export class ByteSource {
  private readonly descriptor: number;
  private unread: Buffer = Buffer.alloc(0);

  constructor(readonly path: string) {
    this.descriptor = onFile(path, () => openSync(path, "r"));
  }

  /** The next bytes, which stay unread; fewer than `size` at the end of the file. */
  peek(size: number): Buffer {
    if (this.unread.length < size) {
      const chunk = Buffer.allocUnsafe(Math.max(size, CHUNK_BYTES));
      let filled = this.unread.copy(chunk);
      for (let count = 1; count > 0 && filled < size; filled += count) {
        count = onFile(this.path, () => readSync(this.descriptor, chunk, filled, chunk.length - filled, null));
      }
      this.unread = chunk.subarray(0, filled);
    }
    return this.unread.subarray(0, size);
  }

  read(size: number): Buffer {
    const bytes = this.peek(size);
    this.unread = this.unread.subarray(bytes.length);
    return bytes;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
