// Decides how a UDP-Lite packet's checksum coverage travels (RFC 4019 section 5.4).
import { COVERAGE_INFERRED, COVERAGE_PRESENT, Flow } from "../flow";
import {
  CCE,
  CCE_OFF,
  CCE_ON,
  coversWholePacket,
  impliedCoverage,
  initialiseCoverage,
  updateCoverage,
} from "../formats/coverage";
import { Header } from "../header";
import { Stale } from "../stale";
import { Context } from "./context";

const MISSES_TO_SEND: u32 = 2;
const HITS_TO_OMIT: u32 = 8;

/** All that a decompressor knows of the coverage, as one number. */
function stateOf(flow: Flow): u32 {
  if (flow.coverageFlags & COVERAGE_PRESENT) return 0x10000;
  return flow.coverageFlags & COVERAGE_INFERRED ? 0x20000 : flow.coverage;
}

export function planChainCoverage(context: Context): void {
  const before = stateOf(context.flow);
  initialiseCoverage(context.flow);
  if (stateOf(context.flow) != before) context.window.markStale(Stale.COVERAGE);
}

/** The CCE type that a compressed packet needs, or 0. */
export function planCoverage(context: Context): u32 {
  const flow = context.flow;
  const before = stateOf(flow);
  const isPresent = (flow.coverageFlags & COVERAGE_PRESENT) != 0;
  const isExpected = isPresent
    ? coversWholePacket() || Header.coverage == flow.coverage
    : Header.coverage == impliedCoverage(flow, u32(Header.payloadEnd - Header.transport));
  if (isPresent) flow.coverage = u16(Header.coverage);
  context.coverageDissent = isExpected == isPresent ? context.coverageDissent + 1 : 0;

  let type = isPresent || isExpected ? 0 : CCE;
  if (context.coverageDissent >= (isPresent ? HITS_TO_OMIT : MISSES_TO_SEND)) {
    type = isPresent ? CCE_OFF : CCE_ON;
    context.coverageDissent = 0;
  } else if (context.window.pending & Stale.COVERAGE) {
    type = isPresent || !isExpected ? CCE_ON : CCE_OFF;
  }
  updateCoverage(flow, type);
  if (stateOf(flow) != before) context.window.markStale(Stale.COVERAGE);
  return type;
}
