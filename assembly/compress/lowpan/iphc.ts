// LOWPAN_IPHC (RFC 6282 section 3): the IPv6 header.
import { Counter, Result } from "../../abi";
import { load8, store8, store32 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { drop } from "../../base/report";
import { Ipv6 } from "../../wire/ipv6";
import {
  ADDRESS_SIZE,
  CONTEXT_SHIFT,
  destinationForm,
  isReservedDestination,
  lacksContext,
  readAddress,
  sourceForm,
  writeAddress,
} from "./addresses";

export const SOURCE: usize = Ipv6.ADDRESSES;
export const DESTINATION: usize = Ipv6.ADDRESSES + ADDRESS_SIZE;

// The base encoding, as one 16-bit word.
const DISPATCH: u32 = 0x6000;
const ELIDES_FLOW_LABEL: u32 = 0x1000;
const ELIDES_DSCP: u32 = 0x0800;
const NEXT_IS_COMPRESSED: u32 = 0x0400;
const HOP_LIMIT_SHIFT: u32 = 8;
const HAS_CONTEXTS: u32 = 0x0080;
const SOURCE_SHIFT: u32 = 4;
/** Byte N is the hop limit that HLIM N stands for. */
const HOP_LIMITS: u32 = 0xff400100;

function hopLimitOf(code: u32): u32 {
  return (HOP_LIMITS >> (code * 8)) & 0xff;
}

export namespace Iphc {
  /** Whether an NHC encoding follows the header just read. */
  export let chains: bool = false;

  export function isDispatch(octet: u32): bool {
    return octet >> 5 == DISPATCH >> 13;
  }

  /** `sourceId` and `destinationId` point at the encapsulating header's interface identifiers. */
  export function write(header: usize, sourceId: usize, destinationId: usize, nextIsCompressed: bool): void {
    const source = sourceForm(header + SOURCE, sourceId);
    const destination = destinationForm(header + DESTINATION, destinationId);
    const contexts = ((source >> CONTEXT_SHIFT) << 4) | (destination >> CONTEXT_SHIFT);
    const label = Ipv6.flowLabel(header);
    // Section 3.2.1: ECN goes in front of the DSCP.
    const ecn = (Ipv6.trafficClass(header) & 3) << 6;
    const dscp = Ipv6.trafficClass(header) >> 2;
    const hasClassOctet = dscp != 0 || (ecn != 0 && label == 0);
    const hopLimit = load8(header + Ipv6.HOP_LIMIT);
    let hopCode: u32 = 3;
    while (hopCode != 0 && hopLimitOf(hopCode) != hopLimit) hopCode--;

    Writer.write16(
      DISPATCH |
        (label == 0 ? ELIDES_FLOW_LABEL : 0) |
        (hasClassOctet ? 0 : ELIDES_DSCP) |
        (nextIsCompressed ? NEXT_IS_COMPRESSED : 0) |
        (hopCode << HOP_LIMIT_SHIFT) |
        (contexts != 0 ? HAS_CONTEXTS : 0) |
        ((source & 7) << SOURCE_SHIFT) |
        (destination & 15),
    );
    if (contexts != 0) Writer.write8(contexts);
    if (hasClassOctet) Writer.write8(ecn | dscp);
    if (label != 0) {
      Writer.write8((hasClassOctet ? 0 : ecn) | (label >> 16));
      Writer.write16(label);
    }
    if (!nextIsCompressed) Writer.write8(load8(header + Ipv6.NEXT_HEADER));
    if (hopCode == 0) Writer.write8(hopLimit);
    writeAddress(header + SOURCE, source);
    writeAddress(header + DESTINATION, destination);
  }

  /** Fills a header that is all zeros, but for its length and a next header that is compressed. */
  export function read(header: usize, sourceId: usize, destinationId: usize): Result {
    const base = Reader.read16();
    const contexts = base & HAS_CONTEXTS ? Reader.read8() : 0;
    const source = ((contexts >> 4) << CONTEXT_SHIFT) | ((base >> SOURCE_SHIFT) & 7);
    const destination = ((contexts & 15) << CONTEXT_SHIFT) | (base & 15);
    if (Reader.failed || !isDispatch(base >> 8) || isReservedDestination(destination))
      return drop(Counter.DropLowpanMalformed);
    if (lacksContext(source) || lacksContext(destination)) return drop(Counter.DropLowpanNoContext);

    let classOctet = base & ELIDES_DSCP ? 0 : Reader.read8();
    let label: u32 = 0;
    if (!(base & ELIDES_FLOW_LABEL)) {
      const first = Reader.read8();
      if (base & ELIDES_DSCP) classOctet = first & 0xc0;
      label = ((first & 15) << 16) | Reader.read16();
    }
    store32(header, Ipv6.firstWord(((classOctet & 0x3f) << 2) | (classOctet >> 6), label));
    chains = (base & NEXT_IS_COMPRESSED) != 0;
    if (!chains) store8(header + Ipv6.NEXT_HEADER, Reader.read8());
    const hopCode = (base >> HOP_LIMIT_SHIFT) & 3;
    store8(header + Ipv6.HOP_LIMIT, hopCode == 0 ? Reader.read8() : hopLimitOf(hopCode));
    readAddress(header + SOURCE, source, sourceId);
    readAddress(header + DESTINATION, destination, destinationId);
    return Result.Ok;
  }
}
