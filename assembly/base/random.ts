let state: u32 = 0;

export function seedRandom(seed: u32): void {
  state = seed;
}

/** Scatters the bits of a word; no two words give the same result. */
export function scramble(value: u32): u32 {
  value = (value ^ (value >> 16)) * 0x85ebca6b;
  value = (value ^ (value >> 13)) * 0xc2b2ae35;
  return value ^ (value >> 16);
}

/** Never 0. Good for magic numbers and identifiers, not for secrets. */
export function random(): u32 {
  state += 0x9e3779b9;
  return max<u32>(scramble(state), 1);
}
