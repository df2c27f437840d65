// Numbered mode (RFC 1663): the LAPB procedures of ISO 7776, one station a line.
import { Counter, Setting } from "../abi";
import { load8, store8 } from "../base/bytes";
import { Clock, NO_DEADLINE } from "../base/clock";
import { Frame, INBOX_BYTES } from "../base/frame";
import { count, drop } from "../base/report";
import { Ring, sizeOfRecord } from "../base/ring";
import { setting } from "../base/settings";
import { HAS_NUMBERED, LINES, RESEND_BYTES } from "../config";

// Control fields, without the poll/final bit.
const RR: u32 = 0x01;
const RNR: u32 = 0x05;
const REJ: u32 = 0x09;
const SABM: u32 = 0x2f;
const SABME: u32 = 0x6f;
const DISC: u32 = 0x43;
const DM: u32 = 0x0f;
const UA: u32 = 0x63;
const FRMR: u32 = 0x87;
const POLL_FINAL: u32 = 0x10;

export const ADDRESS_A: u32 = 3;
export const ADDRESS_B: u32 = 1;
export const MODULO_8_WINDOW: u32 = 7;
/** From `receive`: the peer has left numbered mode, or broken its rules. */
export const BROKEN: i32 = -1;

export enum Mode {
  Unnumbered,
  /** For the peer's SABM. */
  Waiting,
  /** For the UA to ours. */
  Connecting,
  Connected,
}

/** PPP's longest packet of its own: an Authenticate-Request with a name and a password of 255 bytes. */
const LONGEST_REQUEST: u32 = 520;
/** A reply can be a little longer than the frame that it answers. */
const LONGEST_FRAME: u32 = INBOX_BYTES + 16 > LONGEST_REQUEST ? INBOX_BYTES + 16 : LONGEST_REQUEST;
const BUFFER_BYTES: u32 = (RESEND_BYTES + LONGEST_FRAME + 8) & ~3;

@unmanaged
export class Station {
  mode: Mode;
  private ownAddress: u32;
  private peerAddress: u32;
  private window: u32;
  private mask: u32;
  /** The number of the oldest unacknowledged frame. */
  private oldest: u32;
  /** Unacknowledged frames, and how many of them have gone since the last step back. V(S) is `oldest + sent`. */
  private kept: u32;
  private sent: u32;
  /** V(R). */
  private expected: u32;
  private t1Ms: u32;
  private timerAt: u32;
  private retries: u32;
  /** An unnumbered response to send, or 0. */
  private owedResponse: u32;
  /** A SABM, or else an RR, must go with the poll bit. */
  private owesPoll: bool;
  private owesFinal: bool;
  private owesAck: bool;
  private owesReject: bool;
  private isRejecting: bool;
  private isPolling: bool;
  private isPeerBusy: bool;
  /** A DM has answered a numbered frame since LCP was last open. */
  hasRefused: bool;

  private get ring(): Ring {
    return changetype<Ring>(changetype<usize>(this) + offsetof<Station>());
  }

  stop(): void {
    memory.fill(changetype<usize>(this), 0, offsetof<Station>());
    this.ring.init(changetype<usize>(this.ring) + offsetof<Ring>(), BUFFER_BYTES);
  }

  /** `window` is the peer's. The end that `initiates` sends the SABM. */
  start(ownAddress: u32, peerAddress: u32, window: u32, isExtended: bool, t1Ms: u32, initiates: bool): void {
    const mask: u32 = isExtended ? 127 : 7;
    const goesOn = this.mode == Mode.Connected && this.mask == mask && this.ownAddress == ownAddress;
    if (!goesOn) {
      this.stop();
      this.mode = initiates ? Mode.Connecting : Mode.Waiting;
      this.owesPoll = initiates;
      this.timerAt = Clock.now;
    }
    this.ownAddress = ownAddress;
    this.peerAddress = peerAddress;
    this.window = min(window, mask);
    this.mask = mask;
    this.t1Ms = t1Ms;
  }

  get hasUnacknowledged(): bool {
    return this.kept != 0;
  }

  get isActive(): bool {
    return this.mode != Mode.Unnumbered || this.owedResponse != 0;
  }

  /** Section 5: whether a frame that came in unnumbered mode calls for a DM. One is enough. */
  mustRefuse(frame: usize): bool {
    const isLapb = load8(frame) == ADDRESS_A || load8(frame) == ADDRESS_B;
    return isLapb && !this.hasRefused && (load8(frame + 1) & ~POLL_FINAL) != DM;
  }

  refuse(frame: usize): void {
    this.hasRefused = true;
    this.ownAddress = load8(frame);
    this.owedResponse = DM | POLL_FINAL;
  }

  /** Takes a frame of at least two bytes. Returns where its information starts, 0 for none, or BROKEN. */
  receive(frame: usize, size: u32): i32 {
    const isCommand = load8(frame) == this.ownAddress;
    const control = load8(frame + 1);
    if (!isCommand && load8(frame) != this.peerAddress) return this.discard();
    if ((control & 3) == 3) return this.receiveUnnumbered(control, isCommand);
    const isExtended = this.mask != 7;
    const headerSize: u32 = isExtended ? 3 : 2;
    if (this.mode != Mode.Connected || size < headerSize) return this.discard();

    const isMarked = (isExtended ? load8(frame + 2) & 1 : control & POLL_FINAL) != 0;
    if (!this.acknowledge(isExtended ? load8(frame + 2) >> 1 : control >> 5)) {
      this.discard();
      return BROKEN;
    }
    if (isMarked && isCommand) this.owesFinal = true;
    if (!(control & 1)) return this.accepts((control >> 1) & this.mask) ? headerSize : 0;
    this.isPeerBusy = (control & 0x0f) == RNR;
    const answersPoll = isMarked && !isCommand && this.isPolling;
    if (answersPoll) this.isPolling = false;
    if (answersPoll && (this.kept == 0 || this.isPeerBusy)) this.retries = 0;
    if (answersPoll || (control & 0x0f) == REJ) this.sent = 0;
    return 0;
  }

  private discard(): i32 {
    drop(Counter.DropBadNumbered);
    return 0;
  }

  private receiveUnnumbered(control: u32, isCommand: bool): i32 {
    const kind = control & ~POLL_FINAL;
    if (kind == DM || kind == FRMR || kind == DISC) return BROKEN;
    if (isCommand && kind == this.setMode) this.owedResponse = UA | (control & POLL_FINAL);
    else if (kind != UA) return this.discard();
    else if (this.mode != Mode.Connecting) return 0;
    // Frames that we sent while our UA was lost stay, and go again from number 0.
    this.mode = Mode.Connected;
    this.oldest = this.sent = this.expected = this.retries = 0;
    this.owesPoll = this.isPolling = this.isRejecting = this.isPeerBusy = false;
    this.timerAt = Clock.now;
    return 0;
  }

  private get setMode(): u32 {
    return this.mask == 7 ? SABM : SABME;
  }

  /** False if N(R) names a frame that was never sent. */
  private acknowledge(number: u32): bool {
    const done = (number - this.oldest) & this.mask;
    if (done > this.kept) return false;
    for (let left = done; left > 0; left--) this.ring.pop();
    this.oldest = number;
    this.kept -= done;
    this.sent -= min(done, this.sent);
    if (done != 0) this.retries = 0;
    if (!this.isPolling && (done != 0 || this.kept == 0)) this.timerAt = Clock.now;
    return true;
  }

  private accepts(number: u32): bool {
    const isNext = number == this.expected;
    if (isNext) {
      this.expected = (number + 1) & this.mask;
      this.owesAck = true;
      this.owesReject = false;
    } else {
      drop(Counter.DropOutOfSequence);
      if (!this.isRejecting) this.owesReject = true;
    }
    this.isRejecting = !isNext;
    return isNext;
  }

  /** Fills the frame with a response or a poll, if one is due. */
  nextUrgent(frame: Frame): bool {
    frame.carry(0, 0, 0);
    if (this.owedResponse != 0) {
      this.prepend(frame, this.ownAddress, this.owedResponse);
      this.owedResponse = 0;
    } else if (this.owesFinal || this.owesReject) {
      this.prependNumbered(frame, this.ownAddress, this.owesReject ? REJ : RR, this.owesFinal);
      this.owesFinal = this.owesReject = false;
    } else if (this.owesPoll) {
      if (this.mode == Mode.Connecting) this.prepend(frame, this.peerAddress, this.setMode | POLL_FINAL);
      else this.prependNumbered(frame, this.peerAddress, RR, true);
      this.owesPoll = false;
      this.timerAt = Clock.now;
    }
    return frame.size != 0;
  }

  private get maySend(): bool {
    return this.mode == Mode.Connected && !this.isPolling && !this.isPeerBusy;
  }

  /** Whether a new frame could go now. */
  get hasRoom(): bool {
    return this.maySend && this.sent == this.kept && this.kept < this.window && this.ring.reserve(LONGEST_FRAME) != 0;
  }

  /** Keeps a copy of a frame, for which there must be room, and turns the frame into an I frame. */
  send(frame: Frame): void {
    const at = this.ring.reserve(frame.size);
    memory.copy(at, frame.head, frame.headSize);
    memory.copy(at + frame.headSize, frame.body, frame.bodySize);
    this.ring.commit(at, frame.size, 1);
    this.kept++;
    this.carry(frame, at);
  }

  /** Fills the frame with the next I frame that must go again, if there is one. */
  resend(frame: Frame): bool {
    if (!this.maySend || this.sent == this.kept) return false;
    let at = this.ring.first;
    for (let left = this.sent; left > 0; left--) at = this.ring.after(at);
    count(Counter.Retransmissions, 1);
    this.carry(frame, at);
    return true;
  }

  /** Fills the frame with an RR, if no I frame has taken the acknowledgement along. */
  nextAck(frame: Frame): bool {
    if (!this.owesAck) return false;
    frame.carry(0, 0, 0);
    this.prependNumbered(frame, this.ownAddress, RR, false);
    return true;
  }

  private carry(frame: Frame, record: usize): void {
    if (this.sent == 0) this.timerAt = Clock.now;
    frame.carry(0, record, sizeOfRecord(record));
    this.prependNumbered(frame, this.peerAddress, ((this.oldest + this.sent++) & this.mask) << 1, false);
  }

  private prependNumbered(frame: Frame, address: u32, control: u32, isMarked: bool): void {
    this.owesAck = false;
    if (this.mask == 7) {
      control |= (this.expected << 5) | (isMarked ? POLL_FINAL : 0);
    } else {
      store8(--frame.head, (this.expected << 1) | u32(isMarked));
      frame.headSize++;
    }
    this.prepend(frame, address, control);
  }

  private prepend(frame: Frame, address: u32, control: u32): void {
    store8(--frame.head, control);
    store8(--frame.head, address);
    frame.headSize += 2;
  }

  timerLeft(): u32 {
    if (this.mode == Mode.Unnumbered) return NO_DEADLINE;
    if (this.mode != Mode.Connected) return Clock.left(this.timerAt, setting(Setting.RestartMs));
    const awaitsAnswer = this.kept != 0 || this.isPolling || this.isPeerBusy;
    return Clock.left(this.timerAt, awaitsAnswer ? this.t1Ms : max(setting(Setting.T3Ms), 2 * this.t1Ms));
  }

  /** False if the peer has failed to answer too often. */
  runTimer(): bool {
    if (this.timerLeft() != 0) return true;
    this.timerAt = Clock.now;
    this.owesPoll = this.mode != Mode.Waiting;
    this.isPolling = this.mode == Mode.Connected;
    return this.retries++ < setting(this.isPolling ? Setting.N2 : Setting.MaxConfigure);
  }
}

const STATION_BYTES: u32 = offsetof<Station>() + offsetof<Ring>() + BUFFER_BYTES;
const stations = memory.data(HAS_NUMBERED ? LINES * STATION_BYTES : 4, 4);

export function stationOf(line: u32): Station {
  return changetype<Station>(stations + line * STATION_BYTES);
}
