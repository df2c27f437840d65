import { load8, load16, store8, store16 } from "./bytes";

/**
 * The one read cursor. A read past the end gives zero and sets `failed`, so a parser reads a whole
 * format and checks once.
 */
export namespace Reader {
  export let at: usize = 0;
  export let end: usize = 0;
  export let failed: bool = false;

  export function open(data: usize, size: u32): void {
    at = data;
    end = data + size;
    failed = false;
  }

  export function left(): u32 {
    return u32(end - at);
  }

  export function fail(): u32 {
    failed = true;
    at = end;
    return 0;
  }

  export function peek8(): u32 {
    return at < end ? load8(at) : 0;
  }

  export function read8(): u32 {
    return at < end ? load8(at++) : fail();
  }

  export function read16(): u32 {
    if (left() < 2) return fail();
    at += 2;
    return load16(at - 2);
  }

  export function read32(): u32 {
    const high = read16();
    return (high << 16) | read16();
  }

  export function readBytes(to: usize, size: u32): void {
    if (left() < size) {
      fail();
      return;
    }
    memory.copy(to, at, size);
    at += size;
  }
}

/** The one write cursor. A write past the end is left out and sets `failed`. */
export namespace Writer {
  export let at: usize = 0;
  export let end: usize = 0;
  export let failed: bool = false;

  export function open(data: usize, size: u32): void {
    at = data;
    end = data + size;
    failed = false;
  }

  export function left(): u32 {
    return u32(end - at);
  }

  export function write8(value: u32): void {
    if (at < end) store8(at++, value);
    else failed = true;
  }

  export function write16(value: u32): void {
    if (left() < 2) {
      failed = true;
      return;
    }
    store16(at, value);
    at += 2;
  }

  export function write32(value: u32): void {
    write16(value >> 16);
    write16(value);
  }

  export function writeBytes(from: usize, size: u32): void {
    if (left() < size) {
      failed = true;
      return;
    }
    memory.copy(at, from, size);
    at += size;
  }
}
