// Fields in network byte order. All return u32, since arithmetic on u8 and u16 would wrap.

export function load8(at: usize): u32 {
  return load<u8>(at);
}

export function load16(at: usize): u32 {
  return swap16(load<u16>(at));
}

export function load32(at: usize): u32 {
  return swap32(load<u32>(at));
}

export function store8(at: usize, value: u32): void {
  store<u8>(at, value);
}

export function store16(at: usize, value: u32): void {
  store<u16>(at, (value << 8) | ((value >> 8) & 0xff));
}

export function store32(at: usize, value: u32): void {
  store<u32>(at, swap32(value));
}

export function swap16(value: u32): u32 {
  return ((value & 0xff) << 8) | ((value >> 8) & 0xff);
}

export function swap32(value: u32): u32 {
  return (value << 24) | ((value & 0xff00) << 8) | ((value >> 8) & 0xff00) | (value >> 24);
}

export function equalBytes(a: usize, b: usize, size: u32): bool {
  for (; size >= 4; size -= 4, a += 4, b += 4) {
    if (load<u32>(a) != load<u32>(b)) return false;
  }
  for (; size > 0; size--, a++, b++) {
    if (load<u8>(a) != load<u8>(b)) return false;
  }
  return true;
}

/** The size of an IPv4 or a TCP header without options, for which a call to copy costs more than the copy. */
export function copy20(to: usize, from: usize): void {
  store<u32>(to, load<u32>(from));
  store<u32>(to + 4, load<u32>(from + 4));
  store<u32>(to + 8, load<u32>(from + 8));
  store<u32>(to + 12, load<u32>(from + 12));
  store<u32>(to + 16, load<u32>(from + 16));
}

/** A mask of the lowest `count` bits; any count from 32 up gives all of them. */
export function lowBits(count: u32): u32 {
  return count >= 32 ? u32.MAX_VALUE : (1 << count) - 1;
}
