// Reliable delivery of control messages (RFC 2661 section 5.8 and appendix A).
import { Counter, Setting } from "../../abi";
import { load16 } from "../../base/bytes";
import { Clock, NO_DEADLINE } from "../../base/clock";
import { Writer } from "../../base/cursor";
import { count, drop } from "../../base/report";
import { Ring, sizeOfRecord } from "../../base/ring";
import { setting } from "../../base/settings";
import { AUTH_BYTES, HAS_L2TP } from "../../config";
import { Outbox } from "../outbox";
import { Header } from "./header";
import { Attribute, Avp, MessageType } from "./message";

/** An SCCRP less its host name, and any other message; each with its session ID. */
const LONGEST_START: u32 = 104 + AUTH_BYTES;
const LONGEST_OTHER: u32 = 48;
const QUEUE_BYTES: u32 = LONGEST_START + 8 * LONGEST_OTHER;
const SESSION_ID_BYTES: u32 = 2;
/** The wait doubles this many times, and then until it has reached the least cap that the RFC allows. */
const DOUBLINGS: u32 = 3;
const LEAST_CAP_MS: u32 = 8000;

/** Each record is the peer's session ID, then the message's pairs. The oldest is the first not acknowledged. */
const queue = changetype<Ring>(HAS_L2TP ? memory.data(offsetof<Ring>(), 4) : 0);
const buffer: usize = HAS_L2TP ? memory.data(QUEUE_BYTES, 4) : 0;
let building: usize = 0;

let oldestNs: u16 = 0;
let expectedNs: u16 = 0;
/** Messages from the oldest on that have ever left, and that have since the last time-out. */
let outstanding: u32 = 0;
let inFlight: u32 = 0;
let congestionWindow: u32 = 0;
let retries: u32 = 0;
let waitingSince: u32 = 0;
let owesAck: bool = false;

function waitAfter(timeouts: u32): u32 {
  let wait = setting(Setting.L2tpRetransmitMs);
  for (let each: u32 = 0; each < timeouts && (each < DOUBLINGS || wait < LEAST_CAP_MS); each++) wait *= 2;
  return wait;
}

export enum Order {
  Next,
  Duplicate,
  Early,
}

export namespace Reliable {
  export const DEFAULT_WINDOW: u32 = 4;
  export let peerTunnelId: u32 = 0;
  export let peerWindow: u32 = 0;

  export function reset(): void {
    queue.init(buffer, QUEUE_BYTES);
    oldestNs = expectedNs = 0;
    outstanding = inFlight = retries = peerTunnelId = 0;
    congestionWindow = 1;
    peerWindow = DEFAULT_WINDOW;
    owesAck = false;
  }

  /** Gives up every message, but goes on acknowledging the peer's. */
  export function abandon(): void {
    queue.clear();
    oldestNs += u16(outstanding);
    outstanding = inFlight = retries = 0;
  }

  export function isIdle(): bool {
    return queue.isEmpty;
  }

  /** Whether an answer and a StopCCN would still fit. */
  export function hasRoom(): bool {
    return queue.reserve(2 * LONGEST_OTHER + 8) != 0;
  }

  /** Points the Writer at the pairs that follow a new message's type. */
  export function begin(type: MessageType, sessionId: u32): void {
    const most = type <= MessageType.Sccrp ? LONGEST_START : LONGEST_OTHER;
    building = queue.reserve(most);
    Writer.open(building, building ? most : 0);
    Writer.write16(sessionId);
    Avp.write16(Attribute.MessageType, type);
  }

  export function end(): void {
    if (Writer.failed) drop(Counter.DropControlQueueFull);
    else queue.commit(building, u32(Writer.at - building), 1);
  }

  /** Takes the Nr of a received message. */
  export function acknowledge(nr: u32): void {
    const acknowledged: u32 = u16(nr - oldestNs);
    if (acknowledged == 0 || acknowledged > outstanding) return;
    for (let each: u32 = 0; each < acknowledged; each++) queue.pop();
    oldestNs = u16(nr);
    outstanding -= acknowledged;
    inFlight -= min(inFlight, acknowledged);
    congestionWindow = min(congestionWindow + 1, DEFAULT_WINDOW);
    retries = 0;
    waitingSince = Clock.now;
  }

  /** Takes the Ns of a message that is not a ZLB. An early one is left for the peer to send again. */
  export function admit(ns: u32): Order {
    const ahead = i16(ns - expectedNs);
    if (ahead > 0) return Order.Early;
    owesAck = true;
    if (ahead < 0) return Order.Duplicate;
    expectedNs++;
    return Order.Next;
  }

  /** How long a message is tried for, at most. */
  export function patienceMs(): u32 {
    return waitAfter(max(setting(Setting.L2tpRetries), DOUBLINGS)) * (setting(Setting.L2tpRetries) + 1);
  }

  export function timerLeft(): u32 {
    if (inFlight == 0) return NO_DEADLINE;
    return Clock.left(waitingSince, waitAfter(retries));
  }

  /** False if the peer has stopped answering. */
  export function runTimer(): bool {
    if (timerLeft() != 0) return true;
    inFlight = 0;
    congestionWindow = 1;
    return retries++ < setting(Setting.L2tpRetries);
  }

  /** The next message or ZLB acknowledgement to send, as a carrier's `poll` gives it. */
  export function poll(): u32 {
    let record = inFlight < min(congestionWindow, peerWindow) ? queue.first : 0;
    for (let each: u32 = 0; each < inFlight && record != 0; each++) record = queue.after(record);
    if (record == 0 && !owesAck) return 0;
    owesAck = false;
    Outbox.open();
    if (record == 0) {
      Header.write(Header.OF_CONTROL, peerTunnelId, 0, oldestNs + outstanding, expectedNs, 0);
      return Outbox.close();
    }
    const size = sizeOfRecord(record) - SESSION_ID_BYTES;
    Header.write(Header.OF_CONTROL, peerTunnelId, load16(record), oldestNs + inFlight, expectedNs, size);
    Writer.writeBytes(record + SESSION_ID_BYTES, size);
    if (inFlight == 0) waitingSince = Clock.now;
    if (inFlight++ < outstanding) count(Counter.TunnelRetransmissions, 1);
    outstanding = max(outstanding, inFlight);
    return Outbox.close();
  }
}
