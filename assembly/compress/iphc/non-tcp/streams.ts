// The compressor's non-TCP contexts: which stream has which CID, and their generations.
import { Clock } from "../../../base/clock";
import { HAS_IPHC, IPHC_CONTEXTS } from "../../../config";
import { STORED_BYTES } from "../draft";
import { isFamiliar, mix } from "../recognition";
import { Sender } from "../sender";

/** MIN_WRAP (RFC 2507 section 14). */
const MIN_WRAP_MS: u32 = 3000;
const GENERATIONS: u8 = 64;
/** ECRTP repeats a request, and the copies come within this many packets. */
const COPIES_WITHIN: u16 = 8;

@unmanaged
export class NonTcpSender extends Sender {
  /** When the generation last went from one half of its range to the other. */
  crossedAt: u32;
  /** F_LAST. */
  fullAt: u32;
  ssrc: u32;
  /** The first-order differences that the decompressor has. */
  deltaTimestamp: u32;
  /** By how much the last packet's timestamp and IP ID moved. */
  timestampStep: u32;
  idStep: u16;
  deltaId: u16;
  lastId: u16;
  /** C_NUM and F_PERIOD. */
  sinceFull: u16;
  period: u16;
  /** The last request that was answered, as its generation and link sequence plus one. */
  answered: u16;
  generation: u8;
  sequence: u8;
  /** The Scheme that the context was set up for. */
  scheme: u8;
  /** Of the last packet's RTP header; 0 if it had none. */
  rtpSize: u8;
  /** Packets in a row that had `idStep`. */
  idStreak: u8;
  /** ECRTP's N + 1, and the packets that must still carry each update. */
  repeats: u8;
  owedHeader: u8;
  owedId: u8;
  owedDeltaId: u8;
  owedSequence: u8;
  owedTimestamp: u8;
  owedDeltaTimestamp: u8;
  owedType: u8;
  owedList: u8;
  /** Its packets are CRTP's, with a link sequence. */
  hasSequence: bool;
  hasLargeCid: bool;
  hasCrossed: bool;
  /** Two packets have had its SSRC, so no other may take it over. */
  isRtp: bool;
  isAsked: bool;

  /** False if the next value may have been in use within MIN_WRAP (RFC 2507 section 3.3). */
  advanceGeneration(): bool {
    const next = (this.generation + 1) % GENERATIONS;
    if (next % (GENERATIONS / 2) == 0) {
      if (this.hasCrossed && Clock.left(this.crossedAt, MIN_WRAP_MS) != 0) return false;
      this.hasCrossed = true;
      this.crossedAt = Clock.now;
    }
    this.generation = next;
    return true;
  }
}

const STRIDE: u32 = (STORED_BYTES + offsetof<NonTcpSender>() + 7) & ~7;
const table = memory.data(HAS_IPHC ? IPHC_CONTEXTS * STRIDE : 1, HAS_IPHC ? 8 : 1);
let used: u32 = 0;

function senderAt(cid: u32): NonTcpSender {
  return changetype<NonTcpSender>(table + cid * STRIDE + STORED_BYTES);
}

export function forgetNonTcpStreams(): void {
  memory.fill(table, 0, used * STRIDE);
  used = 0;
}

export function refreshNonTcpStreams(): void {
  for (let cid: u32 = 0; cid < used; cid++) senderAt(cid).isAsked = true;
}

/** RFC 2508 section 3.3.5. An advisory block counts if it shows that the context has moved on. */
export function answerContextState(cid: u32, isInvalid: bool, sequence: u32, generation: u32): void {
  if (cid >= used) return;
  const sender = senderAt(cid);
  const request = u16((generation << 4) + sequence + 1);
  if (!isInvalid && sequence == u32(sender.sequence) && generation == u32(sender.generation)) return;
  if (request == sender.answered && sender.sinceFull < COPIES_WITHIN && sender.repeats > 1) return;
  sender.answered = request;
  sender.isAsked = true;
}

/**
 * The context of a stream, and of an SSRC within it if the packet `looksRtp`. The stream's other
 * packets share one more. Failing that, a free context or the least recently used.
 */
export function findSender(stream: u32, looksRtp: bool, ssrc: u32, limit: u32): NonTcpSender {
  let shared = limit;
  let stalest: u32 = 0;
  for (let cid: u32 = 0; cid < min(used, limit); cid++) {
    const sender = senderAt(cid);
    if (sender.isStalerThan(senderAt(stalest))) stalest = cid;
    if (sender.stream != stream) continue;
    if (looksRtp && sender.rtpSize != 0 && sender.ssrc == ssrc) {
      sender.isRtp = true;
      return sender;
    }
    if (!sender.isRtp) shared = cid;
  }
  const earnsOwn = looksRtp && isFamiliar(mix(stream, ssrc));
  if (shared != limit && !earnsOwn) return senderAt(shared);
  const cid = used < limit ? used++ : stalest;
  senderAt(cid).cid = u16(cid);
  senderAt(cid).isRtp = false;
  return senderAt(cid);
}
