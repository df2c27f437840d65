import { load8, store8 } from "./bytes";

/** The table T of section 3.4. As data it would lie in linear memory, which is RAM. */
function sine(step: u32): u32 {
  // biome-ignore format: four steps a row
  switch (step) {
    case 0: return 0xd76aa478; case 1: return 0xe8c7b756; case 2: return 0x242070db; case 3: return 0xc1bdceee;
    case 4: return 0xf57c0faf; case 5: return 0x4787c62a; case 6: return 0xa8304613; case 7: return 0xfd469501;
    case 8: return 0x698098d8; case 9: return 0x8b44f7af; case 10: return 0xffff5bb1; case 11: return 0x895cd7be;
    case 12: return 0x6b901122; case 13: return 0xfd987193; case 14: return 0xa679438e; case 15: return 0x49b40821;
    case 16: return 0xf61e2562; case 17: return 0xc040b340; case 18: return 0x265e5a51; case 19: return 0xe9b6c7aa;
    case 20: return 0xd62f105d; case 21: return 0x02441453; case 22: return 0xd8a1e681; case 23: return 0xe7d3fbc8;
    case 24: return 0x21e1cde6; case 25: return 0xc33707d6; case 26: return 0xf4d50d87; case 27: return 0x455a14ed;
    case 28: return 0xa9e3e905; case 29: return 0xfcefa3f8; case 30: return 0x676f02d9; case 31: return 0x8d2a4c8a;
    case 32: return 0xfffa3942; case 33: return 0x8771f681; case 34: return 0x6d9d6122; case 35: return 0xfde5380c;
    case 36: return 0xa4beea44; case 37: return 0x4bdecfa9; case 38: return 0xf6bb4b60; case 39: return 0xbebfbc70;
    case 40: return 0x289b7ec6; case 41: return 0xeaa127fa; case 42: return 0xd4ef3085; case 43: return 0x04881d05;
    case 44: return 0xd9d4d039; case 45: return 0xe6db99e5; case 46: return 0x1fa27cf8; case 47: return 0xc4ac5665;
    case 48: return 0xf4292244; case 49: return 0x432aff97; case 50: return 0xab9423a7; case 51: return 0xfc93a039;
    case 52: return 0x655b59c3; case 53: return 0x8f0ccc92; case 54: return 0xffeff47d; case 55: return 0x85845dd1;
    case 56: return 0x6fa87e4f; case 57: return 0xfe2ce6e0; case 58: return 0xa3014314; case 59: return 0x4e0811a1;
    case 60: return 0xf7537e82; case 61: return 0xbd3af235; case 62: return 0x2ad7d2bb; default: return 0xeb86d391;
  }
}

const BLOCK_SIZE: u32 = 64;
const LENGTH_AT: u32 = 56;
const block = memory.data(BLOCK_SIZE, 4);

/** MD5 (RFC 1321), a byte at a time: CHAP hashes a few dozen bytes a connection. */
export namespace Md5 {
  export const SIZE: u32 = 16;
  /** The result, after `finish`. */
  export const DIGEST: usize = memory.data(16, 4);
  let length: u32 = 0;

  export function start(): void {
    length = 0;
    store<u32>(DIGEST, 0x67452301);
    store<u32>(DIGEST, 0xefcdab89, 4);
    store<u32>(DIGEST, 0x98badcfe, 8);
    store<u32>(DIGEST, 0x10325476, 12);
  }

  export function addByte(byte: u32): void {
    store8(block + (length++ % BLOCK_SIZE), byte);
    if (length % BLOCK_SIZE == 0) transform();
  }

  export function add(data: usize, size: u32): void {
    for (const end = data + size; data < end; data++) addByte(load8(data));
  }

  /** Adds four bytes, lowest first. */
  export function addWord(word: u32): void {
    for (let shift: u32 = 0; shift < 32; shift += 8) addByte(word >> shift);
  }

  export function finish(): void {
    const bits = length * 8;
    addByte(0x80);
    while (length % BLOCK_SIZE != LENGTH_AT) addByte(0);
    addWord(bits);
    addWord(0);
  }

  function accumulate(offset: usize, word: u32): void {
    store<u32>(DIGEST + offset, load<u32>(DIGEST + offset) + word);
  }

  function transform(): void {
    let a = load<u32>(DIGEST);
    let b = load<u32>(DIGEST, 4);
    let c = load<u32>(DIGEST, 8);
    let d = load<u32>(DIGEST, 12);
    for (let step: u32 = 0; step < 64; step++) {
      // Each round has its function, its order of words, and four shifts of a byte each.
      let mixed = (b & c) | (~b & d);
      let word = step;
      let shifts: u32 = 0x16110c07;
      if (step >= 48) {
        mixed = c ^ (b | ~d);
        word = 7 * step;
        shifts = 0x150f0a06;
      } else if (step >= 32) {
        mixed = b ^ c ^ d;
        word = 3 * step + 5;
        shifts = 0x17100b04;
      } else if (step >= 16) {
        mixed = (b & d) | (c & ~d);
        word = 5 * step + 1;
        shifts = 0x140e0905;
      }
      const sum = a + mixed + sine(step) + load<u32>(block + (word & 15) * 4);
      a = d;
      d = c;
      c = b;
      b += rotl<u32>(sum, (shifts >> ((step & 3) * 8)) & 31);
    }
    accumulate(0, a);
    accumulate(4, b);
    accumulate(8, c);
    accumulate(12, d);
  }
}
