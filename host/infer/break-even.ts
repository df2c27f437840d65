// Section 5.1 of Lilley, Yang, Balakrishnan and Seshan, "A Unified Header Compression Framework for
// Low-Bandwidth Links".
import { DEFAULT_LINE, type LineOptions } from "../sim/wire.js";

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

export interface BreakEven {
  /** A share, from 0 to 1. */
  loss: number;
  savedBytes: number;
  roundTripMs: number;
  timeoutMs: number;
}

interface Run {
  packets: { sent: number };
  bytes: { line: number };
}

const PAPER_TIMEOUT_MS = 1500;
/** Of a UART's ten bits a byte. */
const DATA_SHARE = 0.8;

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

/** For two runs of a capture over one line; null if compression saved nothing. */
export function breakEvenOf(compressed: Run, plain: Run, line: Partial<LineOptions> = {}): BreakEven | null {
  const { baud, delayMs } = { ...DEFAULT_LINE, ...line };
  const payloadBytes = compressed.bytes.line / compressed.packets.sent;
  const savedBytes = plain.bytes.line / plain.packets.sent - payloadBytes;
  if (!(savedBytes > 0)) return null;
  const bitsPerSecond = baud * DATA_SHARE;
  const roundTripMs = 2 * (delayMs + (1000 * 8 * payloadBytes) / bitsPerSecond);
  const link = { savedBytes, roundTripMs, timeoutMs: PAPER_TIMEOUT_MS };
  return { loss: breakEvenLoss({ ...link, payloadBytes, bitsPerSecond }), ...link };
}

export function breakEvenText({ loss, savedBytes, roundTripMs, timeoutMs }: BreakEven): string {
  const facts = `${savedBytes.toFixed(1)} bytes saved a packet, ${roundTripMs.toFixed(0)} ms round trip`;
  return `Break-even loss rate: ${Number((100 * loss).toPrecision(2))}%, if each loss costs TCP a ${timeoutMs / 1000} s timeout, as with VJ (${facts}).`;
}
