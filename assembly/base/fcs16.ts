// FCS-16 (RFC 1662 appendix C), without a table. Its polynomial x^16 + x^12 + x^5 + 1 has so few terms
// that shifts are faster than look-ups, and so has its square, x^32 + x^24 + x^10 + 1. The running
// `sum` is the message modulo that square: four bytes that have the same FCS as all the bytes so far.

/** A class only because `@inline` on a function is not TypeScript. These are the framer's inner loop. */
// biome-ignore lint/complexity/noStaticOnlyClass: see above
export class Fcs16 {
  /** The four bytes that take the RFC's register from 0 to its initial 0xFFFF. */
  static readonly START: u32 = 0xf3210000;
  /** The register after a frame together with its own FCS. */
  static readonly GOOD: u32 = 0xf0b8;

  /** The quotient by the square. Dividing by 1 + a is multiplying by (1 + a)(1 + a^2), once a^4 is out of the word. */
  @inline private static quotient(sum: u32): u32 {
    const first = sum ^ (sum << 8) ^ (sum << 22);
    return first ^ (first << 16);
  }

  @inline private static remainder(quotient: u32): u32 {
    return quotient ^ (quotient >> 10) ^ (quotient >> 24);
  }

  /** Adds four bytes, as one little-endian load gives them. */
  @inline static addWord(sum: u32, word: u32): u32 {
    return word ^ Fcs16.remainder(Fcs16.quotient(sum));
  }

  /** Adds the first one, two or three of them. */
  @inline static addPart(sum: u32, word: u32, count: u32): u32 {
    const unused = 32 - 8 * count;
    return (sum >> (8 * count)) ^ (word << unused) ^ Fcs16.remainder(Fcs16.quotient(sum) << unused);
  }

  @inline static addByte(sum: u32, byte: u32): u32 {
    return (sum >> 8) ^ (byte << 24) ^ Fcs16.remainder(sum << 24);
  }

  /** The RFC's register, not yet complemented. */
  @inline static register(sum: u32): u32 {
    const quotient = Fcs16.quotient(sum ^ (sum << 4) ^ (sum << 11) ^ (sum << 16));
    return (quotient >> 16) ^ (quotient >> 21) ^ (quotient >> 28);
  }
}
