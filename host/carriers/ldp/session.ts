import {
  FATAL,
  halves,
  IGNORABLE,
  item,
  LONGEST_PDU,
  MessageType,
  messagesOf,
  PDU_HEADER,
  PDU_PREFIX,
  pdu,
  StatusCode,
  TlvType,
  tlvsOf,
  typeOf,
  VERSION,
  word,
} from "./format.js";

export interface SessionOptions {
  lsrId: number;
  /** From its Hello. */
  peerLsrId: number;
  /** The end with the higher transport address, which opens the connection and speaks first. */
  isActive: boolean;
}

/** What a session tells its owner. */
export interface SessionListener {
  write(bytes: Uint8Array): void;
  operational(): void;
  /** A message about labels, or an advisory notification. */
  message(bytes: Uint8Array): void;
  /** The connection is to be closed once what has been written has gone. */
  ended(reason: string): void;
}

/** Section 2.5.4. */
enum State {
  /** Or OPENSENT, for the active end. */
  Initialized,
  OpenRec,
  Operational,
  NonExistent,
}

const KEEPALIVE_SECONDS = 30;
const COMMON_SESSION_BYTES = 14;

/** An LDP session (RFC 5036 section 2.5) on a connection that is up. It does no I/O, and times are in milliseconds. */
export class LdpSession {
  private state = State.Initialized;
  private pending: Buffer = Buffer.alloc(0);
  private lastId = 0;
  private keepAliveMs = KEEPALIVE_SECONDS * 1000;
  private heardAt: number;
  private spokeAt: number;

  constructor(
    private readonly options: SessionOptions,
    private readonly listener: SessionListener,
    private now: number,
  ) {
    this.heardAt = this.spokeAt = now;
    if (options.isActive) this.send(this.initialization());
  }

  get isOperational(): boolean {
    return this.state === State.Operational;
  }

  send(...messages: Uint8Array[]): void {
    if (this.state === State.NonExistent) return;
    this.spokeAt = this.now;
    this.listener.write(pdu(this.options.lsrId, ...messages));
  }

  /** Takes bytes of the connection, cut anywhere. */
  receive(bytes: Uint8Array, now: number): void {
    this.now = now;
    if (this.state !== State.NonExistent) this.pending = Buffer.concat([this.pending, bytes]);
    while (this.state !== State.NonExistent && this.pending.length >= PDU_PREFIX) {
      const size = PDU_PREFIX + this.pending.readUInt16BE(2);
      if (this.pending.readUInt16BE(0) !== VERSION) this.close(StatusCode.BadProtocolVersion);
      else if (size <= PDU_HEADER || size > PDU_PREFIX + LONGEST_PDU) this.close(StatusCode.BadPduLength);
      else if (this.pending.length < size) return;
      else this.takePdu(this.pending.subarray(0, size));
      this.pending = this.pending.subarray(size);
    }
  }

  /** Sends a KeepAlive or gives the peer up, if that is due. A third of a second between calls is often enough. */
  tick(now: number): void {
    this.now = now;
    if (now - this.heardAt >= this.keepAliveMs) this.close(StatusCode.KeepAliveTimerExpired);
    else if (this.isOperational && now - this.spokeAt >= this.keepAliveMs / 3)
      this.send(this.message(MessageType.KeepAlive));
  }

  close(code: StatusCode = StatusCode.Shutdown): void {
    this.notify(FATAL + code);
    this.end(StatusCode[code]);
  }

  private end(reason: string): void {
    if (this.state === State.NonExistent) return;
    this.state = State.NonExistent;
    this.listener.ended(reason);
  }

  private message(type: MessageType, ...tlvs: Buffer[]): Buffer {
    return item(type, word(++this.lastId), ...tlvs);
  }

  private notify(code: number, about?: Buffer): void {
    const subject = about ? [about.subarray(4, 8), about.subarray(0, 2)] : [word(0), halves(0)];
    this.send(this.message(MessageType.Notification, item(TlvType.Status, word(code), ...subject)));
  }

  /** Downstream unsolicited, without loop detection, as RFC 4901 section 5 has it. */
  private initialization(): Buffer {
    const parameters = [halves(VERSION, KEEPALIVE_SECONDS, 0, 0), word(this.options.peerLsrId), halves(0)];
    return this.message(MessageType.Initialization, item(TlvType.CommonSession, ...parameters));
  }

  private takePdu(whole: Buffer): void {
    const messages = messagesOf(whole);
    this.heardAt = this.now;
    if (whole.readUInt32BE(4) !== this.options.peerLsrId || whole.readUInt16BE(8) !== 0)
      this.close(this.state === State.Initialized ? StatusCode.NoHello : StatusCode.BadLdpIdentifier);
    else if (!messages) this.close(StatusCode.BadMessageLength);
    for (const message of messages ?? []) if (this.state !== State.NonExistent) this.takeMessage(message);
  }

  private takeMessage(message: Buffer): void {
    const type = typeOf(message);
    const isAboutLabels = type >= MessageType.LabelMapping && type <= MessageType.LabelAbortRequest;
    if (!isAboutLabels && !(type in MessageType)) {
      if (!(message.readUInt16BE(0) & IGNORABLE)) this.notify(StatusCode.UnknownMessageType, message);
      return;
    }
    const tlvs = tlvsOf(message);
    const status = type === MessageType.Notification ? tlvs?.get(TlvType.Status) : undefined;
    const code = status && status.length >= 4 ? status.readUInt32BE(0) : 0;
    if (!tlvs) {
      this.close(StatusCode.BadTlvLength);
    } else if (code >= FATAL) {
      this.end(`the peer's ${StatusCode[code & 0x3fffffff] ?? `status ${code & 0x3fffffff}`}`);
    } else if (this.state === State.Initialized && type === MessageType.Initialization) {
      this.takeInitialization(tlvs.get(TlvType.CommonSession));
    } else if (this.state === State.OpenRec && type === MessageType.KeepAlive) {
      this.state = State.Operational;
      this.listener.operational();
    } else if (!this.isOperational) {
      if (!status) this.close(StatusCode.Shutdown);
    } else if (isAboutLabels || status) {
      this.listener.message(message);
    }
  }

  private takeInitialization(common: Buffer | undefined): void {
    if (common?.length !== COMMON_SESSION_BYTES) this.close(StatusCode.MalformedTlvValue);
    else if (common.readUInt16BE(0) !== VERSION) this.close(StatusCode.BadProtocolVersion);
    else if (common.readUInt16BE(2) === 0) this.close(StatusCode.BadKeepAliveTime);
    else if (common.readUInt32BE(8) !== this.options.lsrId || common.readUInt16BE(12) !== 0)
      this.close(StatusCode.NoHello);
    else {
      this.keepAliveMs = Math.min(this.keepAliveMs, common.readUInt16BE(2) * 1000);
      this.state = State.OpenRec;
      this.send(...(this.options.isActive ? [] : [this.initialization()]), this.message(MessageType.KeepAlive));
    }
  }
}
