// Finds the MSN again after an outage, without the compressor's help (RFC 6846 section 5.3.1.1).
//
// Where the TCP checksum vouches for the rest of a header, only a sequential IP-ID is in doubt, by
// however many times the four bits of MSN have wrapped. The context follows the flow, and each
// packet's CRC strikes out some of those counts, until one is left.
import { Counter } from "../../../../abi";
import { Reader } from "../../../../base/cursor";
import { count } from "../../../../base/report";
import { tcpHeaderCrc } from "../crc";
import { Plan } from "../formats/coder";
import { inferFields } from "../headers";
import { draft } from "./outcome";
import { Receiver } from "./receiver";

const MSN_WRAP: u32 = 16;
const WRAP_COUNT: u32 = 16;
/** A wrong count errs alike from packet to packet, until a carry in the IP-ID changes its error. */
const WITNESSES: u8 = 24;

function setMsn(msn: u32): void {
  const flow = draft();
  const offset = flow.idOffset;
  flow.msn = u16(msn);
  flow.idOffset = offset;
  inferFields(flow, Reader.left());
}

/** Takes the draft as evidence. True if that settles the MSN, which the draft then has. */
export function repairMsn(receiver: Receiver): bool {
  const msn: u32 = draft().msn;
  let wraps: u32 = receiver.witnesses == 0 ? (1 << WRAP_COUNT) - 1 : receiver.possibleWraps;
  for (let wrap: u32 = 0; wrap < WRAP_COUNT; wrap++) {
    if (!((wraps >> wrap) & 1)) continue;
    setMsn(msn + wrap * MSN_WRAP);
    if (tcpHeaderCrc(draft(), Plan.crcBits) != Plan.crc) wraps ^= 1 << wrap;
  }
  receiver.possibleWraps = u16(wraps);
  if (receiver.witnesses < WITNESSES) receiver.witnesses++;
  const isSettled = receiver.witnesses == WITNESSES && popcnt(wraps) == 1;
  setMsn(isSettled ? msn + ctz(wraps) * MSN_WRAP : msn);
  if (isSettled) count(Counter.RohcRepairs, 1);
  return isSettled;
}
