// Control messages and their attribute-value pairs (RFC 2661 section 4).
import { Setting } from "../../abi";
import { load16, load32 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { Md5 } from "../../base/md5";
import { setting } from "../../base/settings";
import { Secret } from "./secret";

/** Section 3.2. */
export enum MessageType {
  Sccrq = 1,
  Sccrp = 2,
  Scccn = 3,
  StopCcn = 4,
  Hello = 6,
  Ocrq = 7,
  Ocrp = 8,
  Occn = 9,
  Icrq = 10,
  Icrp = 11,
  Iccn = 12,
  Cdn = 14,
  Wen = 15,
  Sli = 16,
}

/** Those of section 4.4 that we send or act on. */
export enum Attribute {
  MessageType = 0,
  ResultCode = 1,
  ProtocolVersion = 2,
  FramingCapabilities = 3,
  HostName = 7,
  AssignedTunnelId = 9,
  ReceiveWindowSize = 10,
  Challenge = 11,
  ChallengeResponse = 13,
  AssignedSessionId = 14,
  CallSerialNumber = 15,
  FramingType = 19,
  ConnectSpeed = 24,
  RandomVector = 36,
  SequencingRequired = 39,
}

/** A result code and, in the lower half, an error code (section 4.4.2). */
export enum Cause {
  Cleared = 0x10000,
  BadLength = 0x20002,
  BadValue = 0x20003,
  UnknownMandatoryAvp = 0x20008,
  NotAuthorized = 0x40000,
  /** With the highest version that we have. */
  BadVersion = 0x50100,
  ShuttingDown = 0x60000,
  OutOfOrder = 0x70000,
}

/** A CDN's own, where they differ from a StopCCN's. */
export enum CallCause {
  NoRoomNow = 0x40000,
  NoFacilities = 0x50000,
}

export const PROTOCOL_VERSION: u32 = 0x0100;
// The bits of Framing Capabilities and Framing Type.
export const SYNCHRONOUS: u32 = 1;
export const ASYNCHRONOUS: u32 = 2;

const AVP_HEADER: u32 = 6;
const MANDATORY: u32 = 0x8000;
const HIDDEN: u32 = 0x4000;
const RESERVED: u32 = 0x3c00;
const LENGTH_MASK: u32 = 0x03ff;
const UNASSIGNED_ATTRIBUTE: u32 = 20;

export namespace Avp {
  export function begin(attribute: u32, size: u32, isMandatory: bool): void {
    Writer.write16((isMandatory ? MANDATORY : 0) | (AVP_HEADER + size));
    Writer.write32(attribute);
  }

  export function write16(attribute: Attribute, value: u32): void {
    begin(attribute, 2, true);
    Writer.write16(value);
  }

  export function write32(attribute: Attribute, value: u32): void {
    begin(attribute, 4, true);
    Writer.write32(value);
  }

  export function writeBytes(attribute: Attribute, value: usize, size: u32): void {
    begin(attribute, size, true);
    Writer.writeBytes(value, size);
  }
}

/** The control message at hand. What it lacks is 0. */
export namespace Message {
  export let type: u32 = 0;
  export let isMandatory: bool = false;
  /** The Cause for which it cannot be accepted. */
  export let fault: u32 = 0;
  export let cause: u32 = 0;
  export let version: u32 = 0;
  export let tunnelId: u32 = 0;
  export let sessionId: u32 = 0;
  export let window: u32 = 0;
  export let framings: u32 = 0;
  export let challenge: usize = 0;
  export let challengeSize: u32 = 0;
  export let response: usize = 0;
  export let hasNoHeader: bool = false;
  export let pppProtocol: u32 = 0;
  export let requiresSequencing: bool = false;
  /** Bit N for each attribute N below 32 that it has. */
  let present: u32 = 0;
  let vector: usize = 0;
  let vectorSize: u32 = 0;

  export function has(attribute: Attribute): bool {
    return ((present >> attribute) & 1) != 0;
  }

  function takeWord(attribute: u32, value: u32): u32 {
    if (attribute == Attribute.ProtocolVersion) version = value;
    else if (attribute == Attribute.AssignedTunnelId) tunnelId = value;
    else if (attribute == Attribute.AssignedSessionId) sessionId = value;
    else window = value;
    return value == 0 && attribute == Attribute.ReceiveWindowSize ? Cause.BadValue : 0;
  }

  /** Returns the Cause for which the value is refused, or 0. */
  function take(attribute: u32, value: usize, size: u32): u32 {
    switch (attribute) {
      case Attribute.ProtocolVersion:
      case Attribute.AssignedTunnelId:
      case Attribute.AssignedSessionId:
      case Attribute.ReceiveWindowSize:
        return size == 2 ? takeWord(attribute, load16(value)) : Cause.BadLength;
      case Attribute.FramingCapabilities:
        if (size == 4) framings = load32(value);
        return size == 4 ? 0 : Cause.BadLength;
      case Attribute.ResultCode:
        if (size >= 2) cause = (load16(value) << 16) | (size >= 4 ? load16(value + 2) : 0);
        return size >= 2 ? 0 : Cause.BadLength;
      case Attribute.Challenge:
        challenge = value;
        challengeSize = size;
        return size != 0 ? 0 : Cause.BadLength;
      case Attribute.ChallengeResponse:
        if (size == Md5.SIZE) response = value;
        return size == Md5.SIZE ? 0 : Cause.BadLength;
      case Attribute.SequencingRequired:
        requiresSequencing = true;
        return 0;
      case Attribute.RandomVector:
        vector = value;
        vectorSize = size;
        return 0;
      default:
        break;
    }
    if (attribute == setting(Setting.L2tphcNoHeaderAvp)) hasNoHeader = size == 0;
    else if (attribute == setting(Setting.L2tphcProtocolAvp)) pppProtocol = size == 2 ? load16(value) : 0;
    else if (attribute > u32(Attribute.SequencingRequired) || attribute == UNASSIGNED_ATTRIBUTE)
      return Cause.UnknownMandatoryAvp;
    return 0;
  }

  /** Section 4.3. */
  function takeHidden(attribute: u32, value: usize, size: u32): u32 {
    if (!Secret.isSet() || vector == 0 || size < 2) return Cause.BadValue;
    Secret.reveal(attribute, vector, vectorSize, value, size);
    return load16(value) <= size - 2 ? take(attribute, value + 2, load16(value)) : Cause.BadLength;
  }

  function readAvp(): void {
    const bits = Reader.read16();
    const vendor = Reader.read16();
    const attribute = Reader.read16();
    const size = (bits & LENGTH_MASK) - AVP_HEADER;
    if (Reader.failed || size > Reader.left()) {
      Reader.fail();
      fault = Cause.BadLength;
      return;
    }
    const value = Reader.at;
    Reader.at += size;
    const isKnown = vendor == 0 && !(bits & RESERVED);
    const objection: u32 = !isKnown
      ? Cause.UnknownMandatoryAvp
      : bits & HIDDEN
        ? takeHidden(attribute, value, size)
        : take(attribute, value, size);
    if (objection == 0 && attribute < 32) present |= 1 << attribute;
    // Section 7.1: a faulty pair that is not mandatory counts as absent.
    if (bits & MANDATORY && fault == 0) fault = objection;
  }

  /** Reads the rest of the Reader; false if that does not start with a message type. */
  export function read(): bool {
    const bits = Reader.read16();
    const attribute = Reader.read32();
    type = Reader.read16();
    if (Reader.failed || attribute != Attribute.MessageType || (bits & ~MANDATORY) != AVP_HEADER + 2) return false;
    isMandatory = (bits & MANDATORY) != 0;
    fault = cause = version = tunnelId = sessionId = window = framings = challengeSize = pppProtocol = 0;
    response = vector = 0;
    hasNoHeader = requiresSequencing = false;
    present = 0;
    while (Reader.left() != 0) readAvp();
    return true;
  }
}
