// The headers of a steady RTP flow under one IP header, without the table of base.ts and without cursors:
// UO-0, or for a marker, UO-1-TS over IPv4 and UO-1 over IPv6.
import { load8, store8 } from "../../../base/bytes";
import { Flow } from "../flow";
import { ADD_CID, isAddCid } from "../framework";

/** In the last octet: M, four bits of SN and the CRC-3. */
export const STEADY_MARKER: u32 = 0x80;
export const STEADY_CRC: u32 = 0x07;
const TYPE_1: u32 = 0x80;
const TWO_OCTET_CID: u32 = 0x80;

export function steadyBits(sn: u32, crc: u32): u32 {
  return ((sn & 15) << 3) | crc;
}

/** The first octet of the type 1 packet with this timestamp. */
export function steadyType1(flow: Flow, ts: u32): u32 {
  const scaled = ts / flow.tsStride;
  return flow.level(0).version == 4 ? 0xa0 | (scaled & 0x1f) : TYPE_1 | (scaled & 0x3f);
}

/** Writes the header of the flow's last packet, and returns where it ends. */
export function writeSteadyHeader(at: usize, flow: Flow, last: u32, cid: u32, largeCids: bool): usize {
  if (cid != 0 && !largeCids) store8(at++, ADD_CID | cid);
  store8(at++, last & STEADY_MARKER ? steadyType1(flow, flow.ts) : last);
  if (largeCids) {
    if (cid >= TWO_OCTET_CID) store8(at++, TWO_OCTET_CID | (cid >> 8));
    store8(at++, cid);
  }
  if (last & STEADY_MARKER) store8(at++, last);
  return at;
}

/** The CID that a packet has if it is steady. It reads up to three bytes, whatever the packet's size. */
export function steadyCid(data: usize, largeCids: bool): u32 {
  if (!largeCids) return isAddCid(load8(data)) ? load8(data) & 15 : 0;
  const first = load8(data + 1);
  return first < TWO_OCTET_CID ? first : ((first ^ TWO_OCTET_CID) << 8) | load8(data + 2);
}

/** Where the first octet of the header lies, and where its second would. */
export function steadyFirstAt(data: usize, cid: u32, largeCids: bool): usize {
  return data + u32(cid != 0 && !largeCids);
}

export function steadySecondAt(data: usize, cid: u32, largeCids: bool): usize {
  return data + 1 + (largeCids ? 1 + u32(load8(data + 1) >= TWO_OCTET_CID) : u32(cid != 0));
}
