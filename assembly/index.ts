// The core's exports. The build reads their names, types and comments to make the C header and the
// host's bindings. Those marked @buffer trade in addresses, and have wrappers of their own in both.
import {
  ABI_VERSION,
  Alternative,
  CARRIER_COUNTER_COUNT,
  CARRIER_SETTING_COUNT,
  CARRIER_STATUS_COUNT,
  COUNTER_COUNT,
  Counter,
  Credential,
  FramePath,
  Framing,
  LIST_COUNT,
  List,
  Protocol,
  Result,
  Scheme,
  SETTING_COUNT,
  Setting,
  Signal,
  STATUS_COUNT,
  Status,
  TrafficClass,
} from "./abi";
import { Clock, NO_DEADLINE } from "./base/clock";
import { fillCrcTables } from "./base/crc";
import { INBOX, INBOX_BYTES, Output } from "./base/frame";
import { seedRandom } from "./base/random";
import { counterValue, report, statusValue } from "./base/report";
import { BUILT_FRAMINGS, change, listAppend, listItem, loadDefaults, setting } from "./base/settings";
import { FIRST_OF_CARRIERS, hasSlot } from "./base/slots";
import { Carriers } from "./carriers/carriers";
import { Port } from "./carriers/port";
import { describedCounter } from "./compress/described/table";
import { Schemes } from "./compress/schemes";
import { HAS_BUNDLES, HAS_CARRIERS, HAS_LOWPAN, HAS_PPP, HAS_QOS, HAS_SLIP, LINE_BYTES, MAX_PACKET } from "./config";
import { LINE_BUFFER } from "./link/buffers";
import {
  changeCarrierSetting,
  clashesWithCarrier,
  initCarriers,
  raiseOnCarrier,
  runCarrierTimers,
  takesFrames,
} from "./link/carriage";
import { compressInbox, decompressInbox, offerAlternative, pollSchemes } from "./link/codec";
import { deliverNext } from "./link/delivery";
import { releaseFragments } from "./link/dispatch";
import { pullFrame, pushFrame, reserveFrame } from "./link/frames";
import { classOfInput } from "./link/input";
import { hasBacklog, initLink, linkTimerLeft, numberedLines, raiseOnLine } from "./link/lines";
import { queueReserved, reservePacket } from "./link/queues";
import { pushLineBytes } from "./link/receiver";
import { pullLineBytes } from "./link/sender";
import { Credentials } from "./ppp/auth/credentials";
import { line as lineAtHand, selectLine } from "./ppp/line";
import { replanTimers, runTimers } from "./ppp/timers";
import { Event } from "./ppp/transitions";

/** An instance is a link or a stand-alone codec, never both: they share buffers. */
enum Role {
  Blank,
  Undecided,
  Link,
  Codec,
}

let role: Role = Role.Blank;

function isLine(line: u32): bool {
  return HAS_BUNDLES ? line < setting(Setting.Lines) : line == 0;
}

function raiseOnLines(event: Event, first: u32, count: u32): Result {
  if (role != Role.Undecided && role != Role.Link) return Result.WrongState;
  role = Role.Link;
  if (HAS_CARRIERS && takesFrames()) raiseOnCarrier(event);
  else if (HAS_PPP) for (let line = first; line < first + count; line++) raiseOnLine(line, event);
  replanTimers();
  return Result.Ok;
}

/** Whether a change would alter how a started link reads its lines. */
function isFixed(name: Setting, value: u32): bool {
  if (role != Role.Link) return false;
  if ((HAS_BUNDLES && name == Setting.Lines) || (HAS_CARRIERS && (name == Setting.Carrier || name == Setting.L2tpRole)))
    return value != setting(name);
  return (
    (HAS_SLIP || HAS_QOS) &&
    name == Setting.Framings &&
    ((value ^ setting(name)) & (Framing.Slip | Framing.Qosppp)) != 0
  );
}

/** Ok if the instance is a link whose carrier takes whole frames. */
function frameRefusal(): Result {
  return takesFrames() && role != Role.Codec && role != Role.Blank ? Result.Ok : Result.WrongState;
}

/** The version of this interface. It changes only if a released call would have to. @buffer */
export function abiVersion(): u32 {
  return ABI_VERSION;
}

/** The bytes of linear memory that are in use. @buffer */
export function memorySize(): u32 {
  return u32(__heap_base);
}

/** The first call to a new instance. The seed should differ between the two ends. @buffer */
export function init(seed: u32): Result {
  if (role != Role.Blank) return Result.WrongState;
  role = Role.Undecided;
  seedRandom(seed);
  fillCrcTables();
  report(Status.MaxPacket, MAX_PACKET);
  report(Status.LineBytes, LINE_BYTES);
  report(Status.BuiltSchemes, Schemes.serving(4) | Schemes.serving(6) | (HAS_LOWPAN ? Scheme.Lowpan : 0));
  report(Status.BuiltFramings, BUILT_FRAMINGS);
  loadDefaults();
  initLink();
  if (HAS_CARRIERS) initCarriers();
  Schemes.start(false);
  return Result.Ok;
}

/** Changes a setting. */
export function set(name: Setting, value: u32): Result {
  replanTimers();
  if (isFixed(name, value)) return Result.WrongState;
  if (u32(name) - FIRST_OF_CARRIERS < CARRIER_SETTING_COUNT) {
    return HAS_CARRIERS ? changeCarrierSetting(name, value) : value == 0 ? Result.Ok : Result.Unsupported;
  }
  return HAS_CARRIERS && clashesWithCarrier(name, value) ? Result.BadArgument : change(name, value);
}

/** The address at which to write a credential of this size, or a Result. @buffer */
export function credentialBuffer(name: Credential, size: u32): i32 {
  const at = HAS_CARRIERS ? Carriers.credentialBuffer(name, size) : Result.Unsupported;
  return at != Result.Unsupported ? at : Credentials.replace(name, size);
}

/** Reads a setting; 0 for an unknown one. */
export function get(name: Setting): u32 {
  return hasSlot(name, SETTING_COUNT, CARRIER_SETTING_COUNT) ? setting(name) : 0;
}

/** Adds a value from 1 to 65535 to a list. The value 0 empties the list. */
export function append(list: List, value: u32): Result {
  if (u32(list) >= LIST_COUNT || list == List.RohcPacketSizesUsed) return Result.BadArgument;
  return listAppend(list, value);
}

/** Reads a value of a list; 0 past its end. */
export function item(list: List, index: u32): u32 {
  return u32(list) < LIST_COUNT ? listItem(list, index) : 0;
}

/** Reads a status word; 0 for an unknown one. */
export function status(name: Status): u32 {
  if (name == Status.Backlog) return u32(hasBacklog());
  if (name == Status.NumberedLines) return numberedLines();
  return hasSlot(name, STATUS_COUNT, CARRIER_STATUS_COUNT) ? statusValue(name) : 0;
}

/** Reads a counter; 0 for an unknown one. */
export function counter(name: Counter): u32 {
  return hasSlot(name, COUNTER_COUNT, CARRIER_COUNTER_COUNT) ? counterValue(name) : describedCounter(name);
}

/**
 * Gives the time in milliseconds, which may wrap, and runs the timers. Call it before each batch of
 * other calls and again after. It may make work for `transmit` and `deliver`. Returns the milliseconds until it is next needed.
 */
export function tick(now: u32): u32 {
  Clock.now = now;
  if (HAS_CARRIERS && takesFrames()) return role == Role.Link ? runCarrierTimers() : NO_DEADLINE;
  if (!HAS_PPP) return NO_DEADLINE;
  return HAS_BUNDLES ? min(runTimers(), linkTimerLeft()) : runTimers();
}

/** Allows the link to come up, and to come back whenever it drops. */
export function open(): Result {
  return raiseOnLines(Event.Open, 0, setting(Setting.Lines));
}

/** Ends the link in good order. The phase is Dead once the peer has answered or been given up. */
export function close(): Result {
  return raiseOnLines(Event.Close, 0, setting(Setting.Lines));
}

/** Says that a line can carry bytes. Lines are numbered from 0. */
export function lineUp(line: u32): Result {
  return isLine(line) ? raiseOnLines(Event.Up, line, 1) : Result.BadArgument;
}

/** Says that a line is gone, as when a modem loses its carrier. */
export function lineDown(line: u32): Result {
  return isLine(line) ? raiseOnLines(Event.Down, line, 1) : Result.BadArgument;
}

/** Gives a line's rate in bits a second, at ten bits a byte. It sets fragment sizes and T1. Default 115200. */
export function lineRate(line: u32, rate: u32): Result {
  if (!isLine(line) || rate == 0) return Result.BadArgument;
  selectLine(line);
  if (HAS_PPP) lineAtHand().rate = rate;
  return Result.Ok;
}

/** The address at which to write a packet for `send`, or a Result. @buffer */
export function reserve(size: u32): i32 {
  return role == Role.Link ? reservePacket(size) : role == Role.Undecided ? Result.LinkDown : Result.WrongState;
}

/** Queues the packet written at the last `reserve` in a TrafficClass, which may turn out to have no room. @buffer */
export function send(size: u32, trafficClass: u32): Result {
  return trafficClass <= u32(TrafficClass.RealTime) ? queueReserved(size, trafficClass) : Result.BadArgument;
}

/** The class that Auto gives the packet whose first bytes are in the line buffer, or a Result. @buffer */
export function classify(size: u32): i32 {
  return size > LINE_BYTES ? Result.BadArgument : classOfInput(LINE_BUFFER, size);
}

/** The address of the buffer that `transmit` fills and `receive` reads. @buffer */
export function lineBuffer(): usize {
  return LINE_BUFFER;
}

/** Puts at most `most` bytes for a line in the line buffer, and returns how many. @buffer */
export function transmit(line: u32, most: u32): i32 {
  if (!isLine(line)) return Result.BadArgument;
  if (!HAS_PPP || (HAS_CARRIERS && takesFrames())) return Result.WrongState;
  selectLine(line);
  return role == Role.Link ? pullLineBytes(min(most, LINE_BYTES)) : role == Role.Codec ? Result.WrongState : 0;
}

/** Takes bytes from the line buffer until a packet awaits `deliver`, and returns how many. @buffer */
export function receive(line: u32, size: u32): i32 {
  if (!isLine(line) || size > LINE_BYTES) return Result.BadArgument;
  if (!HAS_PPP || (HAS_CARRIERS && takesFrames())) return Result.WrongState;
  selectLine(line);
  return role == Role.Link ? pushLineBytes(size) : role == Role.Codec ? Result.WrongState : size;
}

/** The size of the next whole frame for a carrier other than Serial, which lies at `output`; 0 if there is none. @buffer */
export function transmitFrame(): i32 {
  if (!HAS_CARRIERS) return Result.Unsupported;
  return frameRefusal() == Result.Ok && role == Role.Link ? pullFrame() : frameRefusal();
}

/** Which way the frame from the last `transmitFrame` goes. */
export function outputPath(): FramePath {
  return HAS_CARRIERS ? Port.path : FramePath.Main;
}

/** The address at which to write a frame for `receiveFrame`, or a Result. @buffer */
export function frameBuffer(size: u32): i32 {
  if (!HAS_CARRIERS) return Result.Unsupported;
  return frameRefusal() == Result.Ok ? reserveFrame(size) : frameRefusal();
}

/** Takes the frame in the frame buffer. For L2TP, `source` names the host that sent it. `deliver` then gives what came of it. @buffer */
export function receiveFrame(path: FramePath, size: u32, source: u32): Result {
  if (!HAS_CARRIERS) return Result.Unsupported;
  if (frameRefusal() != Result.Ok) return frameRefusal();
  return role == Role.Link ? pushFrame(path, size, source) : Result.LinkDown;
}

/** The size of the next received packet, which lies at `output`; 0 if there is none. @buffer */
export function deliver(): u32 {
  if (HAS_BUNDLES && role == Role.Link) releaseFragments();
  return deliverNext();
}

/** The address of the packet whose size the last call returned. @buffer */
export function output(): usize {
  return Output.at;
}

/** Makes the instance a stand-alone codec with its present settings, and empties its contexts. */
export function startCodec(): Result {
  if (role != Role.Undecided && role != Role.Codec) return Result.WrongState;
  role = Role.Codec;
  Schemes.start(true);
  return Result.Ok;
}

/** The address at which to write a packet for `compress` or `decompress`, or a Result. @buffer */
export function codecBuffer(size: u32): i32 {
  if (role != Role.Codec) return Result.WrongState;
  return size > INBOX_BYTES ? Result.TooLong : i32(INBOX);
}

/** Compresses the IP packet in the codec buffer, and returns the size of the result at `output`. @buffer */
export function compress(size: u32): i32 {
  return role == Role.Codec ? compressInbox(size) : Result.WrongState;
}

/** The size of a further packet to send, a segment or feedback, at `output`; 0 if none. @buffer */
export function poll(): i32 {
  return role == Role.Codec ? pollSchemes() : Result.WrongState;
}

/** The size of another form of the packet just compressed, at `output`; 0 if it has none. @buffer */
export function alternative(form: Alternative): i32 {
  return role == Role.Codec ? offerAlternative(form) : Result.WrongState;
}

/** What the last `compress`, `poll` or `alternative` made. The far end's `decompress` needs it. */
export function outputProtocol(): Protocol {
  return Output.protocol;
}

/** Decompresses the packet in the codec buffer. `deliver` then gives what came of it. @buffer */
export function decompress(protocol: Protocol, size: u32): Result {
  return role == Role.Codec ? decompressInbox(protocol, size) : Result.WrongState;
}

/** Tells the compressors of an event outside them. */
export function signal(event: Signal): Result {
  if (u32(event) > u32(Signal.PreLinkPacketLoss)) return Result.BadArgument;
  Schemes.signal(event);
  return Result.Ok;
}
