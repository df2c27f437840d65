const RECORD_HEADER: u32 = 4;
/** The tag of a record that was removed while older ones stayed. */
const REMOVED: u32 = 0;

function recordSize(size: u32): u32 {
  return (RECORD_HEADER + size + 3) & ~3;
}

export function sizeOfRecord(data: usize): u32 {
  return load<u16>(data - RECORD_HEADER);
}

export function tagOfRecord(data: usize): u32 {
  return load<u16>(data - RECORD_HEADER, 2);
}

/** A queue of tagged records in a fixed buffer. A record is never split, so it is used in place. */
@unmanaged
export class Ring {
  private start: usize;
  private end: usize;
  private head: usize;
  private tail: usize;
  /** Where the older records end while newer ones lie below them; otherwise 0. */
  private wrap: usize;

  init(buffer: usize, size: u32): void {
    this.start = buffer;
    this.end = buffer + (size & ~3);
    this.clear();
  }

  clear(): void {
    this.head = this.start;
    this.tail = this.start;
    this.wrap = 0;
  }

  get isEmpty(): bool {
    return this.head == this.tail && this.wrap == 0;
  }

  /** Where a record of this size would go, or 0. It stays free until `commit`, whatever is popped. */
  reserve(size: u32): usize {
    if (this.isEmpty) this.clear();
    const needed = recordSize(size);
    const limit = this.wrap ? this.head : this.end;
    if (limit - this.tail >= needed) return this.tail + RECORD_HEADER;
    if (!this.wrap && this.head - this.start >= needed) return this.start + RECORD_HEADER;
    return 0;
  }

  /** Queues what was written at the last `reserve`, which may have been for more bytes. */
  commit(data: usize, size: u32, tag: u32): void {
    const record = data - RECORD_HEADER;
    if (this.isEmpty) this.head = record;
    else if (record != this.tail) this.wrap = this.tail;
    store<u32>(record, (tag << 16) | size);
    this.tail = record + recordSize(size);
  }

  get frontData(): usize {
    return this.head + RECORD_HEADER;
  }

  get frontSize(): u32 {
    return load<u16>(this.head);
  }

  get frontTag(): u32 {
    return load<u16>(this.head, 2);
  }

  /** The oldest record's data, or 0. */
  get first(): usize {
    return this.isEmpty ? 0 : this.frontData;
  }

  /** The data of the next record that is not removed, or 0. */
  after(data: usize): usize {
    do {
      let record = data - RECORD_HEADER + recordSize(sizeOfRecord(data));
      if (record == this.wrap) record = this.start;
      if (record == this.tail) return 0;
      data = record + RECORD_HEADER;
    } while (tagOfRecord(data) == REMOVED);
    return data;
  }

  /** Takes out any record, in a ring whose tags are never 0. Its room is free once it is the oldest. */
  remove(data: usize): void {
    store<u16>(data - RECORD_HEADER, REMOVED, 2);
    while (!this.isEmpty && this.frontTag == REMOVED) this.pop();
  }

  pop(): void {
    this.head += recordSize(this.frontSize);
    if (this.head == this.wrap) {
      this.head = this.start;
      this.wrap = 0;
    }
  }
}
