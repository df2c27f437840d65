import type { Fill } from "./input.js";

/** A larger chunk outlives the young generation, and waits for a full collection to be freed. */
const CHUNK_BYTES = 1 << 13;

/** Bytes read in order, a chunk at a time. */
export class ByteSource {
  private unread: Buffer = Buffer.alloc(0);

  /** `path` is for messages. */
  constructor(
    readonly path: string,
    private readonly fill: Fill,
  ) {}

  /** The next bytes, which stay unread; fewer than `size` at the end of the file. */
  peek(size: number): Buffer {
    if (this.unread.length < size) {
      const chunk = Buffer.allocUnsafe(Math.max(size, CHUNK_BYTES));
      let filled = this.unread.copy(chunk);
      for (let count = 1; count > 0 && filled < size; filled += count) count = this.fill(chunk.subarray(filled));
      this.unread = chunk.subarray(0, filled);
    }
    return this.unread.subarray(0, size);
  }

  read(size: number): Buffer {
    const bytes = this.peek(size);
    this.unread = this.unread.subarray(bytes.length);
    return bytes;
  }
}
