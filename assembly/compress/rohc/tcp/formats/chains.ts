// The static, dynamic, replicate and irregular chains (RFC 6846 section 6.2).

import { Reader } from "../../../../base/cursor";
import { ROHC_IP_HEADERS } from "../../../../config";
import { IpProtocol, isTunnel } from "../../../../wire/ip";
import { CHAIN_BYTES, TcpFlow } from "../flow";
import { firstType, nextType, sizeOf } from "../headers";
import { Coder } from "./coder";
import {
  codeExtensionDynamic,
  codeExtensionIrregular,
  codeExtensionReplicate,
  codeExtensionStatic,
} from "./extensions";
import { codeIpDynamic, codeIpIrregular, codeIpReplicate, codeIpStatic } from "./ip";
import { codeTcpDynamic, codeTcpIrregular, codeTcpReplicate, codeTcpStatic } from "./segment";

const VERSION_FLAG: u32 = 0x80;

/** Whether a header just read can stay, so that the chain may go on. */
function accepts(flow: TcpFlow, at: usize, size: u32, levels: u32): bool {
  if (Coder.hasFailed()) return false;
  Coder.lacksRoom = at + size > flow.header + CHAIN_BYTES || levels > ROHC_IP_HEADERS;
  if (Coder.lacksRoom || size == 0) Coder.fail();
  return !Coder.hasFailed();
}

/** A reader's flow starts as zeros. Any chain may fail, and then leaves a flow that is of no use. */
export function codeStaticChain(flow: TcpFlow): void {
  let at = flow.header;
  let type = firstType(at);
  if (Coder.isReading) type = Reader.peek8() & VERSION_FLAG ? IpProtocol.Ipv6 : IpProtocol.Ipv4;
  for (let levels: u32 = 0; type != IpProtocol.Tcp; ) {
    if (isTunnel(type)) {
      flow.innerAt = u16(at - flow.header);
      levels++;
      codeIpStatic(type, at);
    } else {
      codeExtensionStatic(flow, type, at);
    }
    const size = sizeOf(type, at);
    if (!accepts(flow, at, size, levels)) return;
    type = nextType(type, at);
    at += size;
  }
  flow.tcpAt = u16(at - flow.header);
  codeTcpStatic(flow);
}

/** The items in front of TCP's, of the dynamic or the irregular chain. */
function codeLeadingItems(flow: TcpFlow, isDynamic: bool): void {
  const tcp = flow.tcp;
  let at = flow.header;
  let level: u32 = 0;
  for (let type = firstType(at); at < tcp; ) {
    if (!isTunnel(type)) {
      if (isDynamic) codeExtensionDynamic(flow, type, at);
      else codeExtensionIrregular(flow, type, at);
    } else if (isDynamic) codeIpDynamic(flow, at, level++);
    else codeIpIrregular(flow, at, level++);
    const size = sizeOf(type, at);
    type = nextType(type, at);
    at += size;
  }
}

export function codeDynamicChain(flow: TcpFlow): void {
  codeLeadingItems(flow, true);
  codeTcpDynamic(flow);
}

export function codeIrregularChain(flow: TcpFlow): void {
  codeLeadingItems(flow, false);
  codeTcpIrregular(flow);
}

/** A reader's flow starts as a copy of the base. An item may change its header's length. */
export function codeReplicateChain(flow: TcpFlow, base: TcpFlow): void {
  let at = flow.header;
  let from = base.header;
  let level: u32 = 0;
  for (let type = firstType(from); from < base.tcp; ) {
    const baseSize = sizeOf(type, from);
    if (!accepts(flow, at, baseSize, 0)) return;
    if (Coder.isReading) memory.copy(at, from, baseSize);
    // The innermost header cannot be known by its place until those before it have their lengths.
    flow.innerAt = u16(from < base.inner ? CHAIN_BYTES : from == base.inner ? u32(at - flow.header) : flow.innerAt);
    if (isTunnel(type)) codeIpReplicate(flow, at, level++, from);
    else codeExtensionReplicate(flow, type, at);
    const size = sizeOf(type, at);
    if (!accepts(flow, at, size, 0)) return;
    type = nextType(type, from);
    from += baseSize;
    at += size;
  }
  flow.tcpAt = u16(at - flow.header);
  if (Coder.isReading) memory.copy(at, from, base.headerSize - base.tcpAt);
  codeTcpReplicate(flow, base);
}
