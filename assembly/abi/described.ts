/**
 * What a scheme made from a header description counts. `counter` reads one as a member plus 0x10000 for
 * the first description, plus 0x20000 for the second, and so on.
 */
export enum SchemeCounter {
  /** Packets that it left to the next scheme. */
  Passed = 0,
  /** Reference packets sent. */
  References = 1,
  /** Compressed packets sent. */
  Compressed = 2,
  /** References that were sent because a formula failed, a delta did not fit, or the header would have grown. */
  Unpredicted = 3,
  /** Header bytes that it took in. */
  HeaderBytesIn = 4,
  /** Header bytes that it put out for them. */
  HeaderBytesOut = 5,
  /** Packets received and rebuilt. */
  Restored = 6,
  /** Requests for a reference that it sent. */
  Requests = 7,
  /** PrintDebugMessage actions that ran. */
  DebugMessages = 8,
  /** 1 if the peer's last offer under this protocol number was for another description, or out of range. */
  Mismatch = 9,
  /** A packet of a described scheme was cut short or broke its format. */
  DropMalformed = 10,
  /** A packet of a described scheme relied on one that was lost. */
  DropNoContext = 11,
  /** A header that a described scheme rebuilt failed its check. */
  DropBadCheck = 12,
}

export const SCHEME_COUNTER_COUNT: u32 = SchemeCounter.DropBadCheck + 1;
