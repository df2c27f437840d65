// The described schemes of a preset that has none. For a preset with descriptions, the build reads
// what tools/language writes in place of this file.

/** The scheme table: a row for each description, and then the rest. */
export type WithDescribed<Rest> = Rest;

/** Reads a SchemeCounter; 0 for an unknown one. */
export function describedCounter(_name: u32): u32 {
  return 0;
}

/** The context of the packet that a described scheme compressed last, below DESCRIBED_CONTEXTS. */
export function describedContext(): u32 {
  return 0;
}
