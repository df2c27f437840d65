// UDP-Lite's checksum coverage (RFC 4019 sections 5.1 to 5.5).
import { COVERAGE_INFERRED, COVERAGE_PRESENT, Flow } from "../flow";
import { Header } from "../header";

/** The outer packet types of the Checksum Coverage Extension. */
export const CCE: u32 = 0xf9;
export const CCE_ON: u32 = 0xfa;
export const CCE_OFF: u32 = 0xfb;

export function coversWholePacket(): bool {
  return Header.coverage == u32(Header.payloadEnd - Header.transport);
}

/** What an IR or IR-DYN packet does to the context. */
export function initialiseCoverage(flow: Flow): void {
  flow.coverageFlags = u8(coversWholePacket() ? COVERAGE_INFERRED : COVERAGE_PRESENT);
  flow.coverage = u16(Header.coverage);
}

/** What a packet with this outer type does to the context. */
export function updateCoverage(flow: Flow, outerType: u32): void {
  if (outerType == CCE_ON) flow.coverageFlags |= u8(COVERAGE_PRESENT);
  if (outerType != CCE_OFF) return;
  flow.coverageFlags = u8(coversWholePacket() ? COVERAGE_INFERRED : 0);
  flow.coverage = u16(Header.coverage);
}

export function carriesCoverage(flow: Flow, outerType: u32): bool {
  return outerType != 0 || (flow.coverageFlags & COVERAGE_PRESENT) != 0;
}

/** The coverage of a packet that does not carry it. */
export function impliedCoverage(flow: Flow, datagramSize: u32): u32 {
  return flow.coverageFlags & COVERAGE_INFERRED ? datagramSize : flow.coverage;
}
