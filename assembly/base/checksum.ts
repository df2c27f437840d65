// The Internet checksum. Sums are kept in memory order, which the arithmetic does not mind.

export function addWord(sum: u32, word: u32): u32 {
  return sum + (word & 0xffff) + (word >> 16);
}

/** Adds up to 65,535 bytes that start at an even offset of what is summed. */
export function addBytes(sum: u32, data: usize, size: u32): u32 {
  // Four words share one bounds check in C.
  for (; size >= 16; size -= 16, data += 16) {
    sum = addWord(addWord(sum, load<u32>(data)), load<u32>(data + 4));
    sum = addWord(addWord(sum, load<u32>(data + 8)), load<u32>(data + 12));
  }
  for (; size >= 4; size -= 4, data += 4) sum = addWord(sum, load<u32>(data));
  if (size & 2) sum += load<u16>(data);
  if (size & 1) sum += load<u8>(data + size - 1);
  return sum;
}

export function fold(sum: u32): u32 {
  sum = (sum & 0xffff) + (sum >> 16);
  return (sum + (sum >> 16)) & 0xffff;
}
