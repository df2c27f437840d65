// Chooses the base context of an IR-CR packet (RFC 4164 section 3.3.3.1).
import { equalBytes, load8, load16 } from "../../../../base/bytes";
import { ROHC_TCP_FLOWS } from "../../../../config";
import { ipVersion } from "../../../../wire/ip";
import { Ipv4 } from "../../../../wire/ipv4";
import { Ipv6 } from "../../../../wire/ipv6";
import { Tcp } from "../../../../wire/tcp";
import { contextAt } from "../../compressor/context";
import { Change } from "../changes";
import { TcpFlow } from "../flow";
import { hasRsfIndex } from "../formats/segment";
import { ttlOf } from "../headers";
import { NO_SENDER, Sender, senderAt } from "./sender";

/** What a replicate chain takes from its base, and so every reference of the base must know. */
const INHERITED: u32 = Change.STATIC | Change.DYNAMIC | Change.TTL | Change.URGENT_POINTER | Change.ECN;

/** Whether two flows under one IP header differ in nothing that a replicate chain leaves out. */
function isAkin(flow: TcpFlow, base: TcpFlow): bool {
  const a = flow.header;
  const b = base.header;
  if (flow.tcpAt != base.tcpAt || ipVersion(a) != ipVersion(b) || load8(ttlOf(a)) != load8(ttlOf(b))) return false;
  const flags = load16(flow.tcp + Tcp.DATA_OFFSET) ^ load16(base.tcp + Tcp.DATA_OFFSET);
  if (!flow.ecnUsed && (flags & ((Tcp.RESERVED << 8) | Tcp.ECN_FLAGS)) != 0) return false;
  const addresses = ipVersion(a) == 4 ? Ipv4.ADDRESSES : Ipv6.ADDRESSES;
  return equalBytes(a + addresses, b + addresses, u32(flow.tcpAt - addresses));
}

/** An acknowledged flow between the same two hosts, or NO_SENDER. */
export function baseFor(sender: Sender): Sender {
  const flow = sender.flow;
  if (!sender.mayReplicate || !flow.isPlain || !hasRsfIndex(load8(flow.tcp + Tcp.FLAGS))) return NO_SENDER;
  for (let index: u32 = 0; index < ROHC_TCP_FLOWS; index++) {
    const base = senderAt(index);
    if (base == sender || !base.isTaken || !contextAt(base.cid).isAcknowledged) continue;
    if (!(base.window.pending & INHERITED) && isAkin(flow, base.flow)) return base;
  }
  return NO_SENDER;
}
