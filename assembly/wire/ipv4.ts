import { load8, load32, swap32 } from "../base/bytes";
import { addBytes, addWord, fold } from "../base/checksum";

/** IPv4 header (RFC 791), read in place. */
export namespace Ipv4 {
  export const SIZE: u32 = 20;
  export const TOS: usize = 1;
  export const TOTAL_LENGTH: usize = 2;
  export const ID: usize = 4;
  export const FLAGS: usize = 6;
  export const TTL: usize = 8;
  export const PROTOCOL: usize = 9;
  export const CHECKSUM: usize = 10;
  export const ADDRESSES: usize = 12;
  export const ADDRESSES_SIZE: u32 = 8;
  /** The first octet of a header without options. */
  export const PLAIN: u32 = 0x45;
  export const DONT_FRAGMENT: u32 = 0x4000;

  export function size(header: usize): u32 {
    return (load8(header) & 15) * 4;
  }

  /** The words at 0 and at ID of a whole packet without options, in memory order. */
  export function lengthWord(tos: u32, total: u32): u32 {
    return swap32(total) | (tos << 8) | PLAIN;
  }

  export function idWord(id: u32, dontFragment: bool): u32 {
    return swap32((id << 16) | (dontFragment ? DONT_FRAGMENT : 0));
  }

  /** The checksum over those two words, the two addresses and the sum of the rest, in memory order. */
  export function checksumOf(lengthWord: u32, idWord: u32, addresses: usize, rest: u32): u32 {
    const sum = addWord(addWord(rest, lengthWord), idWord);
    return fold(addWord(addWord(sum, load<u32>(addresses)), load<u32>(addresses + 4))) ^ 0xffff;
  }

  /** The checksum as a receiver would compute it afresh. */
  function checksum(header: usize): u32 {
    let rest: u32 = load<u16>(header + TTL);
    if (load8(header) != PLAIN) rest = addBytes(rest, header + SIZE, size(header) - SIZE);
    return checksumOf(load<u32>(header), load<u32>(header + ID), header + ADDRESSES, rest);
  }

  export function storeChecksum(header: usize): void {
    store<u16>(header + CHECKSUM, checksum(header));
  }

  /** A compressor may leave out length, fragment fields and checksum only if this holds. */
  export function isInferable(header: usize, available: u32): bool {
    return (
      size(header) >= SIZE &&
      size(header) <= available &&
      (load32(header) & 0xffff) == available &&
      (load32(header + ID) & (0xffff ^ DONT_FRAGMENT)) == 0 &&
      checksum(header) == u32(load<u16>(header + CHECKSUM))
    );
  }
}
