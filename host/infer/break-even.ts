// Section 5.1 of Lilley, Yang, Balakrishnan and Seshan, "A Unified Header Compression Framework for
// Low-Bandwidth Links".

export interface BreakEvenLink {
  /** What compression saves on an average packet, and the payload of one. */
  savedBytes: number;
  payloadBytes: number;
  /** Of data: a UART at 8N1 carries 0.8 for each baud. */
  bitsPerSecond: number;
  roundTripMs: number;
  /** TCP's retransmission timeout. Default 1500, as in the paper. */
  timeoutMs?: number | undefined;
}

export const PAPER_TIMEOUT_MS: number = 1500;

/**
 * The share of packets lost above which TCP is faster without header compression, if each loss costs the
 * compressor a timeout and a slow start (equation 4).
 */
export function breakEvenLoss(link: BreakEvenLink): number {
  const { savedBytes, payloadBytes, bitsPerSecond, roundTripMs, timeoutMs = PAPER_TIMEOUT_MS } = link;
  const bitsIn = (milliseconds: number): number => (bitsPerSecond * milliseconds) / 1000;
  // The equation has no meaning for an empty payload, or for a window of less than one packet.
  const window = Math.max(bitsIn(roundTripMs) / (8 * Math.max(payloadBytes, 1)), 1);
  const loss = (8 * savedBytes) / bitsIn(timeoutMs + roundTripMs * Math.log2(window));
  return savedBytes > 0 ? Math.min(loss, 1) : 0;
}
