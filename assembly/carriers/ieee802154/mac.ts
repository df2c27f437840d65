// IEEE 802.15.4 data frames. We send those of 2006, and also read those of 2003 and 2015.
// Every field is least significant octet first.
import { Counter, Result, Setting } from "../../abi";
import { load8, swap16 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { Output } from "../../base/frame";
import { drop } from "../../base/report";
import { setting } from "../../base/settings";
import { HAS_LOWPAN } from "../../config";
import { Address, BROADCAST, Route } from "./address";

/** aMaxPHYPacketSize. */
export const LONGEST_FRAME: u32 = 127;
const FCS_SIZE: u32 = 2;
/** The frame being made, or the one being read: each is done with by the next call. */
const FRAME: usize = HAS_LOWPAN ? memory.data(LONGEST_FRAME, 4) : 0;

// The frame control field.
const FRAME_TYPE: u32 = 0x0007;
const DATA: u32 = 1;
const SECURED: u32 = 0x0008;
const ACK_REQUEST: u32 = 0x0020;
const PAN_ID_COMPRESSION: u32 = 0x0040;
const NO_SEQUENCE_NUMBER: u32 = 0x0100;
const HAS_ELEMENTS: u32 = 0x0200;
const DESTINATION_SHIFT: u32 = 10;
const VERSION_SHIFT: u32 = 12;
const SOURCE_SHIFT: u32 = 14;
const SHORT_MODE: u32 = 2;
const EXTENDED_MODE: u32 = 3;
const VERSION_2006: u32 = 1;
const VERSION_2015: u32 = 2;

// Information elements that end a list.
const PAYLOAD_ELEMENTS_FOLLOW: u32 = 0x7e;
const PAYLOAD_FOLLOWS: u32 = 0x7f;
const LAST_PAYLOAD_GROUP: u32 = 0xf;

let sequenceNumber: u32 = 0;

function write16(value: u32): void {
  Writer.write16(swap16(value));
}

function read16(): u32 {
  return swap16(Reader.read16());
}

function modeOf(address: Address): u32 {
  return address.isShort ? SHORT_MODE : EXTENDED_MODE;
}

function writeAddress(address: Address): void {
  write16(address.low);
  if (address.isShort) return;
  write16(address.low >> 16);
  write16(address.high);
  write16(address.high >> 16);
}

function read32(): u32 {
  const low = read16();
  return low | (read16() << 16);
}

function readAddress(address: Address, mode: u32): void {
  if (mode == SHORT_MODE) {
    address.setShort(read16());
  } else {
    const low = read32();
    address.setExtended(read32(), low);
  }
}

function skip(size: u32): void {
  if (size > Reader.left()) Reader.fail();
  else Reader.at += size;
}

function skipElements(): void {
  let id: u32 = 0;
  while (Reader.left() != 0 && id != PAYLOAD_ELEMENTS_FOLLOW && id != PAYLOAD_FOLLOWS) {
    const descriptor = read16();
    id = (descriptor >> 7) & 0xff;
    skip(descriptor & 0x7f);
  }
  if (id == PAYLOAD_FOLLOWS) return;
  while (Reader.left() != 0 && id != LAST_PAYLOAD_GROUP) {
    const descriptor = read16();
    id = (descriptor >> 11) & 15;
    skip(descriptor & 0x7ff);
  }
}

/** The same polynomial as PPP's, but it starts from 0 and is not inverted. Shifts spare a node PPP's 2 KiB of tables. */
function fcsOf(at: usize, size: u32): u32 {
  let fcs: u32 = 0;
  for (const end = at + size; at < end; at++) {
    let mixed = fcs ^ load8(at);
    mixed = (mixed ^ (mixed << 4)) & 0xff;
    fcs = (fcs >> 8) ^ (mixed << 8) ^ (mixed << 3) ^ (mixed >> 4);
  }
  return fcs;
}

export namespace Mac {
  /** The destination PAN of the header just read; BROADCAST if it names none. */
  export let pan: u32 = 0;

  export function start(firstSequenceNumber: u32): void {
    sequenceNumber = firstSequenceNumber;
  }

  /** Opens the write cursor on a frame, as far as its payload may go, and writes the header. */
  export function begin(route: Route): void {
    Writer.open(FRAME, setting(Setting.RadioFrameBytes) - FCS_SIZE);
    write16(
      DATA |
        (setting(Setting.RadioAckRequest) && !route.destination.isBroadcast ? ACK_REQUEST : 0) |
        PAN_ID_COMPRESSION |
        (modeOf(route.destination) << DESTINATION_SHIFT) |
        (VERSION_2006 << VERSION_SHIFT) |
        (modeOf(route.source) << SOURCE_SHIFT),
    );
    Writer.write8(sequenceNumber++);
    write16(setting(Setting.PanId));
    writeAddress(route.destination);
    writeAddress(route.source);
  }

  /** Makes the frame the output, and returns its size. */
  export function end(): u32 {
    const size = u32(Writer.at - FRAME);
    Output.at = FRAME;
    if (!setting(Setting.RadioFcs)) return size;
    store<u16>(Writer.at, fcsOf(FRAME, size));
    return size + FCS_SIZE;
  }

  /** Checks a frame, reads its addresses, and leaves the read cursor on a copy of its payload. */
  export function open(data: usize, size: u32, route: Route): Result {
    const fcsSize = setting(Setting.RadioFcs) ? FCS_SIZE : 0;
    if (size < fcsSize + 2) return drop(Counter.DropRuntFrame);
    if (size - fcsSize > LONGEST_FRAME - FCS_SIZE) return drop(Counter.DropLongFrame);
    if (fcsSize != 0 && fcsOf(data, size) != 0) return drop(Counter.DropBadFcs);
    memory.copy(FRAME, data, size);
    Reader.open(FRAME, size - fcsSize);

    const control = read16();
    if ((control & FRAME_TYPE) != DATA) return drop(Counter.DropNotData);
    if (control & SECURED) return drop(Counter.DropSecured);
    const version = (control >> VERSION_SHIFT) & 3;
    const destinationMode = (control >> DESTINATION_SHIFT) & 3;
    const sourceMode = control >> SOURCE_SHIFT;
    // RFC 4944 section 2 needs both addresses.
    if (version > VERSION_2015 || destinationMode < SHORT_MODE || sourceMode < SHORT_MODE)
      return drop(Counter.DropBadCarrierHeader);
    const is2015 = version == VERSION_2015;
    const isCompressed = (control & PAN_ID_COMPRESSION) != 0;
    // From 2015 on, two extended addresses have one PAN identifier fewer.
    const isSparing = is2015 && destinationMode == EXTENDED_MODE && sourceMode == EXTENDED_MODE;
    if (!(is2015 && control & NO_SEQUENCE_NUMBER)) skip(1);
    pan = isSparing && isCompressed ? BROADCAST : read16();
    readAddress(route.destination, destinationMode);
    if (!isSparing && !isCompressed) skip(2);
    readAddress(route.source, sourceMode);
    if (is2015 && control & HAS_ELEMENTS) skipElements();
    if (Reader.failed) return drop(Counter.DropBadCarrierHeader);
    return Reader.left() == 0 ? drop(Counter.DropNotData) : Result.Ok;
  }
}
