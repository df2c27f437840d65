// 802.15.4 frames as captures hold them.
import { LinkType } from "../capture/link-layers.js";

export const FCS_BYTES: number = 2;
/** The preamble, the start-of-frame delimiter and the length. */
const PHY_BYTES = 6;
const DATA_FRAME = 1;
const EXTENDED_MODE = 3;

const TAP_HEADER_BYTES = 4;
const TAP_FCS_TYPE = 0;
/** The size of the FCS for each value of that field. */
const TAP_FCS_BYTES = [0, 2, 4];

export interface RadioFrame {
  bytes: Buffer;
  hasFcs: boolean;
}

export function radioLinkType(hasFcs: boolean): LinkType {
  return hasFcs ? LinkType.Ieee802154 : LinkType.Ieee802154NoFcs;
}

/** Where the frame starts behind a TAP header, and the size of its FCS. */
function readTap(record: Buffer): [number, number] {
  const start = record.length < TAP_HEADER_BYTES ? record.length : Math.min(record.readUInt16LE(2), record.length);
  for (let at = TAP_HEADER_BYTES; at + 4 < start; at += 4 + ((record.readUInt16LE(at + 2) + 3) & ~3)) {
    if (record.readUInt16LE(at) === TAP_FCS_TYPE) return [start, TAP_FCS_BYTES[record.readUInt8(at + 4)] ?? 0];
  }
  return [start, 0];
}

function layoutOf(linkType: number, record: Buffer): [number, number] | undefined {
  if (linkType === LinkType.Ieee802154) return [0, FCS_BYTES];
  if (linkType === LinkType.Ieee802154NoFcs) return [0, 0];
  if (linkType === LinkType.Ieee802154WithPhy) return [PHY_BYTES, FCS_BYTES];
  return linkType === LinkType.Ieee802154Tap ? readTap(record) : undefined;
}

/** Undefined for a link type that is not 802.15.4. An FCS that is not to be checked is cut off. */
export function radioFrameOf(linkType: number, record: Buffer, ignoreFcs: boolean = false): RadioFrame | undefined {
  const layout = layoutOf(linkType, record);
  if (!layout) return undefined;
  const [start, fcsBytes] = layout;
  const hasFcs = fcsBytes === FCS_BYTES && !ignoreFcs;
  return { bytes: record.subarray(start, Math.max(0, record.length - (hasFcs ? 0 : fcsBytes))), hasFcs };
}

/** An empty record counts as one, so that the core refuses it. */
export function isDataFrame(frame: Uint8Array): boolean {
  return ((frame[0] ?? DATA_FRAME) & 7) === DATA_FRAME;
}

/** Of a frame that the core made: frame control, sequence number, one PAN identifier and two addresses. */
export function macHeaderSize(frame: Uint8Array): number {
  const addressSize = (shift: number): number => ((((frame[1] ?? 0) >> shift) & 3) === EXTENDED_MODE ? 8 : 2);
  return 5 + addressSize(2) + addressSize(6);
}
